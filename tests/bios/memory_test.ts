import assert from "node:assert/strict";
import { assembleProbe, probe } from "../support/probe.ts";
import { Workspace } from "../support/workspace.ts";

const XMS = `
  %macro xms 1-2+
  set %2
  mov ah, %1
  call far [scratch]
  %endmacro
  %macro refused 1
  expect ax, 0
  expect bl, %1
  %endmacro
  invoke 2Fh, 4300h
  expect al, 80h
  invoke 2Fh, 4310h
  mov [scratch], bx
  mov [scratch + 2], es`;

const EMS = `
  %macro ems 2-3+
  set %3
  invoke 67h, %1
  expect ah, %2
  %endmacro
  ems 4100h, 0
  mov fs, bx`;

Deno.test("XMS: version, the HMA and A20", () => {
  probe(`${XMS}
    expect byte [es:bx], 0EBh
    xms 0
    expect ax, 300h
    xms 1, dx, -1
    expect ax, 1
    xms 1
    refused 91h
    xms 2
    xms 2
    refused 93h
    xms 5
    xms 6
    xms 7
    expect ax, 1
    xms 4
    xms 7
    expect ax, 0
    xms 5
    xms 4
    refused 94h
    xms 6
    xms 7
    expect ax, 0
    xms 55h
    refused 80h`);
});

Deno.test("XMS: blocks keep their data through moves and resizes, and bad requests are refused", () => {
  probe(`${XMS}
    xms 8
    expect ax, 7FFFh
    xms 88h
    mov ebp, edx
    xms 9, dx, 64
    mov [put.handle], dx
    mov [get.handle], dx
    mov [put.segment], cs
    mov [get.segment], cs
    xms 89h, edx, 100000
    expect ax, 1
    xms 8Eh
    expect edx, 100000
    xms 88h
    sub ebp, edx
    expect ebp, 100064
    xms 0Bh, si, put
    expect ax, 1
    xms 0Ch, dx, [get.handle]
    xms 0Fh, dx, [get.handle], bx, 128
    refused 0ABh
    xms 0Dh
    xms 0Dh
    refused 0AAh
    xms 0Fh, bx, 128
    xms 0Bh, si, get
    expect dword [back], 'data'
    mov dword [get], 10001h * 2
    xms 0Bh
    refused 0A7h
    xms 0Ah
    xms 0Bh
    refused 0A3h
    xms 0Ah
    refused 0A2h
    xms 89h, edx, -1
    refused 0A0h
    ---
    put: dd 4
    dw 0, text
    .segment: dw 0
    .handle: dw 0
    dd 65532
    get: dd 4
    .handle: dw 0
    dd 65532
    dw 0, back
    .segment: dw 0
    text: db 'data'
    back: dd 0`);
});

Deno.test("XMS: upper memory blocks", () => {
  probe(`${XMS}
    xms 10h, dx, -1
    refused 0B0h
    mov bp, dx
    xms 10h, dx, 100h
    expect ax, 1
    cmp bx, 0C000h
    expect_flag a
    lea ax, [bx - 1]
    mov fs, ax
    expect word [fs:1], 8
    xms 12h, dx, bx, bx, 200h
    expect ax, 1
    expect word [fs:1], 8
    xms 11h
    expect ax, 1
    xms 11h
    refused 0B2h
    xms 10h, dx, -1
    expect dx, bp
    invoke 21h, 5802h
    expect al, 0`);
});

Deno.test("EMS is found by its vector and as a device, and has no VCPI", () => {
  probe(`${EMS}
    invoke 21h, 3567h
    expect dword [es:10], 'EMMX'
    invoke 21h, 3D00h, dx, name
    expect_flag nc
    mov bx, ax
    invoke 21h, 4400h
    test dl, 80h
    expect_flag nz
    invoke 21h, 4407h
    expect al, 0FFh
    ems 4600h, 0
    expect al, 40h
    ems 0DE00h, 84h
    ---
    name: db 'EMMXXXX0', 0`);
});

Deno.test("EMS: pages keep their data through mapping, saving and resizing", () => {
  probe(`${EMS}
    ems 4300h, 89h, bx, 0
    ems 4300h, 87h, bx, 5000
    ems 4300h, 0, bx, 8
    mov bx, 7
    fill: ems 4400h, 0
    mov [fs:3FFEh], bx
    dec bx
    jns fill
    ems 4400h, 8Ah, bx, 8
    ems 4404h, 8Bh, bx, 0
    ems 5000h, 0, cx, 2, si, list
    expect word [fs:7FFEh], 5
    expect word [fs:0FFFEh], 6
    ems 4700h, 0
    ems 4700h, 8Dh
    ems 4E00h, 0, di, scratch
    ems 4401h, 0, bx, 2
    ems 4500h, 86h
    ems 4800h, 0
    expect word [fs:7FFEh], 5
    ems 4F00h, 0, si, part, di, scratch + 100
    ems 4403h, 0, bx, 3
    ems 4401h, 0, bx, -1
    ems 4F01h, 0, si, scratch + 100
    expect word [fs:7FFEh], 5
    expect word [fs:0FFFEh], 3
    mov bp, dx
    ems 4300h, 0, bx, 1
    ems 5100h, 0, dx, bp, bx, 100
    ems 4E01h, 0, si, scratch
    expect word [fs:0FFFEh], 6
    ems 4E01h, 0A3h, si, list
    ems 4200h, 0
    sub dx, bx
    expect dx, 101
    ems 4500h, 0, dx, bp
    ems 4C00h, 83h
    ---
    list: dw 5, 1, 6, 3
    part: dw 1, 0E400h`);
});

Deno.test("EMS: a page that is mapped twice is one page", () => {
  probe(
    `${EMS}
    ems 4300h, 0, bx, 2
    ems 4400h, 0, bx, 0
    mov word [fs:0], 1
    ems 4402h, 0, bx, 0
    expect word [fs:8000h], 1
    mov word [fs:8002h], 2
    expect word [fs:2], 2
    pusha
    invoke 21h, 3F00h, bx, fs, ds, bx, bx, 0, cx, 2, dx, 8004h
    popa
    ems 4402h, 0, bx, 1
    expect word [fs:4], 'hi'
    expect word [fs:8002h], 0`,
    { stdin: "hi" },
  );
});

Deno.test("EMS: moves, exchanges, names, calls and the system's key", () => {
  probe(`${EMS}
    ems 5A00h, 0, bx, 2
    mov [move.handle], dx
    mov [move.segment], cs
    ems 4400h, 0, bx, 1
    ems 5700h, 0, si, move
    expect word [fs:0], 'cd'
    mov word [fs:0], 'ef'
    mov dword [text], 0
    ems 5701h, 0, si, move
    expect dword [text], 'abef'
    expect word [fs:0], 0
    mov dword [move], 8000h
    ems 5700h, 93h, si, move
    ems 5301h, 0, si, name
    mov bp, dx
    ems 5301h, 0A1h, dx, 0
    ems 5401h, 0
    expect dx, bp
    ems 5400h, 0, di, scratch
    expect al, 2
    expect dword [scratch + 12], 'SOME'
    ems 5800h, 0, cx, 0
    expect cx, 4
    expect dword [scratch + 4], 1E400h
    mov word [fs:0], 'p1'
    mov [transfer + 2], cs
    mov [transfer + 7], cs
    mov [transfer + 12], cs
    ems 5600h, 0, si, transfer
    expect cx, 0
    expect word [fs:0], 'p1'
    ems 5D01h, 0
    ems 5900h, 0A4h
    ems 5D00h, 0
    ems 5900h, 0
    expect word [scratch], 400h
    inc cx
    ems 5D01h, 0A4h
    ---
    far_code: mov cx, [fs:0]
    retf
    transfer: dw far_code, 0
    db 1
    dw page0, 0
    db 1
    dw page1, 0
    page0: dw 0, 0
    page1: dw 1, 0
    move: dd 4
    db 0
    dw 0, text
    .segment: dw 0
    db 1
    .handle: dw 0, 3FFEh, 0
    text: db 'abcd'
    name: db 'SOMENAME'`);
});

Deno.test("a resident program's expanded memory lasts for the session", () => {
  const workspace = new Workspace();
  assembleProbe(
    workspace,
    "keep.com",
    `${EMS}
    ems 4300h, 0, bx, 2
    ems 4400h, 0, bx, 1
    mov word [fs:0], 'ok'
    ems 4400h, 0, bx, 0
    invoke 21h, 3100h, dx, 16`,
  );
  assembleProbe(
    workspace,
    "show.com",
    `${EMS}
    ems 4401h, 0, dx, 1, bx, 1
    emit [fs:4000h]`,
  );
  assert.equal(workspace.sh("dos --timeout 60 keep.com; dos --timeout 60 show.com; true").stdout, "ok");
});

import assert from "node:assert/strict";
import {
  assembleDosProbe,
  assertRefused,
  dosProbe,
  ECHO_TAIL,
  exitWith,
  mzFile,
  workspaceWith,
} from "../support/dos_programs.ts";
import { Workspace } from "../support/workspace.ts";

const LARGEST_BLOCK = "dos_fails 8, 4800h, bx, 0FFFFh";

Deno.test("memory is allocated, resized and freed by each strategy", () => {
  dosProbe(`
    shrink
    ${LARGEST_BLOCK}
    mov bp, bx
    dos 4800h, bx, 100h
    mov es, ax
    dos 4800h, bx, 10h
    dos 4800h, bx, 20h
    mov si, ax
    dos 4800h, bx, 10h
    dos_fails 8, 4A00h, bx, 200h
    expect bx, 100h
    dos 4900h
    mov es, si
    dos 4900h
    dos 5801h, bx, 1
    dos 4800h, bx, 18h
    expect ax, si
    dos 5801h, bx, 2
    dos 4800h, bx, 0FFh
    expect ax, 9F00h
    inc si
    mov es, si
    dos_fails 9, 4900h
    dos_fails 1, 5801h, bx, 3`);
});

Deno.test("upper memory is given only while it is linked", () => {
  dosProbe(`
    dos 5801h, bx, 80h
    dos_fails 8, 4800h, bx, 100h
    dos 5803h, bx, 1
    dos_al 1, 5802h
    dos 4800h, bx, 100h
    expect ax, 0C801h`);
});

Deno.test("the MCB chain, the list of lists, the JFT, the SFT and the CDS are real", () => {
  const workspace = workspaceWith({ "sub/data.txt": "12345678" });
  dosProbe(
    `
    on_path "sub", 3B00h
    open "data.txt", 3D00h
    dos 3F00h, cx, 3, dx, scratch
    mov bp, bx
    movzx cx, byte [18h + bx]
    invoke 21h, 5200h

    mov ax, [es:bx - 2]
    mov dx, cs
    dec dx
    .block: mov ds, ax
    cmp ax, dx
    jne .other
    expect_bytes 8, "PROBE", 0
    xor dx, dx
    .other: add ax, [3]
    inc ax
    cmp byte [0], "M"
    je .block
    expect byte [0], "Z"
    expect ax, 9FFFh
    expect dx, 0

    lds si, [es:bx + 16h]
    add si, 2 * 58h
    expect_bytes si, "C:\\SUB", 0
    lds si, [es:bx]
    expect byte [si], 2

    lds si, [es:bx + 4]
    .table: cmp cx, [si + 4]
    jb .found
    sub cx, [si + 4]
    lds si, [si]
    jmp .table
    .found: imul cx, 3Bh
    add si, cx
    add si, 6 + 11h
    expect_bytes si, 8, 0, 0, 0, 3, 0, 0, 0
    mov byte [si + 4], 6
    add si, 20h - 11h
    expect_bytes si, "DATA    TXT"
    push cs
    pop ds
    mov bx, bp
    expect_rest "78"

    invoke 21h, 3400h
    expect byte [es:bx], 0
    mov ax, cs
    expect [es:bx + 0Fh], ax`,
    { workspace, args: ["--drive", `C=${workspace.dir}`] },
  );
});

Deno.test("a child gets its tail and the open handles, and gives all back", () => {
  const workspace = workspaceWith({ "five.exe": mzFile(exitWith(5)), "win.txt": "MZ" });
  workspace.assemble("tail.com", ECHO_TAIL);
  assembleDosProbe(
    workspace,
    "child.com",
    `
    mov bx, 5
    put "child"
    dos_fails 6, 3E00h, bx, 6
    hook 23h, 0
    open "private", 3D12h`,
  );
  dosProbe(
    `
    exec_block ""
    on_path_fails 8, "five.exe", 4B00h
    shrink
    ${LARGEST_BLOCK}
    mov bp, bx
    run "five.exe"
    expect ax, 5
    dos 4D00h
    expect ax, 0
    open "private", 3C00h
    dos 3E00h
    open "log", 3C00h
    open "log", 3D80h
    invoke 21h, 3523h
    mov di, bx
    run "child.com"
    expect ax, 0
    invoke 21h, 3523h
    expect bx, di
    open "private", 3D12h
    dos 4500h, bx, 1
    mov si, ax
    dos 4600h, bx, 5, cx, 1
    run "tail.com", " and tail"
    dos 4600h, bx, si, cx, 1
    ${LARGEST_BLOCK}
    expect bx, bp
    exec_block ""
    on_path_fails 2, "none.exe", 4B00h
    on_path_fails 11, "win.txt", 4B00h`,
    { workspace },
  );
  assert.equal(workspace.read("log"), "child and tail");
});

Deno.test("a debugger's child is in the same memory, and an overlay is relocated", () => {
  const workspace = workspaceWith({
    "child.com": exitWith(5),
    "part.ovl": mzFile([0x34, 0x12], { relocations: [0] }),
  });
  dosProbe(
    `
    shrink
    mov ax, cs
    add ax, scratch / 16
    mov [overlay], ax
    on_path "part.ovl", 4B03h, bx, overlay
    expect word [scratch], 1334h
    exec_block ""
    on_path "child.com", 4B01h
    mov si, bx
    invoke 21h, 6200h
    expect bx, [si + 14h]
    mov es, bx
    mov word [es:0Ah], .ended
    inc byte [es:101h]
    lss sp, [si + 0Eh]
    pop ax
    jmp far [si + 12h]
    .ended: dos 4D00h
    expect ax, 6
    ---
    overlay: dw 0, 100h`,
    { workspace },
  );
});

Deno.test("a program that starts itself without end is refused", () => {
  const w = new Workspace();
  w.assemble(
    "again.com",
    `
    mov sp, 200h
    mov ah, 4Ah
    mov bx, 20h
    int 21h
    mov ax, 4B00h
    mov dx, name
    mov bx, block
    int 21h
    mov al, 0
    jc .end
    mov ah, 4Dh
    int 21h
    .end: inc al
    mov ah, 4Ch
    int 21h
    name: db "again.com", 0
    block: times 14 db 0`,
  );
  assert.equal(w.dos(["again"]).status, 100);
});

Deno.test("EXEC of a host program passes arguments with no shell, the redirections and the directory", () => {
  const workspace = workspaceWith({ "sub/tool": '#!/bin/sh\nprintf "[%s]" "$@" "${PWD##*/}"; exit 9' });
  Deno.chmodSync(workspace.path("sub/tool"), 0o755);
  dosProbe(
    `
    open "log", 3C00h
    put "before"
    dos 4600h, cx, 1
    on_path "sub", 3B00h
    run "tool", ' $HOME;x "a  b"'
    expect ax, 9
    mov bx, 1
    put "after"`,
    { workspace },
  );
  assert.equal(workspace.read("log"), "before[$HOME;x][a  b][sub]after");
});

Deno.test("a resident program and its open file last from command to command, in its session only", () => {
  const w = new Workspace();
  assembleDosProbe(
    w,
    "tsr.com",
    `
    open "log", 3C00h
    hook 60h, handler
    invoke 21h, 3100h, dx, 40h
    handler: push cs
    pop ds
    invoke 21h, 5000h, bx, cs
    inc byte [count]
    invoke 21h, 4000h, bx, 5, cx, 1, dx, count
    iret
    count: db "0"`,
  );
  assembleDosProbe(
    w,
    "use.com",
    "invoke 21h, 3560h\nmov ax, es\ncmp ax, 1\njb .none\nint 60h\ninvoke 21h, 5000h, bx, cs\n.none:",
  );
  const { stdout } = w.sh("dos tsr; dos use; dos --separate use; dos use; dosd ps");
  assert.match(stdout, /TSR/);
  assert.equal(w.read("log"), "12");
});

/** Upper-cases what is written to it, and reads it back. */
const DRIVER = `
  dd -1
  dw 8000h, strategy, interrupt
  db "SHOUT   "
  request: dd 0
  last: db "?"
  strategy: mov [cs:request], bx
  mov [cs:request + 2], es
  retf
  interrupt: les bx, [cs:request]
  lds si, [es:bx + 14]
  mov word [es:bx + 3], 100h
  mov al, [es:bx + 2]
  cmp al, 4
  jb init
  je .read
  mov al, [si]
  and al, ~20h
  mov [cs:last], al
  retf
  .read: mov al, [cs:last]
  mov [si], al
  retf
  init: lds si, [es:bx + 18]
  .skip: lodsb
  cmp al, "="
  jne .skip
  lodsb
  mov [cs:last], al
  mov word [es:bx + 14], init
  mov [es:bx + 16], cs
  mov ah, 2
  mov dl, "!"
  int 21h
  retf`;

Deno.test("device entries and autoexec lines load once, silently, before a session's first command", () => {
  const w = new Workspace();
  w.assemble("shout.sys", DRIVER);
  assembleDosProbe(
    w,
    "use.com",
    'open "shout", 3D02h\ndos 3F00h, cx, 1, dx, scratch\nput "x"\ndos 4000h, bx, 1, cx, 1, dx, scratch',
  );
  w.write(
    "config/dosd/config.toml",
    `device = ["${w.path("shout.sys")} /first=1"]
    autoexec = ["echo banner", "echo once>>log", "set GREETING=hello"]`,
  );
  const env = { XDG_CONFIG_HOME: w.path("config") };
  const { stdout, stderr } = w.sh("dos use; dos use; dos -c 'echo %GREETING%'", { env });
  assert.deepEqual([stdout, stderr, w.read("log")], ["1Xhello\r\n", "", "once\r\n"]);
  assert.match(w.dos(["--device", "none.sys", "ver"]).stderr, /^dos: device "none.sys".*not found/);
});

Deno.test("a program that overwrites the MCB chain crashes alone", () => {
  const w = new Workspace();
  w.assemble("p.com", "mov ax, cs\ndec ax\nmov ds, ax\nmov byte [0], 0\nret");
  assertRefused(w.dos(["p"]), 125, /overwritten DOS's memory control blocks/);
});

Deno.test("date, time, country and code page calls; raw disk access fails cleanly", () => {
  dosProbe(
    `
    dos_al 0FFh, 2B00h, cx, 1995, dx, 021Eh
    dos_al 0, 2D00h, cx, 0C00h, dx, 0
    dos_al 0, 2B00h, cx, 1995, dx, 0704h
    dos_al 2, 2A00h
    expect cx, 1995
    invoke 21h, 2C00h
    expect ch, 12
    dos 3800h, dx, scratch
    expect_bytes scratch, 0, 0, "$", 0
    mov al, 81h
    call far [scratch + 12h]
    expect al, 9Ah
    dos 3831h, dx, -1
    dos 6501h, bx, -1, dx, -1, cx, 41, di, scratch
    expect_bytes scratch + 3, 49, 0, 52h, 3, 1, 0
    dos 6520h, dl, 0C6h
    expect dl, 0C7h
    dos_fails 2, 6602h, bx, 1
    invoke 25h, 2, cx, 1, dx, 0, bx, scratch
    expect_flag c
    popf`,
    { args: ["--codepage", "850"] },
  );
});

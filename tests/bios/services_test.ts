import assert from "node:assert/strict";
import { assembleProbe, assertNear, eventually, probe } from "../support/probe.ts";
import { Workspace } from "../support/workspace.ts";

const TICK_MS = 54.9254;

Deno.test("the BIOS describes the machine", () => {
  probe(`
    invoke 12h, 0
    expect ax, 640
    invoke 11h, 0
    and ax, 0CE33h
    expect ax, 4222h
    invoke 15h, 0C000h
    expect byte [es:bx + 2], 0FCh
    expect byte [es:0FFFEh], 0FCh
    expect byte [es:0FFF7h], '/'
    invoke 21h, 3560h
    mov ax, es
    expect ax, 0
    invoke 15h, 0E801h
    expect ax, 15 * 1024
    invoke 15h, 0E820h, ebx, 2, ecx, 20, edx, 'PAMS', di, scratch, bp, cs, es, bp
    expect dword [scratch], 100000h
    expect ebx, 0
    invoke 15h, 0C100h
    expect_flag c
    expect ah, 86h`);
});

Deno.test("disk calls fail cleanly", () => {
  probe(`
    invoke 13h, 0301h, cx, 1, dx, 80h, bx, scratch
    expect_flag c
    expect ax, 8000h
    invoke 13h, 0100h
    expect ah, 80h
    invoke 13h, 4100h, bx, 55AAh
    expect_flag c`);
});

Deno.test("ticks and the clock show each caller's local time", () => {
  for (const [TZ, hours] of [["UTC0", 0], ["XXX-9:30", 9.5], ["Etc/GMT+7", -7]] as const) {
    const before = Date.now();
    const [high, low, time, second, year, day] = probe(
      `invoke 1Ah, 0
      emit cx
      emit dx
      invoke 1Ah, 0200h
      emit cx
      emit dx
      invoke 1Ah, 0400h
      emit cx
      emit dx`,
      { env: { TZ } },
    );
    const slack = Date.now() - before + 2000, local = before + hours * 3_600_000 - 1000, DAY = 86_400_000;
    const digits = [year, day, time, second].map((word) => word.toString(16).padStart(4, "0")).join("");
    const clock = Date.parse(digits.replace(/(....)(..)(..)(..)(..)(..)../, "$1-$2-$3T$4:$5:$6Z"));
    for (const shown of [clock % DAY, (high * 0x10000 + low) * TICK_MS]) {
      assert.ok((shown - local % DAY + DAY) % DAY < slack, `${TZ}: ${digits}`);
    }
    assert.ok(Math.abs(clock - local) < DAY + slack);
  }
});

Deno.test("the tick calls INT 1Ch and notes midnight", () => {
  probe(`
    cli
    invoke 1Ah, 0100h, cx, 18h, dx, 0AFh
    hook 1Ch, tick
    await count, 1
    invoke 1Ah, 0
    expect al, 1
    expect cx, 0
    invoke 1Ah, 0
    expect al, 0
    ---
    tick: inc word [cs:count]
    iret
    count: dw 0`);
});

Deno.test("ticks are not lost while a read blocks", () => {
  const workspace = new Workspace();
  assembleProbe(
    workspace,
    "t.com",
    `
    invoke 1Ah, 0100h, cx, 0, dx, 0
    invoke 21h, 3C00h, dx, name
    invoke 21h, 3F00h, bx, 0, cx, 1, dx, scratch
    invoke 1Ah, 0
    emit dx
    ---
    name: db 'READY', 0`,
  );
  const { bytes } = workspace.sh(
    "(until [ -e ready ]; do sleep .01; done; sleep .7; echo) | dos --timeout 60 t.com",
  );
  assert.ok(bytes[0] + bytes[1] * 256 >= 11, `${bytes}`);
});

Deno.test("the alarm, the event wait and the block move work", () => {
  probe(`
    hook 4Ah, alarm
    invoke 1Ah, 0600h, cx, -1, dx, -1
    expect_flag nc
    invoke 1Ah, 0600h
    expect_flag c
    invoke 15h, 8300h, cx, 0, dx, 1000, bx, flag
    await flag, 80h
    await rings, 1
    mov eax, cs
    shl eax, 4
    add eax, 93000000h + from
    mov [table + 12h], eax
    add eax, copy - from
    mov [table + 1Ah], eax
    invoke 15h, 8700h, cx, 2, si, table
    expect_flag nc
    expect dword [copy], 'move'
    mov byte [table + 1Fh], 0FFh
    invoke 15h, 8700h
    expect_flag c
    ---
    alarm: inc word [cs:rings]
    iret
    rings: dw 0
    flag: dw 0
    from: db 'move'
    copy: dd 0
    table: times 48 db 0`);
});

Deno.test("the PS/2 mouse's handler gets packets, a long move in parts", () => {
  const device = `vdm.hookBop(0xf0, () => vdm.service("pointingDevice").report(-130, 2, 1));`;
  const packets = probe(
    `invoke 15h, 0C205h, bh, 3
    invoke 15h, 0C200h, bh, 1
    expect ah, 5
    invoke 15h, 0C207h, bx, handler
    invoke 15h, 0C200h, bh, 1
    expect_flag nc
    db 0C4h, 0C4h, 0F0h
    await count, 2
    ---
    handler: mov bp, sp
    emit [bp + 10]
    emit [bp + 8]
    emit [bp + 6]
    inc word [cs:count]
    retf
    count: dw 0`,
    { device },
  );
  assert.deepEqual(packets, [0x39, 0x81, 0xfe, 0x19, 0xfd, 0]);
});

Deno.test("the printer and the serial port go to their file and command, or report a fault", () => {
  const source = `
    invoke 17h, 'p', dx, 0
    emit ax
    invoke 14h, 0100h + 's'
    emit ax`;
  assert.deepEqual(probe(source), [0x0970, 0xe073]);
  const workspace = new Workspace();
  const args = ["--printer", "|cp /dev/stdin job", "--serial", "line"];
  assert.deepEqual(probe(source, { workspace, args }), [0x9070, 0x6073]);
  assert.deepEqual([workspace.read("job"), workspace.read("line")], ["p", "s"]);
});

/**
 * Measures `loop` for one tick and divides by 55, as Turbo Pascal's CRT unit does; then `after`.
 * The code is stored scrambled, as in a packed executable.
 */
function calibrating(loop: string, after = ""): string {
  return `
    set si, turn, cx, turnEnd - turn
    unpack: not byte [si]
    inc si
    loop unpack
    set ax, 40h, es, ax, di, 6Ch
    mov bl, [es:di]
    sync: cmp bl, [es:di]
    je sync
    mov bl, [es:di]
    mov ax, -28
    cwd
    call turn
    not ax
    not dx
    mov cx, 55
    div cx
    emit ax
    ${after}
    ---
    turn: db ${loop.split(" ").map((byte) => ~parseInt(byte, 16) & 0xff)}
    turnEnd:`;
}

Deno.test("Turbo Pascal 7's start-up does not overflow, and its Delay keeps time", () => {
  const source = calibrating(
    "2D 01 00 83 DA 00 72 05 26 3A 1D 74 F3 C3",
    `mov bp, ax
    invoke 1Ah, 0100h, cx, 0, dx, 0
    set di, 0, bl, [es:di], cx, 550
    delay: set ax, bp, dx, 0
    call turn
    loop delay
    emit [es:6Ch]`,
  );
  eventually(() => assertNear(probe(source)[1], 10, 0.11));
});

Deno.test("older Turbo Pascal loops, which count in CX, measure a rate that fits", () => {
  for (
    const loop of [
      "cmp al, [es:di]\njne back\nloop turn",
      "mov bx, 4\ndec bx\njnz $ - 1\ncmp al, [es:di]\nloope turn",
    ]
  ) {
    const [turns] = probe(`
      set ax, 40h, es, ax, di, 6Ch, al, [es:di]
      sync: cmp al, [es:di]
      je sync
      set al, [es:di], cx, -1
      call turn
      not cx
      emit cx
      ---
      turn: ${loop}
      back: ret`);
    assertNear(turns, TICK_MS * 1000, 0.001);
  }
});

Deno.test("another loop that counts through a tick runs slowly enough to divide", () => {
  // sub ax,1; sbb dx,0; cmp [es:di],bl; je again; ret
  assert.ok(probe(calibrating("83 E8 01 83 DA 00 26 38 1D 74 F5 C3"))[0] < 30_000);
});

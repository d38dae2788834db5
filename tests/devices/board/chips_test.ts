import assert from "node:assert/strict";
import * as pit from "../../../daemon/devices/board/pit_counter.ts";
import { assertNear, elapsedMs, eventually, probe, STOPWATCH } from "../../support/probe.ts";
import { Workspace } from "../../support/workspace.ts";

function counterIn(mode: number, count: number, gate = true): pit.Counter {
  const counter = pit.newCounter(pit.Mode.SQUARE_WAVE, pit.Access.BOTH, 1, gate);
  pit.writeControl(counter, 0x30 | mode << 1, 0);
  pit.writeCount(counter, count & 0xff, 0);
  pit.writeCount(counter, count >> 8, 0);
  return counter;
}

const valueAt = (counter: pit.Counter, now: number) =>
  pit.readCount(counter, now) | pit.readCount(counter, now) << 8;
const waveOf = (counter: pit.Counter, from = 0) =>
  Array.from({ length: 10 }, (_, i) => Number(pit.outputOf(counter, from + i))).join("");

Deno.test("the PIT's six modes have the data sheet's waves", () => {
  const waves = [0, 2, 3, 4].map((mode) => waveOf(counterIn(mode, 5)));
  assert.deepEqual(waves, ["0000011111", "1111011110", "1110011100", "1111101111"]);
  for (const [mode, wave] of [[1, "0000011111"], [5, "1111101111"]] as const) {
    const counter = counterIn(mode, 5, false);
    assert.equal(waveOf(counter), "1111111111");
    pit.setGate(counter, true, 100);
    assert.equal(waveOf(counter, 100), wave);
  }
});

Deno.test("a PIT count of 0 is 65,536, or 10,000 in decimal", () => {
  assert.equal(pit.nextRise(counterIn(2, 0), 0), 65_536);
  assert.equal(valueAt(counterIn(2, 0), 1), 0xffff);
  assert.equal(valueAt(counterIn(3, 0), 1), 0xfffe);
  const decimal = counterIn(2, 0);
  pit.writeControl(decimal, 0x35, 0);
  [0, 0].forEach((byte) => pit.writeCount(decimal, byte, 0));
  assert.equal(valueAt(decimal, 2), 0x9998);
});

Deno.test("the PIT's latch, gate and reload", () => {
  const rate = counterIn(2, 1000);
  pit.latchValue(rate, 10);
  pit.latchValue(rate, 20);
  assert.deepEqual([valueAt(rate, 30), valueAt(rate, 40)], [990, 960]);
  [50, 0].forEach((byte) => pit.writeCount(rate, byte, 100));
  assert.deepEqual([valueAt(rate, 900), valueAt(rate, 1010), pit.nextRise(rate, 1010)], [100, 40, 1050]);
  const single = counterIn(0, 100);
  pit.setGate(single, false, 30);
  assert.equal(valueAt(single, 500), 70);
  pit.setGate(single, true, 600);
  assert.deepEqual([valueAt(single, 610), valueAt(single, 671)], [60, 0xffff]);
});

Deno.test("read-back, counter 2's output and the refresh bit reach the ports", () => {
  probe(`
    outb 43h, 0E2h
    inb 40h
    and al, 7Fh
    expect al, 36h
    outb 61h, 0
    outb 43h, 0B0h
    outb 42h, 34h, 12h
    outb 43h, 0C8h
    expect_port 42h, 30h
    expect_port 42h, 34h
    expect_port 42h, 12h
    outb 61h, 1
    sleep_ms 5
    inb 61h
    and al, 2Fh
    expect al, 21h
    mov cx, 100
    toggle: mov ah, al
    same: in al, 61h
    and al, 10h
    cmp al, ah
    je same
    loop toggle`);
});

/** The rate of the interrupts whose handler counts in `count`. */
function assertRate(setUp: string, handler: string, hertz: number): void {
  const source = `${setUp}
    await count, 1
    emit_time
    await count, 201
    emit_time
    ---
    count: dw 0
    old: dd 0
    handler: inc word [cs:count]
    ${handler}`;
  eventually(() => {
    const [start, end] = probe(source, { device: STOPWATCH });
    assertNear(200_000 / elapsedMs(start, end), hertz, 0.03);
  });
}

Deno.test("a reprogrammed PIT interrupts at its rate", () => {
  assertRate("hook 8, handler\noutb 43h, 34h\noutb 40h, 1193 & 255, 1193 >> 8", "eoi\niret", 1000);
});

Deno.test("the real-time clock interrupts 1,024 times a second", () => {
  assertRate("hook 70h, handler, old\noutb 70h, 0Bh\noutb 71h, 42h", "jmp far [cs:old]", 1024);
});

Deno.test("a dozing timer sends its ticks in bursts, and loses none", () => {
  const source = `
    hook 1Ch, tick
    await count, 5
    ---
    tick: emit_time
    inc word [cs:count]
    iret
    count: dw 0`;
  eventually(() => {
    const times = probe(source, { device: `${STOPWATCH} vdm.service("systemTimer").doze();` });
    assert.ok(elapsedMs(times[0], times[3]) < 40);
    assertNear(elapsedMs(times[0], times[4]), 4 * 54.925, 0.1);
  });
});

Deno.test("the PIC holds masked requests, serves by priority and waits for EOI", () => {
  const device = `vdm.hookPorts(0x300, 0x300, { writeByte: (_, irq) => vdm.raiseIrq(irq) });`;
  const order = probe(
    `hook 0Bh, three
    hook 0Dh, five
    hook 72h, ten
    outb 21h, 0FFh
    outb 0A1h, 0
    outb 300h, 5, 3, 10
    inb 20h
    and al, 0FEh
    expect al, 2Ch
    outb 21h, 1
    outb 20h, 0Bh
    expect_port 20h, 4
    emit 0
    outb 0A0h, 20h
    eoi
    expect_port 20h, 8
    eoi
    eoi
    ; The same line, after the master has been set up again at vector 50h with automatic EOI.
    hook 53h, three
    cli
    outb 20h, 11h
    outb 21h, 50h, 4, 3, 0F7h
    sti
    outb 300h, 3, 3
    ---
    three: emit 3
    iret
    five: emit 5
    iret
    ten: emit 10
    iret`,
    { device },
  );
  assert.deepEqual(order, [10, 0, 3, 5, 3, 3]);
});

Deno.test("each scan code gets its own interrupt, and can be read twice", () => {
  const device =
    `vdm.hookPorts(0x300, 0x300, { writeByte: () => vdm.service("keyboard").send([0xe0, 0x48, 0xe0, 0xc8]) });`;
  const codes = probe(
    `hook 9, key
    outb 300h, 0
    await count, 4
    ---
    key: push ax
    in al, 60h
    mov ah, al
    sleep_ms 2
    in al, 60h
    emit ax
    inc word [cs:count]
    eoi
    pop ax
    iret
    count: dw 0`,
    { device },
  );
  assert.deepEqual(codes, [0xe0e0, 0x4848, 0xe0e0, 0xc8c8]);
});

Deno.test("the keyboard controller answers commands, and A20 has three gates", () => {
  probe(`
    %macro expect_wrap 1
    mov byte [fs:4F0h], 1
    mov byte [gs:500h], 2
    expect byte [fs:4F0h], 1 + %1
    %endmacro
    set ax, 0, fs, ax, ax, -1, gs, ax
    cli
    outb 64h, 0AAh
    expect_port 64h, 1Dh
    expect_port 60h, 55h
    outb 60h, 0F2h
    expect_port 60h, 0FAh
    expect_port 64h, 15h
    expect_port 60h, 0ABh
    expect_port 64h, 15h
    expect_port 60h, 41h
    expect_port 64h, 14h
    expect_wrap 0
    outb 64h, 0D1h
    outb 60h, 0DDh
    expect_wrap 1
    expect_port 92h, 0
    outb 92h, 2
    expect_wrap 0
    invoke 15h, 2400h
    expect_wrap 1
    outb 64h, 0D0h
    expect_port 60h, 0CDh`);
});

Deno.test("each way to restart the computer ends the program with a message", () => {
  const workspace = new Workspace();
  for (const source of ["mov al, 0FEh\nout 64h, al", "mov al, 3\nout 92h, al", "jmp 0FFFFh:0", "int 19h"]) {
    workspace.assemble("boot.com", `${source}\nret`);
    const { status, stderr } = workspace.dos(["--timeout", "60", "boot.com"]);
    assert.equal(status, 125);
    assert.match(stderr, /^dos: .*restart the computer\n$/);
  }
});

Deno.test("the CMOS has memory sizes, keeps bytes, and its clock can be set", () => {
  probe(`
    %macro cmos 2
    outb 70h, %1
    outb 71h, %2
    %endmacro
    outb 70h, 16h
    expect_port 71h, 640 >> 8
    cmos 40h, 5Ah
    expect_port 71h, 5Ah
    cmos 0Bh, 82h
    cmos 7, 31h
    cmos 8, 12h
    cmos 4, 15h
    cmos 2, 0
    cmos 0Bh, 04h
    outb 70h, 4
    expect_port 71h, 83h
    invoke 1Ah, 0400h
    expect dx, 1231h`);
});

/** Each promise of `Vdm`, as a third party's module sees it. */
import assert from "node:assert/strict";
import { assembleProbe, probe, writeVdd } from "../support/probe.ts";
import { Workspace } from "../support/workspace.ts";

function runWith(devices: Record<string, string>, source = "") {
  const workspace = new Workspace();
  for (const name in devices) writeVdd(workspace, name, devices[name]);
  assembleProbe(workspace, "p.com", source);
  const args = Object.keys(devices).flatMap((name) => ["--vdd", `${name}.js`]);
  return workspace.dos(["--timeout", "60", ...args, "p.com"]);
}

Deno.test("ports take bytes, words, dwords and strings; a wide access falls back to narrow ones", () => {
  const device = `
    let last = 0;
    const cancel = vdm.hookPorts(0x300, 0x303, { readByte: (port) => port, writeByte: () => cancel() });
    vdm.hookPorts(0x310, 0x313, {
      writeWord: (_, value) => last = value + 1,
      writeDword: (_, value) => last = value + 2,
      readWord: () => last,
      readDword: () => last,
      writeString: (_, size, data) => last = size << 8 | data.length,
      readString: (_, size, into) => into.fill(into.length),
    });`;
  probe(
    `mov dx, 300h
    in eax, dx
    expect eax, 03020100h
    outb 300h, 0
    expect_port 301h, 0FFh
    set dx, 310h, eax, 80001000h
    out dx, eax
    in eax, dx
    expect eax, 80001002h
    out dx, ax
    in ax, dx
    expect ax, 1003h
    set si, 0, cx, 5
    rep outsw
    in ax, dx
    expect ax, 20Ah
    expect si, 10
    set di, scratch, cx, 3
    rep insw
    expect word [scratch + 4], 606h`,
    { device },
  );
});

Deno.test("a memory hook gets reads, writes and blocks, from hot code too", () => {
  const device = `
    let sum = 0;
    vdm.hookMemory(0xd0000, 0x1000, {
      read: (address, size) => address === 0xd0000 ? sum : size,
      write: (_, size, value) => sum += value * size,
      writeBlock: (_, data) => sum = data.length,
    });`;
  probe(
    `set ax, 0D000h, es, ax, cx, 20000
    again: mov word [es:8], 1
    loop again
    expect word [es:0], 40000
    expect dword [es:4], 4
    set di, 0, cx, 100
    rep stosw
    expect word [es:0], 200`,
    { device },
  );
});

Deno.test("interrupt hooks come after the guest's handlers, set registers and flags, and can pass", () => {
  const device = `
    const { regs, memory } = vdm;
    vdm.hookInterrupt(0x61, () => {
      regs.ebx = regs.ebx * 2;
      regs.carry = true;
      memory.setText(regs.linear("ds", regs.di), "hi");
    });
    vdm.hookInterrupt(0x21, () => regs.ah === 0xf0 && void (regs.al = 9));
    vdm.hookBop(0xf0, () => regs.cx = 5);`;
  probe(
    `hook 61h, mine, old
    invoke 61h, 0, ebx, 10000h, di, scratch
    expect_flag c
    expect ebx, 20002h
    expect word [scratch], 'hi'
    invoke 21h, 0F000h
    expect al, 9
    db 0C4h, 0C4h, 0F0h
    expect cx, 5
    ---
    mine: inc bx
    jmp far [cs:old]
    old: dd 0`,
    { device },
  );
});

Deno.test("a VDD's write to code that has been compiled takes effect", () => {
  const device = `vdm.hookBop(0xf0, () => vdm.memory.setU8(vdm.regs.linear("cs", vdm.regs.di), 2));`;
  probe(
    `set bx, 0, di, value + 1, bp, 2
    twice: mov cx, 20000
    value: mov al, 1
    cbw
    add bx, ax
    loop value
    db 0C4h, 0C4h, 0F0h
    dec bp
    jnz twice
    expect bx, 60000`,
    { device },
  );
});

Deno.test("timers raise IRQs and move data by DMA; a cancelled timer and a lowered IRQ do nothing", () => {
  const device = `
    vdm.hookBop(0xf0, () => {
      vdm.raiseIrq(3);
      vdm.lowerIrq(3);
      vdm.at(vdm.now() + 1, () => vdm.fail("cancelled"))();
      vdm.at(vdm.now() + 5, () => {
        const dma = vdm.service("dma"), bytes = new Uint8Array(3);
        dma.read(3, bytes);
        vdm.regs.bp = dma.write(3, bytes.reverse()) + Number(dma.isMasked(3)) * 0x100;
        vdm.raiseIrq(3);
      });
    });`;
  probe(
    `set ax, 8000h, es, ax
    mov dword [es:0], 'abc'
    outb 0Bh, 47h
    outb 6, 0, 0
    outb 7, 4, 0
    outb 82h, 8
    outb 0Ah, 3
    hook 0Bh, handler
    outb 21h, 0
    db 0C4h, 0C4h, 0F0h
    await count, 1
    expect bp, 102h
    expect dword [es:2], 'ccb'
    ---
    handler: inc word [cs:count]
    eoi
    iret
    count: dw 0`,
    { device },
  );
});

Deno.test("a VDD calls 16-bit code and interrupts, nested, and waits while handlers run", () => {
  const device = `
    const { regs, memory } = vdm;
    vdm.hookBop(0xf0, () => vdm.callFar(regs.cs, regs.di));
    vdm.hookBop(0xf1, () => {
      regs.dx = vdm.preserving(() => (vdm.callInterrupt(0x12), regs.ax));
      const ticks = memory.u32(0x46c);
      vdm.waitUntil(() => memory.u32(0x46c) !== ticks);
    });`;
  probe(
    `set di, routine, cx, 3, ax, 0
    db 0C4h, 0C4h, 0F0h
    expect ax, 3
    db 0C4h, 0C4h, 0F1h
    expect ax, 3
    expect dx, 640
    ---
    routine: inc ax
    dec cx
    jz back
    db 0C4h, 0C4h, 0F0h
    back: retf`,
    { device },
  );
});

Deno.test("a watch wakes a sleeping machine", () => {
  const device = `
    const libc = Deno.dlopen("libc.so.6", {
      eventfd: { parameters: ["u32", "i32"], result: "i32" },
      close: { parameters: ["i32"], result: "i32" },
    }).symbols;
    vdm.hookBop(0xf0, () => {
      const fd = libc.eventfd(1, 0), cancel = vdm.watch(fd, () => (vdm.regs.ax = 1, cancel(), libc.close(fd)));
      vdm.idle();
    });`;
  probe("xor ax, ax\ndb 0C4h, 0C4h, 0F0h\nexpect ax, 1", { device });
});

Deno.test("events come in order, and devices offer each other services", () => {
  const { stderr } = runWith({
    giver: `vdm.provide("log", () => (line) => vdm.warn(line));`,
    taker: `
      const log = (line) => vdm.service("log")(line), name = (program) => program.path.slice(-5);
      vdm.on("boot", () => log("boot"));
      vdm.on("start", () => log("start"));
      vdm.on("programStart", (program, { address }) => log(name(program) + " " + (address - program.psp * 16)));
      vdm.on("programEnd", (program, resident) => log(name(program) + " " + resident));
      vdm.on("finish", ({ status }) => log("finish " + status));`,
  }, "invoke 21h, 4C03h");
  assert.deepEqual(stderr.replaceAll("dos: ", "").split("\n"), [
    "boot",
    "start",
    "P.COM 256",
    "P.COM false",
    "finish 3",
    "",
  ]);
});

Deno.test("two claims on a port name both devices", () => {
  const claim = "vdm.hookPorts(0x300, 0x307, {});";
  const { status, stderr } = runWith({ first: claim, second: claim });
  assert.equal(status, 125);
  assert.match(stderr, /^dos: first and second .*300h\n$/);
  assert.match(runWith({ clock: "vdm.hookPorts(0x40, 0x40, {});" }).stderr, /pit and clock/);
});

Deno.test("a VDD that throws, wherever, ends only its request and is named", () => {
  const hooks = [
    "boom()",
    "vdm.hookPorts(0x300, 0x300, { readByte: boom })",
    "vdm.hookMemory(0xd0000, 16, { read: boom })",
    "vdm.hookInterrupt(0x61, boom)",
    "vdm.at(0, boom)",
    "vdm.on('programEnd', boom)",
    "vdm.on('finish', boom)",
  ];
  const source = "inb 300h\nset ax, 0D000h, es, ax, al, [es:0]\nsleep_ms 1";
  for (const hook of hooks) {
    const faulty = `const boom = () => { throw new Error("boom"); }; ${hook};`;
    const { status, stderr } = runWith({ faulty }, hook.includes("0x61") ? "int 61h" : source);
    assert.deepEqual([status, stderr], [125, "dos: faulty failed: boom\n"], hook);
  }
});

Deno.test("state follows the session, rolls back after a crash, and stays out of copies", () => {
  const workspace = new Workspace();
  writeVdd(
    workspace,
    "count",
    `vdm.hookPorts(0x300, 0x300, {
    readByte: () => 48 + ++vdm.state(() => ({ nested: [new Uint8Array(1)] })).nested[0][0] });`,
  );
  const show = "inb 300h\ninvoke 21h, 0200h, dl, al";
  assembleProbe(workspace, "tsr.com", `${show}\ninvoke 21h, 3100h, dx, 16`);
  assembleProbe(workspace, "show.com", show);
  assembleProbe(workspace, "crash.com", `${show}\nud2`);
  assembleProbe(
    workspace,
    "hold.com",
    "invoke 21h, 3C00h, cx, 0, dx, name\ninvoke 21h, 0800h\n---\nname: db 'HELD', 0",
  );
  const copy = "(until [ -e held ]; do sleep .01; done; dos show >copy; echo) | dos hold; cat copy";
  const line = `dos tsr; dos show; dos crash; dos show; dos --separate show; ${copy}; dos show; true`;
  assert.equal(
    workspace.sh(line, { env: { DOSD_OPTIONS: "--timeout 60 --vdd count.js" } }).stdout,
    "1233144",
  );
});

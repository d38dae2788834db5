/** What single-instruction vectors cannot show: traps, interrupts, A20, protection, and the JIT's cache. */
import assert from "node:assert/strict";
import type { Cpu } from "../../daemon/cpu/cpu.ts";
import { Exception, Flag, GUEST_SIZE, Stop } from "../../daemon/cpu/layout.ts";
import { bareCpu, guardGuest, HAS_NATIVE, runToHalt, TIERS } from "../support/bare_cpu.ts";
import { assemble } from "../support/nasm.ts";
import { Access, describe, enterProtectedMode } from "../support/protected_cpu.ts";

function load(cpu: Cpu, source: string, segment = 0x1000): Cpu {
  cpu.memory.write(segment * 16, assemble(source));
  Object.assign(cpu.regs, { cs: segment, ds: segment, ip: 0, ss: 0x9000, sp: 0x1000 });
  return cpu;
}

function onAllTiers(name: string, test: (cpu: Cpu) => void): void {
  for (const tier of TIERS) Deno.test(`${name} (${tier})`, () => test(bareCpu(tier)));
}

onAllTiers(
  "TF traps after each instruction and each turn of REP, but not after MOV SS or inside INT",
  (cpu) => {
    load(cpu, `push word 100h\n popf\n a: nop\n mov ss, [0]\n nop\n rep lodsb\n int 80h\n nop\n hlt\n iret`);
    cpu.memory.setU32(0x80 * 4, 0x1000_0010);
    cpu.regs.cx = 2;
    const stops: number[] = [];
    for (cpu.budget = 100; cpu.run() === Stop.EXCEPTION;) stops.push(cpu.regs.ip);
    assert.deepEqual(stops, [5, 10, 10, 12, 15]);
  },
);

onAllTiers("an interrupt waits for the instruction after STI", (cpu) => {
  load(cpu, "inc ax\n sti\n inc ax\n inc ax\n hlt");
  cpu.interruptLine = true;
  cpu.budget = 100;
  assert.equal(cpu.run(), Stop.BUDGET);
  assert.deepEqual([cpu.interruptDue, cpu.regs.ax], [true, 2]);
});

onAllTiers("endless loops, shadows and calls all spend the budget", (cpu) => {
  for (
    const source of ["jmp $", "times 10000h sti", "a: call b\n b: pop ax\n call far [p]\n p: dw a, 1000h"]
  ) {
    load(cpu, source).budget = 300_000;
    assert.equal(cpu.run(), Stop.BUDGET);
    assert.ok(cpu.budget <= 0 && cpu.budget > -5000);
  }
});

onAllTiers("a run through empty memory spends the budget too", (cpu) => {
  enterProtectedMode(cpu);
  Object.assign(cpu.regs, { eip: 0x10_0000, eax: 0x100 });
  cpu.budget = 1000;
  assert.equal(cpu.run(), Stop.BUDGET);
  assert.ok(cpu.regs.eip < 0x20_0000);
});

onAllTiers("FLDENV reads nothing beyond its image", (cpu) => {
  guardGuest(cpu);
  cpu.memory.write(0x1000, assemble(`bits 32\n o16 fldenv [${GUEST_SIZE - 14}]\n inc edx\n hlt`));
  enterProtectedMode(cpu);
  Object.assign(cpu.regs, { eip: 0x1000, edx: 0 });
  runToHalt(cpu);
  assert.equal(cpu.regs.edx, 1);
});

onAllTiers("addresses wrap at 1 MiB only while A20 is off", (cpu) => {
  for (const on of [true, false]) {
    cpu.a20 = on;
    runToHalt(load(cpu, "push 0FFFFh\n pop es\n inc byte [es:510h]\n hlt"));
    assert.deepEqual([cpu.memory.u8(0x500), cpu.memory.u8(0x10_0500)], [+!on, 1]);
  }
});

onAllTiers("LOCK on a register and an overlong instruction fault", (cpu) => {
  const cases = [["db 0F0h\n inc ax", Exception.INVALID_OPCODE], [
    "times 15 db 2Eh\n nop",
    Exception.PROTECTION,
  ]] as const;
  for (const [source, exception] of cases) {
    load(cpu, `lock inc word [80h]\n ${source}`).budget = 100;
    assert.deepEqual([cpu.run(), cpu.stopDetail, cpu.regs.ip], [Stop.EXCEPTION, exception, 5]);
  }
});

onAllTiers("protection faults are precise and carry their error codes", (cpu) => {
  const { PROTECTION, STACK, NOT_PRESENT, PAGE } = Exception;
  const cases = [
    [{ limit: 0xfff }, "mov es, bx\n mov [es:0FFCh], eax", "mov [es:0FFDh], eax", PROTECTION, 0],
    [{ access: Access.READ_ONLY }, "mov es, bx\n mov eax, [es:0]", "add [es:0], eax", PROTECTION, 0],
    [
      { access: Access.EXPAND_DOWN, limit: 0xfff },
      "mov ss, bx\n mov esp, 1004h\n push eax",
      "push eax",
      STACK,
      0,
    ],
    [{ access: Access.ABSENT }, "", "mov ds, bx", NOT_PRESENT, 0x14],
    [{ access: Access.RING_0 }, "", "mov ds, bx", PROTECTION, 0x14],
    [{}, "push 0\n pop fs", "mov al, [fs:0]", PROTECTION, 0],
    [{}, "push 0\n pop fs\n xor esi, esi", "mov al, [fs:esi]", PROTECTION, 0],
    [{ limit: 0xfff }, "mov ds, bx\n mov esi, 0FF8h\n mov eax, [esi]", "mov eax, [esi + 5]", PROTECTION, 0],
    [{}, "", "jmp 17h:0", PROTECTION, 0x14],
    [{}, "", "hlt", PROTECTION, 0],
    [{}, `mov eax, [${GUEST_SIZE - 4}]`, `mov eax, [${GUEST_SIZE - 3}]`, PAGE, 0],
    [{ base: 0x8000_0000 }, "mov es, bx\n mov [es:80000100h], eax", "mov [es:0], eax", PAGE, 0],
    [{ base: 0xffff_fffe }, "mov es, bx", "mov [es:0], al", PAGE, 0],
    [{ base: 0x100 }, "mov ds, bx\n mov es, bx\n mov ss, bx\n mov [-4], eax", "mov [-200h], eax", PAGE, 0],
    [{}, `mov edi, ${GUEST_SIZE - 64}\n mov ecx, 100`, "rep stosb", PAGE, 0],
  ] as const;
  for (const [descriptor, before, faulting, exception, errorCode] of cases) {
    const start = assemble(`bits 32\n ${before}\n inc edx`);
    cpu.memory.write(0x1000, [...start, ...assemble(`bits 32\n ${faulting}\n inc edx\n int 3`)]);
    enterProtectedMode(cpu);
    Object.assign(cpu.regs, { eip: 0x1000, esp: 0x8000, edx: 0, bx: describe(cpu, 2, descriptor) });
    assert.equal(runToHalt(cpu), Stop.EXCEPTION);
    const seen = [cpu.stopDetail, cpu.errorCode, cpu.regs.eip, cpu.regs.edx];
    assert.deepEqual(seen, [exception, errorCode, 0x1000 + start.length, 1], faulting);
  }
});

onAllTiers("IP wraps only in a code segment of a whole 64 KiB", (cpu) => {
  cpu.memory.write(0x2000, assemble("inc dx\n hlt"));
  for (const [limit, increments] of [[0xffff, 1], [0xfff, 0]]) {
    enterProtectedMode(cpu, { base: 0x2000, limit, big: false });
    Object.assign(cpu.regs, { eip: 0x1_0000, edx: 0 });
    assert.deepEqual([runToHalt(cpu), cpu.regs.dx], [Stop.EXCEPTION, increments]);
  }
});

onAllTiers("LAR, LSL, VERR, VERW and ARPL read descriptors", (cpu) => {
  cpu.memory.write(
    0x1000,
    assemble(`bits 32
    lar eax, bx\n lsl ecx, bx\n verr bx\n setz dl\n verw bx\n setz dh\n mov si, 10h\n arpl si, bx\n lsl edi, si\n int 3`),
  );
  enterProtectedMode(cpu);
  const { regs } = cpu;
  Object.assign(regs, {
    eip: 0x1000,
    edi: 7,
    bx: describe(cpu, 2, { access: Access.READ_ONLY, limit: 0x12_3fff }),
  });
  runToHalt(cpu);
  assert.deepEqual([regs.eax, regs.ecx, regs.dx, regs.si, regs.edi], [0xc0_f100, 0x12_3fff, 1, 0x13, 7]);
  assert.equal(regs.flags & Flag.ZERO, 0);
});

const FAR_CALLS = (segment: number) => `
  mov ecx, 50000\n xor ax, ax
  again: call ${segment}:add\n dec ecx\n jnz again\n hlt
  add: mov bx, ${segment}\n add ax, bx\n times 30 inc dx\n retf`;

const COMPILING = ["wasm", ...HAS_NATIVE ? ["native"] as const : []] as const;
const compilations = ({ tiers }: Cpu) => tiers.jit.compilations + (tiers.native?.store.translations ?? 0);

for (const tier of COMPILING) {
  Deno.test(`compiled code serves a program that is loaded elsewhere, and sees a host write (${tier})`, () => {
    const cpu = bareCpu(tier), counts: number[] = [];
    for (const segment of [0x1000, 0x2345, 0x3001, 0x4777]) {
      cpu.tiers.deactivate();
      runToHalt(load(cpu, FAR_CALLS(segment), segment));
      assert.equal(cpu.regs.ax, 50000 * segment & 0xffff);
      counts.push(compilations(cpu));
    }
    assert.ok(counts[0] > 0);
    assert.equal(counts[3], counts[1]);
    runToHalt(load(cpu, FAR_CALLS(0x4777).replace("add ax", "sub ax"), 0x4777));
    assert.equal(cpu.regs.ax, -50000 * 0x4777 & 0xffff);
  });

  Deno.test(`code that rewrites itself all the time is compiled only a few times (${tier})`, () => {
    const cpu = load(
      bareCpu(tier),
      `mov ecx, 300000\n xor ax, ax
      again: mov [p + 1], cx\n xor byte [q], 8\n p: add ax, 1234h\n q: inc bx\n dec ecx\n jnz again\n hlt`,
    );
    assert.equal(runToHalt(cpu), Stop.HALT);
    assert.deepEqual([cpu.regs.ax, cpu.regs.bx], [300000 * 300001 / 2 % 0x10000, 0]);
    assert.ok(
      compilations(cpu) > 0 && compilations(cpu) < (tier === "wasm" ? 12 : 500),
      `${compilations(cpu)}`,
    );
  });
}

onAllTiers("a store to a read-only page is a page fault, with nothing changed", (cpu) => {
  const cases = ["mov [5FFEh], eax", "push eax", "rep stosd", "fstp qword [6000h]"];
  for (const store of cases) {
    cpu.reset();
    cpu.setReadOnly({ start: 0x6000, length: 0x1000 }, true);
    cpu.memory.write(0x1000, assemble(`bits 32\n mov ebx, [6000h]\n ${store}\n int3`));
    enterProtectedMode(cpu);
    Object.assign(cpu.regs, { eip: 0x1000, eax: -1, esp: 0x6004, edi: 0x6000, ecx: 100 });
    assert.equal(runToHalt(cpu), Stop.EXCEPTION);
    const seen = [cpu.stopDetail, cpu.cr2, cpu.regs.eip, cpu.regs.esp, cpu.memory.u32(0x5ffe)];
    assert.deepEqual(seen, [Exception.PAGE, 0x6000, 0x1006, 0x6004, 0], store);
  }
  cpu.setReadOnly({ start: 0x6000, length: 0x1000 }, false);
  assert.deepEqual([runToHalt(cpu), cpu.stopDetail], [Stop.EXCEPTION, Exception.BREAKPOINT]);
});

onAllTiers("a change to a descriptor counts from the next load of its selector", (cpu) => {
  cpu.memory.write(
    0x1000,
    assemble(
      `bits 32\n mov ecx, 5\n again: mov es, bx\n inc byte [es:0]\n inc byte [0F0012h]\n loop again\n int 3`,
    ),
  );
  enterProtectedMode(cpu);
  Object.assign(cpu.regs, { eip: 0x1000, bx: describe(cpu, 2, { base: 0x5000, limit: 0xff }) });
  runToHalt(cpu);
  assert.deepEqual([...cpu.memory.view(0x5000, 6)], [1, 1, 1, 1, 1, 0]);
});

onAllTiers("a paced CPU counts its instructions closely", (cpu) => {
  cpu.paced = true;
  load(cpu, "again: inc ax\n test al, 1\n jz even\n times 20 nop\n even: call f\n jmp again\n f: nop\n ret")
    .budget = 170_000;
  assert.equal(cpu.run(), Stop.BUDGET);
  assert.ok(Math.abs(cpu.regs.ax - 10_000) < 200, `${cpu.regs.ax}`);
});

onAllTiers("a far call that pushes over its own pointer goes where that led", (cpu) => {
  load(cpu, "hlt", 0x2000);
  load(cpu, "call 2000h:0");
  Object.assign(cpu.regs, { ss: 0x1000, sp: 5 });
  runToHalt(cpu);
  assert.equal(cpu.regs.cs, 0x2000);
});

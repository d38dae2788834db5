import assert from "node:assert/strict";
import type { Cpu } from "../../../daemon/cpu/cpu.ts";
import { Exception, Stop } from "../../../daemon/cpu/layout.ts";
import { bareCpu, TIERS } from "../../support/bare_cpu.ts";
import { Workspace } from "../../support/workspace.ts";
import { CODE, runCode } from "./guest.ts";

const DATA = 0x3_4560, GDT = 0x800, CODE_SELECTOR = 0x0b, DATA_SELECTOR = 0x13;
const FNINIT = [0xdb, 0xe3], FLD1 = [0xd9, 0xe8], FLDZ = [0xd9, 0xee], WAIT = [0x9b];
const IMAGE = 0x10, COPY = 0x90;

function machine(tier: typeof TIERS[number], isProtected: boolean): Cpu {
  const cpu = bareCpu(tier), { memory, regs } = cpu;
  regs.ds = DATA >> 4;
  if (!isProtected) return cpu;
  memory.write(GDT + 8, [0xff, 0xff, 0, 0, 0, 0xfb, 0, 0, 0xff, 0xff, 0x60, 0x45, 0x03, 0xf3, 0, 0]);
  cpu.setDescriptorTables({ start: GDT, length: 24 }, { start: 0, length: 0 }, 0);
  cpu.protectedMode = true;
  regs.cs = CODE_SELECTOR;
  regs.ds =
    regs.es =
    regs.ss =
    regs.fs =
    regs.gs =
      DATA_SELECTOR;
  return cpu;
}

/** After the words of control, status and tags; the last instruction is `ds: fld dword [bx+8]`, D9 47 08. */
const POINTERS = [
  { isProtected: false, size: 2, fields: [CODE + 4, 0x0147, 0x4568, 0x3000] },
  { isProtected: false, size: 4, fields: [0xffff_0000 + CODE + 4, 0x0147, 0xffff_4568, 0x3000] },
  { isProtected: true, size: 2, fields: [CODE + 4, CODE_SELECTOR, 8, DATA_SELECTOR] },
  {
    isProtected: true,
    size: 4,
    fields: [CODE + 4, 0x0147_0000 + CODE_SELECTOR, 8, 0xffff_0000 + DATA_SELECTOR],
  },
];

for (const tier of TIERS) {
  Deno.test(`${tier}: the four environment formats are stored, and come back unchanged`, () => {
    for (const { isProtected, size, fields } of POINTERS) {
      const cpu = machine(tier, isProtected), { memory } = cpu, prefix = size === 4 ? [0x66] : [];
      const at = (
        opcode: number,
        reg: number,
        offset: number,
      ) => [...prefix, opcode, 0x87 | reg << 3, offset, 0];
      const expected = [
        ...[0x037f, 0x3000, 0x4fff].map((word) => size === 4 ? word + 0xffff_0000 : word),
        ...fields,
      ];
      const environment = (offset: number) =>
        expected.map((_, index) => memory[size === 4 ? "u32" : "u16"](DATA + offset + index * size));
      memory.setU32(DATA + 8, 0x3fc0_0000);
      const fill = [...FNINIT, ...FLDZ, 0x3e, 0xd9, 0x47, 8];

      runCode(cpu, [...fill, ...at(0xd9, 6, IMAGE), ...FNINIT, ...at(0xd9, 4, IMAGE), ...at(0xd9, 6, COPY)]);
      assert.deepEqual([environment(IMAGE), environment(COPY)], [expected, expected]);

      runCode(cpu, [
        ...fill,
        ...at(0xdd, 6, IMAGE),
        ...FLD1,
        ...FLD1,
        ...at(0xdd, 4, IMAGE),
        ...at(0xdd, 6, COPY),
      ]);
      assert.deepEqual(environment(COPY), expected);
      assert.equal(memory.view(DATA + COPY + 7 * size, 20).toHex(), "00000000000000c0ff3f" + "00".repeat(10));
    }
  });

  Deno.test(`${tier}: CR0's EM and TS raise exception 7, and WAIT needs MP as well`, () => {
    const cpu = machine(tier, true), [MP, EM, TS] = [2, 4, 8];
    const faults = (cr0: number, code: number[]) => {
      cpu.cr0 = cr0;
      return runCode(cpu, code) === Stop.EXCEPTION && cpu.stopDetail === Exception.NO_FPU &&
        cpu.regs.ip === CODE;
    };
    assert.deepEqual([0, EM, TS].map((cr0) => faults(cr0, FLD1)), [false, true, true]);
    assert.deepEqual([EM, TS].map((cr0) => faults(cr0, FNINIT)), [true, true]);
    assert.deepEqual([EM, TS, MP | TS].map((cr0) => faults(cr0, WAIT)), [false, false, true]);
  });

  Deno.test(`${tier}: unmasking a raised exception stops the next waiting instruction`, () => {
    const cpu = machine(tier, false);
    cpu.memory.setU16(DATA, 0x037b);
    // fdivp; fldcw [bx]; fnstsw ax
    const before = [...FLD1, ...FLDZ, 0xde, 0xf9, 0xd9, 0x2f, 0xdf, 0xe0];
    assert.equal(runCode(cpu, [...before, ...WAIT]), Stop.FPU_ERROR);
    assert.deepEqual([cpu.regs.ip, cpu.regs.ax], [CODE + before.length, 0xb884]);
  });

  Deno.test(`${tier}: a store that passes its segment's limit does not pop`, () => {
    const cpu = machine(tier, true);
    cpu.regs.bx = 0xfffa;
    assert.equal(runCode(cpu, [...FLD1, 0xdd, 0x1f]), Stop.EXCEPTION);
    assert.equal(cpu.stopDetail, Exception.PROTECTION);
    runCode(cpu, [0xdf, 0xe0]);
    assert.equal(cpu.regs.ax, 0x3800);
  });
}

const DIVIDES_BY_ZERO = `
  mov ax, 2502h
  mov dx, handler
  int 21h
  fninit
  fldcw [unmasked]
  mov cx, 3000
again:
  fld1
  fldz
division:
  fdivp
  fstp st0
  fstp st0
  loop again
  mov ax, 4c01h
  cmp word [seen], 3000
  setne al
  int 21h
handler:
  pusha
  fnstenv [image]
  fnclex
  fldcw [unmasked]
  mov ax, [image + 2]
  cmp ax, 0b084h
  jne .other
  mov ax, [image + 8]
  and ax, 7ffh
  cmp ax, 6f9h
  jne .other
  mov ax, cs
  shl ax, 4
  add ax, division
  cmp ax, [image + 6]
  jne .other
  inc word [seen]
.other:
  popa
  iret
unmasked: dw 037bh
seen: dw 0
image:
`;

Deno.test("an unmasked exception reaches INT 2 through IRQ 13, each time, in both modes", () => {
  const workspace = new Workspace();
  workspace.assemble("trap.com", DIVIDES_BY_ZERO);
  for (const mode of ["exact", "fast"]) {
    const { status, stderr } = workspace.dos(["--timeout", "60", "--fpu", mode, "trap.com"]);
    assert.deepEqual({ mode, status, stderr }, { mode, status: 0, stderr: "" });
  }
});

import assert from "node:assert/strict";
import type { Cpu } from "../../../daemon/cpu/cpu.ts";
import { Stop } from "../../../daemon/cpu/layout.ts";
import { At, Case } from "./cases.ts";

export const CODE = 0x1000;
const RECORD = 0x2000;
const RESTORE = [0x66, 0xdd, 0x24], SAVE = [0x66, 0xdd, 0x34], HALT = 0xf4;

/** Runs `code`, and gives the reason of `Stop`: HALT if it got to the end. */
export function runCode(cpu: Cpu, code: readonly number[]): number {
  const program = [...code, HALT];
  if (cpu.memory.view(CODE, program.length).some((byte, at) => byte !== program[at])) {
    // Starting afresh keeps the JIT from taking this for self-modifying code.
    cpu.restoreState(cpu.saveState());
    cpu.memory.write(CODE, program);
  }
  cpu.regs.ip = CODE;
  cpu.budget = 10_000;
  return cpu.run();
}

/** What `cpu` makes of a case. Its code is one basic block, between FRSTOR and FNSAVE. */
export function onGuest(cpu: Cpu, given: Case): Case {
  const { memory, regs } = cpu;
  memory.write(RECORD, given.bytes);
  Object.assign(regs, {
    si: RECORD,
    bx: RECORD + At.DATA,
    ax: given.word(At.AX),
    flags: given.word(At.FLAGS),
  });
  assert.equal(runCode(cpu, [...RESTORE, ...given.code(), ...SAVE]), Stop.HALT);
  const result = new Case(memory.view(RECORD, At.END).slice());
  result.setWord(At.FLAGS, regs.flags);
  result.setWord(At.AX, regs.ax);
  return result;
}

import type { Cpu } from "../../daemon/cpu/cpu.ts";

const LDT = 0xf_0000;

export const Access = {
  CODE: 0xfb,
  DATA: 0xf3,
  READ_ONLY: 0xf1,
  EXPAND_DOWN: 0xf7,
  ABSENT: 0x73,
  RING_0: 0x93,
};

export interface Descriptor {
  base?: number;
  limit?: number;
  access?: number;
  big?: boolean;
}

/** Writes an LDT entry, by default flat 32-bit data, and gives its selector. */
export function describe(cpu: Cpu, index: number, descriptor: Descriptor = {}): number {
  const { base = 0, limit = 0xffff_ffff, access = Access.DATA, big = true } = descriptor;
  const pages = limit > 0xf_ffff, units = pages ? limit >>> 12 : limit;
  cpu.memory.setU32(LDT + index * 8, (base << 16) | (units & 0xffff));
  const flags = (pages ? 0x80_0000 : 0) | (big ? 0x40_0000 : 0) | (access << 8);
  cpu.memory.setU32(
    LDT + index * 8 + 4,
    (base & 0xff00_0000) | ((base >>> 16) & 0xff) | (units & 0xf_0000) | flags,
  );
  return index * 8 + 7;
}

/** Switches a bare CPU to protected mode, with LDT entry 0 for the code and 1 for all data. */
export function enterProtectedMode(cpu: Cpu, code: Descriptor = {}, data: Descriptor = {}): void {
  const { regs } = cpu;
  cpu.setDescriptorTables({ start: 0, length: 0 }, { start: LDT, length: 0x100 }, 0);
  cpu.protectedMode = true;
  regs.cs = describe(cpu, 0, { access: Access.CODE, ...code });
  regs.ds =
    regs.es =
    regs.fs =
    regs.gs =
    regs.ss =
      describe(cpu, 1, data);
}

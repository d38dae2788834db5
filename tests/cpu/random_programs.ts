/** Random machines and programs, quick to make: any instruction, at the edges of segments, writing to itself. */
import type { Cpu } from "../../daemon/cpu/cpu.ts";
import { decode } from "../../daemon/cpu/decoder.ts";
import { ROWS_BY_OPCODE } from "../../daemon/cpu/instruction_set.ts";
import { GUEST_SIZE } from "../../daemon/cpu/layout.ts";
import { CpuFault } from "../../daemon/cpu/processor.ts";
import { Access, describe, type Descriptor, enterProtectedMode } from "../support/protected_cpu.ts";
import { Random } from "../support/random.ts";

/** Code and data lie here; only a wild selector reaches further. */
export const ARENA = { start: 0x1_0000, length: 0x2_1000 };
/** The host's results of these differ from the interpreter's, and may. */
export const UNREPEATABLE = /^(rdtsc|f2xm1|fyl2x|fyl2xp1|fptan|fpatan|fsincos|fsin|fcos)$/;

const HALT = 0xf4, SELECTORS = 10;
const ROWS = ROWS_BY_OPCODE.flat().filter((row) => !UNREPEATABLE.test(row.name) && row.name !== "hlt");
const isX87 = (row) => /^(f|wait)/.test(row.name);
const X87 = ROWS.filter(isX87),
  INTEGER = ROWS.filter((row) => !isX87(row) && (!row.interpreted || row.name === "lar"));
/** What compilers emit, and what the translator carries knowledge across. */
const PLAIN = INTEGER.filter((row) =>
  /^(mov|movzx|lea|push|pop|add|sub|cmp|test|and|inc|dec|j|call|ret)$/.test(row.name)
);
/** Knowledge is carried across x87 instructions too, and these few end some of it. */
const X87_AMONG_PLAIN = [
  ...X87,
  ...PLAIN,
  ...new Array(12).fill(X87.filter((row) => /^(fnstsw|fldcw|wait|fcomi)$/.test(row.name))).flat(),
];
const BY_NAME = [...Map.groupBy(INTEGER, (row) => row.name).values()];
const REGISTERS = ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi"] as const;
const SEGMENT_PREFIXES = [0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65];

function put(bytes, at: number, size: number, value: number): void {
  for (let i = 0; i < size; i++) bytes[at + i] = value >> i * 8;
}

export class RandomProgram {
  readonly random: Random;
  readonly real: boolean;
  readonly code32: boolean;
  /** The first IP. */
  readonly start: number;
  readonly code: number[] = [];
  readonly #starts: number[] = [];
  readonly #scratch = new Uint8Array(48);

  constructor(readonly seed: number) {
    const random = this.random = new Random(seed);
    this.real = random.below(5) < 2;
    this.code32 = !this.real && random.below(2) === 0;
    // The last of these runs over the end of a segment, or of a page of 32-bit code.
    this.start = random.pick([0, 0x100, 0x100, 0x7f80, 0xffc0]);
    this.#generate(
      4 + random.below(28),
      random.pick([X87, X87_AMONG_PLAIN, PLAIN, PLAIN, undefined, undefined]),
    );
  }

  #selector(): number {
    const { random } = this;
    if (this.real) return random.pick([0x1000, 0x1000, 0x1800, 0x2000, 0x0fff, 0x1001]);
    return random.below(SELECTORS + 1) * 8 + random.pick([7, 7, 7, 7, 4]) & (random.below(12) ? -1 : 0);
  }

  /** Often an offset of something: the code, the data, or the end of a segment. */
  #value(): number {
    const { random } = this, near = random.below(16) - 8;
    switch (random.below(10)) {
      case 0:
        return this.start + random.below(this.code.length + 8);
      case 1:
        return this.start + (this.#starts.length > 0 ? random.pick(this.#starts) : 0);
      case 2:
        return this.#selector();
      case 3:
        return random.pick([0, 0x1000, 0x1_0000, GUEST_SIZE - 0x1_0000, GUEST_SIZE]) + near >>> 0;
      case 4:
      case 5:
        return random.operand();
      case 6:
        return random.below(8);
      default:
        return 0x800 + random.below(0x90);
    }
  }

  #instruction(row): number[] | undefined {
    const { random } = this, bytes = this.#scratch;
    let at = 0;
    if (random.below(7) === 0) bytes[at++] = 0x66;
    if (random.below(16) === 0) bytes[at++] = 0x67;
    if (random.below(6) === 0) bytes[at++] = random.pick(SEGMENT_PREFIXES);
    if (row.width && !row.hasModRm && random.below(2)) bytes[at++] = random.pick([0xf2, 0xf3]);
    if (row.opcode > 0xff) bytes[at++] = 0x0f;
    bytes[at++] = row.opcode;
    const mod = row.form === "register" ? 3 : random.below(row.form === "memory" ? 3 : 5);
    bytes[at] = Math.min(mod, 3) << 6 | (row.reg ?? random.below(8)) << 3 |
      (row.rm ?? (random.below(2) ? 6 : random.below(8)));
    bytes[at + 1] = random.next();
    const instruction = decode(bytes, 0, this.code32);
    if (!instruction || UNREPEATABLE.test(instruction.row.name)) return undefined;
    const { headLength, length, address } = instruction, displacement = address?.displacementSize ?? 0;
    put(bytes, headLength, displacement, address?.base === undefined ? this.#value() : random.below(24) - 12);
    const immediates = headLength + displacement, isFar = row.flow !== "next" && row.encoded.length === 2;
    put(
      bytes,
      immediates,
      length - immediates,
      /^(ret|enter)/.test(row.name) ? random.below(7) : this.#value(),
    );
    if (isFar) put(bytes, length - 2, 2, this.#codeSelector());
    const result = Array.from(bytes.subarray(0, length));
    // A long REP would only fill memory.
    if (!instruction.repeat) return result;
    return [...this.code32 ? [] : [0x66], 0xb9, random.pick([0, 1, 3, 9, 210]), 0, 0, 0, ...result];
  }

  #codeSelector(): number {
    return this.random.pick(this.real ? [0x1000, 0x1000, 0x1000, 0x1001] : [7, 7, 0x17, this.#selector()]);
  }

  #generate(count: number, favoured): void {
    const { random, code } = this, size = this.code32 ? 4 : 2;
    const jumps: { end: number; size: number; relative: boolean }[] = [];
    const push = (value: number) =>
      code.push(0x68, value & 0xff, value >> 8 & 0xff, ...size === 4 ? [0, 0] : []);
    while (this.#starts.length < count) {
      const any = random.below(12) === 0 ? ROWS : random.below(2) ? INTEGER : random.pick(BY_NAME);
      const row = random.pick(favoured && random.below(8) < (favoured === X87 ? 4 : 7) ? favoured : any);
      const bytes = this.#instruction(row);
      if (!bytes) continue;
      this.#starts.push(code.length);
      // Short loops that end: sub di, 1; test di, 3; jnz back
      if (this.#starts.length > 4 && random.below(14) === 0) {
        code.push(0x83, 0xef, 1, 0xf7, 0xc7, 3, ...new Array(size - 1).fill(0), 0x75);
        code.push(this.#starts.at(-2 - random.below(3))! - code.length - 1);
      }
      if (random.below(30) === 0) code.push(...random.pick([[0x4c, 0x4c], [0x44, 0x44], [0x44, 0x4c, 0x4c]]));
      // Most returns have somewhere to go, and most segment loads something to load.
      if (row.name === "iret") push(random.next() & 0x0ed5);
      if (row.flow === "farReturn") push(this.#codeSelector());
      if (row.flow === "return" || row.flow === "farReturn") {
        push(0);
        jumps.push({ end: code.length, size, relative: false });
      }
      if (row.name === "pop" && /s$/.test(row.operands[0]) && random.below(4)) push(this.#selector());
      if (row.name === "popf" && random.below(4)) push(random.next() & 0x0ed5);
      code.push(...bytes);
      if (row.operands[0]?.[0] === "J") {
        const { headLength } = decode(this.#scratch, 0, this.code32)!;
        jumps.push({ end: code.length, size: bytes.length - headLength, relative: true });
      }
    }
    this.#starts.push(code.length);
    code.push(HALT);
    for (const { end, size, relative } of jumps) {
      const ahead = this.#starts.filter((start) => start >= end).slice(0, 5);
      const target = random.pick(random.below(24) ? ahead : this.#starts) + (random.below(40) ? 0 : 1);
      put(code, end - size, size, relative ? target - end : this.start + target);
    }
  }

  /** Changes a few bytes, as a loader's relocation or a patch would. */
  mutate(): void {
    for (let left = this.random.below(3); left > 0; left--) {
      this.code[this.random.below(this.code.length - 1)] += this.random.pick([1, -1, 8, 0x10]);
    }
  }

  #descriptor(): Descriptor {
    const { random } = this, top = GUEST_SIZE - 0x1_0000;
    return {
      base: random.pick([0x1_0000, 0x1_0000, 0x2_0000, 0x2_0000, 0x1_8003, top, top + 0xf7f0, 0xffff_f000]),
      limit: random.pick([0xffff, 0xffff, 0xffff, 0xfff, 0x87f, 0x1_0fff, 2, 0xffff_ffff]),
      access: random.below(3)
        ? Access.DATA
        : random.pick([Access.READ_ONLY, Access.EXPAND_DOWN, Access.CODE, Access.ABSENT]),
      big: random.below(2) === 0,
    };
  }

  /** Puts the CPUs in one and the same state, with the code `shift` paragraphs up. */
  load(cpus: Cpu[], shift: number): void {
    const { random, code32, real } = this, base = ARENA.start + shift * 16;
    const codeSegment = {
      base,
      limit: random.pick([0xffff, 0x1_0fff, this.start + this.code.length]),
      big: code32,
    };
    const stack = {
      base: random.pick([base, 0x2_0000, 0x2_0000]),
      limit: 0xffff,
      big: code32 !== !random.below(8),
    };
    const descriptors = real ? [] : Array.from({ length: SELECTORS - 3 }, () => this.#descriptor());
    const selectors = Array.from({ length: 5 }, () => random.below(3) ? undefined : this.#selector());
    const values = REGISTERS.map((name) => name === "esp" && random.below(4) ? 0x880 : this.#value());
    const data = new Uint8Array(
      Uint16Array.from({ length: 0x50 }, () => random.below(3) ? this.#value() : 0).buffer,
    );
    const flags = random.next() & 0x0ed5, virtual = random.below(2), paced = random.below(8) === 0;
    for (const cpu of cpus) {
      const { regs, memory } = cpu;
      cpu.reset();
      cpu.paced = paced;
      if (virtual) cpu.virtualize();
      for (const segment of [base, 0x2_0000]) memory.write(segment + 0x7f0, data);
      memory.write(base + this.start, this.code);
      if (real) {
        regs.cs = regs.ds = regs.fs = base >> 4;
        regs.es = regs.gs = 0x2000;
        regs.ss = stack.base >> 4;
      } else {
        enterProtectedMode(cpu, codeSegment, stack);
        describe(cpu, 2, { ...codeSegment, access: Access.CODE, limit: this.start + 40, big: false });
        descriptors.forEach((descriptor, index) => describe(cpu, 3 + index, descriptor));
      }
      (["ds", "es", "fs", "gs", "ss"] as const).forEach((name, index) => {
        try {
          if (selectors[index] !== undefined) regs[name] = selectors[index];
        } catch (error) {
          if (!(error instanceof CpuFault)) throw error;
        }
      });
      REGISTERS.forEach((name, index) => regs[name] = values[index]);
      regs.flags = flags;
      regs.eip = this.start;
    }
  }
}

/** Fills low memory so that a wild jump or interrupt soon halts. */
export function fillWithHalts({ memory }: Cpu, length: number): void {
  memory.fill(0, length, HALT);
  for (let vector = 0; vector < 0x100; vector += 16) memory.setU32(vector * 4, 0x1000_0108);
}

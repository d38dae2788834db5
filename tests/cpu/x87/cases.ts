/** Seeded x87 states and operands that crowd the edges, and the host's FPU as their judge. */
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Row } from "../../../daemon/cpu/semantics/row.ts";
import { x87Rows } from "../../../daemon/cpu/x87/mod.ts";

/** The layout of the oracle's record. */
export const At = {
  CONTROL: 0,
  STATUS: 4,
  TAGS: 8,
  REGISTERS: 28,
  FLAGS: 108,
  AX: 110,
  DATA: 112,
  CODE: 160,
  END: 256,
};

const NOP = 0x90;

export const TRANSCENDENTAL = /^f(2xm1|yl2x|yl2xp1|ptan|patan|sin|cos|sincos)$/;
export const INTEGER_BIT = 1n << 63n;
export const BIAS = 0x3fff;

/** The 80 bits of a value. */
export function extended(head: number, significand: bigint): bigint {
  return BigInt(head) << 64n | BigInt.asUintN(64, significand);
}

/** One run's input or output. */
export class Case {
  readonly view: DataView;

  constructor(readonly bytes = new Uint8Array(At.END).fill(NOP, At.CODE)) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, At.END);
  }

  word(at: number): number {
    return this.view.getUint16(at, true);
  }

  setWord(at: number, value: number): void {
    this.view.setUint16(at, value, true);
  }

  value(at: number): bigint {
    return extended(this.word(at + 8), this.view.getBigUint64(at, true));
  }

  setValue(at: number, value: bigint): void {
    this.view.setBigUint64(at, value, true);
    this.setWord(at + 8, Number(value >> 64n));
  }

  st(index: number): bigint {
    return this.value(At.REGISTERS + index * 10);
  }

  isEmpty(index: number): boolean {
    return (this.word(At.TAGS) >> ((this.word(At.STATUS) >> 11) + index & 7) * 2 & 3) === 3;
  }

  /** `stack` is from ST(0) on; the rest, and what is undefined, is empty. */
  setStack(top: number, stack: readonly (bigint | undefined)[]): void {
    let tags = 0xffff;
    stack.forEach((value, index) => {
      if (value === undefined) return;
      this.setValue(At.REGISTERS + index * 10, value);
      tags &= ~(3 << (top + index & 7) * 2);
    });
    this.setWord(At.TAGS, tags);
    this.setWord(At.STATUS, this.word(At.STATUS) & ~0x3800 | top << 11);
  }

  /** The code without its padding. */
  code(): Uint8Array {
    return this.bytes.subarray(At.CODE, this.bytes.findLastIndex((byte) => byte !== NOP) + 1);
  }

  /** All that a program can see but the pointers. */
  describe(): string {
    const word = (at: number, mask = 0xffff) => (this.word(at) & mask).toString(16);
    const stack = Array.from({ length: 8 }, (_, i) => this.isEmpty(i) ? "-" : this.st(i).toString(16));
    return `code ${this.code().toHex()} control ${word(At.CONTROL)} status ${word(At.STATUS)} ` +
      `tags ${word(At.TAGS)} flags ${word(At.FLAGS, 0x8d5)} ax ${word(At.AX)} stack ${stack.join(" ")} ` +
      `data ${this.bytes.subarray(At.DATA, At.CODE).toHex()}`;
  }
}

export class Dice {
  constructor(private seed: number) {}

  below(limit: number): number {
    this.seed = Math.imul(this.seed ^ this.seed >>> 15, 0x2c1b3c6d) + 0x9e3779b9 | 0;
    return Math.floor(((this.seed ^ this.seed >>> 13) >>> 0) / 2 ** 32 * limit);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** Random bits, often with long runs, which make ties and carries. */
  bits(): bigint {
    const noise = BigInt(this.below(2 ** 32)) << 32n | BigInt(this.below(2 ** 32));
    const run = () => (1n << BigInt(this.pick([10, 11, 39, 40, 63, this.below(65), this.below(65)]))) - 1n;
    const ways = [
      () => noise,
      () => noise,
      () => noise & ~run(),
      () => noise | run(),
      () => run() ^ run(),
      () => ~run(),
    ];
    return BigInt.asUintN(64, this.pick(ways)());
  }

  /** A normal number within `spread` binades of 2 to the `power`. */
  near(power: number, spread: number): bigint {
    const exponent = Math.min(Math.max(BIAS + power + this.below(2 * spread + 1) - spread, 1), 0x7ffe);
    return extended(this.below(2) << 15 | exponent, this.bits() | INTEGER_BIT);
  }

  /** Any 80 bits, of any class. */
  value(): bigint {
    const sign = this.below(2) << 15;
    const roll = this.below(20);
    if (roll < 9) return this.near(0, this.pick([1, 4, 70]));
    if (roll < 14) {
      return this.near(
        this.pick([15, 31, 62, 127, -136, 1023, -1045, 16383, -16382, 8192, -8200]),
        this.pick([1, 30]),
      );
    }
    return this.pick([
      extended(sign, 0n),
      extended(sign, 0n),
      extended(sign | BIAS, INTEGER_BIT),
      extended(sign, this.bits() >> BigInt(this.below(64))),
      extended(sign, this.bits()),
      extended(sign | 0x7fff, INTEGER_BIT),
      extended(sign | 0x7fff, INTEGER_BIT),
      extended(sign | 0x7fff, this.bits() | INTEGER_BIT),
      extended(sign | 0x7fff, this.bits() | INTEGER_BIT),
      extended(sign | this.pick([1, BIAS, 0x7fff]), this.bits() & ~INTEGER_BIT),
    ]);
  }

  /** Ten bytes that begin with something of interest in some memory format. */
  operand(): bigint {
    const float = (fractionBits: bigint, bias: number) => {
      const field = this.pick([
        0,
        1,
        bias,
        bias + this.below(40) - 20,
        this.below(2 * bias),
        2 * bias,
        2 * bias + 1,
      ]);
      const fraction = this.below(4) ? this.bits() >> 64n - fractionBits : 0n;
      return BigInt(this.below(2) * (2 * bias + 2) + field) << fractionBits | fraction;
    };
    return this.pick([
      () => float(23n, 127),
      () => float(52n, 1023),
      () => this.bits(),
      () => this.value(),
    ])();
  }

  decimal(): bigint {
    const digits = Array.from({ length: 1 + this.below(18) }, () => this.below(10)).join("");
    return BigInt(this.below(2)) << 79n | BigInt(`0x${digits}`);
  }

  /** A state with no exception pending, in any rounding and precision. */
  state(code: readonly number[], masks: number): Case {
    const made = new Case();
    made.bytes.set(code, At.CODE);
    made.setWord(At.CONTROL, 0x40 | masks | this.pick([0, 2, 3, 3]) << 8 | this.pick([0, 0, 1, 2, 3]) << 10);
    made.setWord(At.STATUS, this.below(0x8000) & (0x4700 | (this.below(4) ? 0 : masks)));
    made.setWord(At.FLAGS, this.below(0x1000) & 0x8d5);
    const stack = Array.from(
      { length: 8 },
      (_, i) => this.below(16) < (i < 7 ? 15 : 2) ? this.value() : undefined,
    );
    // Close operands cancel.
    if (stack[0] !== undefined && this.below(6) === 0) {
      stack[1] = stack[0] ^ this.bits() >> BigInt(this.below(66)) ^ BigInt(this.below(2)) << 79n;
    }
    made.setStack(this.below(8), stack);
    for (let at = At.DATA; at < At.CODE; at += 16) made.setValue(at, this.operand());
    return made;
  }
}

/** A row with ST(`operand`), or with one of the three places in the record's data. */
export function encode({ opcode, form, reg, rm }: Row, operand: number): number[] {
  if (form === "memory") return [opcode, 0x47 | reg! << 3, operand % 3 * 16];
  return [opcode, 0xc0 | reg! << 3 | (rm ?? operand)];
}

// FLDCW could unmask an exception, and FBLD meet digits that are not defined.
const BLOCK_ROWS = x87Rows.filter(({ name, hasModRm, interpreted }) =>
  hasModRm && !interpreted && !TRANSCENDENTAL.test(name) &&
  !/^(fldcw|fbld|fninit|fincstp|fdecstp)$/.test(name)
);
const LOADS = BLOCK_ROWS.filter(({ name }) => /^fi?ld/.test(name));

/** `count` states for one run of instructions. The stack is half full, so that most of them stay in compiled code. */
export function randomBlock(dice: Dice, count: number): Case[] {
  const code = Array.from(
    { length: 14 },
    () => encode(dice.pick(dice.below(6) ? BLOCK_ROWS : LOADS), dice.below(3)),
  );
  return Array.from({ length: count }, (_, index) => {
    const made = dice.state(code.flat(), 0x3f);
    if (index % 4 === 0) return made;
    made.setStack(dice.below(8), Array.from({ length: 5 }, () => dice.near(0, 8)));
    for (let at = At.DATA; at < At.CODE; at += 4) {
      made.view.setFloat32(at, (dice.below(2e6) - 1e6) / 1e5, true);
    }
    return made;
  });
}

let oracle: string | undefined;

function buildOracle(): string {
  const folder = Deno.makeTempDirSync({ prefix: "dosd-x87-" }), path = `${folder}/oracle`;
  globalThis.addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
  const source = fileURLToPath(new URL("oracle.c", import.meta.url));
  const { status, stderr } = spawnSync("gcc", ["-O1", "-mno-red-zone", "-o", path, source]);
  if (status !== 0) throw new Error(`gcc failed: ${stderr}`);
  return path;
}

/** What the host's FPU makes of each case. */
export function onHost(cases: readonly Case[]): Case[] {
  const input = new Uint8Array(cases.length * At.END);
  cases.forEach(({ bytes }, index) => input.set(bytes, index * At.END));
  oracle ??= buildOracle();
  Deno.writeFileSync(`${oracle}.in`, input);
  const { status, signal, stdout } = spawnSync(oracle, [`${oracle}.in`], { maxBuffer: input.length + 1 });
  if (status !== 0) throw new Error(`the oracle failed: ${signal ?? status}`);
  return cases.map((_, index) =>
    new Case(new Uint8Array(stdout.subarray(index * At.END, (index + 1) * At.END)))
  );
}

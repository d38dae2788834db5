import assert from "node:assert/strict";
import { bareCpu, TIERS } from "../../support/bare_cpu.ts";
import { At, BIAS, Case, Dice, extended, INTEGER_BIT, randomBlock } from "./cases.ts";
import { onGuest, runCode } from "./guest.ts";

const cpus = TIERS.map((tier) => bareCpu(tier, true));
/** The native tier has the host's FPU, which is exact in either mode. */
const withDoubles = cpus.slice(0, 2);

function emptyStack(code: number[]): Case {
  const made = new Case();
  made.bytes.set(code, At.CODE);
  made.setWord(At.CONTROL, 0x37f);
  made.setStack(0, []);
  return made;
}

Deno.test("fast mode gives the same in the interpreter and in WebAssembly", () => {
  const dice = new Dice(5);
  for (const given of Array.from({ length: 80 }, () => randomBlock(dice, 8)).flat()) {
    const [interpreted, compiled] = withDoubles.map((cpu) => onGuest(cpu, given).describe());
    assert.equal(compiled, interpreted, `given ${given.describe()}`);
  }
});

Deno.test("fast mode computes as doubles do", () => {
  const dice = new Dice(6);
  // fld [bx]; fdiv [bx+8]; fmul [bx+8]; fsub [bx]; fabs; fsqrt; fstp [bx+16]
  const code = [0xdd, 7, 0xdc, 0x77, 8, 0xdc, 0x4f, 8, 0xdc, 0x27, 0xd9, 0xe1, 0xd9, 0xfa, 0xdd, 0x5f, 16];
  for (let run = 0; run < 200; run++) {
    const given = emptyStack(code), a = dice.below(1e9) / 7, b = (1 + dice.below(1e9)) / 13;
    given.view.setFloat64(At.DATA, a, true);
    given.view.setFloat64(At.DATA + 8, b, true);
    for (const cpu of withDoubles) {
      assert.equal(
        onGuest(cpu, given).view.getFloat64(At.DATA + 16, true),
        Math.sqrt(Math.abs(a / b * b - a)),
      );
    }
  }
});

/** By second byte: the result from ST(0) and ST(1), where it is left, and the range of ST(0). */
const FUNCTIONS: [
  byte: number,
  expected: (x: number, y: number) => number,
  at: number,
  from: number,
  to: number,
][] = [
  [0xf0, (x) => Math.expm1(x * Math.LN2), 0, -1, 1],
  [0xf1, (x, y) => y * Math.log2(x), 0, 0.001, 5],
  [0xf2, Math.tan, 1, -20, 20],
  [0xf3, (x, y) => Math.atan2(y, x), 0, -9, 9],
  [0xf9, (x, y) => y * Math.log1p(x) / Math.LN2, 0, -0.29, 0.29],
  [0xfb, Math.cos, 0, -20, 20],
  [0xfb, Math.sin, 1, -20, 20],
  [0xfd, (x, y) => x * 2 ** Math.trunc(y), 0, -9, 9],
  [0xfe, Math.sin, 0, -20, 20],
  [0xff, Math.cos, 0, -20, 20],
];

Deno.test("fast mode's transcendentals are good to the last bits of a double", () => {
  const dice = new Dice(8),
    between = (from: number, to: number) => from + (to - from) * dice.below(1e9) / 1e9;
  for (const [byte, expected, at, from, to] of FUNCTIONS) {
    // fld [bx+8]; fld [bx]; the function; fxch st(at); fstp [bx]
    const given = emptyStack([0xdd, 0x47, 8, 0xdd, 7, 0xd9, byte, 0xd9, 0xc8 + at, 0xdd, 0x1f]);
    for (let run = 0; run < 200; run++) {
      const x = between(from, to), y = between(-9, 9);
      given.view.setFloat64(At.DATA, x, true);
      given.view.setFloat64(At.DATA + 8, y, true);
      for (const cpu of cpus) {
        const result = onGuest(cpu, given).view.getFloat64(At.DATA, true);
        assert.ok(
          Math.abs(result / expected(x, y) - 1) < 1e-15,
          `D9 ${byte.toString(16)} of ${x}, ${y}: ${result}`,
        );
      }
    }
  }
});

Deno.test("fast mode copies 64-bit integers and 80-bit values without loss", () => {
  const dice = new Dice(7);
  // fild qword [bx]; fld tword [bx+8]; fxch; fld st0; fistp qword [bx+24]; fstp st0; fstp tword [bx+32]
  const code = [
    0xdf,
    0x2f,
    0xdb,
    0x6f,
    8,
    0xd9,
    0xc9,
    0xd9,
    0xc0,
    0xdf,
    0x7f,
    24,
    0xdd,
    0xd8,
    0xdb,
    0x7f,
    32,
  ];
  for (let run = 0; run < 200; run++) {
    const given = emptyStack(code), integer = dice.bits(), value = dice.value();
    given.view.setBigUint64(At.DATA, integer, true);
    given.setValue(At.DATA + 8, value);
    for (const result of cpus.map((cpu) => onGuest(cpu, given))) {
      assert.equal(result.view.getBigUint64(At.DATA + 24, true), integer);
      assert.equal(result.value(At.DATA + 32), value);
    }
  }
});

Deno.test("fast mode goes beyond a double's range, and flags division by zero", () => {
  // fld [bx]; fmul st0, st0; fld1; fldz; fdivp
  const given = emptyStack([0xdd, 7, 0xd8, 0xc8, 0xd9, 0xe8, 0xd9, 0xee, 0xde, 0xf9]);
  given.view.setFloat64(At.DATA, 2 ** 1000, true);
  for (const result of cpus.map((cpu) => onGuest(cpu, given))) {
    assert.deepEqual([result.st(0), result.st(1)], [
      extended(0x7fff, INTEGER_BIT),
      extended(BIAS + 2000, INTEGER_BIT),
    ]);
    assert.equal(result.word(At.STATUS) & 0x3f, 4);
  }
});

Deno.test("registers keep their values when the mode changes between requests", () => {
  const cpu = bareCpu("interpreter", true), cell = 0x3000;
  const doubles = new Float64Array(cpu.memory.view(cell, 8).buffer, cpu.memory.view(cell, 8).byteOffset, 1);
  doubles[0] = -0.1;
  cpu.regs.bx = cell;
  runCode(cpu, [0xdd, 7]); // fld [bx]
  for (const fastFpu of [false, true]) {
    cpu.configure({ tier: "interpreter", fastFpu });
    const before: number = doubles[0];
    runCode(cpu, [0xd8, 0xc0, 0xdd, 0x17]); // fadd st0, st0; fst [bx]
    assert.equal(doubles[0], 2 * before);
  }
});

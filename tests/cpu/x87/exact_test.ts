import assert from "node:assert/strict";
import type { Row } from "../../../daemon/cpu/semantics/row.ts";
import { x87Rows } from "../../../daemon/cpu/x87/mod.ts";
import { bareCpu, TIERS } from "../../support/bare_cpu.ts";
import { At, type Case, Dice, encode, INTEGER_BIT, onHost, randomBlock, TRANSCENDENTAL } from "./cases.ts";
import { onGuest } from "./guest.ts";

const ALL_MASKED = 0x3f, C1 = 0x200;
const cpus = TIERS.map((tier) => ({ tier, cpu: bareCpu(tier) }));

/** `excuse` may even out what the two results are allowed to differ in. */
function compareWithHost(cases: Case[], excuse?: (ours: Case, theirs: Case) => void): void {
  const expected = onHost(cases);
  for (const { tier, cpu } of cpus) {
    cases.forEach((given, index) => {
      const ours = onGuest(cpu, given), theirs = expected[index];
      excuse?.(ours, theirs);
      if (ours.describe() === theirs.describe()) return;
      assert.fail(`${tier}\ngiven ${given.describe()}\nours  ${ours.describe()}\nhost  ${theirs.describe()}`);
    });
  }
}

function casesFor(dice: Dice, rows: Row[], count: number, masks: () => number): Case[] {
  return rows.flatMap((row) => {
    const code = encode(row, dice.pick([0, 1, 1, 1, 5]));
    return Array.from({ length: count }, () => {
      const made = dice.state(code, masks());
      if (row.name === "fbld") made.setValue(At.DATA, dice.decimal());
      return made;
    });
  });
}

// WAIT has no operand to vary, and the images in memory hold pointers that are the host's own.
const exactRows = x87Rows.filter((row) => row.hasModRm && !row.interpreted && !TRANSCENDENTAL.test(row.name));

Deno.test("every exact instruction matches the host's FPU, with exceptions masked", () => {
  compareWithHost(casesFor(new Dice(1), exactRows, 100, () => ALL_MASKED));
});

Deno.test("unmasked exceptions leave the same registers, memory and status as on the host", () => {
  const dice = new Dice(2);
  compareWithHost(casesFor(dice, exactRows, 40, () => dice.below(64)));
});

Deno.test("blocks of instructions match the host's FPU", () => {
  const dice = new Dice(3);
  compareWithHost(Array.from({ length: 60 }, () => randomBlock(dice, 12)).flat());
});

/** A value's place in the order of all values. */
function rank(value: bigint): bigint {
  const magnitude = (value >> 64n & 0x7fffn) << 63n | value & INTEGER_BIT - 1n;
  return value >> 79n ? -magnitude : magnitude;
}

Deno.test("transcendental results are within 2 ulp of the host's", () => {
  const dice = new Dice(4);
  const anyOperand = () => dice.below(2) ? dice.value() : dice.near(0, 5);
  // These two are defined only near zero.
  const operands: Record<string, () => bigint> = {
    f2xm1: () => dice.near(...dice.pick([[-3, 2], [-40, 39], [-16000, 400]] as [number, number][])),
    fyl2xp1: () => dice.near(...dice.pick([[-5, 2], [-42, 39], [-16000, 400]] as [number, number][])),
  };
  const cases = x87Rows.filter((row) => TRANSCENDENTAL.test(row.name)).flatMap((row) =>
    Array.from({ length: 400 }, () => {
      const made = dice.state(encode(row, 0), ALL_MASKED);
      made.setStack(dice.below(8), [(operands[row.name] ?? anyOperand)(), anyOperand()]);
      return made;
    })
  );
  compareWithHost(cases, (ours, theirs) => {
    for (const index of [0, 1]) {
      const error = rank(ours.st(index)) - rank(theirs.st(index));
      if (error !== 0n && error * error <= 4n) ours.setValue(At.REGISTERS + index * 10, theirs.st(index));
    }
    for (const result of [ours, theirs]) result.setWord(At.STATUS, result.word(At.STATUS) & ~C1);
  });
});

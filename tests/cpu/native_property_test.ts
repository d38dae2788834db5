/**
 * Random programs give the same state natively and in the interpreter, at every fault and at their end. The pages
 * round the guest's memory are guards, so an access that left it would end this process.
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import type { Cpu } from "../../daemon/cpu/cpu.ts";
import { decode, flagsReplaced } from "../../daemon/cpu/decoder.ts";
import { describeCode } from "../../daemon/cpu/disassembler.ts";
import { ARITHMETIC_FLAGS, Flag, GUEST_SIZE, State, Stop, STORE_MAP } from "../../daemon/cpu/layout.ts";
import { TABLES_END } from "../../daemon/cpu/native/layout.ts";
import { FlagGroup } from "../../daemon/cpu/semantics/flags.ts";
import { Fpu, Slot } from "../../daemon/cpu/x87/state.ts";
import { releasePages } from "../../daemon/host/pages.ts";
import { bareCpu, guardGuest, HAS_NATIVE } from "../support/bare_cpu.ts";
import { propertyRuns } from "../support/property.ts";
import { enterProtectedMode } from "../support/protected_cpu.ts";
import { ARENA, fillWithHalts, RandomProgram, UNREPEATABLE } from "./random_programs.ts";

const { CARRY, ADJUST, OVERFLOW } = Flag, ALL = ARITHMETIC_FLAGS;
/** The flags that Intel's manual leaves undefined. A fault that comes before they are replaced sees the host's. */
const UNDEFINED: [RegExp, number][] = [
  [/^(shl|sal|shr|sar)$/, CARRY | ADJUST | OVERFLOW],
  [/^sh[lr]d$/, ADJUST | OVERFLOW],
  [/^r[oc][lr]$/, OVERFLOW],
  [/^i?mul$/, ALL & ~(CARRY | OVERFLOW)],
  [/^i?div$/, ALL],
  [/^bt/, ALL & ~(CARRY | Flag.ZERO)],
];
/** Prints each instruction, to find what a failing program did. */
const VERBOSE = Deno.env.has("DOSD_FUZZ_TRACE");
/** The number of the first program, to skip to one that has failed. */
const FIRST = Number(Deno.env.get("DOSD_FUZZ_FIRST") ?? 1);
const LOW_MEMORY = 0x11_0000, TOP = { start: GUEST_SIZE - 0x1_0000, length: 0x1_0000 };
const MOST_STEPS = 250, MOST_STOPS = 10, PROGRAMS_PER_SWEEP = 200;

/** The interpreter, watched instruction by instruction. */
class Reference {
  readonly cpu = bareCpu("interpreter");
  undefinedFlags = 0;
  /** Whether anything has run whose result may differ from host to host. */
  excused = false;
  steps = 0;
  #last;
  /** The bytes that followed the last instruction with undefined flags. */
  #ahead = { address: 0, bytes: new Uint8Array() };
  #traits = new Map();

  constructor() {
    this.cpu.tiers.tracer = () => this.#beforeInstruction();
  }

  #traitsOf(row) {
    if (!this.#traits.has(row)) {
      const undefinedFlags = UNDEFINED.find(([names]) => names.test(row.name))?.[1] ?? 0;
      this.#traits.set(row, { undefinedFlags, unrepeatable: UNREPEATABLE.test(row.name) });
    }
    return this.#traits.get(row);
  }

  #beforeInstruction(): void {
    const { regs, memory, code32 } = this.cpu, address = regs.linear("cs", regs.eip), last = this.#last;
    this.steps++;
    if (VERBOSE) console.log(describeCode(this.cpu), regs.flags.toString(16));
    if (this.undefinedFlags) {
      // A flag is no longer dead if the instruction that was to replace it has itself been replaced.
      const { address, bytes } = this.#ahead;
      this.excused ||= Buffer.compare(bytes, memory.view(address, bytes.length)) !== 0;
    }
    if (last) {
      const replaced = flagsReplaced(last), { undefinedFlags } = this.#traitsOf(last.row);
      if (replaced & FlagGroup.CARRY) this.undefinedFlags &= ~CARRY;
      if (replaced & FlagGroup.OTHERS) this.undefinedFlags &= CARRY;
      this.undefinedFlags |= undefinedFlags;
      if (undefinedFlags) this.#ahead = { address, bytes: memory.view(address, 200).slice() };
      if (last.row.flow !== "next") this.undefinedFlags = 0;
    }
    this.#last = decode(memory.bytes, address, code32);
    this.excused ||= this.#last !== undefined && this.#traitsOf(this.#last.row).unrepeatable;
  }

  run(): number {
    this.#last = undefined;
    this.undefinedFlags = 0;
    this.excused = false;
    this.cpu.budget = MOST_STEPS;
    return this.cpu.run();
  }
}

function sameMemory(a: Cpu, b: Cpu, { start, length }): boolean {
  return Buffer.compare(a.memory.view(start, length), b.memory.view(start, length)) === 0;
}

const words = (start: number, count: number) =>
  Array.from({ length: count }, (_, index) => (start >> 2) + index);
/** The registers, the segment registers, and the x87's registers and words. */
const COMPARED_WORDS = [
  ...words(State.REGISTERS, 9),
  ...words(State.CR2, 1),
  ...words(State.SEGMENTS, 6 * 8),
  ...words(0, 8).flatMap((slot) => words(Fpu.SLOTS + slot * Slot.SIZE, 3)),
  ...words(Fpu.TOP, 9),
];

/** Gives the address of the first field of the state in which two CPUs differ, apart from the flags. */
function fieldComparer(cpus: Cpu[]): () => number | undefined {
  const [first, second] = cpus.map(({ memory }) => new Int32Array(memory.bytes.buffer, 0, State.END >> 2));
  return () => {
    cpus[1].tiers.native!.fpu.recall();
    for (const word of COMPARED_WORDS) if (first[word] !== second[word]) return word * 4;
  };
}

Deno.test(
  "random programs give the same state natively and in the interpreter",
  { ignore: !HAS_NATIVE },
  () => {
    const reference = new Reference(), expected = reference.cpu, native = bareCpu("eager native");
    const cpus = [expected, native], { seed, numRuns } = propertyRuns(20_000);
    const seen = { faults: 0, halts: 0, endless: 0, excused: 0 };
    const refill = () => {
      for (const cpu of cpus) {
        cpu.reset();
        releasePages(cpu.memory.view(LOW_MEMORY, GUEST_SIZE - LOW_MEMORY));
        fillWithHalts(cpu, LOW_MEMORY);
      }
    };
    const differingField = fieldComparer(cpus);
    cpus.forEach(guardGuest);
    // Refused selectors are errors, whose stack traces would take most of the time.
    Error.stackTraceLimit = 0;

    /** False if the two have parted for a good reason. */
    function compare(program: RandomProgram, what: string): boolean {
      for (let stops = 0; stops < MOST_STOPS; stops++) {
        const from = expected.regs.eip, stop = reference.run();
        let nativeStop: number = Stop.BUDGET;
        for (
          let slices = 0;
          nativeStop === Stop.BUDGET && slices < (stop === Stop.BUDGET ? 3 : 1e6);
          slices++
        ) {
          native.budget = program.random.pick([1, 7, 2000, 2000]);
          nativeStop = native.run();
        }
        if (stop === Stop.BUDGET || reference.excused) {
          return !++seen[
            reference.excused ? "excused" : "endless"
          ];
        }

        const ignored = stop === Stop.EXCEPTION || stop === Stop.FPU_ERROR ? reference.undefinedFlags : 0,
          field = differingField();
        const outcome = (cpu: Cpu, stop: number) =>
          `${stop} ${cpu.stopDetail} ${stop === Stop.EXCEPTION && cpu.errorCode} ${
            (cpu.regs.flags | ignored).toString(16)
          }`;
        if (field !== undefined || outcome(native, nativeStop) !== outcome(expected, stop)) {
          assert.fail(
            `${what}, from ${from.toString(16)}: field ${field}; ${outcome(native, nativeStop)} at ${
              describeCode(native)
            }, ` +
              `not ${outcome(expected, stop)} at ${describeCode(expected)}`,
          );
        }
        if (
          stop === Stop.HALT || expected.memory.bytes[expected.regs.linear("cs", expected.regs.eip)] === 0xf4
        ) {
          seen.halts++;
          break;
        }
        seen.faults++;
        const { memory, regs, code32 } = expected, flags = regs.flags & ~Flag.TRAP;
        const length = decode(memory.bytes, regs.linear("cs", regs.eip), code32)?.length ?? 1;
        for (const { regs } of cpus) {
          regs.flags = flags;
          if (stop !== Stop.BOP && stop !== Stop.INTERRUPT) regs.eip += length;
        }
      }
      assert.ok(sameMemory(expected, native, ARENA), `${what}: memory`);
      return true;
    }

    refill();
    for (let count = FIRST; count < FIRST + numRuns; count++) {
      const program = new RandomProgram(Math.imul(seed, 0x0100_0193) + count * 0x3779 | 0);
      // Some run again elsewhere, and changed, from the translations of the first time.
      for (let round = 0; round < (count % 10 ? 1 : 3); round++) {
        if (round > 0) program.mutate();
        program.load(cpus, round);
        if (!compare(program, `program ${count}.${round} of seed ${seed}`)) refill();
      }
      if (count % PROGRAMS_PER_SWEEP > 0) continue;
      for (const range of [{ start: 0, length: LOW_MEMORY }, TOP]) {
        assert.ok(
          sameMemory(expected, native, range),
          `a stray write before program ${count} of seed ${seed}`,
        );
      }
      refill();
    }
    const { translations } = native.tiers.native!.store;
    console.log(`${numRuns} programs, ${reference.steps} instructions, ${translations} traces:`, seen);
    assert.ok(seen.faults > numRuns && seen.halts > numRuns / 2 && translations > numRuns);
    assert.ok(seen.endless > numRuns / 100 && seen.endless + seen.excused < numRuns / 4);
  },
);

Deno.test("the native tier's tables end before the store map", () => {
  assert.ok(TABLES_END <= STORE_MAP);
});

Deno.test("a check is not shared with an operand far beyond memory", { ignore: !HAS_NATIVE }, () => {
  const cpu = bareCpu("eager native"), segment = { base: ARENA.start, limit: 0xffff, big: true };
  enterProtectedMode(cpu, segment, segment);
  // fld dword [ss:0]; fld tword [ss:7FFFFFFFh]
  cpu.memory.write(ARENA.start + 0x100, [
    0x36,
    0xd9,
    5,
    0,
    0,
    0,
    0,
    0x36,
    0xdb,
    0x2d,
    0xff,
    0xff,
    0xff,
    0x7f,
  ]);
  cpu.regs.eip = 0x100;
  cpu.budget = 100;
  assert.deepEqual([cpu.run(), cpu.regs.eip], [Stop.EXCEPTION, 0x107]);
});

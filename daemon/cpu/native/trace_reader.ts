/** Chooses the instructions of a trace: straight on from one IP, through branches and calls. */
import { decode, flagsReplaced, type Instruction, relativeTarget } from "../decoder.ts";
import { FlagGroup } from "../semantics/flags.ts";
import type { Row } from "../semantics/row.ts";
import type { Image } from "./image.ts";
import type { CodePage } from "./image_cache.ts";
import { Context, PAGE_SIZE } from "./layout.ts";
import { type Effects, effectsOf } from "./plain_steps.ts";

export interface Step {
  readonly instruction: Instruction;
  readonly effects: Effects;
  /** Its offset in the page, and that of the next. */
  readonly offset: number;
  readonly next: number;
  /** These have been seen to change, so the translation reads them from the guest's code when it runs. */
  readonly variedDisplacement: boolean;
  readonly variedImmediate: boolean;
  /** The `FlagGroup`s that something may read afterwards. */
  liveFlags: number;
  /** Whether a jump of this trace, or a return, leads here. */
  isTarget: boolean;
}

const MOST_STEPS = 120;
const TAKE_VARIED_IMMEDIATES = new Set("add or adc sbb and sub xor cmp test mov push callf jmpf".split(" "));

function isCall({ flow }: Row): boolean {
  return flow === "call" || flow === "indirectCall" || flow === "farCall";
}

/** Whether control can come to the next instruction without a jump. */
export function goesOn(row: Row): boolean {
  return row.flow === "next" || row.flow === "branch" || isCall(row);
}

/** The offset of the first immediate. */
export function immediateStart(offset: number, instruction: Instruction): number {
  return offset + instruction.headLength + (instruction.address?.displacementSize ?? 0);
}

function hasAny(offsets: ReadonlySet<number>, start: number, end: number): boolean {
  for (let offset = start; offset < end && offsets.size > 0; offset++) if (offsets.has(offset)) return true;
  return false;
}

function stepAt(image: Image, offset: number, instruction: Instruction): Step {
  const next = offset + instruction.length, immediates = immediateStart(offset, instruction);
  return {
    instruction,
    effects: effectsOf(instruction),
    offset,
    next,
    variedDisplacement: hasAny(image.changed, offset + instruction.headLength, immediates),
    variedImmediate: hasAny(image.changed, immediates, next) &&
      TAKE_VARIED_IMMEDIATES.has(instruction.row.name),
    liveFlags: FlagGroup.ALL,
    isTarget: false,
  };
}

function findLiveFlags(steps: readonly Step[]): void {
  for (let index = steps.length - 1, live: number = FlagGroup.ALL; index >= 0; index--) {
    const { instruction } = steps[index], { row } = instruction;
    steps[index].liveFlags = live;
    const readsAll = row.flow !== "next" || row.interpreted;
    live = readsAll ? FlagGroup.ALL : live & ~flagsReplaced(instruction) | row.reads;
  }
}

/** The trace ends where another has an entry, so that hardly any instruction is translated twice. */
export function readTrace(memory: Uint8Array, page: CodePage, image: Image): Step[] {
  const steps: Step[] = [], targets: number[] = [], code32 = (page.context & Context.CODE_32) !== 0;
  for (let offset = page.offset; offset < PAGE_SIZE;) {
    // The host predicts a return only if it leads to the address after the call.
    const followsCall = steps.length > 0 && isCall(steps[steps.length - 1].instruction.row);
    if (steps.length >= (followsCall ? 2 * MOST_STEPS : MOST_STEPS)) break;
    if (image.entries[offset] !== 0 && !followsCall) break;
    const instruction = decode(memory, page.origin + offset, code32);
    if (!instruction || offset + instruction.length > page.end) break;
    if (image.restless.holdBack(offset, offset + instruction.length, steps.length === 0)) break;
    if (hasAny(image.untried, offset, offset + instruction.headLength)) {
      if (steps.length > 0) break;
      image.tryOut(offset, offset + instruction.headLength);
    }
    const { row } = instruction;
    steps.push(stepAt(image, offset, instruction));
    if (row.flow === "branch" || row.flow === "jump") {
      targets.push(relativeTarget(instruction, page.pageStart + offset) - page.pageStart);
    }
    offset += instruction.length;
    if (isCall(row)) targets.push(offset);
    if (!goesOn(row) && !targets.includes(offset)) break;
  }
  if (targets.length > 0) { for (const step of steps) step.isTarget = targets.includes(step.offset); }
  findLiveFlags(steps);
  return steps;
}

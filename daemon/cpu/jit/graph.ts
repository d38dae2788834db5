import type { Instruction } from "../decoder.ts";
import { FlagGroup } from "../semantics/flags.ts";
import { ipOf } from "./position.ts";

export interface Step {
  /** See `position.ts`. */
  readonly position: number;
  /** Undefined for what is the interpreter's to run. */
  readonly instruction: Instruction | undefined;
  /** A bit for each of its bytes that the compiled code reads when it runs, since it may have changed. */
  readonly volatileBytes: number;
  /** The `FlagGroup`s that it always replaces. */
  readonly kills: number;
}

/** A basic block. */
export class Block {
  readonly steps: Step[] = [];
  /** The blocks of the region that control can pass to directly, by position. */
  readonly targets = new Map<number, Block>();
  /** The one of them at which a call that leaves the region comes back. */
  afterCall: Block | undefined;
  /** Whether control can also go elsewhere. */
  exits = false;
  /** Whether the run loop can start here. */
  isEntry = false;
  predecessors = 0;
  liveFlags: number = FlagGroup.NONE;

  constructor(readonly position: number) {}

  get ip(): number {
    return ipOf(this.position);
  }

  get last(): Step {
    return this.steps[this.steps.length - 1];
  }
}

function liveBefore({ instruction, kills }: Step, liveAfter: number): number {
  if (!instruction) return FlagGroup.ALL;
  return (liveAfter & ~kills) | instruction.row.reads;
}

/** For each step, the flags that are live after it; the flags live before the block come first. */
export function liveness(block: Block): number[] {
  let live: number = block.exits ? FlagGroup.ALL : FlagGroup.NONE;
  for (const target of block.targets.values()) live |= target.liveFlags;
  const all = new Array<number>(block.steps.length + 1);
  for (let i = block.steps.length - 1; i >= 0; i--) {
    all[i + 1] = block.steps[i].instruction?.row.attends ? FlagGroup.ALL : live;
    live = liveBefore(block.steps[i], all[i + 1]);
  }
  all[0] = live;
  return all;
}

export function analyseFlags(blocks: readonly Block[]): void {
  for (let changed = true; changed;) {
    changed = false;
    for (let i = blocks.length - 1; i >= 0; i--) {
      const [live] = liveness(blocks[i]);
      changed ||= live !== blocks[i].liveFlags;
      blocks[i].liveFlags = live;
    }
  }
}

/**
 * A check is cheaper if it may use the host's flags. It may wherever the guest's can be made again from registers:
 * after `cmp ax, 5`, for as long as AX stays the same. Every way out then makes them again, so faults stay exact.
 */
import { Reg } from "../layout.ts";
import { Address, type Assembler, RCX, type Width } from "./assembler.ts";
import { HOST_REGISTERS } from "./layout.ts";
import { Kind } from "./plain_steps.ts";
import type { Step } from "./trace_reader.ts";

const BYTE_REGISTERS = 4;

/** An operation on registers that gives the present flags. `second` is undefined beside an immediate. */
export interface Recipe {
  readonly name: "cmp" | "test" | "add" | "sub";
  readonly width: Width;
  readonly first: number;
  readonly second: number | undefined;
  readonly immediate: number;
}

export function recipeOf({ instruction, effects, variedImmediate }: Step): Recipe | undefined {
  if (effects.kind !== Kind.SETS_FLAGS || effects.usesMemory || variedImmediate) return undefined;
  const { row: { name, operands }, modRm, size, immediate } = instruction;
  if (operands.length !== 2) return undefined;
  const register = (kind: string) => kind === "G" ? (modRm >> 3) & 7 : kind === "E" ? modRm & 7 : Reg.AX;
  const first = register(operands[0][0]),
    second = operands[1][0] === "I" ? undefined : register(operands[1][0]);
  const width = operands[0][1] === "b" ? 1 : size;
  if (width === 1 && Math.max(first, second ?? 0) >= BYTE_REGISTERS) return undefined;
  if (name === "cmp" || name === "test") return { name, width, first, second, immediate };
  if (name === "and" || name === "or" || name === "xor") {
    return { name: "test", width, first, second: first, immediate };
  }
  if ((name === "add" || name === "sub") && second === undefined) {
    return { name, width, first, second, immediate };
  }
}

/** It may use RCX. */
function follow(a: Assembler, { name, width, first, second, immediate }: Recipe): void {
  let target = HOST_REGISTERS[first];
  if (name === "add" || name === "sub") {
    a.lea(4, RCX, new Address(target, (name === "add" ? 0 - immediate : immediate) | 0));
    target = RCX;
  }
  if (second === undefined) a.binaryImmediate(name, width, target, immediate);
  else a.binary(name, width, target, HOST_REGISTERS[second]);
}

/** Whether all flags are replaced, from this step on, before anything can see them. */
function areDead(steps: readonly Step[], index: number): boolean {
  for (; index < steps.length; index++) {
    const { kind, usesMemory } = steps[index].effects;
    // A shift of CH by CL, or the like, is handed to the interpreter.
    if (usesMemory || kind === Kind.BRANCH || (kind === Kind.STEP && steps[index].instruction.row.counted)) {
      break;
    }
    if (steps[index].variedImmediate) break;
    if (kind === Kind.SETS_FLAGS) return true;
  }
  return false;
}

export class FlagKeeper {
  /** Whether the present step's checks may use the flags. */
  areFree = false;
  #recipe: Recipe | undefined;
  /** Whether the host's flags are not the guest's. */
  #spoilt = false;

  /** The flags are the guest's, and `recipe` gives them. */
  begin(recipe?: Recipe): void {
    this.#recipe = recipe;
    this.#spoilt = this.areFree = false;
  }

  #outlasts({ effects: { registers, stackMove } }: Step): boolean {
    const { first, second = first } = this.#recipe!, changed = registers | (stackMove ? 1 << Reg.SP : 0);
    return (changed & (1 << first | 1 << second)) === 0;
  }

  /** Emits what a step needs first. The result says whether its code will count on what came before. */
  beforeStep(a: Assembler, steps: readonly Step[], index: number): boolean {
    const step = steps[index], { kind, usesMemory } = step.effects;
    this.areFree = this.#recipe !== undefined && !step.isTarget && (usesMemory || this.#spoilt) &&
      (kind === Kind.SETS_FLAGS || (kind === Kind.MOVE && this.#outlasts(step)));
    if (this.areFree) return this.#spoilt = true;
    if (this.#spoilt && !areDead(steps, index)) follow(a, this.#recipe!);
    if (this.#spoilt && areDead(steps, index) || step.isTarget) this.#recipe = undefined;
    this.#spoilt = false;
    return this.#recipe !== undefined && this.#isWanted(steps, index);
  }

  /** Whether the recipe will last until a later step that can use it. If not, it is dropped. */
  #isWanted(steps: readonly Step[], index: number): boolean {
    for (; index < steps.length && !steps[index].isTarget; index++) {
      const { kind, usesMemory } = steps[index].effects;
      if (kind === Kind.SETS_FLAGS && usesMemory) return true;
      if ((kind !== Kind.MOVE && kind !== Kind.BRANCH) || !this.#outlasts(steps[index])) break;
      if (usesMemory) return true;
    }
    this.#recipe = undefined;
    return false;
  }

  afterStep(step: Step): void {
    if (step.effects.kind === Kind.SETS_FLAGS) this.begin(recipeOf(step));
    this.areFree = false;
  }

  /** For a way out: makes the flags the guest's there. It may use RCX. */
  restore(a: Assembler): void {
    if (this.#spoilt) follow(a, this.#recipe!);
  }
}

import type { Context } from "./context.ts";
import type { Operand, OperandSpec } from "./operands.ts";

/** Where control goes. "farCall" covers INT, "farReturn" IRET, and "leave" all the rest. */
export type Flow =
  | "next"
  | "branch"
  | "jump"
  | "call"
  | "indirectJump"
  | "indirectCall"
  | "return"
  | "farCall"
  | "farReturn"
  | "leave";

export interface Traits {
  /** The value of ModR/M's reg field, and of its rm field, that this row is for. */
  readonly reg?: number;
  readonly rm?: number;
  /** For a row that takes only one kind of ModR/M. An "M" operand implies memory. */
  readonly form?: "memory" | "register";
  readonly flow?: Flow;
  /** The condition code that completes the name, for Jcc, SETcc and CMOVcc. */
  readonly condition?: number;
  /** The size in bytes of memory that no operand gives a size to: an x87 value, or a string's element. */
  readonly width?: number | "v";
  /** The `FlagGroup`s that it looks at, and those that it always replaces. */
  readonly reads?: number;
  readonly writes?: number;
  /** It writes no flag if its last operand, a count, is 0; nor if it has a REP prefix and CX is 0. */
  readonly counted?: boolean;
  /** It may end with `attendIf` for a reason that looks at the flags, so they are live after it. */
  readonly attends?: boolean;
  readonly lockable?: boolean;
  /** How many of its first operands it may write to: unless this says otherwise, one, or none if it jumps. */
  readonly targets?: number;
  /** Rare, or it calls the host with all registers in place: the JIT leaves it to the interpreter. */
  readonly interpreted?: boolean;
  /** But it is compiled while memory is hooked, since a `DirectHook` may take it. */
  readonly direct?: boolean;
}

export type Meaning = (x: Context, ...operands: Operand[]) => void;

/** One instruction: its encoding and its meaning, from which all tiers come. */
export interface Row extends Traits {
  /** 0F xx is 1xxh. */
  readonly opcode: number;
  readonly name: string;
  readonly operands: readonly OperandSpec[];
  /** The operands that have bytes of their own, after the ModR/M byte and its displacement. */
  readonly encoded: readonly OperandSpec[];
  readonly meaning: Meaning;
  readonly flow: Flow;
  readonly reads: number;
  readonly writes: number;
  readonly targets: number;
  readonly hasModRm: boolean;
}

/** `syntax` is the name and the operands, as in "add Ev Gv". */
export function row(opcode: number, syntax: string, meaning: Meaning, traits: Traits = {}): Row {
  const [name, ...operands] = syntax.split(" ") as [string, ...OperandSpec[]];
  return {
    opcode,
    name,
    operands,
    encoded: operands.filter((spec) => /^[OIJ]/.test(spec)),
    meaning,
    reg: traits.reg,
    rm: traits.rm,
    form: operands.includes("M") ? "memory" : traits.form,
    flow: traits.flow ?? "next",
    condition: traits.condition,
    width: traits.width,
    reads: traits.reads ?? 0,
    writes: traits.writes ?? 0,
    counted: traits.counted,
    attends: traits.attends,
    targets: traits.targets ?? (traits.flow ? 0 : Math.min(operands.length, 1)),
    lockable: traits.lockable,
    interpreted: traits.interpreted,
    direct: traits.direct,
    hasModRm: traits.reg !== undefined || operands.some((spec) => /^[EGMr]/.test(spec)),
  };
}

/** The rows that `make` gives for 0 to `count` - 1. */
export function forEach(count: number, make: (index: number) => Row | Row[]): Row[] {
  return Array.from({ length: count }, (_, index) => make(index)).flat();
}

/** The byte form at `opcode` and the full-size form after it; `*` in the syntax stands for b, then v. */
export function sizes(opcode: number, syntax: string, meaning: Meaning, traits?: Traits): Row[] {
  return ["b", "v"].map((size, index) => row(opcode + index, syntax.replaceAll("*", size), meaning, traits));
}

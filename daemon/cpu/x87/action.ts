import { Mode, State } from "../layout.ts";
import { state } from "../semantics/state.ts";
import { Type, type Val, type Val64 } from "../wasm/expr.ts";
import { and, bit, shrU } from "../wasm/i32.ts";
import { type Routine, routine } from "../wasm/module.ts";
import { Doubles } from "./doubles.ts";
import { FullUnit, type Unit } from "./unit.ts";

const { I32, I64 } = Type;

/** What tells apart the instructions that share an action. */
export interface Variant {
  /** The action's own choice, such as which operation. */
  readonly kind?: number;
  /** The `Format` of the operand. */
  readonly format?: number;
  readonly pops?: number;
  /** The result goes to ST(i), not to ST(0). */
  readonly reversed?: boolean;
}

/** A `Variant` and the operand: constants in compiled code, and parameters in a routine. */
export interface Arguments {
  readonly kind: Val;
  readonly format: Val;
  readonly pops: Val;
  readonly reversed: Val;
  /** The i of ST(i), or the last two bytes of a ten-byte operand. */
  readonly index: Val;
  /** The first eight bytes of a memory operand. */
  readonly bits: Val64;
}

export interface Meanings {
  exact(unit: Unit, args: Arguments): void;
  /** For fast mode, with registers and the `SHORT_FORMATS`. */
  quick?(doubles: Doubles, args: Arguments): void;
  /** Compiled code has `exact` as a call: it is rare, or its effect on the stack depends on values. */
  readonly called?: boolean;
}

/** What a family of instructions does to the FPU. */
export interface Action extends Meanings {
  /** Takes an encoded variant, `index` and `bits`. See `FullUnit`. */
  readonly routine: Routine;
}

export function encodeVariant({ kind = 0, format = 0, pops = 0, reversed = false }: Variant): number {
  return kind | format << 3 | pops << 6 | +reversed << 8;
}

export function decodeArguments(variant: Val, index: Val, bits: Val64): Arguments {
  const [kind, format, pops] = [and(variant, 7), and(shrU(variant, 3), 7), and(shrU(variant, 6), 3)];
  return { kind, format, pops, reversed: bit(variant, 8), index, bits };
}

export function action(name: string, meanings: Meanings): Action {
  return {
    ...meanings,
    routine: routine(`fpuDo${name}`, [I32, I32, I64], [I32], (code, variant, index, bits) => {
      const unit = new FullUnit(code), args = decodeArguments(variant, index, bits);
      // Both tiers must round alike, so the interpreter takes the same way with doubles.
      code.if(meanings.quick ? and(state(State.MODE), Mode.FAST_FPU) : 0, () =>
        code.block((exact) => {
          const giveUpIf = (condition: Val) => code.brIf(condition, exact);
          meanings.quick!(
            new Doubles({ stack: unit.stack, giveUpIf, output: unit.output.bind(unit) }, false),
            args,
          );
          code.return(1);
        }));
      meanings.exact(unit, args);
      code.return(1);
    }),
  };
}

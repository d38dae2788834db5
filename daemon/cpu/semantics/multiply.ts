/** Multiplication and division. */
import { Exception, Reg } from "../layout.ts";
import type { Val } from "../wasm/expr.ts";
import {
  divU,
  eqz,
  geU,
  mul,
  ne,
  or,
  shl,
  shrS,
  shrU,
  signExtend,
  type Size,
  sub,
  truncate,
} from "../wasm/i32.ts";
import { highHalf, i64, joinHalves } from "../wasm/wide.ts";
import type { Context } from "./context.ts";
import { FlagGroup } from "./flags.ts";
import type { Operand } from "./operands.ts";
import { type Meaning, type Row, row, sizes } from "./row.ts";

const AH = 4;

/** The register that holds the upper half of a product or dividend. */
function upperRegister(size: Size): number {
  return size === 1 ? AH : Reg.DX;
}

/** Sets the flags, and gives the two halves. The upper is computed only where it is used. */
function multiply(x: Context, a: Val, b: Val, size: Size, signed: boolean): [low: Val, high: Val] {
  const extend = (value: Val): Val => signed ? signExtend(value, size) : value;
  const product = x.code.let(mul(extend(a), extend(b)));
  const low = x.code.let(truncate(product, size));
  const widen = signed ? i64.fromS : i64.fromU;
  const high = size === 4 ? highHalf(i64.mul(widen(a), widen(b))) : truncate(shrU(product, size * 8), size);
  const overflow = ne(high, signed ? truncate(shrS(signExtend(low, size), 31), size) : 0);
  x.flags.record("given", size, overflow, overflow, low);
  return [low, high];
}

function multiplyAccumulator(signed: boolean): Meaning {
  return (x, factor) => {
    const { size } = factor;
    const [low, high] = multiply(x, factor.read(), x.reg(Reg.AX, size), size, signed);
    x.setReg(upperRegister(size), size, high);
    x.setReg(Reg.AX, size, low);
  };
}

function multiplyInto(x: Context, target: Operand, a: Operand, b: Operand = target): void {
  target.write(multiply(x, a.read(), b.read(), target.size, true)[0]);
}

function divide(signed: boolean): Meaning {
  return (x, operand) => {
    const { size } = operand;
    const divisor = operand.read();
    const low = x.reg(Reg.AX, size), high = x.reg(upperRegister(size), size);
    const narrow = or(shl(high, size * 8), low);
    let quotient: Val;
    if (signed) {
      const dividend = size === 4 ? joinHalves(high, low) : i64.fromS(signExtend(narrow, size === 1 ? 2 : 4));
      // WebAssembly traps on the one quotient that 64 bits cannot hold.
      x.raiseIf(or(eqz(divisor), size === 4 ? i64.eq(dividend, -1n << 63n) : 0), Exception.DIVIDE);
      const wide = x.code.let(i64.divS(dividend, i64.fromS(signExtend(divisor, size))));
      quotient = x.code.let(truncate(i64.low(wide), size));
      x.raiseIf(i64.ne(wide, i64.fromS(signExtend(quotient, size))), Exception.DIVIDE);
    } else {
      x.raiseIf(geU(high, divisor), Exception.DIVIDE);
      quotient = x.code.let(
        size === 4 ? i64.low(i64.divU(joinHalves(high, low), i64.fromU(divisor))) : divU(narrow, divisor),
      );
    }
    x.setReg(upperRegister(size), size, truncate(sub(low, mul(quotient, divisor)), size));
    x.setReg(Reg.AX, size, quotient);
  };
}

const writes = FlagGroup.ALL;

export const multiplyRows: readonly Row[] = [
  ...sizes(0xf6, "mul E*", multiplyAccumulator(false), { writes, reg: 4, targets: 0 }),
  ...sizes(0xf6, "imul E*", multiplyAccumulator(true), { writes, reg: 5, targets: 0 }),
  ...sizes(0xf6, "div E*", divide(false), { reg: 6, targets: 0 }),
  ...sizes(0xf6, "idiv E*", divide(true), { reg: 7, targets: 0 }),
  row(0x69, "imul Gv Ev Iv", multiplyInto, { writes }),
  row(0x6b, "imul Gv Ev Is", multiplyInto, { writes }),
  row(0x1af, "imul Gv Ev", multiplyInto, { writes }),
];

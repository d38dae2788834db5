/** String instructions, and port input and output. */
import { Flag, Reg, Seg, State } from "../layout.ts";
import { call, type Expr, select, type Val } from "../wasm/expr.ts";
import { add, and, eq, eqz, ltU, mul, ne, shrU, type Size, sub, truncate } from "../wasm/i32.ts";
import { copyString, fillString, portString } from "./bulk.ts";
import { type Context, Repeat } from "./context.ts";
import { FlagGroup } from "./flags.ts";
import { callouts } from "./callouts.ts";
import { forEach, type Meaning, type Row, row, sizes, type Traits } from "./row.ts";
import { state } from "./state.ts";

/** One turn of a string instruction. `si` and `di` are 0 where it does not use them. */
interface Turn {
  readonly x: Context;
  readonly size: Size;
  readonly si: Val;
  readonly di: Val;
}

interface StringOperation {
  readonly uses: readonly number[];
  /** A comparison gives its two values. */
  readonly element: (turn: Turn) => [Val, Val] | void;
  readonly compares?: boolean;
  /** Tries all the turns at once, from `minimum` elements on. */
  readonly bulk?: (turn: Turn, bytes: Val, step: Val) => Expr;
  readonly minimum?: number;
}

/** Below this a plain loop is quicker than the checks of a bulk operation. */
const BULK_MINIMUM = 16;
/** Keeps the length in bytes from overflowing. */
const BULK_MAXIMUM = 1 << 28;

function run(x: Context, size: Size, operation: StringOperation): void {
  const { code, addressMask } = x;
  const { uses, element, compares, bulk, minimum = BULK_MINIMUM } = operation;
  const step = code.let(select(and(state(State.FLAG_CONTROL), Flag.DIRECTION), -size, size));
  const begin = (): Turn => {
    const [si, di] = [Reg.SI, Reg.DI].map((reg) => uses.includes(reg) ? x.maskedReg(reg, addressMask) : 0);
    return { x, size, si, di };
  };
  const advance = ({ si, di }: Turn, bytes: Val): void => {
    for (const reg of uses) x.setMaskedReg(reg, addressMask, add(reg === Reg.SI ? si : di, bytes));
  };
  const once = (): [Val, Val] | void => {
    const turn = begin();
    const values = element(turn);
    advance(turn, step);
    return values;
  };
  const setFlags = (values: [Val, Val] | void): void => {
    if (values) x.flags.record("sub", size, ...values, truncate(sub(...values), size));
  };

  const repeated = (): void =>
    code.block((finished) => {
      const total = x.maskedReg(Reg.CX, addressMask);
      code.brIf(eqz(total), finished);
      if (bulk) {
        code.if(and(ltU(sub(total, minimum), BULK_MAXIMUM), eqz(x.singleStepping)), () => {
          const turn = begin();
          code.if(bulk(turn, mul(total, size), step), () => {
            advance(turn, mul(total, step));
            x.setMaskedReg(Reg.CX, addressMask, 0);
            x.charge(shrU(total, 3));
            code.br(finished);
          });
        });
      }
      const count = code.variable(total);
      code.loop((again) => {
        const values = once();
        setFlags(values);
        code.set(count, sub(count, 1));
        x.setMaskedReg(Reg.CX, addressMask, count);
        const matches = values ? eq(eq(...values), eq(x.repeat, Repeat.WHILE_EQUAL)) : 1;
        code.if(values ? and(ne(count, 0), matches) : count, () => {
          code.if(x.singleStepping, () => x.leave(x.ip));
          code.br(again);
        });
      });
      x.charge(shrU(sub(total, count), 1));
    });

  code.if(x.repeat, compares ? () => x.flags.inPlace(repeated) : repeated, () => setFlags(once()));
}

const port = (x: Context): Val => x.reg(Reg.DX, 2);

const MOVS: StringOperation = {
  uses: [Reg.SI, Reg.DI],
  element: ({ x, size, si, di }) => x.store(Seg.ES, di, size, x.load(x.dataSegment, si, size)),
  bulk: ({ x, si, di }, bytes, step) => call(copyString, x.dataSegment, si, di, bytes, step, x.addressMask),
};
const CMPS: StringOperation = {
  uses: [Reg.SI, Reg.DI],
  element: ({ x, size, si, di }) => [x.load(x.dataSegment, si, size), x.load(Seg.ES, di, size)],
  compares: true,
};
const STOS: StringOperation = {
  uses: [Reg.DI],
  element: ({ x, size, di }) => x.store(Seg.ES, di, size, x.reg(Reg.AX, size)),
  bulk: ({ x, size, di }, bytes, step) =>
    call(fillString, x.reg(Reg.AX, size), size, di, bytes, step, x.addressMask),
};
const LODS: StringOperation = {
  uses: [Reg.SI],
  element: ({ x, size, si }) => x.setReg(Reg.AX, size, x.load(x.dataSegment, si, size)),
};
const SCAS: StringOperation = {
  uses: [Reg.DI],
  element: ({ x, size, di }) => [x.reg(Reg.AX, size), x.load(Seg.ES, di, size)],
  compares: true,
};
const INS: StringOperation = {
  uses: [Reg.DI],
  element: ({ x, size, di }) => {
    const address = x.locate(Seg.ES, di, size, "write");
    x.storeAt(address, size, x.code.let(call(callouts.readPort, port(x), size)));
  },
  bulk: ({ x, di }, bytes, step) => call(portString, Seg.ES, di, bytes, step, x.addressMask, port(x), 0),
  minimum: 1,
};
const OUTS: StringOperation = {
  uses: [Reg.SI],
  element: ({ x, size, si }) =>
    x.code.call(callouts.writePort, port(x), size, x.load(x.dataSegment, si, size)),
  bulk: ({ x, si }, bytes, step) =>
    call(portString, x.dataSegment, si, bytes, step, x.addressMask, port(x), 1),
  minimum: 1,
};

function stringRows(opcode: number, name: string, operation: StringOperation, traits?: Traits): Row[] {
  return forEach(
    2,
    (full) =>
      row(opcode + full, name, (x) => run(x, full ? x.size : 1, operation), {
        ...traits,
        width: full ? "v" : 1,
      }),
  );
}

const input: Meaning = (x, target, port) =>
  target.write(truncate(x.code.let(call(callouts.readPort, port.read(), target.size)), target.size));
const output: Meaning = (x, port, source) => x.writePort(port.read(), source.size, source.read());

const COMPARES: Traits = { writes: FlagGroup.ALL, counted: true };
const CALLS_DEVICE: Traits = { interpreted: true };

export const stringInstructionRows: readonly Row[] = [
  ...stringRows(0xa4, "movs", MOVS),
  ...stringRows(0xa6, "cmps", CMPS, COMPARES),
  ...stringRows(0xaa, "stos", STOS),
  ...stringRows(0xac, "lods", LODS),
  ...stringRows(0xae, "scas", SCAS, COMPARES),
  ...stringRows(0x6c, "ins", INS, CALLS_DEVICE),
  ...stringRows(0x6e, "outs", OUTS, CALLS_DEVICE),
  ...sizes(0xe4, "in A* Ib", input, CALLS_DEVICE),
  ...sizes(0xe6, "out Ib A*", output, CALLS_DEVICE),
  ...sizes(0xec, "in A* DX", input, CALLS_DEVICE),
  ...sizes(0xee, "out DX A*", output, { ...CALLS_DEVICE, direct: true }),
];

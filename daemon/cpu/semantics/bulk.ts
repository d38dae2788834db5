/** Whole REP instructions as one operation. Each routine gives 0, with nothing done, where it cannot. */
import { locateString } from "../access/segments.ts";
import { GUEST, Seg, State, STORE_MAP, StoreMark } from "../layout.ts";
import type { Code } from "../wasm/code.ts";
import { call, select, Type, type Val } from "../wasm/expr.ts";
import { add, and, eq, eqz, geU, load, ltS, ltU, mul, or, shl, sub } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { i64 } from "../wasm/wide.ts";
import { isDirect } from "./direct_hook.ts";
import { callouts } from "./callouts.ts";
import { state } from "./state.ts";

const { I32 } = Type;
const ints = (count: number): Type[] => new Array(count).fill(I32);

/** (address, bytes): whether the store map marks any of them. */
export const isMapped = routine("isMapped", ints(2), [I32], (code, address, bytes) => {
  const end = code.let(add(address, bytes));
  for (const stride of [32, 8, 1]) {
    code.while(geU(sub(end, address), stride), () => {
      const words = Array.from(
        { length: stride >> 3 },
        (_, index) => i64.load(address, STORE_MAP + index * 8),
      );
      const marked = stride === 1
        ? load(1, address, STORE_MAP)
        : i64.ne(words.reduce((a, b) => i64.or(a, b)), 0n);
      code.if(marked, () => code.return(1));
      code.set(address, add(address, stride));
    });
  }
  code.return(0);
});

function locate(code: Code, ...args: [Val, Val, Val, Val, Val, Val]): Val {
  const address = code.let(call(locateString, ...args));
  code.if(ltS(address, 0), () => code.return(0));
  return address;
}

function touchesHooks(address: Val, bytes: Val): Val {
  const start = state(State.HOOK_START), length = state(State.HOOK_LENGTH);
  return and(ltU(address, add(start, length)), ltU(start, add(address, bytes)));
}

function offerToDevice(code: Code, to: Val, bytes: Val, step: Val, offer: Val): void {
  code.if(isDirect(code, to, bytes), () => code.return(0));
  code.if(call(isMapped, to, bytes), () => {
    code.if(or(ltS(step, 0), eqz(and(load(1, to, STORE_MAP), StoreMark.HOOKED))), () => code.return(0));
    code.return(offer);
  });
}

/** (source segment, SI, DI, bytes, step, address mask) */
export const copyString = routine(
  "copyString",
  ints(6),
  [I32],
  (code, segment, si, di, bytes, step, mask) => {
    const from = locate(code, segment, si, bytes, step, mask, 0);
    const to = locate(code, Seg.ES, di, bytes, step, mask, 1);
    // A copy that runs into its own output repeats a pattern, which memmove does not.
    const lead = select(ltS(step, 0), sub(from, to), sub(to, from));
    code.if(or(ltU(lead, bytes), touchesHooks(from, bytes)), () => code.return(0));
    offerToDevice(code, to, bytes, step, call(callouts.copyToHooked, to, from, bytes));
    code.copyMemory(add(to, GUEST), add(from, GUEST), bytes);
    code.return(1);
  },
);

/** (value, size, DI, bytes, step, address mask) */
export const fillString = routine(
  "fillString",
  ints(6),
  [I32],
  (code, value, size, di, bytes, step, mask) => {
    const to = locate(code, Seg.ES, di, bytes, step, mask, 1);
    offerToDevice(code, to, bytes, step, call(callouts.fillHooked, to, value, size, bytes));
    const pattern = code.let(mul(value, select(eq(size, 1), 0x0101_0101, select(eq(size, 2), 0x1_0001, 1))));
    const start = code.let(add(to, GUEST));
    code.if(
      eq(pattern, mul(and(pattern, 0xff), 0x0101_0101)),
      () => code.fillMemory(start, pattern, bytes),
      () => {
        code.store(4, start, pattern);
        const done = code.variable(4);
        code.while(ltU(done, bytes), () => {
          const left = sub(bytes, done);
          code.copyMemory(add(start, done), start, select(ltU(left, done), left, done));
          code.set(done, shl(done, 1));
        });
      },
    );
    code.return(1);
  },
);

/** (segment, offset, bytes, step, address mask, port, is OUTS) */
export const portString = routine("transferString", ints(7), [I32], (code, ...params) => {
  const [segment, offset, bytes, step, mask, port, toPort] = params;
  const address = locate(code, segment, offset, bytes, step, mask, eqz(toPort));
  code.if(or(ltS(step, 0), touchesHooks(address, bytes)), () => code.return(0));
  code.return(call(callouts.portString, port, step, address, bytes, toPort));
});

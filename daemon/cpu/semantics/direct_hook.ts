/** The way to a device's memory: straight into its own WebAssembly where it has some, else by the host. */
import { State } from "../layout.ts";
import type { Code } from "../wasm/code.ts";
import { call, type Callee, Type, type Val } from "../wasm/expr.ts";
import { add, and, leU, ltU, sub } from "../wasm/i32.ts";
import { type Routine, routine } from "../wasm/module.ts";
import { callouts } from "./callouts.ts";
import { state } from "./state.ts";

/** The runtime's table of the functions of a `DirectHook`, in this order. */
const DIRECT_TABLE = 2;
export const DIRECT_FUNCTIONS = ["read", "write", "writePort"] as const;

const { I32 } = Type;

function passOn(code: Code, name: typeof DIRECT_FUNCTIONS[number], signature: Callee): void {
  code.callIndirect(DIRECT_TABLE, signature, DIRECT_FUNCTIONS.indexOf(name), code.params, true);
}

/** A longer string goes to `writeBlock`, for which a call into JavaScript is worth its cost. */
const LONGEST_DIRECT = 256;

export function isDirect(code: Code, address: Val, bytes: Val): Val {
  const offset = code.let(sub(address, state(State.HOOK_START))), length = state(State.DIRECT_LENGTH);
  return and(and(ltU(offset, length), leU(add(offset, bytes), length)), leU(bytes, LONGEST_DIRECT));
}

/** (address, size) */
export const readHooked: Callee = routine("readDevice", [I32, I32], [I32], (code, address, size) => {
  code.if(isDirect(code, address, size), () => passOn(code, "read", readHooked));
  code.return(call(callouts.readHooked, address, size));
});

/** (address, size, value) */
export const writeMapped: Callee = routine(
  "writeDevice",
  [I32, I32, I32],
  [],
  (code, address, size, value) => {
    code.if(isDirect(code, address, size), () => passOn(code, "write", writeMapped));
    code.call(callouts.writeMapped, address, size, value);
  },
);

/** (port, size, value): whether the device took it. */
export const offerPortWrite: Routine = routine("offerPortWrite", [I32, I32, I32], [I32], (code) => {
  code.if(state(State.DIRECT_LENGTH), () => passOn(code, "writePort", offerPortWrite));
  code.return(0);
});

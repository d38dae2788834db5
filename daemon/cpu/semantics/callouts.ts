import { type Callee, Type } from "../wasm/expr.ts";

function callout(name: string, params: number, ...results: Type[]): Callee {
  return { name, params: new Array(params).fill(Type.I32), results };
}

/** The functions that generated code imports from `Cpu`. */
export const callouts = {
  /** (exception, error code); it does not return. */
  raise: callout("raise", 2),
  /** (port, size) */
  readPort: callout("readPort", 2, Type.I32),
  /** (port, size, value) */
  writePort: callout("writePort", 3),
  /** (port, size, address, bytes, is a write to the port): whether the device took it whole. */
  portString: callout("portString", 5, Type.I32),
  /** (address, size) */
  readHooked: callout("readHooked", 2, Type.I32),
  /** (address, size, value): a store to bytes that the store map marks. */
  writeMapped: callout("writeMapped", 3),
  /** (to, from, bytes): whether a device took it whole. */
  copyToHooked: callout("copyToHooked", 3, Type.I32),
  /** (to, value, size, bytes): the same. */
  fillHooked: callout("fillHooked", 4, Type.I32),
  /** (address, bytes): the guest is about to overwrite compiled code. */
  overwriteCode: callout("overwriteCode", 2),
  /** (address of an instruction) */
  isValidInstruction: callout("isValidInstruction", 1, Type.I32),
  /** Brings the x87's registers back from the native tier. */
  recallFpu: callout("recallFpu", 0),
  timeStamp: callout("timeStamp", 0, Type.F64),
} as const;

/** What a port access counts as against the budget: it takes far longer than other instructions. */
export const PORT_COST = 10;

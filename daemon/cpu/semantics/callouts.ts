import { type Callee, Type } from "../wasm/expr.ts";

function hostCall(name: string, params: number, ...results: Type[]): Callee {
  return { name, params: new Array(params).fill(Type.I32), results };
}

/** The functions that generated code imports from `Cpu`. */
export const host = {
  /** (exception, error code); it does not return. */
  raise: hostCall("raise", 2),
  /** (port, size) */
  readPort: hostCall("readPort", 2, Type.I32),
  /** (port, size, value) */
  writePort: hostCall("writePort", 3),
  /** (port, size, address, bytes, is a write to the port): whether the device took it whole. */
  portString: hostCall("portString", 5, Type.I32),
  /** (address, size) */
  readHooked: hostCall("readHooked", 2, Type.I32),
  /** (address, size, value): a store to bytes that the store map marks. */
  writeMapped: hostCall("writeMapped", 3),
  /** (to, from, bytes): whether a device took it whole. */
  copyToHooked: hostCall("copyToHooked", 3, Type.I32),
  /** (to, value, size, bytes): the same. */
  fillHooked: hostCall("fillHooked", 4, Type.I32),
  /** (address, bytes): the guest is about to overwrite compiled code. */
  overwriteCode: hostCall("overwriteCode", 2),
  /** (address of an instruction) */
  isValidInstruction: hostCall("isValidInstruction", 1, Type.I32),
  timeStamp: hostCall("timeStamp", 0, Type.F64),
} as const;

/** What a port access counts as against the budget: it takes far longer than other instructions. */
export const PORT_COST = 10;

/** Whole files as strings with one character for each byte, at the speed of a copy. */

// Asked for late, so that a launch without text files does not load it.
const nodeBuffer = () => process.getBuiltinModule("node:buffer").Buffer;

export function byteString(bytes: Uint8Array): string {
  return nodeBuffer().from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

export function stringBytes(text: string): Uint8Array {
  return nodeBuffer().from(text, "latin1");
}

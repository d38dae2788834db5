import { bindEveryday } from "./libc.ts";

const libc = bindEveryday({ memcmp: { parameters: ["buffer", "buffer", "u32"], result: "i32" } });

/** Fast from the first call on, which a loop in seldom-run JavaScript is not. */
export function sameBytes(a: ArrayBufferView, b: ArrayBufferView): boolean {
  return a.byteLength === b.byteLength &&
    libc.memcmp(a as BufferSource, b as BufferSource, a.byteLength) === 0;
}

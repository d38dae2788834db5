import assert from "node:assert/strict";
import fc from "fast-check";
import { releasePages } from "../../daemon/host/pages.ts";
import { checkProperty } from "../support/property.ts";

const WASM_PAGES = 4;
const memory = new Uint8Array(new WebAssembly.Memory({ initial: WASM_PAGES }).buffer);
const offset = fc.oneof(fc.nat(memory.length), fc.nat(memory.length >> 12).map((page) => page << 12));

Deno.test("exactly the bytes that are released become zero, whatever the size of the host's pages", () => {
  // A size below the host's own cannot be tried, since the kernel would round it up.
  const pageSize = fc.constantFrom(undefined, 0x1_0000);
  checkProperty(
    fc.property(offset, offset, pageSize, (one, other, pageSize) => {
      const [start, end] = [Math.min(one, other), Math.max(one, other)];
      releasePages(memory.fill(1).subarray(start, end), pageSize);
      assert.ok(!memory.subarray(start, end).includes(1));
      assert.ok(!memory.subarray(0, start).includes(0) && !memory.subarray(end).includes(0));
    }),
    300,
  );
});

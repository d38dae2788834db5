import { bindLibc } from "./libc.ts";

const MADV_DONTNEED = 4;
const libc = bindLibc({ madvise: { parameters: ["buffer", "usize", "i32"], result: "i32" } });

/** Zeroes page-aligned WebAssembly memory by handing its pages back to the kernel. */
export function releasePages(pages: Uint8Array): void {
  if (libc.madvise(pages as Uint8Array<ArrayBuffer>, BigInt(pages.length), MADV_DONTNEED) !== 0) {
    pages.fill(0);
  }
}

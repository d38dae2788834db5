import { bindEveryday } from "./libc.ts";

const MADV_DONTNEED = 4;
const libc = bindEveryday({
  madvise: { parameters: ["buffer", "usize", "i32"], result: "i32" },
  getpagesize: { parameters: [], result: "i32" },
});
const HOST_PAGE = libc.getpagesize();

/**
 * Zeroes WebAssembly memory, by handing back to the kernel the pages that lie wholly in it. The host's pages
 * may be larger than the guest's, and the kernel would round a length up to them.
 */
export function releasePages(bytes: Uint8Array, pageSize = HOST_PAGE): void {
  const head = Math.min(bytes.length, -bytes.byteOffset & (pageSize - 1));
  const end = bytes.length - (bytes.length - head) % pageSize;
  const pages = bytes.subarray(head, end) as Uint8Array<ArrayBuffer>;
  if (pages.length > 0 && libc.madvise(pages, BigInt(pages.length), MADV_DONTNEED) !== 0) pages.fill(0);
  bytes.fill(0, 0, head).fill(0, end);
}

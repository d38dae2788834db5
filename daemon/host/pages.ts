import { bindEveryday } from "./libc.ts";

const MADV_DONTNEED = 4;
const libc = bindEveryday({
  madvise: { parameters: ["buffer", "usize", "i32"], result: "i32" },
  mincore: { parameters: ["buffer", "u32", "buffer"], result: "i32" },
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

const presence = new Uint8Array(new ArrayBuffer(1024));

/** The offsets of the host's pages that take up memory, in up to 4 MiB that start with such a page. */
export function pagesInUse(bytes: Uint8Array): number[] {
  const offsets: number[] = [], count = Math.min(presence.length, Math.floor(bytes.length / HOST_PAGE));
  if (libc.mincore(bytes as Uint8Array<ArrayBuffer>, count * HOST_PAGE, presence) !== 0) return offsets;
  for (let page = 0; page < count; page++) if (presence[page] & 1) offsets.push(page * HOST_PAGE);
  return offsets;
}

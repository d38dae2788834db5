/** Memory for generated machine code. No page is both writable and executable at one address. */
import { bindLibc, describeErrno, errno } from "./libc.ts";

const Protection = { NONE: 0, READ_WRITE: 3, READ_EXECUTE: 5 } as const;
const MAP_SHARED = 1, MAP_FIXED = 0x10, MAP_ANONYMOUS = 0x20, MAP_NORESERVE = 0x4000;
const MREMAP_MAYMOVE = 1, MREMAP_FIXED = 2;
const MADV_REMOVE = 9, MADV_NOHUGEPAGE = 15;
const FAILED = -1n;

const libc = bindLibc({
  mmap: { parameters: ["buffer", "usize", "i32", "i32", "i32", "i64"], result: "i64" },
  mremap: { parameters: ["buffer", "usize", "usize", "i32", "buffer"], result: "i64" },
  mprotect: { parameters: ["buffer", "usize", "i32"], result: "i32" },
  madvise: { parameters: ["buffer", "usize", "i32"], result: "i32" },
  bsearch: { parameters: ["pointer", "pointer", "u32", "u32", "pointer"], result: "void" },
});

type Pages = Uint8Array<ArrayBuffer>;

/**
 * Turns two page-aligned ranges of equal length into two views of the same new memory, so that what is written
 * to one can be run from the other. The result says why not, if the host refuses.
 */
export function mapTwice(executable: Pages, writable: Pages): string | undefined {
  const length = BigInt(executable.length), flags = MAP_SHARED | MAP_FIXED | MAP_ANONYMOUS | MAP_NORESERVE;
  const refusal = (call: string): string => `${call}: ${describeErrno(errno())}`;
  if (libc.mmap(executable, length, Protection.READ_EXECUTE, flags, -1, 0n) === FAILED) {
    return refusal("mmap");
  }
  // An old length of zero asks for a second mapping.
  if (libc.mremap(executable, 0n, length, MREMAP_MAYMOVE | MREMAP_FIXED, writable) === FAILED) {
    return refusal("mremap");
  }
  if (libc.mprotect(writable, length, Protection.READ_WRITE) !== 0) return refusal("mprotect");
}

/** Gives back the pages behind the writable view of `mapTwice`. */
export function releaseSharedPages(writable: Pages): void {
  libc.madvise(writable, BigInt(writable.length), MADV_REMOVE);
}

/** For sparse tables, of which one touched byte must not cost two megabytes. */
export function avoidHugePages(pages: Pages): void {
  libc.madvise(pages, BigInt(pages.length), MADV_NOHUGEPAGE);
}

/** Makes any access to the pages fault. */
export function guardPages(pages: Pages): boolean {
  return libc.mprotect(pages, BigInt(pages.length), Protection.NONE) === 0;
}

/**
 * A function that calls machine code with one pointer argument. Deno calls a library's symbol many times faster
 * than a function pointer, so the call goes through `bsearch`, which hands its key to its comparison.
 */
export function callerOf(code: Pages, argument: Pages): () => void {
  const entry = Deno.UnsafePointer.of(code), key = Deno.UnsafePointer.of(argument), { bsearch } = libc;
  return () => bsearch(key, key, 1, 1, entry);
}

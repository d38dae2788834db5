/** Memory that two processes share through a descriptor. Pages cost nothing until they are touched. */
import { closeDescriptor } from "./descriptors.ts";
import { createMemoryFile, resizeFile } from "./files.ts";
import { bindLibc } from "./libc.ts";

const PROT_READ_WRITE = 3;
const MAP_SHARED = 1;
const MAP_FAILED = 2n ** 64n - 1n;

const libc = bindLibc({
  mmap: { parameters: ["pointer", "usize", "i32", "i32", "i32", "i64"], result: "pointer" },
  munmap: { parameters: ["pointer", "usize"], result: "i32" },
});

/** A descriptor, or a negative errno. */
export function createSharedMemory(name: string, size: number): number {
  const fd = createMemoryFile(name);
  const sized = fd < 0 ? fd : resizeFile(fd, size);
  if (sized < 0) closeDescriptor(fd);
  return sized < 0 ? sized : fd;
}

export interface SharedMapping {
  readonly buffer: ArrayBuffer;
  /** The buffer must not be touched afterwards. */
  unmap(): void;
}

export function mapSharedMemory(fd: number, size: number): SharedMapping | undefined {
  const pointer = libc.mmap(null, BigInt(size), PROT_READ_WRITE, MAP_SHARED, fd, 0n);
  if (!pointer || Deno.UnsafePointer.value(pointer) === MAP_FAILED) return undefined;
  return {
    buffer: Deno.UnsafePointerView.getArrayBuffer(pointer, size),
    unmap: () => libc.munmap(pointer, BigInt(size)),
  };
}

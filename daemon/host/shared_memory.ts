/** Memory that two processes share through a descriptor. Pages cost nothing until they are touched. */
import { bindLibc, checked } from "./libc.ts";
import { closeDescriptor } from "./sockets.ts";
import { cString } from "./text.ts";

const MFD_CLOEXEC = 1;
const PROT_READ_WRITE = 3;
const MAP_SHARED = 1;
const MAP_FAILED = 2n ** 64n - 1n;

const libc = bindLibc({
  memfd_create: { parameters: ["buffer", "u32"], result: "i32" },
  ftruncate: { parameters: ["i32", "i64"], result: "i32" },
  mmap: { parameters: ["pointer", "usize", "i32", "i32", "i32", "i64"], result: "pointer" },
  munmap: { parameters: ["pointer", "usize"], result: "i32" },
});

/** A descriptor, or a negative errno. */
export function createSharedMemory(name: string, size: number): number {
  const fd = checked(libc.memfd_create(cString(name), MFD_CLOEXEC));
  const sized = fd < 0 ? fd : checked(libc.ftruncate(fd, BigInt(size)));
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

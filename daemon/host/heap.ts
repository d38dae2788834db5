/** Memory outside V8, which every thread can read by its address. */
import { bindLibc } from "./libc.ts";

const libc = bindLibc({
  malloc: { parameters: ["usize"], result: "pointer" },
  free: { parameters: ["pointer"], result: "void" },
  malloc_trim: { parameters: ["usize"], result: "i32" },
});

export function heapBytes(address: number, size: number): Uint8Array {
  return new Uint8Array(
    Deno.UnsafePointerView.getArrayBuffer(Deno.UnsafePointer.create(BigInt(address))!, size),
  );
}

export function copyToHeap(bytes: Uint8Array): number {
  const address = Number(Deno.UnsafePointer.value(libc.malloc(BigInt(bytes.length))));
  if (address === 0) throw new Error("out of memory");
  heapBytes(address, bytes.length).set(bytes);
  return address;
}

export function freeHeap(address: number): void {
  libc.free(Deno.UnsafePointer.create(BigInt(address)));
}

/** Hands freed memory back to the kernel. */
export function trimHeap(): void {
  libc.malloc_trim(0n);
}

import { GUEST, GUEST_SIZE, STORE_MAP } from "./layout.ts";

/**
 * Guest memory by linear address. Every write through this class drops the compiled code that it
 * overwrites. These accesses are to plain RAM: they pass by a device's memory hook and ignore A20.
 */
export class Memory {
  /** For reading only; to write in bulk, use `writable`. */
  readonly bytes: Uint8Array;
  readonly #view: DataView;
  readonly #storeMap: DataView;
  readonly #invalidate: (address: number, length: number) => void;

  constructor(buffer: ArrayBuffer, invalidate: (address: number, length: number) => void) {
    this.bytes = new Uint8Array(buffer, GUEST, GUEST_SIZE);
    this.#view = new DataView(buffer, GUEST, GUEST_SIZE);
    this.#storeMap = new DataView(buffer, STORE_MAP, GUEST_SIZE);
    this.#invalidate = invalidate;
  }

  u8(address: number): number {
    return this.#view.getUint8(address);
  }
  u16(address: number): number {
    return this.#view.getUint16(address, true);
  }
  u32(address: number): number {
    return this.#view.getUint32(address, true);
  }

  setU8(address: number, value: number): void {
    if (this.#storeMap.getUint8(address)) this.#invalidate(address, 1);
    this.#view.setUint8(address, value);
  }
  setU16(address: number, value: number): void {
    if (this.#storeMap.getUint16(address)) this.#invalidate(address, 2);
    this.#view.setUint16(address, value, true);
  }
  setU32(address: number, value: number): void {
    if (this.#storeMap.getUint32(address)) this.#invalidate(address, 4);
    this.#view.setUint32(address, value, true);
  }

  /** A live view, not a copy, for reading. */
  view(address: number, length: number): Uint8Array {
    return this.bytes.subarray(address, address + length);
  }

  /** A live view that may be written until the guest next runs. */
  writable(address: number, length: number): Uint8Array {
    this.#invalidate(address, length);
    return this.view(address, length);
  }

  write(address: number, data: ArrayLike<number>): void {
    this.#invalidate(address, data.length);
    this.bytes.set(data, address);
  }

  fill(address: number, length: number, value: number): void {
    this.#invalidate(address, length);
    this.bytes.fill(value, address, address + length);
  }

  /** Copies as `memmove` does. */
  copy(to: number, from: number, length: number): void {
    this.#invalidate(to, length);
    this.bytes.copyWithin(to, from, from + length);
  }

  /** The bytes before `terminator`, at most `limit`, as a string of one character for each byte. */
  text(address: number, limit = 260, terminator = 0): string {
    let text = "";
    const end = Math.min(address + limit, GUEST_SIZE);
    for (let at = address; at < end && this.bytes[at] !== terminator; at++) {
      text += String.fromCharCode(this.bytes[at]);
    }
    return text;
  }

  /** Writes one byte for each character, and no terminator. */
  setText(address: number, text: string): void {
    this.#invalidate(address, text.length);
    for (let i = 0; i < text.length; i++) this.bytes[address + i] = text.charCodeAt(i);
  }
}

/** The linear address of a real-mode `segment:offset`. */
export function linear(segment: number, offset = 0): number {
  return segment * 16 + offset;
}

/** A real-mode far pointer as it stands in memory, read as one dword. */
export function farPointer(segment: number, offset: number): number {
  return ((segment << 16) | (offset & 0xffff)) >>> 0;
}

export function farToLinear(pointer: number): number {
  return linear(pointer >>> 16, pointer & 0xffff);
}

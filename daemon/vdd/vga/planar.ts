import type { AccessSize } from "../../cpu/processor.ts";
import type { MemoryHook } from "../vdd.ts";
import { Graphics, Sequencer, type VgaRegisters } from "./registers.ts";

/** A byte of ones for each of the four low bits. */
function planesOf(bits: number): number {
  return Math.imul(Math.imul(bits & 15, 0x0020_4081) & 0x0101_0101, 0xff);
}

function inAllPlanes(byte: number): number {
  return Math.imul(byte, 0x0101_0101);
}

const Operation = { COPY: 0, AND: 1, OR: 2, XOR: 3 } as const;

/**
 * The CPU's path to the planes: latches, read modes and write modes. One element of `planes` holds the
 * four planes' bytes at one address, so that each step works on all of them at once.
 */
export class PlanarAccess implements MemoryHook {
  /** Added to a guest address, this gives the index in `planes`. */
  bias = 0;
  latches = 0;
  readonly #planes: Int32Array;
  #mapMask = 0;
  #bitMask = 0;
  #setReset = 0;
  #enableSetReset = 0;
  #rotation = 0;
  #operation = 0;
  #writeMode = 0;
  #readShift = 0;
  #comparing = false;
  #compare = 0;
  #care = 0;

  constructor(planes: Int32Array) {
    this.#planes = planes;
  }

  load({ sequencer, graphics }: VgaRegisters): void {
    this.setMapMask(sequencer[Sequencer.MAP_MASK]);
    graphics.forEach((value, index) => this.setGraphicsRegister(index, value));
  }

  setMapMask(value: number): void {
    this.#mapMask = planesOf(value);
  }

  setGraphicsRegister(index: number, value: number): void {
    if (index === Graphics.BIT_MASK) this.#bitMask = inAllPlanes(value);
    else if (index === Graphics.SET_RESET) this.#setReset = planesOf(value);
    else if (index === Graphics.READ_MAP) this.#readShift = (value & 3) * 8;
    else if (index === Graphics.ENABLE_SET_RESET) this.#enableSetReset = planesOf(value);
    else if (index === Graphics.COLOUR_COMPARE) this.#compare = planesOf(value);
    else if (index === Graphics.COLOUR_CARE) this.#care = planesOf(value);
    else if (index === Graphics.ROTATE) {
      this.#rotation = value & 7;
      this.#operation = (value >> 3) & 3;
    } else if (index === Graphics.MODE) {
      this.#writeMode = value & 3;
      this.#comparing = (value & 8) !== 0;
    }
  }

  read(address: number, size: AccessSize): number {
    const at = address + this.bias;
    if (size === 1) return this.#readByte(at);
    let value = 0;
    for (let i = 0; i < size; i++) value |= this.#readByte(at + i) << (i * 8);
    return value >>> 0;
  }

  write(address: number, size: AccessSize, value: number): void {
    const at = address + this.bias;
    this.#store(at, this.#combine(value & 0xff));
    for (let i = 1; i < size; i++) this.#store(at + i, this.#combine((value >> (i * 8)) & 0xff));
  }

  writeBlock(address: number, data: Uint8Array): void {
    const planes = this.#planes, start = address + this.bias, mask = this.#mapMask;
    if (this.#passesDataUnchanged()) {
      for (let i = 0; i < data.length; i++) {
        planes[start + i] = (planes[start + i] & ~mask) | (inAllPlanes(data[i]) & mask);
      }
      return;
    }
    // The latches cannot change here, so equal bytes give equal results.
    let byte = -1, result = 0;
    for (let i = 0; i < data.length; i++) {
      if (data[i] !== byte) result = this.#combine(byte = data[i]) & mask;
      planes[start + i] = (planes[start + i] & ~mask) | result;
    }
  }

  #passesDataUnchanged(): boolean {
    return (this.#writeMode | this.#rotation | this.#operation | this.#enableSetReset | ~this.#bitMask) === 0;
  }

  #readByte(at: number): number {
    const latches = this.latches = this.#planes[at] | 0;
    if (!this.#comparing) return (latches >> this.#readShift) & 0xff;
    const different = (latches ^ this.#compare) & this.#care;
    return ~(different | (different >> 8) | (different >> 16) | (different >> 24)) & 0xff;
  }

  #store(at: number, data: number): void {
    this.#planes[at] = (this.#planes[at] & ~this.#mapMask) | (data & this.#mapMask);
  }

  /** What the write logic makes of a byte from the CPU. */
  #combine(byte: number): number {
    const latches = this.latches, mode = this.#writeMode;
    if (mode === 1) return latches;
    let data: number, mask = this.#bitMask;
    if (mode === 2) data = planesOf(byte);
    else {
      const rotated = inAllPlanes(((byte | (byte << 8)) >> this.#rotation) & 0xff);
      if (mode === 0) data = (rotated & ~this.#enableSetReset) | (this.#setReset & this.#enableSetReset);
      else {
        data = this.#setReset;
        mask &= rotated;
      }
    }
    const operation = this.#operation;
    if (operation !== Operation.COPY) {
      if (operation === Operation.XOR) data ^= latches;
      else data = operation === Operation.AND ? data & latches : data | latches;
    }
    return (data & mask) | (latches & ~mask);
  }
}

import { BDA_ADDRESS, type BiosData, biosData, BiosDataArea } from "../../bios/data_area.ts";
import type { Memory } from "../../cpu/memory.ts";

/** The BIOS's ring of keys, which programs also read and write directly. */
export class KeyBuffer {
  readonly bda: BiosData;

  constructor(readonly memory: Memory) {
    this.bda = biosData(memory);
  }

  get isEmpty(): boolean {
    return this.bda.keyHead === this.bda.keyTail;
  }

  get length(): number {
    const { keyHead, keyTail, keyBufferStart, keyBufferEnd } = this.bda;
    return (keyTail - keyHead + (keyTail < keyHead ? keyBufferEnd - keyBufferStart : 0)) >> 1;
  }

  initialize(): void {
    const { bda } = this;
    bda.keyHead = bda.keyTail = bda.keyBufferStart = BiosDataArea.offsetOf("keyBuffer");
    bda.keyBufferEnd = bda.keyBufferStart + bda.keyBuffer.length;
  }

  peek(): number | undefined {
    return this.isEmpty ? undefined : this.memory.u16(BDA_ADDRESS + this.bda.keyHead);
  }

  drop(): void {
    if (!this.isEmpty) this.bda.keyHead = this.#after(this.bda.keyHead);
  }

  /** False if it is full. */
  add(word: number): boolean {
    const { bda } = this, next = this.#after(bda.keyTail);
    if (next === bda.keyHead) return false;
    this.memory.setU16(BDA_ADDRESS + bda.keyTail, word);
    bda.keyTail = next;
    return true;
  }

  clear(): void {
    this.bda.keyHead = this.bda.keyTail;
  }

  #after(offset: number): number {
    return offset + 2 >= this.bda.keyBufferEnd ? this.bda.keyBufferStart : offset + 2;
  }
}

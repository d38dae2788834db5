import type { Instruction } from "../decoder.ts";
import { REAL_MODE_MEMORY } from "../layout.ts";

/** A host write of this size brings new code, of which nothing is known. */
const FRESH_LOAD = 512;
const PAGE_SHIFT = 12;
/** How often a page's code may be overwritten before it has to wait longer and longer for the compiler. */
const FREE_REWRITES = 8;

/**
 * Which code bytes change. Compiled code reads such an immediate or displacement from memory, and leaves
 * an instruction whose opcode changes to the interpreter; stores to either then cost nothing.
 */
export class Volatility {
  readonly #relocated = new Uint8Array(REAL_MODE_MEMORY);
  #relocatedEnd = 0;
  /** How often the guest has overwritten each byte while it was compiled. */
  readonly #patches = new Map<number, number>();
  readonly #pages = new Map<number, { rewrites: number; delay: number }>();

  markRelocation(address: number): void {
    if (address >= REAL_MODE_MEMORY) return;
    this.#relocated[address] = 1;
    this.#relocatedEnd = Math.max(this.#relocatedEnd, address + 1);
  }

  /** The byte is not the same in every copy of this code. */
  noteVariation(address: number): void {
    if (!this.#patches.has(address)) this.#patches.set(address, 1);
  }

  /** The result says whether this address has been patched before. */
  notePatch(address: number, length: number): boolean {
    for (let at = address; at < address + length; at++) {
      this.#patches.set(at, (this.#patches.get(at) ?? 0) + 1);
    }
    const rewrites = (this.#pages.get(address >> PAGE_SHIFT)?.rewrites ?? 0) + 1;
    const delay = rewrites > FREE_REWRITES ? 1 << Math.min(rewrites - FREE_REWRITES, 10) : 0;
    this.#pages.set(address >> PAGE_SHIFT, { rewrites, delay });
    return this.#patches.get(address)! > 1;
  }

  noteHostWrite(address: number, length: number): void {
    if (length < FRESH_LOAD) return;
    if (address < this.#relocatedEnd) {
      this.#relocated.fill(0, address, Math.min(address + length, this.#relocatedEnd));
    }
    if (this.#patches.size === 0) return;
    for (const at of this.#patches.keys()) {
      if (at >= address && at < address + length) this.#patches.delete(at);
    }
    for (let page = address >> PAGE_SHIFT; page < (address + length) >> PAGE_SHIFT; page++) {
      this.#pages.delete(page);
    }
  }

  /** Whether a hot block, which begins with `first`, must get hot once more before it is compiled. */
  postpones(address: number, first: Instruction): boolean {
    if (this.bytesOf(address, first) === undefined) return true;
    const page = this.#pages.get(address >> PAGE_SHIFT);
    return page !== undefined && page.delay > 0 && page.delay-- > 0;
  }

  /** As `CodeSource.volatileBytes`. */
  bytesOf(address: number, { length, headLength, row }: Instruction): number | undefined {
    const fixedLength = row.operands[0]?.startsWith("J") ? length : headLength;
    const operandBytes = (1 << length) - (1 << fixedLength);
    // A far pointer's segment is as good as always relocated.
    let mask = row.operands.length === 2 && row.operands[1] === "Iw" ? 3 << (length - 2) : 0;
    for (let i = fixedLength; i < length - 1; i++) if (this.#relocated[address + i]) mask |= 3 << i;
    if (this.#patches.size === 0) return mask;
    for (let i = 0; i < length; i++) {
      const patches = this.#patches.get(address + i) ?? 0;
      if (i >= fixedLength && patches > 0) mask = operandBytes;
      else if (patches > 1) return undefined;
    }
    return mask;
  }

  clear(): void {
    this.#relocated.fill(0, 0, this.#relocatedEnd);
    this.#relocatedEnd = 0;
    this.#patches.clear();
    this.#pages.clear();
  }
}

import type { Machine } from "../../machine/machine.ts";
import { CTRL_C } from "./key_interrupt.ts";
import { isHooked, type KeySupply } from "./key_supply.ts";

const KEYBOARD_VECTOR = 0x16;
const READ_KEY = 0x10;
const CHECK_KEY = 0x11;
const BREAK_CHARACTER = 3;

/** CON's input side: the BIOS's keys as bytes, and Ctrl-C. */
export class ConKeys {
  /** Whether a Ctrl-C may be in the buffer, so that `takeBreak` must look. */
  mayBreak = false;
  /** Whether the program is inside DOS's own wait, where INT 28h is not a poll of its own. */
  isWaiting = false;
  readonly #machine: Machine;
  #ctrlBreak = false;
  #bytes: number[] = [];
  readonly #reassigned = new Map<number, number[]>();

  constructor(readonly supply: KeySupply) {
    this.#machine = supply.machine;
  }

  noteCtrlBreak(): void {
    this.#ctrlBreak = this.mayBreak = true;
  }

  /** As DOS does, but also behind other keys, which are dropped as a terminal drops them. */
  takeBreak(): boolean {
    const { buffer } = this.supply;
    let found = this.#ctrlBreak;
    for (let left = buffer.length; left > 0 && !found; left--) {
      const word = buffer.peek()!;
      buffer.drop();
      found = word === CTRL_C;
      if (!found) buffer.add(word);
    }
    this.#ctrlBreak = this.mayBreak = false;
    if (found) {
      this.supply.taken++;
      this.discard();
    }
    return found;
  }

  read(whileWaiting?: () => void): number {
    while (this.peek() === undefined) {
      this.isWaiting = true;
      try {
        this.supply.awaitKey(whileWaiting);
      } finally {
        this.isWaiting = false;
      }
    }
    if (this.#ctrlBreak && this.takeBreak()) return BREAK_CHARACTER;
    if (this.#bytes.length === 0) this.#bytes = this.#bytesOf(this.#takeWord());
    return this.#bytes.shift() ?? this.read(whileWaiting);
  }

  peek(): number | undefined {
    if (this.#ctrlBreak) return BREAK_CHARACTER;
    if (this.#bytes.length > 0) return this.#bytes[0];
    const word = this.#peekWord();
    if (word !== 0) return word === undefined ? undefined : this.#bytesOf(word)[0];
    this.#takeWord();
  }

  discard(): void {
    this.#bytes = [];
    this.supply.buffer.clear();
  }

  reply(bytes: number[]): void {
    if (this.#bytes.length < 256) this.#bytes.push(...bytes);
  }

  reassign(key: number, bytes: number[]): void {
    if (bytes.length === 0) this.#reassigned.delete(key);
    else this.#reassigned.set(key, bytes);
  }

  #bytesOf(word: number): number[] {
    const code = word >> 8, character = word & 0xff;
    const isExtended = character === 0 || (character === 0xe0 && code !== 0);
    return this.#reassigned.get(isExtended ? 0x100 + code : character)?.slice() ??
      (isExtended ? [0, code] : [character]);
  }

  /** Through INT 16h where a program has hooked it, as macro tools do. */
  #peekWord(): number | undefined {
    if (!isHooked(this.#machine, KEYBOARD_VECTOR)) return this.supply.peek();
    return this.#callBios(CHECK_KEY, ({ regs }) => regs.zero ? undefined : regs.ax);
  }

  #takeWord(): number {
    if (isHooked(this.#machine, KEYBOARD_VECTOR)) return this.#callBios(READ_KEY, ({ regs }) => regs.ax);
    const word = this.supply.peek()!;
    this.supply.drop();
    return word;
  }

  #callBios<T>(code: number, result: (machine: Machine) => T): T {
    const machine = this.#machine;
    return machine.preserving(() => {
      machine.regs.ah = code;
      machine.callInterrupt(KEYBOARD_VECTOR);
      return result(machine);
    });
  }
}

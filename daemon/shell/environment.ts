import { linear } from "../cpu/memory.ts";
import { Mcb, pspAt } from "../dos/structures.ts";
import { Dos } from "./call_numbers.ts";
import type { DosCalls } from "./dos_calls.ts";
import { CommandError } from "./errors.ts";
import { bytesToText, upper } from "./text.ts";

export const MAX_ENVIRONMENT = 0x8000;
/** Room for programs that set variables by writing into their parent's block. */
const SPARE_BYTES = 256;

/** The shell's variables. They live in its environment block alone, where other programs may change them. */
export class Environment {
  readonly #psp;

  constructor(readonly dos: DosCalls) {
    this.#psp = pspAt(dos.machine.memory, dos.segment);
  }

  get #capacity(): number {
    const segment = this.#psp.environment;
    if (segment === 0) return 0;
    return Math.min(
      Mcb.at(this.dos.machine.memory, linear(segment - 1)).size * 16,
      MAX_ENVIRONMENT,
    );
  }

  /** Each `NAME=value`. */
  entries(): string[] {
    const block = this.dos.machine.memory.view(linear(this.#psp.environment), this.#capacity);
    let end = 0;
    while (block[end]) end = block.indexOf(0, end) + 1 || block.length;
    return end === 0 ? [] : bytesToText(block.subarray(0, end - 1)).split("\0");
  }

  get(name: string): string | undefined {
    const prefix = `${upper(name)}=`;
    return this.entries().find((entry) => entry.startsWith(prefix))?.slice(prefix.length);
  }

  /** An empty value removes the variable. */
  set(name: string, value: string): void {
    const prefix = `${upper(name)}=`;
    const entries = this.entries().filter((entry) => !entry.startsWith(prefix));
    if (value !== "") entries.push(prefix + value);
    this.#store(entries, 0);
  }

  /** Makes the block at least `bytes` long. */
  reserve(bytes: number): void {
    this.#store(this.entries(), bytes);
  }

  #store(entries: string[], minimum: number): void {
    // A count of 0 after the variables says that no program name follows.
    const text = `${entries.join("\0")}\0\0\0\0`;
    if (text.length > MAX_ENVIRONMENT) throw new CommandError("Out of environment space");
    if (Math.max(text.length, minimum) > this.#capacity) {
      this.#move(
        Math.min(Math.max(text.length + (text.length >> 1) + SPARE_BYTES, minimum), MAX_ENVIRONMENT),
      );
    }
    this.dos.machine.memory.setText(linear(this.#psp.environment), text);
  }

  #move(bytes: number): void {
    const old = this.#psp.environment;
    if (old !== 0 && this.dos.call(Dos.RESIZE, { es: old, bx: Math.ceil(bytes / 16) })) return;
    const segment = this.dos.allocate(bytes);
    if (segment === undefined) throw new CommandError("Out of environment space");
    this.#psp.environment = segment;
    if (old !== 0) this.dos.free(old);
  }
}

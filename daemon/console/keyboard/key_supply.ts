import { interruptTrap, TRAP_SEGMENT } from "../../guest/memory_map.ts";
import { readVector } from "../../guest/vectors.ts";
import { farPointer } from "../../cpu/memory.ts";
import type { Machine } from "../../machine/machine.ts";
import type { Cancel } from "../../vdd/vdd.ts";
import { type IdleDetector, LONG_WAIT_MS } from "../idle.ts";
import { isTextMode } from "../screen/text_screen.ts";
import { Ascii } from "../screen/typewriter.ts";
import type { CallerStream } from "../streams/caller_stream.ts";
import { KeyBuffer } from "./key_buffer.ts";
import type { KeyboardContext } from "./keyboard_calls.ts";
import { wordForByte } from "./layout.ts";
import { Typist, type TypistOwner } from "./typist.ts";

export interface KeySupplyOwner {
  readonly machine: Machine;
  readonly idle: IdleDetector;
  /** Whether a terminal or a window has the keyboard. */
  readonly hasUser: boolean;
  readonly workCount: number;
  readonly hasSlept: boolean;
  /** Starts listening to the user; `waits` if the program can do nothing else. */
  listen(waits: boolean): void;
  stream(index: 0): CallerStream;
  pointAt(column: number, row: number): void;
}

const CTRL_Z = 0x2c1a;
const ENDED =
  "the program waits for a key, but its input has ended; give it more, use --keys, or run it in a terminal";
const MAY_WAIT =
  "the program may be waiting for a key, but its input has ended; if so, give it more, or use --keys";
/** How long a program may do nothing but poll after the end of its input, before each of the two answers. */
const POLLING_PATIENCE_MS = 3000;
const WATCH_MS = 1000;

/** Whether a guest handler stands before the host's. */
export function isHooked({ memory }: Machine, vector: number): boolean {
  return readVector(memory, vector) !== farPointer(TRAP_SEGMENT, interruptTrap(vector));
}

/** Where the BIOS gets keys: its buffer, and where there is no user, standard input. */
export class KeySupply implements KeyboardContext, TypistOwner {
  readonly machine: Machine;
  readonly buffer: KeyBuffer;
  /** Counts the keys that have been taken. */
  taken = 0;
  hasEnded = false;
  #typist?: Typist;
  #afterReturn = false;
  #warnsFrom = 0;

  constructor(readonly owner: KeySupplyOwner) {
    this.machine = owner.machine;
    this.buffer = new KeyBuffer(owner.machine.memory);
  }

  get typist(): Typist {
    return this.#typist ??= new Typist(this);
  }

  get readsScanCodes(): boolean {
    return isHooked(this.machine, 9) || !isTextMode(this.buffer.bda.videoMode);
  }

  get hasSlept(): boolean {
    return this.owner.hasSlept;
  }

  get workCount(): number {
    return this.owner.workCount;
  }

  pointAt(column: number, row: number): void {
    this.owner.pointAt(column, row);
  }

  peek(): number | undefined {
    const word = this.buffer.peek();
    if (word !== undefined) return word;
    this.owner.listen(false);
    this.#asked(false);
    // A filter that looks for Esc between its reads must not find its own data there.
    if (!this.#usesStream || this.owner.stream(0).transfers > 0) return undefined;
    const byte = this.#peekStream();
    return byte === undefined || byte < 0 ? undefined : wordForStreamByte(byte);
  }

  drop(): void {
    this.taken++;
    if (this.buffer.isEmpty) this.#takeFromStream();
    else this.buffer.drop();
  }

  awaitKey(whileWaiting?: () => void): void {
    const { machine, buffer } = this;
    const dozeFrom = machine.now() + LONG_WAIT_MS;
    let stopWatching: Cancel | undefined;
    try {
      machine.waitUntil(() => {
        if (buffer.isEmpty) whileWaiting?.();
        if (!buffer.isEmpty) return true;
        if (machine.now() > dozeFrom) this.owner.idle.doze.renew();
        this.owner.listen(true);
        this.#asked(true);
        if (!this.#usesStream) return false;
        const byte = this.#peekStream();
        if (byte === undefined) stopWatching ??= machine.watch(this.owner.stream(0).fd, () => {});
        else if (byte >= 0) buffer.add(wordForStreamByte(this.#takeFromStream()));
        else {
          stopWatching?.();
          if (!this.runsUntilTimeOut) this.#reportEnd();
        }
        return !buffer.isEmpty;
      });
    } finally {
      this.owner.idle.doze.end();
      stopWatching?.();
    }
  }

  polledInVain(): void {
    const { idle } = this.owner;
    idle.polled();
    const { waitingMs } = idle;
    if (waitingMs > 0) this.owner.listen(waitingMs > WATCH_MS);
    else idle.spins.polled();
    if (Math.max(waitingMs, idle.spins.spinningMs) < POLLING_PATIENCE_MS || !this.#isStarved) return;
    if (waitingMs >= POLLING_PATIENCE_MS && this.buffer.isEmpty) return this.#reportEnd();
    // A spin, or polls that pass the Ctrl-Z over, may as well be a pause that will end by itself.
    if (this.machine.now() < this.#warnsFrom) return;
    this.#warnsFrom = Infinity;
    this.machine.warn(MAY_WAIT);
  }

  get #isStarved(): boolean {
    return this.#usesStream && !this.runsUntilTimeOut && this.#peekStream() === -1;
  }

  /** Keys that were typed ahead on a terminal come after the first poll, which the typist must know of. */
  #asked(waits: boolean): void {
    if (this.#typist || this.owner.hasUser) this.typist.asked(waits);
  }

  get #usesStream(): boolean {
    return !this.owner.hasUser && !this.#typist?.isBusy;
  }

  /** A recording run is meant to last as long as it was given. */
  get runsUntilTimeOut(): boolean {
    const { timeoutSeconds, screenshot, audioOut, midiOut } = this.machine.options;
    return timeoutSeconds !== undefined && (screenshot ?? audioOut ?? midiOut) !== undefined;
  }

  #reportEnd(): void {
    if (this.hasEnded) this.machine.fail(ENDED);
    this.hasEnded = true;
    this.#warnsFrom = Math.max(this.#warnsFrom, this.machine.now() + POLLING_PATIENCE_MS);
    this.buffer.add(CTRL_Z);
  }

  /** CR LF is one Enter. */
  #peekStream(): number | undefined {
    const { input } = this.owner.stream(0);
    if (this.#afterReturn && input.peekByte() === Ascii.LF) this.#takeFromStream();
    return input.peekByte();
  }

  #takeFromStream(): number {
    const byte = this.owner.stream(0).input.readByte();
    this.#afterReturn = byte === Ascii.CR;
    return byte;
  }
}

function wordForStreamByte(byte: number): number {
  return wordForByte(byte === Ascii.LF ? Ascii.CR : byte);
}

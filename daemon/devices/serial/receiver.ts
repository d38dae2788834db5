import { ByteQueue } from "../../common/byte_queue.ts";
import type { Cancel, Vdm } from "../../vdd/vdd.ts";
import type { Line } from "./line.ts";
import { Enable, FIFO_SIZE, ModemControl, type Registers, TOP_BAUD } from "./registers.ts";

const BITS_PER_CHARACTER = 10;
/** A program that has just set up the line empties the UART; what waits for it must come after that. */
const SET_UP_MS = 20;
/** However far behind a busy host is, the main program gets a turn after so many bytes, to take them. */
const LARGEST_BATCH = 32;
const TURN_MS = 1;

/**
 * Decides when the UART has the next byte. It never overruns: bytes wait on the line. An interrupt handler
 * gets them at the programmed speed, since it would otherwise overflow its own buffer.
 */
export class Receiver {
  /** What was sent in loopback mode. */
  readonly looped = new ByteQueue();
  /** When the line would have brought the byte after those of the present batch. */
  #nextByteAt = 0;
  #leftInBatch = 0;
  #timer?: Cancel;
  /** A program that has never raised RTS has a cable without it. */
  #usesRts = false;
  #last = 0;

  constructor(
    readonly vdm: Vdm,
    readonly line: Line,
    readonly registers: Registers,
    readonly onByte: () => void,
  ) {}

  /** How many bytes the UART holds. If one is on its way, `onByte` will be called for it. */
  get count(): number {
    const { modemControl } = this.registers, waiting = this.line.received.length;
    if (modemControl & ModemControl.LOOP) return this.looped.length;
    this.#usesRts ||= (modemControl & ModemControl.RTS) !== 0;
    if (waiting === 0 || (this.#usesRts && !(modemControl & ModemControl.RTS))) return 0;
    if (this.#characterMs === 0 && this.vdm.now() >= this.#nextByteAt) return Math.min(waiting, FIFO_SIZE);
    if (this.#leftInBatch === 0) this.#timer ??= this.#awaitBatch();
    return Math.min(waiting, FIFO_SIZE, this.#leftInBatch);
  }

  /** With nothing there, the last byte comes again. */
  read(): number {
    if (this.count === 0) return this.#last;
    if (this.registers.modemControl & ModemControl.LOOP) return this.#last = this.looped.take(1)[0];
    if (this.#leftInBatch > 0) this.#leftInBatch--;
    return this.#last = this.line.take(1)[0];
  }

  lineWasSetUp(): void {
    this.#nextByteAt = this.vdm.now() + SET_UP_MS;
    this.#timer?.();
    [this.#timer, this.#leftInBatch, this.#usesRts] = [undefined, 0, false];
  }

  #awaitBatch(): Cancel {
    const { vdm } = this;
    return vdm.at(Math.max(this.#nextByteAt, vdm.now() + TURN_MS), () => {
      const characterMs = this.#characterMs,
        start = Math.max(this.#nextByteAt, vdm.now() - LARGEST_BATCH * characterMs);
      this.#leftInBatch = Math.min(LARGEST_BATCH, 1 + Math.floor((vdm.now() - start) / characterMs || 0));
      this.#nextByteAt = start + this.#leftInBatch * characterMs;
      this.#timer = undefined;
      this.onByte();
    });
  }

  /** A real line has paced its bytes already, and a backlog from it must shrink. */
  get #characterMs(): number {
    const { enabled, divisor } = this.registers;
    if (!(enabled & Enable.RECEIVED)) return 0;
    return 1000 * BITS_PER_CHARACTER * divisor / TOP_BAUD / (this.line.medium.isHardware ? 2 : 1);
  }
}

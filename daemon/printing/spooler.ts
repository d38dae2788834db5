import { ByteQueue } from "../common/byte_queue.ts";
import type { OutputPort } from "../vdd/services/ports.ts";
import type { Cancel, Vdm } from "../vdd/vdd.ts";
import type { Destination } from "./destination.ts";

/** A job is held in memory, so one that reaches this size ends there. */
export const MAX_JOB_BYTES = 64 << 20;
/** A timer that is this late shows that the program was stopped, and did not pause by itself. */
const STOPPED_MS = 1000;

/** Cuts what a program prints into jobs, at its pauses. Opening and closing the printer means nothing. */
export class Spooler implements OutputPort {
  #job = new ByteQueue();
  #lastWrite = 0;
  #timer?: Cancel;

  constructor(
    readonly vdm: Vdm,
    readonly destination: Destination,
    readonly send: (job: Uint8Array) => void,
  ) {}

  write(data: Uint8Array): boolean {
    const { vdm } = this;
    vdm.service("activity").noteWork();
    this.#job.push(data);
    this.destination.follow?.(data);
    this.#lastWrite = vdm.now();
    if (this.#job.length >= MAX_JOB_BYTES) this.endJob();
    else if (!this.#timer) this.#awaitPause();
    return true;
  }

  endJob(): void {
    const { bytes } = this.#job;
    this.#timer?.();
    this.#timer = undefined;
    this.#job = new ByteQueue();
    if (bytes.length > 0) this.send(bytes);
  }

  #awaitPause(): void {
    const { vdm } = this, since = this.#lastWrite;
    const due = since + 1000 * (vdm.options.printIdleSeconds ?? Infinity);
    this.#timer = vdm.at(due, () => {
      if (vdm.now() > due + STOPPED_MS) this.#lastWrite = vdm.now();
      if (this.#lastWrite === since) this.endJob();
      else this.#awaitPause();
    });
  }
}

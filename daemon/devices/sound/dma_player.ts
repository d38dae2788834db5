/**
 * The Sound Blaster's transfers: bytes leave the DMA controller at the sample rate, and each block ends
 * with an interrupt. When a busy host is late, the transfer waits for the guest to refill its buffer, and
 * then makes up the time at double pace, so the sound has neither a gap nor a repeat.
 */
import type { Cancel, Vdm } from "../../vdd/vdd.ts";
import { Probes } from "../probes.ts";
import { type MixerChip, Pending } from "./mixer_chip.ts";
import { bytesPerFrame, SampleDecoder, type SampleFormat, silence } from "./sample_formats.ts";
import { type AudioSource, MAX_LAG_MS } from "../../vdd/services/sound.ts";

export interface Transfer extends SampleFormat {
  /** "wait" only takes the time. */
  kind: "play" | "record" | "wait";
  /** Frames a second. */
  rate: number;
  blockBytes: number;
  autoInit: boolean;
}

const CATCH_UP_PACE = 2;
/** A transfer that starts this soon after the last one's interrupt joins it without a gap. */
const JOIN_MS = 15;
/** A transfer this short is a test of the IRQ line, by a program that will not wait long. */
const INSTANT_MS = 0.5;
const ROUNDING_MS = 0.001;
/** A transfer of up to this length may be such a test too, with a loop that counts as the time-out. */
const PROBE_MS = 120;
/** The mixer asks more often than this, unless the host has stalled. */
const STALL_MS = 25;
const MIN_TIMER_MS = 0.1;

export class DmaPlayer implements AudioSource {
  readonly decoder = new SampleDecoder();
  readonly #vdm: Vdm;
  readonly #chip: MixerChip;
  #transfer?: Transfer;
  /** The one that follows the present block. */
  #queued?: Transfer;
  #paused = false;
  #bytesLeft = 0;
  /** The time in the sound that has been reached. */
  #time = 0;
  /** Where the pace is measured from, in the sound and on the clock: the last block's end, or a stall. */
  #markInSound = 0;
  #markOnClock = -Infinity;
  #askedAt = 0;
  readonly #probes: Probes;
  #cancelTimer?: Cancel;
  #stopListening?: Cancel;

  constructor(vdm: Vdm, chip: MixerChip) {
    this.#vdm = vdm;
    this.#chip = chip;
    this.#probes = new Probes(vdm, "holdSlowly");
  }

  start(transfer: Transfer): void {
    this.sync();
    // A single block is how the older cards are told to leave auto-init after the present one.
    if (this.#transfer?.autoInit && !this.#paused && !transfer.autoInit) {
      return void (this.#queued = transfer);
    }
    const now = this.#vdm.now();
    if (this.#transfer || now - this.#markOnClock > JOIN_MS) this.#resumeAt(now);
    this.#begin(transfer);
    const durationMs = transfer.blockBytes / this.#bytesPerMs();
    if (durationMs < INSTANT_MS && !transfer.autoInit) {
      this.#vdm.service("lockStep").spend(durationMs + ROUNDING_MS);
      this.sync();
    } else if (durationMs < PROBE_MS) this.#probes.start(durationMs + MIN_TIMER_MS * 2);
    this.#schedule();
  }

  stop(): void {
    if (this.#transfer) this.sync();
    this.#transfer = this.#queued = undefined;
    this.#markOnClock = -Infinity;
    this.decoder.reset();
    this.#schedule();
  }

  setPaused(paused: boolean): void {
    if (!this.#transfer || paused === this.#paused) return;
    this.sync();
    this.#paused = paused;
    this.#schedule();
  }

  /** For the rate and auto-init, which may change in the middle of a block. */
  change(changes: Partial<Transfer>): void {
    if (this.#transfer) this.sync();
    if (this.#transfer) Object.assign(this.#transfer, changes);
    this.#schedule();
  }

  get transfer(): Readonly<Transfer> | undefined {
    return this.#transfer;
  }

  sync(): void {
    this.#vdm.service("audioMixer").sync(this);
  }

  catchUp(time: number): number | undefined {
    const now = this.#vdm.now();
    if (!this.#transfer) return now - this.#markOnClock > JOIN_MS ? undefined : this.#time;
    if (this.#paused) return void this.#resumeAt(time);
    const stalled = now - Math.max(this.#askedAt, this.#markOnClock) > STALL_MS;
    // Far behind, the risk of old data is better than a certain gap.
    if (stalled && now - this.#time < MAX_LAG_MS / 2) this.#mark(now);
    this.#askedAt = now;
    if (time - this.#time > MAX_LAG_MS) this.#resumeAt(time);
    const limit = Math.min(time, this.#markInSound + (now - this.#markOnClock) * CATCH_UP_PACE);
    const unit = Math.ceil(bytesPerFrame(this.#transfer));
    const due = Math.min(
      this.#bytesLeft,
      Math.floor((limit - this.#time) * this.#bytesPerMs() / unit) * unit,
    );
    if (due <= 0) return this.#time;
    this.#bytesLeft -= this.#move(this.#transfer, due);
    // Time passes also while a masked channel gives nothing.
    this.#time += due / this.#bytesPerMs();
    if (this.#bytesLeft === 0) this.#endBlock(this.#transfer, now);
    return this.#time;
  }

  #resumeAt(time: number): void {
    this.#time = this.#markInSound = this.#markOnClock = time;
  }

  #mark(now: number): void {
    this.#markInSound = this.#time;
    this.#markOnClock = now;
  }

  #bytesPerMs(): number {
    return this.#transfer!.rate * bytesPerFrame(this.#transfer!) / 1000;
  }

  #channel(): number {
    return this.#chip.dmaChannel(this.#transfer!.bits === 16);
  }

  #begin(transfer: Transfer): void {
    this.#transfer = transfer;
    this.#queued = undefined;
    this.#paused = false;
    this.#bytesLeft = transfer.blockBytes;
    this.#stopListening?.();
    this.#stopListening = this.#vdm.service("dma").onAccess(
      this.#channel(),
      () => this.#transfer && this.sync(),
    );
  }

  #move(transfer: Transfer, count: number): number {
    const dma = this.#vdm.service("dma");
    if (transfer.kind === "wait") return count;
    if (transfer.kind === "record") return dma.write(this.#channel(), silence(count, transfer));
    const bytes = new Uint8Array(count), moved = dma.read(this.#channel(), bytes);
    const frames = this.decoder.decode(bytes.subarray(0, moved), transfer, this.#chip.gains("voice"));
    this.#vdm.service("audioMixer").addFrames(frames, transfer.rate, this.#time);
    return moved;
  }

  #endBlock(transfer: Transfer, now: number): void {
    this.#mark(now);
    if (this.#queued) this.#begin(this.#queued);
    else if (transfer.autoInit) this.#bytesLeft = transfer.blockBytes;
    else this.#transfer = undefined;
    this.#chip.interrupt(transfer.bits === 16 ? Pending.BITS_16 : Pending.BITS_8);
    this.#schedule();
  }

  #schedule(): void {
    this.#cancelTimer?.();
    if (!this.#transfer || this.#paused) return;
    const end = this.#time + this.#bytesLeft / this.#bytesPerMs();
    const paced = this.#markOnClock + (end - this.#markInSound) / CATCH_UP_PACE;
    this.#cancelTimer = this.#vdm.at(Math.max(end, paced, this.#vdm.now() + MIN_TIMER_MS), () => {
      this.sync();
      this.#schedule();
    });
  }
}

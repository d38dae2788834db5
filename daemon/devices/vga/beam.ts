import type { Vdm } from "../../vdd/vdd.ts";
import {
  isGraphics,
  lineTime,
  retraceLine,
  totalLines,
  type VgaRegisters,
  visibleLines,
} from "./registers.ts";

const BLANK = 0x01;
const RETRACE = 0x08;

/** The pulse is 64 µs on a real card. A program gets as much done in this time, and must not see it twice. */
const PULSE_MS = 0.003;
/** A program that a timer wakes just before the retrace may be this late. */
const GRACE_MS = 0.5;
/** Some programs look for the blank lines before the retrace, with several reads in a row. */
const PORCH_READS = 8;
/** Reads closer than this come from a loop that does nothing else. */
const TIGHT_LOOP_MS = 0.002;
/** More than three scan lines: such a loop is not waiting for a horizontal retrace. */
const SPIN_LIMIT_MS = 0.1;
const VISIBLE_PART_OF_LINE = 0.8;

interface Timing {
  readonly frameMs: number;
  readonly lines: number;
  readonly visible: number;
  readonly retrace: number;
}

const STANDARD_TIMING: Timing = { frameMs: 1000 / 70.086, lines: 449, visible: 400, retrace: 412 };

function timingOf(registers: VgaRegisters): Timing {
  const lines = totalLines(registers), retrace = retraceLine(registers);
  const frameMs = lines * lineTime(registers);
  // No monitor follows a half-programmed CRTC.
  if (frameMs < 8 || frameMs > 25 || retrace >= lines) return STANDARD_TIMING;
  return { frameMs, lines, retrace, visible: Math.min(visibleLines(registers), retrace) };
}

/**
 * Where the beam is, as input status register 1 tells it. A retrace starts at each multiple of the frame
 * time. A program that waits for one sleeps, and never misses it, however late the host wakes it.
 */
export class Beam {
  #timing?: Timing;
  #frame = -1;
  #lastRead = 0;
  #pulseEnd = 0;
  #porchReads = 0;
  #reads = 0;
  #spunMs = 0;
  #counters = 0;

  constructor(readonly vdm: Vdm, readonly registers: VgaRegisters, readonly onRetraceSeen: () => void) {}

  get frameMs(): number {
    return this.#currentTiming().frameMs;
  }

  retime(): void {
    this.#timing = undefined;
  }

  /** Says that the program is doing more than waiting. */
  noteWork(): void {
    this.#spunMs = 0;
  }

  nextRetrace(time = this.vdm.now()): number {
    return (Math.floor(time / this.frameMs) + 1) * this.frameMs;
  }

  /** For BIOS calls, which may let interrupt handlers run. */
  awaitRetrace(): void {
    const { vdm } = this, time = this.nextRetrace();
    vdm.at(time, () => {});
    vdm.waitUntil(() => vdm.now() >= time);
  }

  readStatus(): number {
    const timing = this.#currentTiming();
    let now = this.vdm.now();
    if (now < this.#pulseEnd) return BLANK | RETRACE;
    const gap = now - this.#lastRead;
    let waiting = this.#spunMs > 0 && gap < timing.frameMs;
    this.#watchLoop(gap);
    if (this.#spunMs > SPIN_LIMIT_MS && Math.floor(now / timing.frameMs) === this.#frame) {
      this.vdm.idle(this.nextRetrace(now) - now);
      now = this.vdm.now();
      waiting = true;
    }
    this.#lastRead = now;

    const frame = Math.floor(now / timing.frameMs), sinceRetrace = now - frame * timing.frameMs;
    if (frame !== this.#frame) {
      if (waiting || this.#porchReads > 0 || sinceRetrace < GRACE_MS) {
        return this.#approachRetrace(frame, now);
      }
      this.#frame = frame;
    }
    // Text programs wait for a blank before each character, against the CGA's snow: do not slow them.
    if (!isGraphics(this.registers)) return (this.#reads = (this.#reads + 1) % 3) === 0 ? BLANK : 0;
    const line = (timing.retrace + sinceRetrace / timing.frameMs * timing.lines) % timing.lines;
    return line >= timing.visible || line % 1 > VISIBLE_PART_OF_LINE ? BLANK : 0;
  }

  #approachRetrace(frame: number, now: number): number {
    if (++this.#porchReads <= PORCH_READS) return BLANK;
    this.#porchReads = 0;
    this.#spunMs = 0;
    this.#frame = frame;
    this.#pulseEnd = now + PULSE_MS;
    this.onRetraceSeen();
    return BLANK | RETRACE;
  }

  /** A loop that counts its turns or moves through memory is not merely waiting. */
  #watchLoop(gap: number): void {
    const { regs } = this.vdm, counters = regs.cx + regs.bx * 3 + regs.si * 5 + regs.di * 7;
    if (counters !== this.#counters) this.#spunMs = 0;
    else if (gap < TIGHT_LOOP_MS) this.#spunMs += gap;
    this.#counters = counters;
  }

  #currentTiming(): Timing {
    return this.#timing ??= timingOf(this.registers);
  }
}

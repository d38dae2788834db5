import type { LockStep } from "../../vdd/services/lock_step.ts";
import type { Vdm } from "../../vdd/vdd.ts";
import {
  isGraphics,
  lineTime,
  retraceLine,
  totalLines,
  type VgaRegisters,
  visibleLines,
} from "./registers.ts";
import { StatusLoop } from "./status_loop.ts";

const Status = { BLANK: 0x01, RETRACE: 0x08 } as const;
const IN_RETRACE = Status.BLANK | Status.RETRACE;

const RETRACE_LINES = 2;
const VISIBLE_PART_OF_LINE = 0.8;
/** A program that a timer wakes just before the retrace may be this late, and is still shown it. */
const GRACE_MS = 0.5;
/** Some programs look for the blank lines before a retrace, so a late one is shown after this many reads. */
const PORCH_READS = 8;
const LATE_PULSE_MS = 0.005;
/** What a program does right after a retrace must not be taken for a change in mid-frame. */
const AFTER_RETRACE_MS = 0.5;
/** A program follows the beam if it has seen one of the last few retraces. */
const FOLLOWED_FRAMES = 3;
/** Keeps a time that was worked out as the start of a line or frame from being rounded into the one before. */
const ROUNDING_MS = 1e-6;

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
 * time. Reads are in lock step, so a loop sees every line, and one that only waits sleeps to the next phase.
 */
export class Beam {
  readonly #lockStep: LockStep;
  readonly #loop: StatusLoop;
  #timing?: Timing;
  /** The frame whose retrace the program saw last. */
  #seenFrame = -Infinity;
  #lastRead = 0;
  #pulseEnd = 0;
  #porchReads = 0;
  #snowReads = 0;

  constructor(readonly vdm: Vdm, readonly registers: VgaRegisters, readonly onRetraceSeen: () => void) {
    this.#lockStep = vdm.service("lockStep");
    this.#loop = new StatusLoop(vdm, this.#lockStep);
  }

  get frameMs(): number {
    return this.#currentTiming().frameMs;
  }

  retime(): void {
    this.#timing = undefined;
  }

  /** Says that the program is doing more than waiting. */
  noteWork(): void {
    this.#loop.noteWork();
  }

  frameAt(time: number): number {
    return Math.floor((time + ROUNDING_MS) / this.frameMs);
  }

  isFollowedIn(frame: number): boolean {
    return frame - this.#seenFrame <= FOLLOWED_FRAMES;
  }

  /** How many of the picture's scan lines have been begun in this frame. */
  linesDrawnAt(time: number): number {
    return Math.max(0, Math.min(Math.floor(this.#lineAt(time)) + 1, this.visibleLines));
  }

  get visibleLines(): number {
    return this.#currentTiming().visible;
  }

  nextRetrace(time = this.vdm.now()): number {
    return (this.frameAt(time) + 1) * this.frameMs;
  }

  /** For BIOS calls, which may let interrupt handlers run. */
  awaitRetrace(): void {
    const { vdm } = this, time = this.nextRetrace();
    vdm.at(time, () => {});
    vdm.waitUntil(() => vdm.now() >= time);
  }

  readStatus(): number {
    const loop = this.#loop;
    loop.noteRead();
    // A real wait before each character would slow a text program down.
    if (loop.avoidsSnow && !isGraphics(this.registers) && !this.#isAtRetrace()) return this.#hurriedStatus();
    this.#lockStep.spend();
    if (loop.isIdle) this.#sleepToNextPhase();
    const now = this.vdm.now(), retrace = this.#retraceStatus(now);
    this.#lastRead = now;
    if (retrace !== undefined) return retrace;
    const line = this.#lineAt(now);
    return line < 0 || line >= this.visibleLines || line % 1 > VISIBLE_PART_OF_LINE ? Status.BLANK : 0;
  }

  #isAtRetrace(): boolean {
    return this.vdm.now() % this.frameMs < GRACE_MS;
  }

  /** Out of lock step the host may stall, so a retrace that passes meanwhile is not shown late, in mid-frame. */
  #hurriedStatus(): number {
    this.#lastRead = Infinity;
    return (this.#snowReads = (this.#snowReads + 1) % 3) === 0 ? Status.BLANK : 0;
  }

  /** With a fraction; negative from the retrace to the top of the picture. */
  #lineAt(time: number): number {
    const { lines, retrace, frameMs } = this.#currentTiming();
    return ((time + ROUNDING_MS) / frameMs - this.frameAt(time)) * lines - (lines - retrace);
  }

  #sleepToNextPhase(): void {
    const { lines, retrace, visible, frameMs } = this.#currentTiming(),
      now = this.vdm.now(),
      line = this.#lineAt(now);
    const next = [retrace - lines + RETRACE_LINES, 0, visible, retrace].find((start) => start > line) ??
      retrace;
    const end = now + (next - line) * frameMs / lines + ROUNDING_MS;
    this.vdm.idle(end - now);
    if (this.vdm.now() >= end - ROUNDING_MS) this.#loop.noteNewPhase();
  }

  /** The status in and just before a retrace; else undefined. */
  #retraceStatus(now: number): number | undefined {
    const { frameMs, lines } = this.#currentTiming(), frame = this.frameAt(now), start = frame * frameMs;
    if (frame === this.#seenFrame) {
      // A real machine would not get a frame's work done within the pulse, and so see it twice.
      if (!this.#loop.isTight) this.#pulseEnd = 0;
      return now < this.#pulseEnd ? IN_RETRACE : undefined;
    }
    this.#pulseEnd = start + RETRACE_LINES * frameMs / lines;
    if (now >= this.#pulseEnd) {
      const wasWaiting = this.#loop.isWaiting && this.#lastRead < start && now - this.#lastRead < frameMs;
      if (!wasWaiting && this.#porchReads === 0 && now - start >= GRACE_MS) return undefined;
      if (++this.#porchReads <= PORCH_READS) return Status.BLANK;
      this.#pulseEnd = now + LATE_PULSE_MS;
    }
    this.#porchReads = 0;
    this.#seenFrame = frame;
    this.#lockStep.hold(AFTER_RETRACE_MS);
    this.#loop.noteRetrace();
    this.onRetraceSeen();
    return IN_RETRACE;
  }

  #currentTiming(): Timing {
    return this.#timing ??= timingOf(this.registers);
  }
}

/** The 8254 timer: IRQ 0 from counter 0, and with port 61h the speaker's signal from counter 2. */
import type { Cancel, Vdd, Vdm } from "../../vdd/vdd.ts";
import { Probes } from "../probes.ts";
import { Backlog } from "./backlog.ts";
import type { SystemTimer } from "../../vdd/services/bios_links.ts";
import {
  Access,
  type Counter,
  latchStatus,
  latchValue,
  Mode,
  modeOf,
  newCounter,
  nextRise,
  outputOf,
  PIT_CYCLES_PER_MS,
  readCount,
  setGate,
  writeControl,
  writeCount,
} from "./pit_counter.ts";
import type { SpeakerLine, SpeakerSignal } from "../../vdd/services/board.ts";

const FIRST_PORT = 0x40;
const CONTROL_PORT = 0x43;
const PORT_B = 0x61;
const DEFAULT_COUNT = 0x10000;
const BEEP_COUNT = 1331;
/** A control word for counter 3 is this command. A clear bit latches. */
const ReadBack = { COUNTER: 3, FIRST_COUNTER: 0x02, SKIP_STATUS: 0x10, SKIP_VALUE: 0x20 } as const;
/** Long enough that a loop which a program times by the counter cannot seem to take no time. */
const PROBE_MS = 2;
const TICKS_PER_BURST = 4;
const REFRESH_CYCLES = 18;
const PortB = { GATE: 1, SPEAKER: 2, WRITABLE: 0x0f, REFRESH: 0x10, OUTPUT: 0x20 } as const;

function powerOn(): { counters: Counter[]; portB: number } {
  const refresh = newCounter(Mode.RATE, Access.LOW, REFRESH_CYCLES, true);
  return {
    counters: [
      newCounter(Mode.SQUARE_WAVE, Access.BOTH, DEFAULT_COUNT, true),
      refresh,
      newCounter(Mode.SQUARE_WAVE, Access.BOTH, BEEP_COUNT, false),
    ],
    portB: 0,
  };
}

class Pit implements SystemTimer, SpeakerLine {
  readonly #vdm: Vdm;
  readonly #state: ReturnType<typeof powerOn>;
  readonly #backlog: Backlog;
  readonly #tickListeners: (() => void)[] = [];
  readonly #speakerListeners: ((signal: SpeakerSignal) => void)[] = [];
  /** The cycle of the next tick, and the one, perhaps later, at which it is delivered. */
  #nextTick = Infinity;
  #due = Infinity;
  #cancel?: Cancel;
  #probes?: Probes;
  #dozing = false;
  /** Whether the ticks that are behind were held back on purpose, and so need no pacing. */
  #bursting = false;

  constructor(vdm: Vdm) {
    this.#vdm = vdm;
    this.#state = vdm.state(powerOn);
    this.#backlog = new Backlog(vdm, 0, PIT_CYCLES_PER_MS);
  }

  onTick(listener: () => void): void {
    this.#tickListeners.push(listener);
  }

  onChange(listener: (signal: SpeakerSignal) => void): void {
    this.#speakerListeners.push(listener);
  }

  doze(): Cancel {
    this.#dozing = true;
    return () => {
      this.#dozing = false;
      this.#schedule(this.#nextTick);
    };
  }

  restartTicks(now = this.#cycles()): void {
    this.#nextTick = nextRise(this.#state.counters[0], now);
    this.#scheduleNext(now);
  }

  readByte(port: number): number {
    this.#access(port);
    const now = this.#catchUp(), { counters, portB } = this.#state;
    if (port !== PORT_B) return port === CONTROL_PORT ? 0xff : readCount(counters[port & 3], now);
    const refresh = Math.floor(now / REFRESH_CYCLES) % 2 ? PortB.REFRESH : 0;
    return portB | refresh | (outputOf(counters[2], now) ? PortB.OUTPUT : 0);
  }

  writeByte(port: number, value: number): void {
    this.#access(port);
    const now = this.#catchUp();
    if (port === PORT_B) return this.#writePortB(value, now);
    const index = port === CONTROL_PORT ? value >> 6 : port & 3;
    if (index === ReadBack.COUNTER) return this.#readBack(value, now);
    const write = port === CONTROL_PORT ? writeControl : writeCount;
    if (!write(this.#state.counters[index], value, now)) return;
    if (index === 0) this.restartTicks(now);
    else if (index === 2 && port !== CONTROL_PORT) this.#tellSpeaker();
  }

  #access(port: number): void {
    this.#vdm.service("lockStep").spend();
    if (port !== PORT_B) (this.#probes ??= new Probes(this.#vdm, "hold")).start(PROBE_MS);
  }

  #cycles(): number {
    return Math.floor(this.#vdm.now() * PIT_CYCLES_PER_MS);
  }

  /** A program that reads both the counter and the tick count must never see the one wrap alone. */
  #catchUp(): number {
    const now = this.#cycles();
    if (now >= this.#due) this.#tick(now);
    return now;
  }

  #schedule(due: number): void {
    this.#cancel?.();
    this.#due = due;
    this.#cancel = due === Infinity ? undefined : this.#vdm.at(due / PIT_CYCLES_PER_MS, this.#onTimer);
  }

  readonly #onTimer = () => {
    this.#cancel = undefined;
    for (const listener of this.#tickListeners) listener();
    this.#tick(Math.max(this.#cycles(), this.#due));
  };

  #tick(now: number): void {
    const counter = this.#state.counters[0];
    if (this.#backlog.admit(this.#nextTick, now, this.#bursting ? 0 : counter.count / 2)) {
      this.#vdm.raiseIrq(0);
      this.#nextTick = nextRise(counter, this.#backlog.resumeFrom(this.#nextTick, now));
    }
    this.#scheduleNext(now);
  }

  #scheduleNext(now: number): void {
    const { counters: [{ count }], portB } = this.#state;
    const due = Math.ceil(this.#backlog.nextTry(this.#nextTick, now));
    if (this.#nextTick <= now) return this.#schedule(due);
    this.#bursting = this.#dozing && count === DEFAULT_COUNT && !(portB & PortB.SPEAKER);
    this.#schedule(due + (this.#bursting ? (TICKS_PER_BURST - 1) * count : 0));
  }

  #readBack(command: number, now: number): void {
    this.#state.counters.forEach((counter, index) => {
      if (!(command & ReadBack.FIRST_COUNTER << index)) return;
      if (!(command & ReadBack.SKIP_VALUE)) latchValue(counter, now);
      if (!(command & ReadBack.SKIP_STATUS)) latchStatus(counter, now);
    });
  }

  #writePortB(value: number, now: number): void {
    const changed = (this.#state.portB ^ value) & (PortB.GATE | PortB.SPEAKER);
    this.#state.portB = value & PortB.WRITABLE;
    setGate(this.#state.counters[2], (value & PortB.GATE) !== 0, now);
    if (changed) this.#tellSpeaker();
  }

  #tellSpeaker(): void {
    const counter = this.#state.counters[2];
    const enabled = (this.#state.portB & PortB.SPEAKER) !== 0;
    const signal = { gate: counter.gate, enabled, mode: modeOf(counter), count: counter.written };
    for (const listener of this.#speakerListeners) listener(signal);
  }
}

export const pit: Vdd = {
  name: "pit",
  attach(vdm) {
    const timer = new Pit(vdm);
    vdm.hookPorts(FIRST_PORT, CONTROL_PORT, timer);
    vdm.hookPorts(PORT_B, PORT_B, timer);
    vdm.provide("systemTimer", () => timer);
    vdm.provide("speakerLine", () => timer);
    vdm.on("start", () => timer.restartTicks());
  },
};

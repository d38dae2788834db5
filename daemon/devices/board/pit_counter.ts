/**
 * One counter of the timer, after Intel's 8254 data sheet. Nothing counts: the value and the output are worked out from the time, which
 * every function takes in cycles of the chip's clock.
 */
import { fromBcd, toBcd } from "../../common/bcd.ts";

export const PIT_CYCLES_PER_MS = 1193.182;

/** The fields of a control word. */
export const ControlWord = { DECIMAL: 0x01, MODE: 0x0e, ACCESS: 0x30, COUNTER: 0xc0 } as const;
export const Mode = {
  TERMINAL_COUNT: 0,
  ONE_SHOT: 1,
  RATE: 2,
  SQUARE_WAVE: 3,
  SOFTWARE_STROBE: 4,
  HARDWARE_STROBE: 5,
} as const;
const Status = { COUNT_IS_WAITING: 0x40, OUTPUT: 0x80 } as const;
export const Access = { LATCH: 0, LOW: 1, HIGH: 2, BOTH: 3 } as const;

export interface Counter {
  /** The low six bits of the last control word. */
  control: number;
  /** The count that was last written, 1 to 65,536; and whether any was, since the control word. */
  written: number;
  hasCount: boolean;
  /** The count that is being counted down since `start`. */
  count: number;
  start: number;
  running: boolean;
  /** When `written` takes over from `count`. */
  reloadAt: number;
  gate: boolean;
  gateFellAt: number;
  /** The first byte of a count, or -1. */
  lowByte: number;
  readsHighNext: boolean;
  /** The latched status and value bytes that have not been read. */
  status: number;
  latched: number[];
}

export function newCounter(mode: number, access: number, count: number, gate: boolean): Counter {
  return {
    control: access << 4 | mode << 1,
    written: count,
    hasCount: true,
    count,
    start: 0,
    running: true,
    reloadAt: Infinity,
    gate,
    gateFellAt: 0,
    lowByte: -1,
    readsHighNext: false,
    status: -1,
    latched: [],
  };
}

export function modeOf(counter: Counter): number {
  const mode = (counter.control & ControlWord.MODE) >> 1;
  // 6 and 7 are other names for the two periodic modes.
  return mode > Mode.HARDWARE_STROBE ? mode - 4 : mode;
}

const accessOf = (counter: Counter) => counter.control >> 4;
const isDecimal = (counter: Counter) => (counter.control & ControlWord.DECIMAL) !== 0;
const modulusOf = (counter: Counter) => isDecimal(counter) ? 10_000 : 0x10000;
const isPeriodic = (counter: Counter) =>
  modeOf(counter) === Mode.RATE || modeOf(counter) === Mode.SQUARE_WAVE;
const isTriggered = (counter: Counter) =>
  modeOf(counter) === Mode.ONE_SHOT || modeOf(counter) === Mode.HARDWARE_STROBE;

function restart(counter: Counter, now: number): void {
  counter.count = counter.written;
  counter.start = counter.gateFellAt = now;
  counter.running = true;
  counter.reloadAt = Infinity;
}

function elapsed(counter: Counter, now: number): number {
  if (now >= counter.reloadAt) restart(counter, counter.reloadAt);
  if (!counter.running) return 0;
  return Math.max(0, (counter.gate || isTriggered(counter) ? now : counter.gateFellAt) - counter.start);
}

function valueOf(counter: Counter, now: number): number {
  const passed = elapsed(counter, now), { count } = counter, modulus = modulusOf(counter);
  let value = count - (isPeriodic(counter) ? passed % count : passed % modulus);
  if (modeOf(counter) === Mode.SQUARE_WAVE) {
    value = (count & ~1) - 2 * (passed % count % Math.ceil(count / 2));
  }
  value = (value + modulus) % modulus;
  return isDecimal(counter) ? toBcd(value) : value;
}

export function outputOf(counter: Counter, now: number): boolean {
  const passed = elapsed(counter, now), { count } = counter, mode = modeOf(counter);
  if (!counter.running) return mode !== Mode.TERMINAL_COUNT;
  if (mode < Mode.RATE) return passed >= count;
  if (mode > Mode.SQUARE_WAVE) return passed !== count;
  return !counter.gate || passed % count < (mode === Mode.RATE ? count - 1 : count / 2);
}

/** The first time after `now` at which the output rises, with the gate high. */
export function nextRise(counter: Counter, now: number): number {
  const passed = elapsed(counter, now), { count, start } = counter;
  if (!counter.running) return Infinity;
  if (isPeriodic(counter)) return start + passed - passed % count + count;
  return passed < count ? start + count : Infinity;
}

export function latchValue(counter: Counter, now: number): void {
  if (counter.latched.length > 0) return;
  const value = valueOf(counter, now), access = accessOf(counter);
  if (access & Access.LOW) counter.latched.push(value & 0xff);
  if (access & Access.HIGH) counter.latched.push(value >> 8);
}

export function latchStatus(counter: Counter, now: number): void {
  if (counter.status >= 0) return;
  const output = outputOf(counter, now);
  const countIsWaiting = !counter.running || counter.count !== counter.written;
  counter.status = (output ? Status.OUTPUT : 0) | (countIsWaiting ? Status.COUNT_IS_WAITING : 0) |
    counter.control;
}

/** A control word other than read-back. Returns whether it set a mode. */
export function writeControl(counter: Counter, value: number, now: number): boolean {
  if ((value & ControlWord.ACCESS) >> 4 === Access.LATCH) {
    latchValue(counter, now);
    return false;
  }
  counter.control = value & ~ControlWord.COUNTER;
  counter.running = counter.hasCount = counter.readsHighNext = false;
  counter.reloadAt = Infinity;
  counter.lowByte = counter.status = -1;
  counter.latched.length = 0;
  return true;
}

/** Returns whether the byte completed a count. */
export function writeCount(counter: Counter, byte: number, now: number): boolean {
  const access = accessOf(counter);
  if (access === Access.BOTH && counter.lowByte < 0) {
    counter.lowByte = byte;
    if (modeOf(counter) === Mode.TERMINAL_COUNT) counter.running = false;
    return false;
  }
  const raw = access === Access.LOW ? byte : byte << 8 | Math.max(counter.lowByte, 0);
  const periodEnd = nextRise(counter, now);
  counter.lowByte = -1;
  counter.written = (isDecimal(counter) ? fromBcd(raw) : raw) || modulusOf(counter);
  counter.hasCount = true;
  if (isPeriodic(counter) && counter.running && counter.gate) counter.reloadAt = periodEnd;
  else if (!isTriggered(counter)) restart(counter, now);
  return true;
}

export function readCount(counter: Counter, now: number): number {
  const { status } = counter;
  counter.status = -1;
  if (status >= 0) return status;
  if (counter.latched.length > 0) return counter.latched.shift()!;
  const access = accessOf(counter);
  const high = access === Access.HIGH || counter.readsHighNext;
  counter.readsHighNext = access === Access.BOTH && !high;
  return valueOf(counter, now) >> (high ? 8 : 0) & 0xff;
}

export function setGate(counter: Counter, gate: boolean, now: number): void {
  if (gate === counter.gate) return;
  elapsed(counter, now);
  counter.gate = gate;
  if (!gate) {
    counter.gateFellAt = now;
    counter.reloadAt = Infinity;
  } else if (!isPeriodic(counter) && !isTriggered(counter)) counter.start += now - counter.gateFellAt;
  else if (counter.hasCount) restart(counter, now);
}

/** The caller's local time, three interrupts on IRQ 8, and the set-up memory, after Motorola's MC146818A data sheet. */
import { callerTimeZone } from "../../host/time_zone.ts";
import type { Cancel, Vdd, Vdm } from "../../vdd/vdd.ts";
import { Backlog } from "./backlog.ts";
import { fromBcd, toBcd } from "../../common/bcd.ts";
import type { RealTimeClock } from "../../vdd/services/bios_links.ts";

export const Cmos = {
  SECOND: 0x00,
  ALARM_SECOND: 0x01,
  MINUTE: 0x02,
  ALARM_MINUTE: 0x03,
  HOUR: 0x04,
  ALARM_HOUR: 0x05,
  WEEKDAY: 0x06,
  DAY: 0x07,
  MONTH: 0x08,
  YEAR: 0x09,
  RATE: 0x0a,
  CONTROL: 0x0b,
  EVENTS: 0x0c,
  BATTERY: 0x0d,
  EQUIPMENT: 0x14,
  BASE_KB: 0x15,
  EXTENDED_KB: 0x17,
  CHECKSUM: 0x2e,
  FOUND_EXTENDED_KB: 0x30,
  CENTURY: 0x32,
} as const;

/** Bits of `Cmos.CONTROL`; the three events have the same bits in `Cmos.EVENTS`. */
export const Control = { HOURS_24: 2, BINARY: 4, UPDATE: 0x10, ALARM: 0x20, PERIODIC: 0x40, SET: 0x80 };
/** A coprocessor and an 80-column colour display. */
export const EQUIPMENT_BYTE = 0x22;

const IRQ = 8;
const ANY_EVENT = Control.UPDATE | Control.ALARM | Control.PERIODIC;
const INTERRUPTING = 0x80;
const UPDATING = 0x80;
const UPDATE_MS = 2;
const AFTERNOON = 0x80;
const ANY_VALUE = 0xc0;
const Rate = { PERIOD: 0x0f, HZ_1024: 0x06, CRYSTAL_32_KHZ: 0x20 } as const;
const BATTERY_IS_GOOD = 0x80;
const INDEX_PORT = 0x70, DISABLES_NMI = 0x80;
const CLOCK_REGISTERS: readonly number[] = [
  Cmos.SECOND,
  Cmos.MINUTE,
  Cmos.HOUR,
  Cmos.WEEKDAY,
  Cmos.DAY,
  Cmos.MONTH,
  Cmos.YEAR,
  Cmos.CENTURY,
];

function powerOn(extendedMb: number): Uint8Array {
  const ram = new Uint8Array(128), view = new DataView(ram.buffer);
  ram.set([Rate.CRYSTAL_32_KHZ | Rate.HZ_1024, Control.HOURS_24, 0, BATTERY_IS_GOOD], Cmos.RATE);
  ram[Cmos.EQUIPMENT] = EQUIPMENT_BYTE;
  view.setUint16(Cmos.BASE_KB, 640, true);
  for (const at of [Cmos.EXTENDED_KB, Cmos.FOUND_EXTENDED_KB]) {
    view.setUint16(at, Math.min(extendedMb * 1024, 0xfc00), true);
  }
  view.setUint16(Cmos.CHECKSUM, ram.subarray(0x10, Cmos.CHECKSUM).reduce((sum, byte) => sum + byte));
  return ram;
}

/** The clock's registers, by number. */
function split(localMs: number): Record<number, number> {
  const date = new Date(localMs), year = date.getUTCFullYear();
  return {
    [Cmos.SECOND]: date.getUTCSeconds(),
    [Cmos.MINUTE]: date.getUTCMinutes(),
    [Cmos.HOUR]: date.getUTCHours(),
    [Cmos.WEEKDAY]: date.getUTCDay() + 1,
    [Cmos.DAY]: date.getUTCDate(),
    [Cmos.MONTH]: date.getUTCMonth() + 1,
    [Cmos.YEAR]: year % 100,
    [Cmos.CENTURY]: Math.floor(year / 100),
  };
}

function join(fields: Record<number, number>): number {
  const { CENTURY, YEAR, MONTH, DAY, HOUR, MINUTE, SECOND } = Cmos;
  const year = fields[CENTURY] * 100 + fields[YEAR];
  return Date.UTC(year, fields[MONTH] - 1, fields[DAY], fields[HOUR], fields[MINUTE], fields[SECOND]);
}

class Clock implements RealTimeClock {
  readonly #vdm: Vdm;
  readonly #setListeners: (() => void)[] = [];
  /** Its own state, so that the start of a request need not copy the memory. */
  readonly #lasting: { interrupting: boolean };
  readonly #backlog: Backlog;
  #memory?: Uint8Array;
  #index = 0;
  #shiftMs = 0;
  /** The registers while the clock is stopped to be set. */
  #held?: Record<number, number>;
  /** The period and the second in which events were last looked for. */
  #period = NaN;
  #second = NaN;
  #nextPeriodic = Infinity;
  #cancel?: Cancel;

  constructor(vdm: Vdm) {
    this.#vdm = vdm;
    this.#backlog = new Backlog(vdm, IRQ);
    this.#lasting = vdm.state(() => ({ interrupting: false }));
  }

  get localMs(): number {
    return callerTimeZone(this.#vdm.host).toLocal(Date.now()) + this.#shiftMs;
  }
  set localMs(time: number) {
    this.#shiftMs += time - this.localMs;
    for (const listener of this.#setListeners) listener();
  }

  onSet(listener: () => void): void {
    this.#setListeners.push(listener);
  }

  resume(): void {
    if (!this.#lasting.interrupting) return;
    this.#ram[Cmos.EVENTS] = 0;
    this.#run();
  }

  read(register: number): number {
    const ram = this.#ram;
    if (CLOCK_REGISTERS.includes(register)) {
      return this.#encode(register, (this.#held ?? split(this.localMs))[register]);
    }
    if (register === Cmos.RATE) {
      return ram[register] | (this.localMs % 1000 >= 1000 - UPDATE_MS ? UPDATING : 0);
    }
    if (register !== Cmos.EVENTS) return ram[register];
    this.#noteEvents();
    const events = ram[register];
    ram[register] = 0;
    return events;
  }

  write(register: number, value: number): void {
    if (CLOCK_REGISTERS.includes(register)) {
      const fields = this.#held ?? split(this.localMs);
      fields[register] = this.#decode(register, value);
      if (!this.#held) this.localMs = join(fields);
    } else if (register === Cmos.RATE || register === Cmos.CONTROL) {
      this.#ram[register] = register === Cmos.RATE ? value & ~UPDATING : value;
      this.#applyControl();
    } else if (register !== Cmos.EVENTS && register !== Cmos.BATTERY) this.#ram[register] = value;
  }

  readByte(port: number): number {
    return port & 1 ? this.read(this.#index) : 0xff;
  }

  writeByte(port: number, value: number): void {
    if (port & 1) this.write(this.#index, value);
    else this.#index = value & ~DISABLES_NMI;
  }

  get #ram(): Uint8Array {
    return this.#memory ??= this.#vdm.state(() => powerOn(this.#vdm.options.extendedMemoryMb), "memory");
  }

  #encode(register: number, value: number): number {
    const control = this.#ram[Cmos.CONTROL];
    const twelve = register === Cmos.HOUR && !(control & Control.HOURS_24);
    const shown = twelve ? value % 12 || 12 : value;
    return (control & Control.BINARY ? shown : toBcd(shown)) | (twelve && value >= 12 ? AFTERNOON : 0);
  }

  #decode(register: number, byte: number): number {
    const control = this.#ram[Cmos.CONTROL];
    const number = (digits: number) => control & Control.BINARY ? digits : fromBcd(digits);
    if (register !== Cmos.HOUR || control & Control.HOURS_24) return number(byte);
    return number(byte & ~AFTERNOON) % 12 + (byte & AFTERNOON ? 12 : 0);
  }

  #applyControl(): void {
    const control = this.#ram[Cmos.CONTROL];
    if (control & Control.SET) this.#held ??= split(this.localMs);
    else if (this.#held) {
      this.localMs = join(this.#held);
      this.#held = undefined;
    }
    this.#lasting.interrupting = (control & ANY_EVENT) !== 0;
    this.#period = this.#second = NaN;
    this.#run();
  }

  #periodMs(): number {
    const rate = this.#ram[Cmos.RATE] & Rate.PERIOD;
    return rate === 0 ? Infinity : 1000 * 2 ** ((rate < 3 ? rate + 7 : rate) - 16);
  }

  #alarmMatches(): boolean {
    return [Cmos.SECOND, Cmos.MINUTE, Cmos.HOUR].every((register) => {
      const wanted = this.#ram[register + 1];
      return wanted >= ANY_VALUE || wanted === this.read(register);
    });
  }

  /** The line stays high, and so gives no new interrupt, until the events have been read. */
  #noteEvents(): void {
    const ram = this.#ram;
    const period = Math.floor(this.#vdm.now() / this.#periodMs()), second = Math.floor(this.localMs / 1000);
    // While they interrupt, periods are counted one by one by the timer, so that late ones are made up.
    if (period > this.#period && !(ram[Cmos.CONTROL] & Control.PERIODIC)) {
      ram[Cmos.EVENTS] |= Control.PERIODIC;
    }
    if (second > this.#second && !this.#held) {
      ram[Cmos.EVENTS] |= Control.UPDATE | (this.#alarmMatches() ? Control.ALARM : 0);
    }
    this.#period = period;
    this.#second = second;
    if (ram[Cmos.EVENTS] & INTERRUPTING || !(ram[Cmos.EVENTS] & ram[Cmos.CONTROL] & ANY_EVENT)) return;
    ram[Cmos.EVENTS] |= INTERRUPTING;
    this.#vdm.raiseIrq(IRQ);
  }

  #run(): void {
    this.#cancel?.();
    const now = this.#vdm.now(), periodMs = this.#periodMs();
    if (!(this.#ram[Cmos.CONTROL] & Control.PERIODIC)) this.#nextPeriodic = Infinity;
    else if (now < this.#nextPeriodic) this.#nextPeriodic = Math.min(this.#nextPeriodic, now + periodMs);
    else if (this.#backlog.admit(this.#nextPeriodic, now, periodMs / 2)) {
      this.#ram[Cmos.EVENTS] |= Control.PERIODIC;
      this.#nextPeriodic = this.#backlog.resumeFrom(this.#nextPeriodic, now) + periodMs;
    }
    this.#noteEvents();
    if (!this.#lasting.interrupting) return;
    const nextSecond = now + 1000 - this.localMs % 1000;
    const nextPeriod = this.#backlog.nextTry(this.#nextPeriodic, now);
    this.#cancel = this.#vdm.at(Math.min(nextSecond, nextPeriod), () => this.#run());
  }
}

export const cmos: Vdd = {
  name: "cmos",
  attach(vdm) {
    const clock = new Clock(vdm);
    vdm.hookPorts(INDEX_PORT, INDEX_PORT + 1, clock);
    vdm.provide("realTimeClock", () => clock);
    vdm.on("start", () => clock.resume());
  },
};

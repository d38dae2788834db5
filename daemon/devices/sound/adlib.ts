/** The FM chip on the bus: its ports at 388h and on the sound card, its two timers, and its output. */
import { lazy, portsOf } from "../../common/lazy.ts";
import type { Vdd, Vdm } from "../../vdd/vdd.ts";
import { KEY_ON, Opl, OPL_RATE, OplRegister } from "./opl.ts";
import { Card } from "./resources.ts";
import { type AudioSource, MAX_LAG_MS } from "../../vdd/services/sound.ts";

const ADLIB_PORT = 0x388;
const TIMER_CONTROL = 4;
const KEY_REGISTERS = 0xb0;
const DRUM_KEYS = 0x1f;
const RESET_FLAGS = 0x80;
const ANY_TIMER = 0x80;
/** A timer that is this close to its end is waited for: detection code may allow it only a few reads. */
const DETECTION_MS = 0.1;
const ROUNDING_MS = 1e-6;
/** Balances music against sampled sound, which uses far more of its range. */
const AMPLIFICATION = 2;

function keyBitsOf(register: number): number {
  return register === OplRegister.RHYTHM ? DRUM_KEYS : (register & 0xf0) === KEY_REGISTERS ? KEY_ON : 0;
}

class Adlib implements AudioSource {
  readonly #vdm: Vdm;
  readonly #registers: Uint8Array;
  readonly #timers = [
    { register: 2, stepMs: 0.08, startBit: 1, flag: 0x40, due: Infinity },
    { register: 3, stepMs: 0.32, startBit: 2, flag: 0x20, due: Infinity },
  ];
  #address = 0;
  #flags = 0;
  /** Made at the first note, so that detection costs nothing. */
  #chip?: Opl;
  #time = 0;

  constructor(vdm: Vdm) {
    this.#vdm = vdm;
    this.#registers = vdm.state(() => new Uint8Array(0x200));
  }

  readByte(port: number): number {
    if (port & 3) return 0xff;
    const now = this.#vdm.now(), due = Math.min(this.#timers[0].due, this.#timers[1].due);
    const isAboutToEnd = due > now && due - now < DETECTION_MS && !this.#flags;
    if (due < Infinity) {
      this.#vdm.service("lockStep").spend(isAboutToEnd ? due - now + ROUNDING_MS : undefined);
    }
    this.#runTimers();
    return this.#flags && this.#flags | ANY_TIMER;
  }

  writeByte(port: number, value: number): void {
    if (port & 1) return this.#address === TIMER_CONTROL ? this.#controlTimers(value) : this.#write(value);
    const second = port & 2 && (this.#registers[OplRegister.OPL3] & 1 || value === (OplRegister.OPL3 & 0xff));
    this.#address = second ? 0x100 | value : value;
  }

  catchUp(time: number): number | undefined {
    const chip = this.#chip!;
    if (chip.isSilent) return void (this.#time = time);
    this.#time = Math.max(this.#time, time - MAX_LAG_MS);
    const frames = Math.floor((time - this.#time) * OPL_RATE / 1000);
    if (frames <= 0) return time;
    const samples = new Float32Array(frames * 2);
    const [left, right] = this.#vdm.service("cardLevels").gains("fm");
    chip.render(samples, left * AMPLIFICATION, right * AMPLIFICATION);
    this.#vdm.service("audioMixer").addFrames(samples, OPL_RATE, this.#time);
    this.#time += frames * 1000 / OPL_RATE;
    return time;
  }

  #write(value: number): void {
    const register = this.#address;
    if (value & keyBitsOf(register)) this.#chip ??= this.#powerUp();
    this.#registers[register] = value;
    if (!this.#chip) return;
    this.#vdm.service("audioMixer").sync(this);
    this.#chip.write(register, value);
  }

  /** Notes that an earlier request left sounding stay off. */
  #powerUp(): Opl {
    const chip = new Opl();
    chip.write(OplRegister.OPL3, this.#registers[OplRegister.OPL3]);
    this.#registers.forEach((value, register) => value && chip.write(register, value & ~keyBitsOf(register)));
    return chip;
  }

  #periodMs({ register, stepMs }: { register: number; stepMs: number }): number {
    return (256 - this.#registers[register]) * stepMs;
  }

  #runTimers(): void {
    const now = this.#vdm.now();
    for (const timer of this.#timers) {
      if (now < timer.due) continue;
      const period = this.#periodMs(timer);
      timer.due += (Math.floor((now - timer.due) / period) + 1) * period;
      this.#flags |= timer.flag & ~this.#registers[TIMER_CONTROL];
    }
  }

  #controlTimers(value: number): void {
    this.#runTimers();
    if (value & RESET_FLAGS) return void (this.#flags = 0);
    this.#registers[TIMER_CONTROL] = value;
    this.#flags &= ~value;
    for (const timer of this.#timers) {
      if (!(value & timer.startBit)) timer.due = Infinity;
      else if (timer.due === Infinity) timer.due = this.#vdm.now() + this.#periodMs(timer);
    }
  }
}

export const adlib: Vdd = {
  name: "adlib",
  attach(vdm) {
    const ports = portsOf(lazy(() => new Adlib(vdm)));
    vdm.hookPorts(ADLIB_PORT, ADLIB_PORT + 3, ports);
    vdm.hookPorts(Card.PORT, Card.PORT + 3, ports);
    vdm.hookPorts(Card.PORT + 8, Card.PORT + 9, ports);
  },
};

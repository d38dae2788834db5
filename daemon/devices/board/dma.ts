/** The two DMA controllers, after Intel's 8237A data sheet, and their page registers. Channels 4 to 7 move words. */
import type { Cancel, Vdd, Vdm } from "../../vdd/vdd.ts";
import { lazy, portsOf } from "../../common/lazy.ts";
import type { DmaController } from "../../vdd/services/board.ts";

/** Channel 4 carries the first controller. */
const CASCADE_BIT = 1;
const PAGE_PORTS = 0x80;
const SECOND_PORTS = 0xc0;
/** Each channel's page register, from port 80h. */
const PAGE_OF_CHANNEL = [7, 3, 1, 2, 15, 11, 9, 10];

const Mode = { TYPE: 0x0c, VERIFY: 0, AUTO_INIT: 0x10, DOWNWARDS: 0x20 } as const;
const Register = {
  STATUS: 8,
  SINGLE_MASK: 10,
  MODE: 11,
  CLEAR_FLIP_FLOP: 12,
  RESET: 13,
  CLEAR_MASKS: 14,
  ALL_MASKS: 15,
} as const;
const DISABLED = 4;
/** Of a byte for the mode register or the single mask register. */
const Selection = { CHANNEL: 0x03, MASKS: 0x04 } as const;
const ALL_CHANNELS = 0x0f;

interface Channel {
  /** The address and the count: as programmed, and as they stand. */
  base: [number, number];
  current: [number, number];
  mode: number;
}

interface Chip {
  channels: Channel[];
  masks: number;
  /** A bit for each channel that has reached the end of its count. */
  finished: number;
  command: number;
  highByte: boolean;
}

function powerOn(): { chips: Chip[]; pages: Uint8Array } {
  const channel = (): Channel => ({ base: [0, 0], current: [0, 0], mode: 0 });
  const chip = (masks: number): Chip => {
    return { channels: Array.from({ length: 4 }, channel), masks, finished: 0, command: 0, highByte: false };
  };
  return { chips: [chip(ALL_CHANNELS), chip(ALL_CHANNELS & ~CASCADE_BIT)], pages: new Uint8Array(16) };
}

function readRegister(chip: Chip, register: number): number {
  if (register < 8) {
    chip.highByte = !chip.highByte;
    return chip.channels[register >> 1].current[register & 1] >> (chip.highByte ? 0 : 8) & 0xff;
  }
  if (register !== Register.STATUS) return register === Register.ALL_MASKS ? chip.masks | 0xf0 : 0xff;
  const { finished } = chip;
  chip.finished = 0;
  return finished;
}

function writeRegister(chip: Chip, register: number, value: number): void {
  if (register < 8) {
    const { base, current } = chip.channels[register >> 1], which = register & 1;
    base[which] = chip.highByte ? base[which] & 0xff | value << 8 : base[which] & 0xff00 | value;
    current[which] = base[which];
    chip.highByte = !chip.highByte;
  } else if (register === Register.STATUS) chip.command = value;
  else if (register === Register.SINGLE_MASK) {
    const bit = 1 << (value & Selection.CHANNEL);
    chip.masks = value & Selection.MASKS ? chip.masks | bit : chip.masks & ~bit;
  } else if (register === Register.MODE) chip.channels[value & Selection.CHANNEL].mode = value;
  else if (register === Register.CLEAR_FLIP_FLOP) chip.highByte = false;
  else if (register === Register.RESET) {
    Object.assign(chip, { masks: ALL_CHANNELS, finished: 0, command: 0, highByte: false });
  } else if (register === Register.CLEAR_MASKS) chip.masks = 0;
  else if (register === Register.ALL_MASKS) chip.masks = value & ALL_CHANNELS;
}

class Controllers implements DmaController {
  readonly #vdm: Vdm;
  readonly #state: ReturnType<typeof powerOn>;
  readonly #listeners = new Set<{ channel: number; listener: () => void }>();

  constructor(vdm: Vdm) {
    this.#vdm = vdm;
    this.#state = vdm.state(powerOn);
  }

  read(channel: number, into: Uint8Array): number {
    return this.#transfer(channel, into.length, (address, at, length) => {
      into.set(this.#vdm.memory.view(address, length), at);
    });
  }

  write(channel: number, data: Uint8Array): number {
    const { mode } = this.#chipOf(channel).channels[channel & 3];
    return this.#transfer(channel, data.length, (address, at, length) => {
      if ((mode & Mode.TYPE) !== Mode.VERIFY) this.#vdm.memory.write(address, data.subarray(at, at + length));
    });
  }

  isMasked(channel: number): boolean {
    const { masks, command } = this.#chipOf(channel);
    return (masks >> (channel & 3) & 1 | command & DISABLED) !== 0;
  }

  onAccess(channel: number, listener: () => void): Cancel {
    const entry = { channel, listener };
    this.#listeners.add(entry);
    return () => this.#listeners.delete(entry);
  }

  readByte(port: number): number {
    if (port >> 4 === PAGE_PORTS >> 4) return this.#state.pages[port & 15];
    return readRegister(...this.#select(port));
  }

  writeByte(port: number, value: number): void {
    if (port >> 4 !== PAGE_PORTS >> 4) return writeRegister(...this.#select(port), value);
    this.#announce((channel) => PAGE_OF_CHANNEL[channel] === (port & 15));
    this.#state.pages[port & 15] = value;
  }

  #chipOf(channel: number): Chip {
    if (channel !== (channel & 7)) throw new RangeError(`there is no DMA channel ${channel}`);
    return this.#state.chips[channel >> 2];
  }

  #select(port: number): [Chip, number] {
    const index = port >= SECOND_PORTS ? 1 : 0, chip = this.#state.chips[index];
    const register = port >> index & 15;
    // Nothing moves between the two bytes of one register, or the guest would read a torn value.
    if (register >= 8) this.#announce((channel) => channel >> 2 === index);
    else if (!chip.highByte) this.#announce((channel) => channel === index * 4 + (register >> 1));
    return [chip, register];
  }

  #announce(concerns: (channel: number) => boolean): void {
    for (const { channel, listener } of this.#listeners) if (concerns(channel)) listener();
  }

  #transfer(number: number, bytes: number, move: (address: number, at: number, length: number) => void) {
    const chip = this.#chipOf(number), channel = chip.channels[number & 3], shift = number >> 2;
    const page = (this.#state.pages[PAGE_OF_CHANNEL[number]] & ~shift) << 16;
    const downwards = channel.mode & Mode.DOWNWARDS;
    let done = 0;
    while ((bytes - done) >> shift > 0 && !this.isMasked(number)) {
      const [address, count] = channel.current;
      const units = downwards ? 1 : Math.min((bytes - done) >> shift, count + 1, 0x10000 - address);
      move(page + (address << shift), done, units << shift);
      done += units << shift;
      channel.current = [(address + (downwards ? -1 : units)) & 0xffff, (count - units) & 0xffff];
      if (units <= count) continue;
      chip.finished |= 1 << (number & 3);
      if (channel.mode & Mode.AUTO_INIT) channel.current = [...channel.base];
      else chip.masks |= 1 << (number & 3);
    }
    return done;
  }
}

export const dma: Vdd = {
  name: "dma",
  attach(vdm) {
    const controllers = lazy(() => new Controllers(vdm)), ports = portsOf(controllers);
    vdm.hookPorts(0x00, 0x0f, ports);
    vdm.hookPorts(PAGE_PORTS, PAGE_PORTS + 0x0f, ports);
    vdm.hookPorts(SECOND_PORTS, SECOND_PORTS + 0x1f, ports);
    vdm.provide("dma", controllers);
  },
};

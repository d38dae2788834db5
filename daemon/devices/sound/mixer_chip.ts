/** The CT1745 of Creative's Hardware Programming Guide: volumes, and the choice of IRQ and DMA channels. */
import type { Vdm } from "../../vdd/vdd.ts";
import { Card } from "./resources.ts";
import type { CardLevels } from "../../vdd/services/sound.ts";

const Register = {
  RESET: 0,
  OUTPUT: 0x0e,
  MASTER: 0x30,
  CD: 0x36,
  MICROPHONE: 0x3a,
  SWITCHES: 0x3c,
  TONE: 0x44,
  TONE_END: 0x48,
  IRQ: 0x80,
  DMA: 0x81,
  PENDING: 0x82,
} as const;
/** The left volume of each input; the right one follows. Five bits, in steps of 2 dB. */
const VOLUMES = { voice: 0x32, fm: 0x34 } as const;
/** The Sound Blaster Pro's registers, with four bits a side, and the pairs that they stand for. */
const OLD_VOLUMES: Record<number, number> = { 0x22: 0x30, 0x04: 0x32, 0x26: 0x34, 0x28: 0x36, 0x2e: 0x38 };
const IRQ_CHOICES = [9, 5, 7, 10];
const DmaChoice = { BITS_8: 0x0b, BITS_16: 0xe0 } as const;
const VOLUME_BITS = 0xf8;
const FLAT_TONE = 0x80;
/** Which inputs go to the output, and to the left and right side of a recording. */
const DEFAULT_SWITCHES = [0x1f, 0x15, 0x0b];
const PRO_STEREO = 2;
const REVISION = 0x20;

function reset(registers: Uint8Array): Uint8Array {
  registers.fill(0, 0, Register.IRQ).fill(VOLUME_BITS, Register.MASTER, Register.CD).fill(
    FLAT_TONE,
    Register.TONE,
    Register.TONE_END,
  );
  registers.set(DEFAULT_SWITCHES, Register.SWITCHES);
  return registers;
}

function powerOn(): Uint8Array {
  const registers = reset(new Uint8Array(0x100));
  registers[Register.IRQ] = 1 << IRQ_CHOICES.indexOf(Card.IRQ);
  registers[Register.DMA] = 1 << Card.DMA_8 | 1 << Card.DMA_16;
  return registers;
}

const lowestBit = (bits: number) => 31 - Math.clz32(bits & -bits);

/** Which kind of transfer an interrupt is for. */
export const Pending = { BITS_8: 1, BITS_16: 2 } as const;

export class MixerChip implements CardLevels {
  readonly #vdm: Vdm;
  readonly #registers: Uint8Array;
  #index = 0;
  #pending = 0;

  constructor(vdm: Vdm) {
    this.#vdm = vdm;
    this.#registers = vdm.state(powerOn);
  }

  get proStereo(): boolean {
    return (this.#registers[Register.OUTPUT] & PRO_STEREO) !== 0;
  }

  /** With no 16-bit channel chosen, 16-bit sound takes the 8-bit one. */
  dmaChannel(wide: boolean): number {
    const chosen = this.#registers[Register.DMA];
    return lowestBit(wide && chosen & DmaChoice.BITS_16 || chosen & DmaChoice.BITS_8 || 1 << Card.DMA_8);
  }

  gains(input: keyof typeof VOLUMES): [number, number] {
    return [this.#gain(Register.MASTER, VOLUMES[input]), this.#gain(Register.MASTER + 1, VOLUMES[input] + 1)];
  }

  interrupt(kind: number): void {
    this.#pending |= kind;
    this.#vdm.raiseIrq(this.#irq());
  }

  acknowledge(kinds: number): void {
    if (!(this.#pending & kinds)) return;
    this.#pending &= ~kinds;
    if (this.#pending === 0) this.#vdm.lowerIrq(this.#irq());
  }

  readByte(port: number): number {
    const index = this.#index, registers = this.#registers, pair = OLD_VOLUMES[index];
    if (!(port & 1)) return index;
    if (pair) return registers[pair] & 0xf0 | registers[pair + 1] >> 4;
    return index === Register.PENDING ? REVISION | this.#pending : registers[index];
  }

  writeByte(port: number, value: number): void {
    const index = this.#index, registers = this.#registers, pair = OLD_VOLUMES[index];
    if (!(port & 1)) this.#index = value;
    else if (pair) registers.set([value & 0xf0 | 8, value << 4 | 8], pair);
    else if (index === Register.RESET) reset(registers);
    else if (index >= Register.MASTER && index <= Register.MICROPHONE) registers[index] = value & VOLUME_BITS;
    else registers[index] = value;
  }

  #irq(): number {
    return IRQ_CHOICES[lowestBit(this.#registers[Register.IRQ])] ?? Card.IRQ;
  }

  #gain(master: number, input: number): number {
    const steps = 62 - (this.#registers[master] >> 3) - (this.#registers[input] >> 3);
    return 10 ** (-steps / 10);
  }
}

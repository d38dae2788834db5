/** The sound of the OPL3, which starts out as an OPL2, after Yamaha's YMF262 data sheet. `adlib.ts` has the timers. */
import { BLOCK, type Modulation, Operator, PHASE_SHIFT, type Pitch } from "./opl_operator.ts";

export const OPL_RATE = 14_318_180 / 288;
export const OplRegister = { NOTE_SELECT: 0x08, RHYTHM: 0xbd, FOUR_OPERATORS: 0x104, OPL3: 0x105 } as const;
const SPLITS_BY_LOWER_BIT = 0x40;
export const KEY_ON = 0x20;

const BANK = 0x100;
const Rhythm = { DEEP_TREMOLO: 0x80, DEEP_VIBRATO: 0x40, ON: 0x20 } as const;
const Key = { CHANNEL: 1, DRUM: 2 } as const;
const BASS_DRUM = 6;
/** The key bit for each operator of channels 6 to 8: bass drum twice, hi-hat, snare, tom and cymbal. */
const DRUM_KEYS = [0x10, 0x10, 0x01, 0x08, 0x04, 0x02];
const TREMOLO_STEPS = 210;
const VIBRATO = [0, 0.5, 1, 0.5, 0, -0.5, -1, -0.5];
const BLOCKS_PER_VIBRATO_STEP = 16;

/**
 * A connection has a bit for each operator that is heard. One that is not heard modulates the next.
 * They are listed by the channel's connection bit; with four operators the second channel's is bit 1.
 */
const TWO_OPERATOR_CONNECTIONS = [0b10, 0b11];
const FOUR_OPERATOR_CONNECTIONS = [0b1000, 0b1001, 0b1010, 0b1101];

class Channel implements Pitch {
  readonly pair = [new Operator(), new Operator()];
  /** Two; or four and none in two channels that are joined. */
  operators = this.pair;
  number = 0;
  octave = 0;
  keyCode = 0;
  heard = 0;
  feedback = 0;
  left = true;
  right = true;

  /** `offset` selects it in registers A0h, B0h and C0h. */
  constructor(readonly offset: number) {}
}

export class Opl {
  readonly #registers = new Uint8Array(2 * BANK);
  readonly #channels = Array.from({ length: 18 }, (_, i) => new Channel(i < 9 ? i : BANK + i - 9));
  readonly #modulation: Modulation = { tremolo: 0, vibrato: 0 };
  readonly #none = new Int32Array(BLOCK);
  readonly #signal = new Int32Array(BLOCK);
  readonly #drumPhases = Array.from({ length: 3 }, () => new Int32Array(BLOCK));
  readonly #sum = new Int32Array(2 * BLOCK);
  #samples = 0;
  #noise = 1;

  constructor() {
    this.#connectAll();
  }

  get isSilent(): boolean {
    return this.#channels.every(({ pair }) => pair[0].isSilent && pair[1].isSilent);
  }

  write(register: number, value: number): void {
    const low = register & 0xff, firstChannel = register & BANK ? 9 : 0;
    this.#registers[register] = value;
    if (low < 0x20 || low === OplRegister.RHYTHM) this.#connectAll();
    else if (low < 0xa0 || low >= 0xe0) this.#writeOperator(firstChannel, low, value);
    else if ((low & 15) < 9) {
      const index = firstChannel + (low & 15);
      this.#connect(this.#channels[index].operators.length > 0 ? index : index - 3);
    }
  }

  /** Fills `output` with interleaved stereo frames at `OPL_RATE`. */
  render(output: Float32Array, leftGain = 1, rightGain = 1): void {
    const sum = this.#sum;
    for (let at = 0; at < output.length;) {
      const count = Math.min((output.length - at) >> 1, BLOCK - this.#samples % BLOCK);
      this.#runBlock(count);
      for (let i = 0; i < count * 2; i += 2, at += 2) {
        output[at] = Math.max(-1, Math.min(1, sum[i] / 0x8000)) * leftGain;
        output[at + 1] = Math.max(-1, Math.min(1, sum[i + 1] / 0x8000)) * rightGain;
      }
    }
  }

  get #isOpl3(): boolean {
    return (this.#registers[OplRegister.OPL3] & 1) !== 0;
  }

  get #hasDrums(): boolean {
    return (this.#registers[OplRegister.RHYTHM] & Rhythm.ON) !== 0;
  }

  /** Each eight registers hold the first operators of three channels, and then their second ones. */
  #writeOperator(firstChannel: number, register: number, value: number): void {
    const group = register >> 3 & 3, slot = register & 7;
    if (group > 2 || slot > 5) return;
    const operator = this.#channels[firstChannel + group * 3 + slot % 3].pair[slot < 3 ? 0 : 1];
    if (register < 0x40) operator.flags = value;
    else if (register < 0x60) operator.levels = value;
    else if (register < 0x80) operator.attackDecay = value;
    else if (register < 0xa0) operator.sustainRelease = value;
    else operator.wave = value & (this.#isOpl3 ? 7 : 3);
  }

  #connectAll(): void {
    const channels = this.#channels, joined = this.#isOpl3 ? this.#registers[OplRegister.FOUR_OPERATORS] : 0;
    [0, 1, 2, 9, 10, 11].forEach((index, bit) => {
      const first = channels[index], second = channels[index + 3];
      first.operators = joined >> bit & 1 ? [...first.pair, ...second.pair] : first.pair;
      second.operators = joined >> bit & 1 ? [] : second.pair;
    });
    channels.forEach((_, index) => this.#connect(index));
    const drums = this.#hasDrums ? this.#registers[OplRegister.RHYTHM] : 0;
    DRUM_KEYS.forEach((bit, i) =>
      channels[BASS_DRUM + (i >> 1)].pair[i & 1].setKey(Key.DRUM, (drums & bit) !== 0)
    );
  }

  #connect(index: number): void {
    const registers = this.#registers, channel = this.#channels[index], { offset, operators } = channel;
    const high = registers[0xb0 + offset], own = registers[0xc0 + offset], four = operators.length === 4;
    const last = four ? registers[0xc3 + offset] : own;
    channel.number = (high & 3) << 8 | registers[0xa0 + offset];
    channel.octave = high >> 2 & 7;
    channel.keyCode = channel.octave * 2 +
      (high >> (registers[OplRegister.NOTE_SELECT] & SPLITS_BY_LOWER_BIT ? 0 : 1) & 1);
    channel.feedback = own >> 1 & 7;
    channel.heard = four
      ? FOUR_OPERATOR_CONNECTIONS[own & 1 | (last & 1) << 1]
      : TWO_OPERATOR_CONNECTIONS[own & 1];
    channel.left = !this.#isOpl3 || (last & 0x10) !== 0;
    channel.right = !this.#isOpl3 || (last & 0x20) !== 0;
    for (const operator of operators) operator.setKey(Key.CHANNEL, (high & KEY_ON) !== 0);
  }

  #runBlock(count: number): void {
    const depths = this.#registers[OplRegister.RHYTHM], block = Math.floor(this.#samples / BLOCK);
    const step = block % TREMOLO_STEPS, drums = this.#hasDrums;
    this.#modulation.tremolo = Math.min(step, TREMOLO_STEPS - step) >> (depths & Rhythm.DEEP_TREMOLO ? 2 : 4);
    this.#modulation.vibrato = VIBRATO[Math.floor(block / BLOCKS_PER_VIBRATO_STEP) % 8] /
      (depths & Rhythm.DEEP_VIBRATO ? 1 : 2);
    this.#samples += count;
    this.#sum.fill(0);
    for (let index = 0; index < this.#channels.length; index++) {
      const channel = this.#channels[index];
      if (!drums || index < BASS_DRUM || index > 8) this.#runChannel(channel, count, channel.heard, 1);
      else if (index === BASS_DRUM) this.#runChannel(channel, count, 0b10, 2);
    }
    if (drums) this.#runDrums(count);
  }

  #runChannel(channel: Channel, count: number, audible: number, volume: number): void {
    const { operators, feedback, heard } = channel, signal = this.#signal, modulation = this.#modulation;
    if (operators.every((operator) => operator.isSilent)) return;
    for (let i = 0; i < operators.length; i++) {
      const modulated = i > 0 && !(heard >> i - 1 & 1);
      if (i === 0 && feedback > 0) operators[0].runWithFeedback(signal, feedback, count, channel, modulation);
      else operators[i].run(signal, modulated ? signal : this.#none, count, channel, modulation);
      if (audible >> i & 1) this.#add(channel, count, volume);
    }
  }

  #add({ left, right }: Channel, count: number, volume: number): void {
    const sum = this.#sum, signal = this.#signal, toLeft = left ? volume : 0, toRight = right ? volume : 0;
    for (let i = 0; i < count; i++) {
      sum[2 * i] += Math.imul(signal[i], toLeft);
      sum[2 * i + 1] += Math.imul(signal[i], toRight);
    }
  }

  /** The hi-hat, snare and cymbal jump between a few phases, chosen by noise and two operators' bits. */
  #runDrums(count: number): void {
    const seventh = this.#channels[7], eighth = this.#channels[8], modulation = this.#modulation;
    const [hiHat, snare] = seventh.pair, [tom, cymbal] = eighth.pair;
    const [hiHatPhases, snarePhases, cymbalPhases] = this.#drumPhases;
    const hiHatStep = hiHat.phaseStep(seventh, modulation), cymbalStep = cymbal.phaseStep(eighth, modulation);
    for (let i = 0; i < count; i++) {
      const h = hiHat.phase + i * hiHatStep >> PHASE_SHIFT, c = cymbal.phase + i * cymbalStep >> PHASE_SHIFT;
      const ring = (h >> 2 ^ h >> 7 | h >> 3 ^ c >> 5 | c >> 3 ^ c >> 5) & 1, noise = this.#noise & 1;
      this.#noise = this.#noise >> 1 | ((this.#noise >> 14 ^ noise) & 1) << 22;
      hiHatPhases[i] = ring << 9 | (ring ^ noise ? 0xd0 : 0x34);
      snarePhases[i] = (h & 0x100) << 1 | (h & 0x100 ^ noise << 8);
      cymbalPhases[i] = ring << 9 | 0x80;
    }
    const play = (operator: Operator, phases: Int32Array, channel: Channel) => {
      operator.runAtPhases(this.#signal, phases, count, channel, modulation);
      this.#add(channel, count, 2);
    };
    play(hiHat, hiHatPhases, seventh);
    play(snare, snarePhases, seventh);
    play(cymbal, cymbalPhases, eighth);
    tom.run(this.#signal, this.#none, count, eighth, modulation);
    this.#add(eighth, count, 2);
  }
}

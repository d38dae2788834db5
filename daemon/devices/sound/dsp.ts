/** The commands of the DSP, version 4.05 and all older ones, after Creative's Sound Blaster Hardware Programming Guide. */
import { hex } from "../../common/hex.ts";
import type { Vdm } from "../../vdd/vdd.ts";
import { DmaPlayer, type Transfer } from "./dma_player.ts";
import { type MixerChip, Pending } from "./mixer_chip.ts";
import type { AudioSource } from "../../vdd/services/sound.ts";

const Port = { RESET: 0x6, READ: 0xa, WRITE: 0xc, READ_STATUS: 0xe, ACKNOWLEDGE_16: 0xf } as const;
/** The two status ports: the DSP is busy, or has a byte to read. */
const Status = { CLEAR: 0x7f, SET: 0xff } as const;
/** The bits of commands B0h to CFh, and of their mode byte. */
const NewCommand = { FIRST: 0xb0, FIRST_8_BIT: 0xc0, LAST: 0xcf, AUTO_INIT: 0x04, RECORDS: 0x08 } as const;
const ModeByte = { SIGNED: 0x10, STEREO: 0x20 } as const;
/** An odd ADPCM command says that a reference byte comes first. */
const WITH_REFERENCE = 0x01;
const READY = 0xaa;
const MIN_RATE = 2000;
const MAX_RATE = 96_000;
const MAX_REPLIES = 64;
/** Drivers compare the answer to command E3h with this. */
const SIGNATURE = "COPYRIGHT (C) CREATIVE TECHNOLOGY LTD, 1992.\0";

/** Direct output is a series of steps, so it has nothing to catch up on. */
const DIRECT_OUTPUT: AudioSource = { catchUp: () => undefined };

function powerOn() {
  return {
    rate: 22_050,
    /** A time constant sets the rate of samples, which in stereo is twice that of frames. */
    ratePerSample: false,
    blockBytes: 0x800,
    speakerOn: false,
    /** In this mode every byte is MIDI, until a reset. */
    uart: false,
    directLevel: 0x80,
    identitySum: 0xaa,
    identityMask: 0x96,
  };
}

export class Dsp {
  readonly player: DmaPlayer;
  settings = powerOn();
  testRegister = 0;
  #replies: number[] = [];
  #lastReply = READY;
  /** A command and its arguments so far. */
  #command: number[] = [];
  #resetting = false;
  #statusReads = 0;

  constructor(readonly vdm: Vdm, readonly chip: MixerChip) {
    this.player = new DmaPlayer(vdm, chip);
  }

  readByte(port: number): number {
    this.vdm.service("lockStep").spend();
    switch (port & 15) {
      case Port.READ:
        return this.#lastReply = this.#replies.shift() ?? this.#lastReply;
      case Port.WRITE:
        // Some programs wait to see the busy bit come as well as go.
        return this.player.transfer && ++this.#statusReads % 16 >= 14 ? Status.SET : Status.CLEAR;
      case Port.READ_STATUS:
        this.chip.acknowledge(Pending.BITS_8);
        return this.#replies.length > 0 ? Status.SET : Status.CLEAR;
      case Port.ACKNOWLEDGE_16:
        this.chip.acknowledge(Pending.BITS_16);
    }
    return 0xff;
  }

  writeByte(port: number, value: number): void {
    if ((port & 15) === Port.RESET) this.#setReset((value & 1) !== 0);
    else if ((port & 15) !== Port.WRITE) return;
    else if (this.settings.uart) this.vdm.service("midiPort").write(value);
    else this.#take(value);
  }

  reply(...bytes: number[]): void {
    if (this.#replies.length < MAX_REPLIES) this.#replies.push(...bytes);
  }

  frameRate(stereo = false): number {
    const { rate, ratePerSample } = this.settings;
    return Math.max(MIN_RATE, Math.min(MAX_RATE, stereo && ratePerSample ? rate / 2 : rate));
  }

  #setReset(resetting: boolean): void {
    if (resetting === this.#resetting) return;
    this.#resetting = resetting;
    this.player.stop();
    this.chip.acknowledge(Pending.BITS_8 | Pending.BITS_16);
    this.settings = { ...powerOn(), directLevel: this.settings.directLevel };
    this.#command = [];
    this.#replies = resetting ? [] : [READY];
  }

  #take(byte: number): void {
    this.#command.push(byte);
    const [code, ...args] = this.#command,
      row = COMMANDS[code >= NewCommand.FIRST && code <= NewCommand.LAST ? NewCommand.FIRST : code];
    if (row && args.length < row[0]) return;
    this.#command = [];
    if (row) row[1](this, args.reduceRight((value, next) => value << 8 | next, 0), code);
    else if (this.vdm.options.trace.has("io")) this.vdm.trace("io", `DSP/${hex(code, 2)} unimplemented`);
  }
}

/** `argument` holds the argument bytes, the first one lowest. */
type Command = (dsp: Dsp, argument: number, code: number) => void;

function setRate(dsp: Dsp, rate: number, ratePerSample: boolean): void {
  Object.assign(dsp.settings, { rate, ratePerSample });
  dsp.player.change({ rate: dsp.frameRate(dsp.player.transfer?.stereo) });
}

/** A transfer of the older cards. Its length is the argument, or else the one set by command 48h. */
function oldTransfer(
  kind: Transfer["kind"],
  length: "argument" | "block" | "auto-init",
  bits = 8,
): [number, Command] {
  return [length === "argument" ? 2 : 0, (dsp, last, code) => {
    const stereo = kind === "play" && bits === 8 && dsp.chip.proStereo;
    const blockBytes = length === "argument" ? last + 1 : dsp.settings.blockBytes;
    const rate = dsp.frameRate(stereo);
    dsp.player.start({ kind, bits, stereo, blockBytes, rate, autoInit: length === "auto-init" });
    dsp.player.decoder.expectsReference = bits < 8 && (code & WITH_REFERENCE) !== 0;
  }];
}

/** Commands B0h to CFh: a mode byte, then the number of samples less one. */
function newTransfer(dsp: Dsp, argument: number, code: number): void {
  const bits = code < NewCommand.FIRST_8_BIT ? 16 : 8;
  dsp.player.start({
    kind: code & NewCommand.RECORDS ? "record" : "play",
    bits,
    signed: (argument & ModeByte.SIGNED) !== 0,
    stereo: (argument & ModeByte.STEREO) !== 0,
    rate: dsp.frameRate(),
    blockBytes: ((argument >> 8) + 1) * bits / 8,
    autoInit: (code & NewCommand.AUTO_INIT) !== 0,
  });
}

function playDirect({ vdm, chip, settings }: Dsp, level: number): void {
  const mixer = vdm.service("audioMixer"), [left, right] = chip.gains("voice");
  mixer.sync(DIRECT_OUTPUT);
  mixer.addStep((level - settings.directLevel) / 0x80 * (left + right) / 2, vdm.now());
  settings.directLevel = level;
}

/** Creative's drivers find the DMA channel by the byte that this writes through it. */
function identifyByDma({ vdm, chip, settings }: Dsp, challenge: number): void {
  settings.identitySum = settings.identitySum + (challenge ^ settings.identityMask) & 0xff;
  settings.identityMask = (settings.identityMask >> 2 | settings.identityMask << 6) & 0xff;
  vdm.service("dma").write(chip.dmaChannel(false), Uint8Array.of(settings.identitySum));
}

const setFrameRate: Command = (dsp, swapped) => setRate(dsp, (swapped & 0xff) << 8 | swapped >> 8, false);
const pause: Command = (dsp) => dsp.player.setPaused(true);
const resume: Command = (dsp) => dsp.player.setPaused(false);
const leaveAutoInit: Command = (dsp) => dsp.player.change({ autoInit: false });
const continueAutoInit: Command = (dsp) => dsp.player.change({ autoInit: true });
const enterUart: Command = (dsp) => dsp.settings.uart = true;
/** The socket of the signal processor, which drivers probe, is empty. */
const tellEmptySocket: Command = () => {};

/** Each command's number of argument bytes, and what it does. */
const COMMANDS: Record<number, readonly [number, Command]> = {
  0x04: [1, tellEmptySocket],
  0x05: [2, tellEmptySocket],
  0x0e: [2, tellEmptySocket],
  0x0f: [1, (dsp) => dsp.reply(0xff)],
  0x10: [1, playDirect],
  0x14: oldTransfer("play", "argument"),
  0x16: oldTransfer("play", "argument", 2),
  0x17: oldTransfer("play", "argument", 2),
  0x1c: oldTransfer("play", "auto-init"),
  0x1f: oldTransfer("play", "auto-init", 2),
  0x20: [0, (dsp) => dsp.reply(0x80)],
  0x24: oldTransfer("record", "argument"),
  0x2c: oldTransfer("record", "auto-init"),
  0x34: [0, enterUart],
  0x35: [0, enterUart],
  0x36: [0, enterUart],
  0x37: [0, enterUart],
  0x38: [1, (dsp, byte) => dsp.vdm.service("midiPort").write(byte)],
  0x40: [1, (dsp, constant) => setRate(dsp, 1_000_000 / (256 - constant), true)],
  0x41: [2, setFrameRate],
  0x42: [2, setFrameRate],
  0x45: [0, continueAutoInit],
  0x47: [0, continueAutoInit],
  0x48: [2, (dsp, last) => dsp.settings.blockBytes = last + 1],
  0x74: oldTransfer("play", "argument", 4),
  0x75: oldTransfer("play", "argument", 4),
  0x76: oldTransfer("play", "argument", 3),
  0x77: oldTransfer("play", "argument", 3),
  0x7d: oldTransfer("play", "auto-init", 4),
  0x7f: oldTransfer("play", "auto-init", 3),
  0x80: oldTransfer("wait", "argument"),
  0x90: oldTransfer("play", "auto-init"),
  0x91: oldTransfer("play", "block"),
  0x98: oldTransfer("record", "auto-init"),
  0x99: oldTransfer("record", "block"),
  [NewCommand.FIRST]: [3, newTransfer],
  0xd0: [0, pause],
  // On a Sound Blaster 16 the speaker is only a flag.
  0xd1: [0, (dsp) => dsp.settings.speakerOn = true],
  0xd3: [0, (dsp) => dsp.settings.speakerOn = false],
  0xd4: [0, resume],
  0xd5: [0, pause],
  0xd6: [0, resume],
  0xd8: [0, (dsp) => dsp.reply(dsp.settings.speakerOn ? 0xff : 0)],
  0xd9: [0, leaveAutoInit],
  0xda: [0, leaveAutoInit],
  0xe0: [1, (dsp, byte) => dsp.reply(byte ^ 0xff)],
  0xe1: [0, (dsp) => dsp.reply(4, 5)],
  0xe2: [1, identifyByDma],
  0xe3: [0, (dsp) => dsp.reply(...new TextEncoder().encode(SIGNATURE))],
  0xe4: [1, (dsp, byte) => dsp.testRegister = byte],
  0xe8: [0, (dsp) => dsp.reply(dsp.testRegister)],
  0xf2: [0, (dsp) => dsp.chip.interrupt(Pending.BITS_8)],
  0xf3: [0, (dsp) => dsp.chip.interrupt(Pending.BITS_16)],
  0xf8: [0, (dsp) => dsp.reply(0)],
};

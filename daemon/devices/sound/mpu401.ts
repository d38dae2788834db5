/** Roland's MPU-401 in UART mode. Its music goes to `--midi-out`, or else to the viewer's synthesizer. */
import { lazy, portsOf } from "../../common/lazy.ts";
import type { Vdd, Vdm } from "../../vdd/vdd.ts";
import { MidiFile, MidiParser } from "./midi.ts";
import { Card } from "./resources.ts";
import type { MidiPort } from "../../vdd/services/sound.ts";

const ACK = 0xfe;
const ENTER_UART = 0x3f;
const RESET = 0xff;
/** The version and the revision. */
const ANSWERS: Record<number, number[]> = { 0xac: [0x15], 0xad: [0x01] };
const Status = { READY: 0x3f, NOTHING_TO_READ: 0x80 } as const;
const NOTE_ON = 9;
const MAX_HELD_MESSAGES = 1000;

class Mpu401 implements MidiPort {
  readonly #vdm: Vdm;
  readonly #file?: MidiFile;
  readonly #parser = new MidiParser((message) =>
    this.#file ? this.#file.write(message) : this.#play(message)
  );
  readonly #mode: { uart: boolean };
  #replies: number[] = [];
  /** What came before the first note; setting up alone starts no synthesizer. */
  #held?: Uint8Array[] = [];

  constructor(vdm: Vdm) {
    const path = vdm.options.midiOut, file = path === undefined ? undefined : new MidiFile(vdm, path);
    this.#vdm = vdm;
    this.#file = file;
    this.#mode = vdm.state(() => ({ uart: false }));
    if (file) vdm.on("finish", () => file.close());
  }

  write(byte: number): void {
    this.#parser.write(byte);
  }

  readByte(port: number): number {
    if (!(port & 1)) return this.#replies.shift() ?? ACK;
    return Status.READY | (this.#replies.length > 0 ? 0 : Status.NOTHING_TO_READ);
  }

  writeByte(port: number, value: number): void {
    if (!(port & 1)) return this.write(value);
    if (this.#mode.uart && value !== RESET) return;
    this.#mode.uart = value === ENTER_UART;
    this.#replies = [ACK, ...ANSWERS[value] ?? []];
  }

  #play(message: Uint8Array): void {
    const isNote = message[0] >> 4 === NOTE_ON && message[2] > 0, held = this.#held;
    if (held && !isNote && held.length < MAX_HELD_MESSAGES) return void held.push(message);
    this.#held = undefined;
    for (const next of [...held ?? [], message]) this.#vdm.service("viewer").playMidi(next);
  }
}

export const mpu401: Vdd = {
  name: "mpu-401",
  attach(vdm) {
    const device = lazy(() => new Mpu401(vdm));
    vdm.hookPorts(Card.MIDI_PORT, Card.MIDI_PORT + 1, portsOf(device));
    vdm.provide("midiPort", device);
    if (vdm.options.midiOut !== undefined) vdm.on("start", device);
  },
};

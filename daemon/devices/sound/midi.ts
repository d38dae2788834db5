/** MIDI bytes as whole messages, and those as a Standard MIDI File. */
import type { Vdm } from "../../vdd/vdd.ts";
import { CaptureFile } from "./capture_file.ts";

const SYSEX = 0xf0;
const END_OF_SYSEX = 0xf7;
const REAL_TIME = 0xf8;
const MAX_SYSEX_BYTES = 0x10000;

function lengthOf(status: number): number {
  if (status === SYSEX) return Infinity;
  if (status < SYSEX) return (status & 0xe0) === 0xc0 ? 2 : 3;
  return status === 0xf2 ? 3 : status <= 0xf3 ? 2 : 1;
}

export class MidiParser {
  /** The status byte, which may be a running one, and the data so far. */
  #message: number[] = [];

  constructor(readonly deliver: (message: Uint8Array) => void) {}

  write(byte: number): void {
    if (byte >= REAL_TIME) return this.deliver(Uint8Array.of(byte));
    if (byte & 0x80) {
      if (this.#message[0] === SYSEX) this.deliver(Uint8Array.from([...this.#message, END_OF_SYSEX]));
      this.#message = byte === END_OF_SYSEX ? [] : [byte];
    } else if (this.#message.length > 0 && this.#message.length < MAX_SYSEX_BYTES) this.#message.push(byte);
    const [status] = this.#message;
    if (status === undefined || this.#message.length < lengthOf(status)) return;
    this.deliver(Uint8Array.from(this.#message));
    this.#message = status < SYSEX ? [status] : [];
  }
}

function variableLength(value: number): number[] {
  const bytes = [value & 0x7f];
  while ((value >>>= 7) > 0) bytes.unshift(value & 0x7f | 0x80);
  return bytes;
}

/** With the tempo of 120 beats a minute, a tick is a millisecond. */
const TICKS_PER_BEAT = 500;
const TEMPO = [0, 0xff, 0x51, 3, 0x07, 0xa1, 0x20];
const END_OF_TRACK = [0xff, 0x2f, 0];

function header(length: number): Uint8Array {
  const bytes = new TextEncoder().encode("MThd\0\0\0\x06\0\0\0\x01..MTrk...."),
    view = new DataView(bytes.buffer);
  view.setUint16(12, TICKS_PER_BEAT);
  view.setUint32(18, length);
  return bytes;
}

export class MidiFile {
  readonly #vdm: Vdm;
  readonly #file: CaptureFile;
  #tick: number;

  constructor(vdm: Vdm, path: string) {
    this.#vdm = vdm;
    this.#file = new CaptureFile(vdm, path, header);
    this.#file.append(Uint8Array.from(TEMPO));
    this.#tick = Math.round(vdm.now());
  }

  /** The other system messages mean nothing in a file. */
  write(message: Uint8Array): void {
    if (message[0] < SYSEX) this.#add([...message]);
    else if (message[0] === SYSEX) {
      this.#add([SYSEX, ...variableLength(message.length - 1), ...message.slice(1)]);
    }
  }

  close(): void {
    this.#add(END_OF_TRACK);
    this.#file.close();
  }

  #add(event: number[]): void {
    const tick = Math.round(this.#vdm.now());
    this.#file.append(Uint8Array.from([...variableLength(tick - this.#tick), ...event]));
    this.#tick = tick;
  }
}

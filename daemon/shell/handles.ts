import { FileInformation } from "../dos/calls/long_names.ts";
import { linear } from "../cpu/memory.ts";
import { Dos } from "./call_numbers.ts";
import { type DosCalls, TRANSFER_SIZE, Work } from "./dos_calls.ts";
import { DiskFullError, dosFailure, withCleanup } from "./errors.ts";
import { bytesToText } from "./text.ts";

export const STDIN = 0, STDOUT = 1, STDERR = 2;
export const END_OF_FILE = "\x1a";
export const Seek = { START: 0, END: 2 } as const;
export const DeviceInfo = { CONSOLE_INPUT: 0x01, CONSOLE_OUTPUT: 0x02, RAW: 0x20, DEVICE: 0x80 } as const;

/** BX (access, with sharing allowed) and DX (action) of the extended open. */
const OPEN_MODES = {
  read: [0x40, 0x01],
  update: [0x42, 0x01],
  create: [0x41, 0x12],
  extend: [0x42, 0x11],
} as const;
export type OpenMode = keyof typeof OPEN_MODES;

const LARGE_BUFFER_SIZE = 0xf000;

/** A stretch of guest memory for reads and writes. */
interface TransferBuffer {
  segment: number;
  offset: number;
  size: number;
}

/** The calls on open files. */
export class Handles {
  readonly #small: TransferBuffer;

  constructor(readonly dos: DosCalls) {
    this.#small = { segment: dos.segment, offset: Work.TRANSFER, size: TRANSFER_SIZE };
  }

  /** The handle, or undefined with the error in AX. */
  tryOpen(path: string, mode: OpenMode): number | undefined {
    const [bx, dx] = OPEN_MODES[mode];
    if (mode !== "read") this.dos.generation++;
    return this.dos.call(Dos.OPEN, { bx, dx, si: this.dos.path(path) }) ? this.dos.regs.ax : undefined;
  }

  open(path: string, mode: OpenMode): number {
    const handle = this.tryOpen(path, mode);
    if (handle === undefined) throw dosFailure(this.dos.regs.ax, path);
    return handle;
  }

  /** Runs `action` with the file open. */
  using<T>(path: string, mode: OpenMode, action: (handle: number) => T): T {
    const handle = this.open(path, mode);
    return withCleanup(() => action(handle), () => this.close(handle));
  }

  close(handle: number): void {
    this.dos.call(Dos.CLOSE, { bx: handle });
  }

  commit(handle: number): void {
    this.dos.require(Dos.COMMIT, { bx: handle });
  }

  /** Copies the rest of one open file to another; as text, only up to a Ctrl-Z. */
  transfer(from: number, to: number, asText: boolean): void {
    const segment = this.dos.allocate(LARGE_BUFFER_SIZE);
    const buffer = segment === undefined ? this.#small : { segment, offset: 0, size: LARGE_BUFFER_SIZE };
    withCleanup(() => {
      for (let data; (data = this.#read(from, buffer, buffer.size)).length > 0;) {
        const end = asText ? data.indexOf(END_OF_FILE.charCodeAt(0)) : -1;
        if (end !== 0) this.#write(to, buffer, end < 0 ? data.length : end);
        if (end >= 0) return;
      }
    }, () => segment !== undefined && this.dos.free(segment));
  }

  /** A live view of the bytes read into `buffer`: empty at the end. */
  #read(handle: number, buffer: TransferBuffer, count: number): Uint8Array {
    const length = this.dos.require(Dos.READ, {
      bx: handle,
      cx: count,
      ds: buffer.segment,
      dx: buffer.offset,
    });
    return this.dos.machine.memory.view(linear(buffer.segment, buffer.offset), length);
  }

  readText(handle: number, count = TRANSFER_SIZE): string {
    return bytesToText(this.#read(handle, this.#small, count));
  }

  #write(handle: number, buffer: TransferBuffer, count: number): void {
    const written = this.dos.require(Dos.WRITE, {
      bx: handle,
      cx: count,
      ds: buffer.segment,
      dx: buffer.offset,
    });
    // A cooked device stops short at Ctrl-Z; a file does only when the disk is full.
    if (written < count && !this.isDevice(handle)) throw new DiskFullError();
  }

  writeText(handle: number, text: string): void {
    for (let at = 0; at < text.length; at += TRANSFER_SIZE) {
      const part = text.slice(at, at + TRANSFER_SIZE);
      this.dos.machine.memory.setText(this.dos.address(Work.TRANSFER), part);
      this.#write(handle, this.#small, part.length);
    }
  }

  /** The new position. */
  seek(handle: number, offset: number, origin: number = Seek.START): number {
    const low = this.dos.require(Dos.SEEK | origin, { bx: handle, cx: offset >>> 16, dx: offset & 0xffff });
    return this.dos.regs.dx * 0x10000 + low;
  }

  /** Moves to the end of a file's text, cutting off a final Ctrl-Z. */
  seekToAppend(handle: number): void {
    if (this.isDevice(handle) || this.seek(handle, 0, Seek.END) === 0) return;
    this.seek(handle, -1, Seek.END);
    if (this.readText(handle, 1) !== END_OF_FILE) return;
    this.seek(handle, -1, Seek.END);
    this.#write(handle, this.#small, 0);
  }

  /** `DeviceInfo` bits; 0 for a file. */
  deviceInfo(handle: number): number {
    return this.dos.call(Dos.GET_DEVICE_INFO, { bx: handle }) && this.dos.regs.dx & DeviceInfo.DEVICE
      ? this.dos.regs.dx
      : 0;
  }

  isDevice(handle: number): boolean {
    return this.deviceInfo(handle) !== 0;
  }

  isKeyboard(handle: number): boolean {
    return (this.deviceInfo(handle) & DeviceInfo.CONSOLE_INPUT) !== 0;
  }

  /** The DOS date in the high word, the time in the low. */
  stamp(handle: number): number {
    const { cx, dx } = this.dos.query(Dos.GET_FILE_TIME, { bx: handle });
    return dx * 0x10000 + cx;
  }

  /** Tells a file from the others on its disk, under whatever name it was opened. */
  fileIndex(handle: number): number {
    this.dos.require(Dos.GET_FILE_INFORMATION, { bx: handle, dx: Work.RECORD });
    return FileInformation.at(this.dos.machine.memory, this.dos.address(Work.RECORD)).index;
  }

  setStamp(handle: number, stamp: number): void {
    this.dos.call(Dos.SET_FILE_TIME, { bx: handle, cx: stamp & 0xffff, dx: stamp >>> 16 });
  }

  /** Makes `standard` refer to the same file as `handle`. */
  force(standard: number, handle: number): void {
    this.dos.require(Dos.FORCE_HANDLE, { bx: handle, cx: standard });
  }
}

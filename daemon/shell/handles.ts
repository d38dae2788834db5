import { FileInformation } from "../dos/calls/long_names.ts";
import { linear } from "../cpu/memory.ts";
import { Errors } from "../dos/errors.ts";
import { Action } from "../dos/files/open.ts";
import { Access, OpenFlag, Share } from "../dos/files/open_mode.ts";
import { Dos } from "./call_numbers.ts";
import { type DosCalls, TRANSFER_SIZE, Work } from "./dos_calls.ts";
import { dosMessage, withCleanup, WriteError } from "./errors.ts";
import { bytesToText } from "./text.ts";

export const STDIN = 0, STDOUT = 1, STDERR = 2;
export const END_OF_FILE = "\x1a";
export const Seek = { START: 0, END: 2 } as const;
const DeviceInfo = { CONSOLE_INPUT: 0x01, CONSOLE_OUTPUT: 0x02, RAW: 0x20, DEVICE: 0x80 } as const;

/** The access and the action of the extended open. */
const OPEN_MODES = {
  read: [Access.READ, Action.OPEN],
  update: [Access.READ_WRITE, Action.OPEN],
  create: [Access.WRITE, Action.CREATE | Action.REPLACE],
  append: [Access.READ_WRITE | OpenFlag.APPEND, Action.CREATE | Action.OPEN],
} as const;
/** The program that a file is redirected for may open it too, in any mode. */
const SHARING = Share.DENY_NONE | OpenFlag.TOLERANT;
export type OpenMode = keyof typeof OPEN_MODES;

const LARGE_BUFFER_SIZE = 0xf000, TEXT_PIECE_SIZE = 0x8000;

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
    const [access, action] = OPEN_MODES[mode];
    if (mode !== "read") this.dos.generation++;
    return this.dos.call(Dos.OPEN, { bx: access | SHARING, dx: action, si: this.dos.path(path) })
      ? this.dos.regs.ax
      : undefined;
  }

  open(path: string, mode: OpenMode): number {
    const handle = this.tryOpen(path, mode);
    if (handle === undefined) throw this.dos.failure(path);
    return handle;
  }

  /** Runs `action` with the file open. */
  using<T>(path: string, mode: OpenMode, action: (handle: number) => T): T {
    return this.closing(this.open(path, mode), path, action);
  }

  /** Runs `action`, then closes the handle. */
  closing<T>(handle: number, path: string, action: (handle: number) => T): T {
    return withCleanup(() => action(handle), () => this.close(handle, path));
  }

  /** Fails if any write to the file has failed, a child's too. The child may have closed the handle. */
  close(handle: number, path?: string): void {
    const { dos } = this;
    if (dos.call(Dos.CLOSE, { bx: handle }) || dos.regs.ax === Errors.invalidHandle.code) return;
    throw new WriteError(dos.failure(path).message);
  }

  commit(handle: number): void {
    if (!this.dos.call(Dos.COMMIT, { bx: handle })) throw new WriteError(this.dos.failure().message);
  }

  /** Lends `action` a buffer for `wanted` bytes, or a smaller one. */
  #withBuffer(wanted: number, action: (buffer: TransferBuffer) => void): void {
    const size = Math.min(wanted, LARGE_BUFFER_SIZE);
    const segment = size > TRANSFER_SIZE ? this.dos.allocate(size) : undefined;
    if (segment === undefined) action(this.#small);
    else withCleanup(() => action({ segment, offset: 0, size }), () => this.dos.free(segment));
  }

  /** Copies the rest of one open file to another; as text, only up to a Ctrl-Z. */
  transfer(from: number, to: number, asText: boolean): void {
    this.#withBuffer(Infinity, (buffer) => {
      for (let data; (data = this.#read(from, buffer, buffer.size)).length > 0;) {
        const end = asText ? data.indexOf(END_OF_FILE.charCodeAt(0)) : -1;
        if (end !== 0) this.#write(to, buffer, end < 0 ? data.length : end);
        if (end >= 0) return;
      }
    });
  }

  /** Hands the rest of a file to `take`, piece by piece, up to its end or a Ctrl-Z. */
  readPieces(handle: number, take: (text: string) => void): void {
    this.#withBuffer(TEXT_PIECE_SIZE, (buffer) => {
      for (let piece; (piece = bytesToText(this.#read(handle, buffer, buffer.size))) !== "";) {
        const end = piece.indexOf(END_OF_FILE);
        take(end < 0 ? piece : piece.slice(0, end));
        if (end >= 0) return;
      }
    });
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

  #write(handle: number, { segment, offset }: TransferBuffer, count: number): void {
    const { dos } = this;
    if (!dos.call(Dos.WRITE, { bx: handle, cx: count, ds: segment, dx: offset })) {
      throw new WriteError(dos.failure().message);
    }
    // A cooked device stops short at Ctrl-Z; a file does only when the disk is full.
    if (dos.regs.ax < count && !this.isDevice(handle)) throw new WriteError(dosMessage(Errors.diskFull.code));
  }

  /** The text goes out in as few writes as may be, so that a line that is appended stays in one piece. */
  writeText(handle: number, text: string): void {
    this.#withBuffer(text.length, (buffer) => {
      for (let at = 0; at < text.length; at += buffer.size) {
        const part = text.slice(at, at + buffer.size);
        this.dos.machine.memory.setText(linear(buffer.segment, buffer.offset), part);
        this.#write(handle, buffer, part.length);
      }
    });
  }

  /** The new position. */
  seek(handle: number, offset: number, origin: number = Seek.START): number {
    const low = this.dos.require(Dos.SEEK | origin, { bx: handle, cx: offset >>> 16, dx: offset & 0xffff });
    return this.dos.regs.dx * 0x10000 + low;
  }

  /** Cuts a file at its first Ctrl-Z, and moves to its end. */
  cutAtEndOfText(handle: number): void {
    let length = 0;
    this.readPieces(handle, (text) => length += text.length);
    this.seek(handle, length);
    this.#write(handle, this.#small, 0);
  }

  /** `DeviceInfo` bits; 0 for a file. */
  #deviceInfo(handle: number): number {
    return this.dos.call(Dos.GET_DEVICE_INFO, { bx: handle }) && this.dos.regs.dx & DeviceInfo.DEVICE
      ? this.dos.regs.dx
      : 0;
  }

  isDevice(handle: number): boolean {
    return this.#deviceInfo(handle) !== 0;
  }

  isKeyboard(handle: number): boolean {
    return (this.#deviceInfo(handle) & DeviceInfo.CONSOLE_INPUT) !== 0;
  }

  isScreen(handle: number): boolean {
    return (this.#deviceInfo(handle) & DeviceInfo.CONSOLE_OUTPUT) !== 0;
  }

  /** Makes a device pass every byte. */
  makeRaw(handle: number): void {
    this.dos.call(Dos.SET_DEVICE_INFO, { bx: handle, dx: this.#deviceInfo(handle) & 0xff | DeviceInfo.RAW });
  }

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

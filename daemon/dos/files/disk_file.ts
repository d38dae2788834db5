import type { Memory } from "../../cpu/memory.ts";
import { Whence } from "../../host/stream_descriptors.ts";
import { type DosError, Errors } from "../errors.ts";
import { SftEntry, type SftView } from "../structures.ts";
import { type HostFile, MAX_FILE_SIZE, MAX_LONG_FILE_SIZE } from "./host_file.ts";
import { Info, NOT_ALLOWED, OpenFile } from "./open_file.ts";
import { Access, OpenFlag } from "./open_mode.ts";
import type { ResolvedPath } from "./paths.ts";

/** A file on a drive. Its position lives in the SFT, where programs can see and change it. */
export class DiskFile extends OpenFile {
  readonly #positionAddress: number;
  readonly #sizeAddress: number;
  readonly #access: number;
  #written = false;
  /** The part of the position for which the SFT has no room: 0 unless a long seek has been made. */
  #upperPosition = 0;

  constructor(
    entry: SftView,
    private readonly memory: Memory,
    readonly file: HostFile,
    readonly resolved: ResolvedPath,
  ) {
    super(entry);
    this.#positionAddress = entry.address + SftEntry.offsetOf("position");
    this.#sizeAddress = entry.address + SftEntry.offsetOf("size");
    this.#access = entry.mode & Access.MASK;
  }

  get #position(): number {
    return this.#upperPosition + this.memory.u32(this.#positionAddress);
  }
  set #position(value: number) {
    this.memory.setU32(this.#positionAddress, value >>> 0);
    this.#upperPosition = value > MAX_FILE_SIZE ? value - (value >>> 0) : 0;
  }

  read(into: Uint8Array): number {
    if (this.#access === Access.WRITE) throw NOT_ALLOWED;
    const count = this.file.read(this.#position, into);
    this.#position += count;
    return count;
  }

  override readByte(): number {
    const position = this.#position;
    const byte = this.file.bufferedByte(position);
    if (byte < 0) return super.readByte();
    this.#position = position + 1;
    return byte;
  }

  override readAhead(): Uint8Array | undefined {
    return this.file.buffered(this.#position);
  }

  override skip(count: number): void {
    this.#position += count;
  }

  override get takesBatches(): boolean {
    return this.file.isCollecting;
  }

  override writeBatch(data: Uint8Array): void {
    this.file.writePromised(this.#position, data);
    this.#advanceTo(this.#position + data.length);
  }

  override peekKey(): number {
    const byte = this.readByte();
    if (byte >= 0) this.#position--;
    return byte;
  }

  write(data: Uint8Array): number {
    this.#startWriting();
    const position = this.#position;
    const count = this.file.write(position, data);
    this.#advanceTo(position + count);
    return count;
  }

  override writeByte(byte: number): number {
    const position = this.#position;
    if (!this.file.bufferByte(position, byte)) return super.writeByte(byte);
    this.#advanceTo(position + 1);
    return 1;
  }

  /** As in DOS, a position before the start is no error; it wraps around. */
  override seek(offset: number, whence: number): number {
    if (whence === Whence.CURRENT && this.#upperPosition > 0) return this.longSeek(offset | 0, whence) >>> 0;
    if (whence === Whence.END) this.entry.size = Math.min(this.file.currentStatus().size, MAX_FILE_SIZE);
    return this.#position = (offset +
      (whence === Whence.SET ? 0 : whence === Whence.CURRENT ? this.#position : this.entry.size)) >>> 0;
  }

  /** A program that seeks so knows of large files, and may go on to read and write past 4 GiB. */
  longSeek(offset: number, whence: number): number {
    const position = offset +
      (whence === Whence.SET
        ? 0
        : whence === Whence.CURRENT
        ? this.#position
        : this.file.currentStatus().size);
    if (position < 0 || position > MAX_LONG_FILE_SIZE) throw Errors.seekError;
    this.file.sizeLimit = MAX_LONG_FILE_SIZE;
    return this.#position = position;
  }

  override truncate(): void {
    this.#startWriting();
    this.file.resize(this.#position);
    this.entry.size = Math.min(this.#position, MAX_FILE_SIZE);
  }

  override commit(): void {
    this.file.commit();
  }

  override close(): void {
    this.file.close();
  }

  override get errorForShell(): DosError | undefined {
    return this.file.mode & OpenFlag.TOLERANT ? this.file.writeError : undefined;
  }

  override lend(): number {
    return this.file.lend(this.#position);
  }

  override takeBack(): void {
    this.#advanceTo(this.file.takeBack());
  }

  #startWriting(): void {
    if (this.#written) return;
    if (this.#access === Access.READ) throw NOT_ALLOWED;
    this.#written = true;
    this.entry.info &= ~Info.FRESH;
  }

  #advanceTo(position: number): void {
    this.#position = position;
    if (position > this.memory.u32(this.#sizeAddress)) {
      this.memory.setU32(this.#sizeAddress, Math.min(position, MAX_FILE_SIZE));
    }
  }
}

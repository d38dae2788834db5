import * as host from "../../host/files.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { releaseLocks } from "../../host/file_locks.ts";
import type { FileStatus } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import { failure } from "../../request/outcome.ts";
import { type DosError, Errors, hostError, must, writtenCount } from "../errors.ts";
import type { Contents } from "./contents.ts";
import type { HostFiles, OpenHostFile } from "./host_files.ts";
import { Access, canWrite, OpenFlag, Share } from "./open_mode.ts";
import { FIRST_MARK } from "./sharing/marks.ts";
import { isLockedAgainstReading, isLockedAgainstWriting, RecordLocks } from "./sharing/record_locks.ts";
import { setArchiveBit } from "./stored_attributes.ts";

const BUFFER_SIZE = 16384;
const SMALL_TRANSFER = 1024;
/** So many small transfers in a row go straight to the host; a full disk shows there. */
const DIRECT_TRANSFERS = 3;
export const MAX_FILE_SIZE = 0xffff_ffff;
/** For a program that seeks with 64 bits. Locks past it would be taken for marks. */
export const MAX_LONG_FILE_SIZE = FIRST_MARK - 1;
/** Up to this many bytes a loop is quicker than making a view. */
const SHORT_COPY = 32;
const LINE_FEED = 0x0a;

/** A regular file that has just been opened, with its share mode claimed. */
export interface Opening {
  readonly fd: number;
  /** With the size that DOS sees. */
  readonly status: FileStatus;
  readonly contents: Contents;
  readonly hostPath: string;
  readonly mode: number;
  /** The PSP of the process that opens it. */
  readonly owner: number;
}

/** A program that lets others write while it does so itself expects each transfer to reach the file. */
function allowsBuffering(mode: number): boolean {
  const isShared = (mode & (Share.MASK | Access.MASK)) === (Share.DENY_NONE | Access.READ_WRITE);
  return (!isShared || (mode & OpenFlag.APPEND) !== 0) && !(mode & OpenFlag.COMMIT_EVERY_WRITE);
}

/** An open regular file of the host, read and written at given positions. */
export class HostFile implements OpenHostFile {
  readonly fd: number;
  /** As it was at the opening. */
  readonly status: FileStatus;
  readonly hostPath: string;
  readonly mode: number;
  readonly owner: number;
  /** Why a write has failed or come up short, if one has. */
  writeError?: DosError;
  sizeLimit = MAX_FILE_SIZE;
  readonly #contents: Contents;
  #mayBuffer: boolean;
  #wasChanged = false;
  /** The time that the file is to have when it is closed, whatever is written meanwhile. */
  #fixedTime?: number;
  #locks?: RecordLocks;
  /** The request is failing for it; what was still on its way here earns no second message. */
  #hasLostData = false;
  #buffer?: Uint8Array;
  #holds: "nothing" | "read" | "written" = "nothing";
  #start = 0;
  #length = 0;
  #smallTransfers = 0;
  #nextPosition = 0;

  constructor(private readonly files: HostFiles, opening: Opening) {
    ({ fd: this.fd, status: this.status, hostPath: this.hostPath, mode: this.mode, owner: this.owner } =
      opening);
    this.#contents = opening.contents;
    this.#mayBuffer = allowsBuffering(this.mode);
    for (const other of files.opensOf(this.status)) {
      other.stopBuffering();
      this.stopBuffering();
    }
    files.open.add(this);
    files.noteWork();
  }

  /** The next byte if it is in the buffer, else -1. */
  bufferedByte(position: number): number {
    const offset = position - this.#start;
    return this.#holds === "read" && offset >= 0 && offset < this.#length ? this.#buffer![offset] : -1;
  }

  /** All that has been read ahead of a position. */
  buffered(position: number): Uint8Array | undefined {
    return this.bufferedByte(position) < 0
      ? undefined
      : this.#buffer!.subarray(position - this.#start, this.#length);
  }

  /** Whether small writes are being collected. */
  get isCollecting(): boolean {
    return this.#holds === "written" && this.#start + 2 * BUFFER_SIZE < MAX_FILE_SIZE;
  }

  get isInMidLine(): boolean {
    return this.#holds === "written" && this.#leavesLineOpen(this.#buffer![this.#length - 1]);
  }

  /** Adds a byte to the buffer if that needs nothing more. */
  bufferByte(position: number, byte: number): boolean {
    const fits = this.#holds === "written" && position === this.#start + this.#length &&
      this.#length < BUFFER_SIZE;
    if (fits) this.#buffer![this.#length++] = byte;
    return fits;
  }

  read(position: number, into: Uint8Array): number {
    const count = into.length;
    if (count === 0) return 0;
    if (this.#holds !== "read" || position < this.#start || position + count > this.#start + this.#length) {
      if (!this.#startBuffer(position, count)) {
        if (this.#isLockedAgainstReading(position, count)) throw Errors.lockViolation;
        return this.#readContents(position, into);
      }
      this.#length = this.#readContents(position, this.#buffer!);
      this.#holds = "read";
    }
    const buffer = this.#buffer!, offset = position - this.#start;
    const available = Math.min(count, this.#length - offset);
    if (available > SHORT_COPY) into.set(buffer.subarray(offset, offset + available));
    else for (let i = 0; i < available; i++) into[i] = buffer[offset + i];
    return available;
  }

  /** The count is short when the disk is full. */
  write(position: number, data: Uint8Array): number {
    const count = data.length;
    if (position + count > this.sizeLimit) throw this.#refusal(Errors.accessDenied);
    if (!this.#takes(position, count)) {
      this.files.requireCaller();
      this.#noteChange();
      if (!this.#startBuffer(position, count, data[count - 1])) {
        if (isLockedAgainstWriting(this.fd, position, count)) throw this.#refusal(Errors.lockViolation);
        const result = this.#contents.write(data, position);
        if (result < count) this.#noteFailedWrite(result);
        return writtenCount(result);
      }
      this.#holds = "written";
    }
    this.#buffer!.set(data, this.#length);
    this.#length += count;
    return count;
  }

  /** Writes bytes that the program believes written already. */
  writePromised(position: number, data: Uint8Array): void {
    if (!this.#takes(position, data.length)) {
      this.#emptyBuffer();
      if (!this.files.active.includes(this)) this.files.active.push(this);
      this.files.settleSoon();
      this.#holds = "written";
      this.#start = position;
    }
    this.#buffer!.set(data, this.#length);
    this.#length += data.length;
  }

  currentStatus(): FileStatus {
    this.#emptyBuffer();
    const status = must<FileStatus>(host.statusOf(this.fd));
    return { ...status, size: this.#contents.size(status), modified: this.#fixedTime ?? status.modified };
  }

  resize(size: number): void {
    this.#emptyBuffer();
    if (isLockedAgainstWriting(this.fd, size, Math.min(MAX_FILE_SIZE, FIRST_MARK - size))) {
      throw Errors.lockViolation;
    }
    this.#noteChange();
    const result = this.#contents.resize(size);
    if (result < 0) this.#noteFailedWrite(result);
    writtenCount(result);
  }

  setModified(time: number): void {
    must(host.setFileTimes(this.fd, { modified: time }));
    this.#fixedTime = time;
    this.#noteChange();
  }

  /** False if any of the region is locked already. */
  lock(start: number, length: number, limit: number): boolean {
    this.#mayBuffer = false;
    if (!(this.#locks ??= new RecordLocks(this.fd)).lock(start, length, limit)) return false;
    this.#contents.refresh();
    return true;
  }

  unlock(start: number, length: number): void {
    this.store();
    (this.#locks ??= new RecordLocks(this.fd)).unlock(start, length);
  }

  /** Makes the host's file what DOS takes it to be. */
  store(): void {
    this.#emptyBuffer();
    const result = this.#hasLostData ? 0 : this.#contents.store();
    if (result < 0) throw this.#lostData(result);
  }

  commit(): void {
    this.store();
    this.#applyFixedTime();
    const result = host.syncFile(this.fd);
    if (result >= 0 || result === -Errno.EINVAL) return;
    this.#noteFailedWrite(result);
    throw hostError(result);
  }

  /** The descriptor, for a host program that is to go on from a position. */
  lend(position: number): number {
    this.store();
    this.#contents.lend(position);
    return this.fd;
  }

  /** The position at which that program has left off. */
  takeBack(): number {
    return this.#contents.takeBack();
  }

  stopBuffering(): void {
    this.#mayBuffer = false;
  }

  passOnWrites(): boolean {
    if (this.#holds !== "written") return false;
    const end = this.#start + this.#length;
    const whole = this.isInMidLine
      ? this.#buffer!.lastIndexOf(LINE_FEED, this.#length - 1) + 1
      : this.#length;
    if (whole === 0) return false;
    const rest = this.#length - whole;
    this.#length = whole;
    this.#emptyBuffer();
    this.#buffer!.copyWithin(0, whole, whole + rest);
    if (rest > 0) [this.#holds, this.#start, this.#length] = ["written", end - rest, rest];
    return true;
  }

  settle(): void {
    this.#smallTransfers = 0;
    this.#emptyBuffer();
  }

  close(): void {
    if (!this.files.open.delete(this)) return;
    let result;
    try {
      this.store();
      this.#applyFixedTime();
    } finally {
      this.#contents.close();
      releaseLocks(this.fd);
      result = closeDescriptor(this.fd);
    }
    if (result < 0 && result !== -Errno.EINTR && canWrite(this.mode)) throw this.#lostData(result);
  }

  /** Whether a write goes on from what the buffer holds, and there is room for it. */
  #takes(position: number, count: number): boolean {
    if (this.#holds !== "written" || position !== this.#start + this.#length) return false;
    if (this.#length + count > BUFFER_SIZE && this.isInMidLine) this.passOnWrites();
    return this.#length + count <= BUFFER_SIZE;
  }

  #refusal(error: DosError): DosError {
    this.writeError ??= error;
    return error;
  }

  #applyFixedTime(): void {
    if (this.#fixedTime !== undefined) host.setFileTimes(this.fd, { modified: this.#fixedTime });
  }

  /** Under `>>` the pieces of a line are collected, so that no other command's output gets between them. */
  #leavesLineOpen(lastByte: number): boolean {
    return (this.mode & OpenFlag.APPEND) !== 0 && lastByte !== LINE_FEED;
  }

  #noteChange(): void {
    if (!this.#wasChanged) setArchiveBit(this.fd, this.hostPath, this.status);
    this.#wasChanged = true;
  }

  /** Only the bytes that the file has count. */
  #isLockedAgainstReading(position: number, count: number): boolean {
    if (!isLockedAgainstReading(this.fd, position, count)) return false;
    const present = Math.min(count, this.currentStatus().size - position);
    return present > 0 && isLockedAgainstReading(this.fd, position, present);
  }

  #readContents(position: number, into: Uint8Array): number {
    const count = this.#contents.read(into, position);
    if (count < 0) this.files.faults.note(`cannot read ${this.hostPath}: ${describeErrno(count)}`);
    if (count > 0 && position + count > this.sizeLimit) throw Errors.accessDenied;
    return must(count);
  }

  /** `result` is a negative errno or a short count. */
  #noteFailedWrite(result: number): void {
    // An FCB has no access mode: the descriptor is what refuses.
    if (result === -Errno.EBADF) throw Errors.accessDenied;
    this.#mayBuffer = false;
    this.writeError ??= result === -Errno.EIO ? Errors.writeFault : Errors.diskFull;
    if (this.mode & OpenFlag.TOLERANT) return;
    this.files.faults.note(this.#cannotWrite(result < 0 ? result : Errno.ENOSPC));
  }

  /** Empties the buffer, and says whether this transfer is to start a new one. A write gives its last byte. */
  #startBuffer(position: number, count: number, lastWritten?: number): boolean {
    this.files.noteWork();
    const follows = this.#holds === "nothing"
      ? position === this.#nextPosition
      : position >= this.#start && position <= this.#start + this.#length;
    this.#emptyBuffer();
    this.#nextPosition = position + count;
    if (!this.#mayBuffer || count >= SMALL_TRANSFER) return false;
    if (this.#smallTransfers === 0) this.files.active.push(this);
    this.#smallTransfers = follows ? this.#smallTransfers + 1 : 1;
    const writes = lastWritten !== undefined;
    const isLocked = writes ? isLockedAgainstWriting : isLockedAgainstReading;
    if (this.#smallTransfers <= DIRECT_TRANSFERS && !(writes && this.#leavesLineOpen(lastWritten))) {
      return false;
    }
    if (position + BUFFER_SIZE > MAX_FILE_SIZE || isLocked(this.fd, position, BUFFER_SIZE)) {
      return false;
    }
    this.#buffer ??= new Uint8Array(BUFFER_SIZE);
    this.#start = position;
    this.files.settleSoon();
    return true;
  }

  #emptyBuffer(): void {
    const holds = this.#holds, length = this.#length;
    this.#holds = "nothing";
    this.#length = 0;
    for (let done = 0; holds === "written" && !this.#hasLostData && done < length;) {
      const count = this.#contents.write(this.#buffer!.subarray(done, length), this.#start + done);
      if (count <= 0) throw this.#lostData(count || -Errno.ENOSPC);
      done += count;
    }
  }

  /** The program was told that these bytes were written, so the whole request must fail. */
  #lostData(errno: number): Error {
    this.#hasLostData = true;
    return failure(this.#cannotWrite(errno));
  }

  #cannotWrite(errno: number): string {
    return `cannot write ${this.hostPath}: ${describeErrno(errno)}`;
  }
}

import { isLockedByOthers } from "../../host/file_locks.ts";
import * as host from "../../host/files.ts";
import type { FileStatus } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import { failure } from "../../request/outcome.ts";
import type { Vdm } from "../../vdd/vdd.ts";
import { Errors, must, writtenCount } from "../errors.ts";
import { RecordLocks } from "./sharing.ts";

const BUFFER_SIZE = 16384;
const SMALL_TRANSFER = 1024;
/** So many small transfers in a row go straight to the host; a full disk shows there. */
const DIRECT_TRANSFERS = 3;
const LONGEST_DELAY_MS = 20;
const MAX_FILE_SIZE = 0xffff_ffff;

/**
 * All of a request's open host files. A buffer lives only within a run of small sequential transfers: any
 * other file call, any wait and a short timer settle them all, so that no program can see an old state.
 */
export class HostFiles {
  readonly open = new Set<HostFile>();
  /** The files that are in such a run. */
  readonly active: HostFile[] = [];
  #timerIsSet = false;

  constructor(private readonly vdm: Vdm) {}

  /** A program that polls the keyboard while it works on files is not idle. */
  noteWork(): void {
    this.vdm.service("console").noteWork();
  }

  settle(): void {
    while (this.active.length > 0) this.active.pop()!.settle();
  }

  settleSoon(): void {
    if (this.#timerIsSet) return;
    this.#timerIsSet = true;
    this.vdm.at(this.vdm.now() + LONGEST_DELAY_MS, () => {
      this.#timerIsSet = false;
      this.settle();
    });
  }

  closeAll(): void {
    for (const file of this.open) {
      try {
        file.close();
      } catch (error) {
        this.vdm.warn((error as Error).message);
      }
    }
  }
}

/** An open regular file of the host, read and written at given positions. */
export class HostFile {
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

  constructor(
    private readonly files: HostFiles,
    readonly fd: number,
    /** As it was at the opening. */
    readonly status: FileStatus,
    readonly hostPath: string,
    private mayBuffer: boolean,
  ) {
    for (const other of files.open) {
      if (other.status.inode !== status.inode || other.status.device !== status.device) continue;
      other.mayBuffer = this.mayBuffer = false;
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
        this.#beforeTransfer(position, count);
        return must(host.readFileAt(this.fd, into, position));
      }
      this.#length = must(host.readFileAt(this.fd, this.#buffer!, position));
      this.#holds = "read";
    }
    const buffer = this.#buffer!, offset = position - this.#start;
    const available = Math.min(count, this.#length - offset);
    if (available > 32) into.set(buffer.subarray(offset, offset + available));
    else for (let i = 0; i < available; i++) into[i] = buffer[offset + i];
    return available;
  }

  /** The count is short when the disk is full. */
  write(position: number, data: Uint8Array): number {
    const count = data.length;
    if (position + count > MAX_FILE_SIZE) throw Errors.accessDenied;
    const follows = this.#holds === "written" && position === this.#start + this.#length;
    if (!follows || this.#length + count > BUFFER_SIZE) {
      if (!this.#startBuffer(position, count)) {
        this.#beforeTransfer(position, count);
        const written = writtenCount(host.writeFileAt(this.fd, data, position));
        if (written < count) this.mayBuffer = false;
        return written;
      }
      this.#holds = "written";
    }
    this.#buffer!.set(data, this.#length);
    this.#length += count;
    return count;
  }

  /** Writes bytes that the program believes written already. */
  writePromised(position: number, data: Uint8Array): void {
    const follows = this.#holds === "written" && position === this.#start + this.#length;
    if (!follows || this.#length + data.length > BUFFER_SIZE) {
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
    return this.#fixedTime === undefined ? status : { ...status, modified: this.#fixedTime };
  }

  resize(size: number): void {
    this.#emptyBuffer();
    if (size > this.currentStatus().size) writtenCount(host.resizeFile(this.fd, size));
    else must(host.resizeFile(this.fd, size));
  }

  setModified(time: number): void {
    must(host.setFileTimes(this.fd, { modified: time }));
    this.#fixedTime = time;
  }

  get locks(): RecordLocks {
    this.mayBuffer = false;
    return this.#locks ??= new RecordLocks(this.fd);
  }

  commit(): void {
    this.#emptyBuffer();
    this.#applyFixedTime();
    const result = host.syncFile(this.fd);
    if (result !== -Errno.EINVAL) must(result);
  }

  settle(): void {
    this.#smallTransfers = 0;
    this.#emptyBuffer();
  }

  close(): void {
    if (!this.files.open.delete(this)) return;
    let result;
    try {
      this.settle();
      this.#applyFixedTime();
    } finally {
      result = host.closeFile(this.fd);
    }
    if (result < 0 && result !== -Errno.EINTR) throw this.#lostData(result);
  }

  #applyFixedTime(): void {
    if (this.#fixedTime !== undefined) host.setFileTimes(this.fd, { modified: this.#fixedTime });
  }

  #beforeTransfer(position: number, count: number): void {
    this.files.noteWork();
    // DOS's locks are mandatory.
    if (isLockedByOthers(this.fd, position, count)) throw Errors.lockViolation;
  }

  /** Empties the buffer, and says whether this transfer is to start a new one. */
  #startBuffer(position: number, count: number): boolean {
    const follows = this.#holds === "nothing"
      ? position === this.#nextPosition
      : position >= this.#start && position <= this.#start + this.#length;
    this.#emptyBuffer();
    this.#nextPosition = position + count;
    if (!this.mayBuffer || count >= SMALL_TRANSFER) return false;
    if (this.#smallTransfers === 0) this.files.active.push(this);
    this.#smallTransfers = follows ? this.#smallTransfers + 1 : 1;
    if (this.#smallTransfers <= DIRECT_TRANSFERS || position + BUFFER_SIZE > MAX_FILE_SIZE) return false;
    if (isLockedByOthers(this.fd, position, BUFFER_SIZE)) return false;
    this.#buffer ??= new Uint8Array(BUFFER_SIZE);
    this.#start = position;
    this.files.settleSoon();
    this.files.noteWork();
    return true;
  }

  #emptyBuffer(): void {
    const holds = this.#holds, length = this.#length;
    this.#holds = "nothing";
    this.#length = 0;
    for (let done = 0; holds === "written" && !this.#hasLostData && done < length;) {
      const count = host.writeFileAt(this.fd, this.#buffer!.subarray(done, length), this.#start + done);
      if (count <= 0) throw this.#lostData(count || -Errno.ENOSPC);
      done += count;
    }
  }

  /** The program was told that these bytes were written, so the whole request must fail. */
  #lostData(errno: number): Error {
    this.#hasLostData = true;
    return failure(`cannot write ${this.hostPath}: ${describeErrno(errno)}`);
  }
}

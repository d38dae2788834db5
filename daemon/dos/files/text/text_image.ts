import { appendToFile } from "../../../host/appending.ts";
import { sameBytes } from "../../../host/bytes.ts";
import { Errno } from "../../../host/libc.ts";
import { byteString, stringBytes } from "./byte_strings.ts";
import { END_MARK, type HostText } from "./host_text.ts";
import { MAX_TEXT_SIZE, readWhole, rewrite, wholeWrite } from "./whole_files.ts";

/** What an image needs of the command that it belongs to. */
export interface ImageOwner {
  decode(bytes: Uint8Array): HostText | undefined;
  /** The host's bytes for the whole text. */
  encode(dos: string, old: HostText): string;
  /** The host's bytes for a text that is added. */
  encodeAddition(dos: string): string;
  /** Another program's changes are about to be overwritten. */
  reportClash(): void;
}

/** The DOS form of an open text file, in memory. All of a command's handles on the file share it. */
export class TextImage {
  length = 0;
  #bytes: Uint8Array = new Uint8Array(0);
  /** What the host's file held when it was last read or written, and the image's length at that time. */
  #stored = "";
  #storedLength = 0;
  /** The first byte that has changed since. */
  #changedFrom = Infinity;
  #wasEmptied = false;

  constructor(private source: HostText, private readonly owner: ImageOwner) {
    this.#load(source);
  }

  get isChanged(): boolean {
    return this.#changedFrom !== Infinity;
  }

  read(into: Uint8Array, position: number): number {
    const part = this.#bytes.subarray(position, Math.min(position + into.length, this.length));
    into.set(part);
    return part.length;
  }

  write(data: Uint8Array, position: number): number {
    const end = position + data.length;
    if (end <= this.length && sameBytes(data, this.#bytes.subarray(position, end))) return data.length;
    if (end > this.length && this.resize(end) < 0) return -Errno.EFBIG;
    this.#bytes.set(data, position);
    this.#changedFrom = Math.min(this.#changedFrom, position);
    return data.length;
  }

  resize(size: number): number {
    if (size === this.length) return 0;
    if (size > this.#bytes.length) {
      if (size > MAX_TEXT_SIZE) return -Errno.EFBIG;
      const larger = new Uint8Array(Math.min(size * 2, MAX_TEXT_SIZE));
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes.fill(0, this.length, size);
    this.#changedFrom = Math.min(this.#changedFrom, size, this.length);
    this.length = size;
    return 0;
  }

  /** The file is created anew. Its time must be new too, for `make`, even if it gets the same text. */
  empty(): void {
    this.length = this.#changedFrom = 0;
    this.#wasEmptied = true;
  }

  /** Where a position of the image is in the host's file. */
  hostPosition(position: number): number {
    if (position >= this.length) return this.#stored.length;
    return position && this.owner.encodeAddition(this.#text(0, position)).length;
  }

  /** Takes in what other programs have written, unless there are changes of its own. */
  refresh(fd: number): void {
    const bytes = this.isChanged ? 0 : readWhole(fd);
    if (typeof bytes === "number" || byteString(bytes) === this.#stored) return;
    const text = this.owner.decode(bytes);
    if (text) this.#load(this.source = text);
  }

  /** 0 or a negative errno. */
  store(fd: number, appends: boolean): number {
    if (!this.isChanged) return 0;
    const hasOnlyGrown = this.#hasOnlyGrown, wasEmptied = this.#wasEmptied, start = this.#storedLength;
    this.#changedFrom = Infinity;
    this.#wasEmptied = false;
    this.#storedLength = this.length;
    if (appends && hasOnlyGrown) return this.#append(fd, start);

    const bytes = readWhole(fd);
    if (typeof bytes === "number") return bytes;
    const present = byteString(bytes);
    if (present !== this.#stored && hasOnlyGrown) return this.#append(fd, start);
    if (present !== this.#stored && !wasEmptied) this.owner.reportClash();
    this.#stored = this.owner.encode(this.#text(0, this.length), this.source);
    return this.#stored === present && !wasEmptied ? 0 : rewrite(fd, present, this.#stored);
  }

  /** And what is stored needs no second look for it. */
  get #hasOnlyGrown(): boolean {
    const last = this.#text(Math.max(this.#storedLength - 1, 0), this.#storedLength);
    return !this.#wasEmptied && this.#changedFrom >= this.#storedLength && this.source.encoding === "utf-8" &&
      last !== "\r" && last !== END_MARK;
  }

  #append(fd: number, start: number): number {
    const addition = this.owner.encodeAddition(this.#text(start, this.length));
    this.#stored += addition;
    return wholeWrite(appendToFile(fd, stringBytes(addition)), addition.length);
  }

  #text(start: number, end: number): string {
    return byteString(this.#bytes.subarray(start, end));
  }

  #load({ dos, stored }: HostText): void {
    this.#bytes = stringBytes(dos);
    this.length = this.#storedLength = dos.length;
    this.#stored = stored;
  }
}

/** The control codes that Epson and HP printers share. */
export const Code = {
  BS: 0x08,
  HT: 0x09,
  LF: 0x0a,
  VT: 0x0b,
  FF: 0x0c,
  CR: 0x0d,
  SO: 0x0e,
  SI: 0x0f,
  ESC: 0x1b,
  SPACE: 0x20,
  DEL: 0x7f,
} as const;

/** One character for each byte. */
export function asText(bytes: Uint8Array): string {
  return process.getBuiltinModule("node:buffer").Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
    .toString("latin1");
}

/** Reads through a job. Past its end, there are zeros. */
export class JobReader {
  position = 0;
  #text?: string;

  constructor(readonly job: Uint8Array) {}

  get atEnd(): boolean {
    return this.position >= this.job.length;
  }

  peek(): number {
    return this.job[this.position] ?? 0;
  }

  byte(): number {
    return this.job[this.position++] ?? 0;
  }

  /** Two bytes, the low one first. */
  word(): number {
    return this.byte() + 256 * this.byte();
  }

  /** Fewer at the end of the job. */
  bytes(count: number): Uint8Array {
    return this.job.subarray(this.position, this.position += Math.max(0, Math.floor(count)));
  }

  /** Consumes what a sticky pattern matches here, if it does. */
  match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.#text ??= asText(this.job));
    if (found) this.position = pattern.lastIndex;
    return found;
  }
}

/** Reads TIFF's run-length coding, which both languages use for pictures, until `size` bytes have come. */
export function unpackBits(reader: JobReader, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let at = 0; at < size && !reader.atEnd;) {
    const control = reader.byte() << 24 >> 24;
    if (control >= 0) bytes.set(reader.bytes(control + 1).subarray(0, size - at), at);
    else if (control > -128) bytes.fill(reader.byte(), at, at + 1 - control);
    if (control > -128) at += Math.abs(control) + 1;
  }
  return bytes;
}

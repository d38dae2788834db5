/** How long each ESC/P sequence is, after Epson's ESC/P Reference Manual. */
import { Code, JobReader, unpackBits } from "../job_reader.ts";

export interface Sequence {
  /** The character after ESC; for `ESC (` and IBM's `ESC [`, the two. */
  readonly name: string;
  readonly parameters: Uint8Array;
  /** The dots of a picture. */
  readonly data: Uint8Array;
}

/** The commands with one, two and three parameters. All that are nowhere in this file have none. */
const FIXED_LENGTHS = [" !%+-/3AIJNQRSUW_ahijklmpqrstwx\x19", "$\\?cef", "X"];
const NO_DATA = new Uint8Array();
const FIRST_MODE_WITH = { DOTS_24: 32, DOTS_48: 64 } as const;
const NINE_PIN_CHARACTER_BYTES = 12;

export function bytesPerColumn(mode: number): number {
  return mode >= FIRST_MODE_WITH.DOTS_48 ? 6 : mode >= FIRST_MODE_WITH.DOTS_24 ? 3 : 1;
}

export function wordAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] ?? 0) + 256 * (bytes[at + 1] ?? 0);
}

/** A list of rising tab stops. */
function readStops(reader: JobReader): Uint8Array {
  const stops = [];
  for (let stop; (stop = reader.byte()) > (stops.at(-1) ?? 0);) stops.push(stop);
  return Uint8Array.from(stops);
}

function skipUserCharacters(reader: JobReader, has24Pins: boolean): void {
  const [, first, last] = reader.bytes(3);
  for (let code = first; code <= last; code++) {
    reader.bytes(has24Pins ? 3 * (reader.bytes(3)[1] ?? 0) : NINE_PIN_CHARACTER_BYTES);
  }
}

/** Reads what follows an ESC. */
export function readSequence(reader: JobReader, has24Pins: boolean): Sequence {
  const name = String.fromCharCode(reader.byte());
  const plain = (parameters: Uint8Array, fullName = name) => ({ name: fullName, parameters, data: NO_DATA });
  const picture = (count: number, readData: (parameters: Uint8Array) => Uint8Array) => {
    const parameters = reader.bytes(count);
    return { name, parameters, data: readData(parameters) };
  };
  switch (name) {
    case "(":
    case "[": {
      const second = String.fromCharCode(reader.byte());
      return plain(reader.bytes(reader.word()), name + second);
    }
    case "C":
      return plain(reader.bytes(reader.peek() === 0 ? 2 : 1));
    case ":":
      // With parameters it copies Epson's font, and without it is IBM's 12 to the inch.
      return plain(reader.bytes(reader.peek() === 0 ? 3 : 0));
    case "b":
      reader.byte();
      return plain(readStops(reader));
    case "B":
    case "D":
      return plain(readStops(reader));
    case "&":
      skipUserCharacters(reader, has24Pins);
      return plain(NO_DATA);
    case "K":
    case "L":
    case "Y":
    case "Z":
      return picture(2, (count) => reader.bytes(wordAt(count, 0)));
    case "*":
      return picture(3, (header) => reader.bytes(wordAt(header, 1) * bytesPerColumn(header[0])));
    case "^":
      return picture(3, (header) => reader.bytes(wordAt(header, 1) * 2));
    case ".":
      return picture(6, (header) => {
        const size = (header[3] ?? 0) * Math.ceil(wordAt(header, 4) / 8);
        return header[0] === 1 ? unpackBits(reader, size) : reader.bytes(size);
      });
    default:
      return plain(reader.bytes(FIXED_LENGTHS.findIndex((names) => names.includes(name)) + 1));
  }
}

export function* sequencesOf(job: Uint8Array): Generator<Sequence> {
  const reader = new JobReader(job);
  while (!reader.atEnd) if (reader.byte() === Code.ESC) yield readSequence(reader, false);
}

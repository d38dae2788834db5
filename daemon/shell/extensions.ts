import { MAX_TAIL } from "../dos/launch/arguments.ts";
import { struct } from "../guest/struct.ts";
import { Dos, Multiplex, Vector } from "./call_numbers.ts";
import { type DosCalls, Work } from "./dos_calls.ts";
import { upper } from "./text.ts";

/** The hooks by which resident programs extend the shell. */

const LINE_CAPACITY = 128;
/** The values of DX, CH and the answer in AL with which a command is offered and taken. */
const Offer = { SIGNATURE: 0xffff, FIRST_CALL: 0xff, TAKEN: 0xff } as const;
const LineBuffer = struct({ capacity: [0, "u8"], length: [1, "u8"], text: [2, LINE_CAPACITY] });
const NameBuffer = struct({ length: [0, "u8"], text: [1, 11] });

/** Stores as much of a line as fits, in the form of 21h/0Ah. */
export function fillLineBuffer(dos: DosCalls, text: string) {
  const line = text.slice(0, MAX_TAIL);
  const buffer = LineBuffer.at(dos.machine.memory, dos.address(Work.TAIL));
  buffer.capacity = LINE_CAPACITY;
  buffer.length = line.length;
  buffer.text = `${line}\r`;
  return buffer;
}

/**
 * Offers a line to the installable commands (2Fh/AE00h). Returns what is left for the shell to run: the
 * line itself, the internal command that a resident program made of it, or nothing.
 */
export function offerToResidents(dos: DosCalls, line: string): string | undefined {
  const word = /^[^ \t,;=/\\.:"]{1,8}(?=$|[ \t,;=/])/.exec(line)?.[0];
  if (word === undefined || line.length > MAX_TAIL) return line;
  const buffer = fillLineBuffer(dos, line);
  const name = NameBuffer.at(dos.machine.memory, dos.address(Work.RECORD));
  name.length = word.length;
  name.text = upper(word).padEnd(11);
  const inputs = { bx: Work.TAIL, si: Work.RECORD, dx: Offer.SIGNATURE };
  const cx = Offer.FIRST_CALL << 8 | (line.length - word.length);
  if (dos.query(Multiplex.OFFER_COMMAND, { ...inputs, cx }, Vector.MULTIPLEX).al !== Offer.TAKEN) return line;
  dos.generation++;
  dos.call(Multiplex.RUN_COMMAND, { ...inputs, cx: word.length }, Vector.MULTIPLEX);
  if (name.length === 0) return undefined;
  return name.text.slice(0, name.length) + buffer.text.split("\r")[0].replace(/^[^ \t,;=/]*/, "");
}

/** A line from DOSKEY (2Fh/4810h), or undefined if that is not installed. */
export function readThroughDoskey(dos: DosCalls): string | undefined {
  const buffer = fillLineBuffer(dos, "");
  if (
    dos.query(Multiplex.DOSKEY_INSTALLED, {}, Vector.MULTIPLEX).al === 0 ||
    dos.query(Multiplex.DOSKEY_READ_LINE, { dx: Work.TAIL }, Vector.MULTIPLEX).ax !== 0
  ) {
    return undefined;
  }
  return buffer.text.slice(0, buffer.length);
}

/** A line by 21h/0Ah, which the other resident editors take over. `template` is the previous line. */
export function readThroughDos(dos: DosCalls, template: string): string {
  const buffer = fillLineBuffer(dos, template);
  dos.call(Dos.READ_LINE, { dx: Work.TAIL });
  return buffer.text.slice(0, buffer.length);
}

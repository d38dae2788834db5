/** PCL's escape sequences, after HP's PCL 5 Technical Reference. All have one form, so any can be skipped. */
// deno-lint-ignore-file no-control-regex
import type { JobReader } from "../job_reader.ts";

export interface Sequence {
  /** Its characters without the value, the last in capitals: "&lO" for `ESC & l 1 O`. */
  readonly name: string;
  readonly value: number;
  /** Whether the value has a sign, which makes a move relative. */
  readonly isSigned: boolean;
  readonly data: Uint8Array;
}

const SHORT = /[0-~]/y;
const PREFIX = /[!-/][`-~]?/y;
const VALUE = /([-+]?)(\d*\.?\d*)([@-^`-~])/y;
const LARGEST_VALUE = 32767;
/** Those whose value counts bytes that follow. */
const WITH_DATA = /^(\*b[WV]|&pX|[()]sW|\(fW|&[abn]W|\*[cgilmov]W)$/;
const NO_DATA = new Uint8Array();

/** Reads what follows an ESC: one sequence, or several with the same start. */
export function* readSequences(reader: JobReader): Generator<Sequence> {
  const short = reader.match(SHORT);
  if (short) return yield { name: short[0], value: 0, isSigned: false, data: NO_DATA };
  const prefix = reader.match(PREFIX)?.[0];
  for (let found; prefix && (found = reader.match(VALUE));) {
    const [, sign, digits, letter] = found, isLast = letter <= "^";
    const name = prefix + (isLast ? letter : String.fromCharCode(letter.charCodeAt(0) - 0x20));
    const size = Number(digits) || 0, data = WITH_DATA.test(name) ? reader.bytes(size) : NO_DATA;
    yield {
      name,
      value: Math.min(size, LARGEST_VALUE) * (sign === "-" ? -1 : 1),
      isSigned: sign !== "",
      data,
    };
    if (isLast) return;
  }
}

export function describe({ name, value }: Sequence): string {
  return name.length === 1 ? `ESC ${name}` : `ESC ${name.slice(0, -1)}${value}${name.at(-1)}`;
}

/** The lines of the Printer Job Language, which follow the sequence that leaves PCL. */
export const JOB_CONTROL = /(?:@PJL[^\n\x1b]*\n?)*/y;
/** HP-GL/2 goes on until a sequence leads back to PCL or resets the printer. */
export const PLOTTER_COMMANDS = /[^]*?(?=\x1b(?:%\d*A|%-12345X|E)|$)/y;
export const MACRO_BODY = /[^]*?(?=\x1b&f(?:\d+y)?1[Xx]|$)/y;

import { hex } from "../../common/hex.ts";
import { Code, JobReader } from "../job_reader.ts";
import type { Paper } from "../paper/paper.ts";
import type { PrinterSetup } from "../printer_setup.ts";
import { Carriage, Layout, LONG_FORM, USUAL_FORM } from "./carriage.ts";
import { COMMANDS, type Epson } from "./commands.ts";
import { readSequence, type Sequence } from "./syntax.ts";
import { TypeStyle } from "./type_style.ts";

const END_CONDENSED = 0x12, END_WIDE_LINE = 0x14;
/** The one control code that is also a character of the printer's. */
const SECTION_SIGN = 0x15;
const UPPER_HALF = 0x80;
const TRACED_PARAMETERS = 8;

const CONTROL_CODES: Record<number, (printer: Epson) => void> = {
  [Code.BS]: ({ carriage, style }) =>
    carriage.moveTo(carriage.x - (style.pitch + style.extraSpace) * style.widthFactor),
  [Code.HT]: ({ carriage }) => carriage.tab(),
  [Code.LF]: ({ carriage }) => carriage.newLine(),
  [Code.VT]: ({ carriage }) => carriage.verticalTab(),
  [Code.FF]: ({ carriage }) => carriage.formFeed(),
  [Code.CR]: ({ carriage }) => carriage.returnHead(),
  [Code.SO]: ({ style }) => style.wideLine = true,
  [Code.SI]: ({ style }) => style.condensed = true,
  [END_CONDENSED]: ({ style }) => style.condensed = false,
  [END_WIDE_LINE]: ({ style }) => style.wideLine = false,
  [SECTION_SIGN]: ({ carriage }) => carriage.strike("§"),
};

/** A job whose form feeds come after 67 to 72 lines was written for 12-inch paper, and does not say so. */
function formAssumedBy(job: Uint8Array): number {
  let lines = 0, longest = 0, pages = 0;
  for (const byte of job) {
    if (byte === Code.LF) longest = Math.max(longest, ++lines);
    else if (byte === Code.FF && lines > 0) [lines, pages] = [0, pages + 1];
  }
  return pages > 0 && longest > 66 && longest <= 72 ? LONG_FORM : USUAL_FORM;
}

function describe({ name, parameters }: Sequence): string {
  const words = [...name].map((letter) => /[!-~]/.test(letter) ? letter : `${hex(letter.charCodeAt(0), 2)}h`);
  return ["ESC", ...words, ...parameters.subarray(0, TRACED_PARAMETERS)].join(" ");
}

/** An Epson FX or LQ, which also prints plain text. */
export class EpsonPrinter implements Epson {
  style = new TypeStyle();
  layout = new Layout();
  /** Feeds and pictures have other units with 24 pins than with 9. */
  has24Pins = false;
  readonly imageModes = { K: 0, L: 1, Y: 2, Z: 3 };
  carriage!: Carriage;

  constructor(readonly setup: PrinterSetup) {}

  print(job: Uint8Array, paper: Paper): void {
    this.carriage = new Carriage(paper, this.setup.paper, formAssumedBy(job), this);
    for (const reader = new JobReader(job); !reader.atEnd;) {
      const byte = reader.byte();
      if (byte === Code.ESC) this.#obey(readSequence(reader, this.has24Pins));
      else if (byte < Code.SPACE) CONTROL_CODES[byte]?.(this);
      else if (byte !== Code.DEL) this.printByte(byte);
    }
    this.carriage.eject();
  }

  printByte(byte: number): void {
    const isItalic = this.style.italicTable && byte >= UPPER_HALF, code = isItalic ? byte - UPPER_HALF : byte;
    const character = code < UPPER_HALF ? String.fromCharCode(code) : this.setup.characters[code];
    this.carriage.strike(code < Code.SPACE ? " " : this.style.national(character), isItalic);
  }

  #obey(sequence: Sequence): void {
    const command = COMMANDS.get(sequence.name);
    if (!command || command(this, sequence.parameters, sequence.data) === false) {
      this.setup.skipped(describe(sequence));
    }
  }
}

import { Code, JobReader } from "../job_reader.ts";
import type { Paper } from "../paper/paper.ts";
import type { PrinterSetup } from "../printer_setup.ts";
import { COMMANDS, type Laser } from "./commands.ts";
import { Macros, type MacroScope } from "./macros.ts";
import { Raster } from "./raster.ts";
import { Settings, Sheet } from "./sheet.ts";
import { describe, JOB_CONTROL, PLOTTER_COMMANDS, readSequences, type Sequence } from "./syntax.ts";

function returnCursor({ sheet, settings }: Laser): void {
  sheet.x = settings.leftMargin;
}

function shiftTo(shift: number) {
  return ({ settings }: Laser) => Object.assign(settings, { shift, columnWidth: undefined });
}

const CONTROL_CODES: Record<number, (printer: Laser) => void> = {
  [Code.BS]: ({ sheet }) => sheet.backspace(),
  [Code.HT]: ({ sheet }) => sheet.tab(),
  [Code.LF](printer) {
    if (printer.settings.feedReturns) returnCursor(printer);
    printer.sheet.feed(printer.settings.lineHeight);
  },
  [Code.FF](printer) {
    if (printer.settings.feedReturns) returnCursor(printer);
    printer.sheet.eject();
  },
  [Code.CR](printer) {
    returnCursor(printer);
    if (printer.settings.returnFeeds) printer.sheet.feed(printer.settings.lineHeight);
  },
  [Code.SO]: shiftTo(1),
  [Code.SI]: shiftTo(0),
};

/** An HP LaserJet with PCL 5, without HP-GL/2 and downloaded fonts. */
export class PclPrinter implements Laser {
  readonly sheet: Sheet;
  readonly savedCursors = [];
  raster: Raster;
  readonly #macros = new Macros((body, scope) => this.#runMacro(body, scope));

  constructor(readonly setup: PrinterSetup) {
    this.sheet = new Sheet(new Settings(setup.paper), () => this.#macros.playOverlay());
    this.raster = new Raster(this.sheet);
  }

  get settings(): Settings {
    return this.sheet.settings;
  }

  print(job: Uint8Array, paper: Paper): void {
    this.sheet.paper = paper;
    this.#macros.startJob();
    this.#read(job);
    this.sheet.eject();
    returnCursor(this);
  }

  #read(bytes: Uint8Array): void {
    for (const reader = new JobReader(bytes); !reader.atEnd;) {
      const byte = reader.byte();
      if (byte === Code.ESC) {
        for (const sequence of readSequences(reader)) {
          if (!sequence.name.startsWith("*b")) this.raster.flush();
          if (!this.#obey(sequence, reader)) this.setup.skipped(describe(sequence));
        }
      } else if (byte >= Code.SPACE) this.#printByte(byte);
      else if (byte in CONTROL_CODES) {
        this.raster.flush();
        CONTROL_CODES[byte](this);
      }
    }
    this.raster.flush();
  }

  #printByte(byte: number): void {
    const character = (this.sheet.font.characters ?? this.setup.characters)[byte];
    this.sheet.strike(/[\p{Cc}\ufffd]/u.test(character) ? " " : character);
  }

  #obey(sequence: Sequence, reader: JobReader): boolean {
    const { name, value, data } = sequence;
    if (name === "E" || name === "%X") this.#reset();
    else if (name === "&pX") data.forEach((byte) => this.#printByte(byte));
    else if (name === "&fY") this.#macros.id = value;
    else if (name === "&fX") return this.#macros.control(value, reader);
    else if (name === "%B") reader.match(PLOTTER_COMMANDS);
    else if (name !== "%A") return COMMANDS.has(name) && COMMANDS.get(name)!(this, sequence) !== false;
    if (name === "%X") reader.match(JOB_CONTROL);
    return name !== "%B";
  }

  #reset(): void {
    const { sheet } = this;
    sheet.eject();
    sheet.settings = new Settings(this.setup.paper);
    sheet.x = this.savedCursors.length = 0;
    this.raster = new Raster(sheet);
    this.#macros.reset();
  }

  #runMacro(body: Uint8Array, scope: MacroScope): void {
    const { sheet, settings } = this, { x, y } = sheet, { size, landscape, offset } = settings;
    if (scope === "copy") sheet.settings = settings.copy();
    if (scope === "defaults") sheet.settings = Object.assign(new Settings(size), { landscape, offset });
    this.#read(body);
    if (scope !== "shared") sheet.settings = settings;
    if (scope === "defaults") Object.assign(sheet, { x, y });
  }
}

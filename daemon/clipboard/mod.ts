/** INT 2Fh/17xxh: the clipboard calls that Windows offers to DOS programs, for text. */
import { lazy } from "../common/lazy.ts";
import { type CodePage, codePage } from "../console/codepage.ts";
import { CallTable } from "../guest/call_table.ts";
import type { Machine, Part } from "../machine/machine.ts";
import { Desktop, MAX_TEXT_BYTES } from "./desktop.ts";

const MULTIPLEX_ID = 0x17;
/** The major number is in the low byte: 3.10. */
const VERSION = 0x0a03;
const Format = { TEXT: 1, OEM_TEXT: 7 } as const;
/** The Windows code page that goes with each of DOS's, where that is not 1252. */
const WINDOWS_CODE_PAGES: Record<number, number> = {
  ...{ 852: 1250, 855: 1251, 866: 1251, 737: 1253, 869: 1253 },
  ...{ 857: 1254, 862: 1255, 864: 1256, 775: 1257 },
};

class Clipboard {
  readonly desktop: Desktop;
  readonly regs: Machine["regs"];
  isOpen = false;
  /** The text whose size the program was told: no more may be written to its buffer. */
  measured?: string;
  /** Emptying waits for the close, since new text nearly always follows. */
  isEmptied = false;

  constructor(readonly machine: Machine) {
    this.desktop = new Desktop(machine);
    this.regs = machine.regs;
  }

  /** That of the format in DX; undefined if it is not text. */
  get codePage(): CodePage | undefined {
    const { dx } = this.regs, { codepage } = this.machine.options;
    if (dx === Format.OEM_TEXT) return codePage(codepage);
    return dx === Format.TEXT ? codePage(WINDOWS_CODE_PAGES[codepage] ?? 1252) : undefined;
  }

  /** The text with DOS's line ends and a NUL, one character for each byte; empty if there is none. */
  encode(text: string): string {
    const lines = text.normalize().replaceAll("\0", "").replace(/\r?\n/g, "\r\n");
    return lines && this.codePage ? `${this.codePage.fromUnicode(lines)}\0` : "";
  }

  paste(): string {
    return this.isEmptied ? "" : this.desktop.paste();
  }

  answerSize(size: number): void {
    [this.regs.dx, this.regs.ax] = [size >>> 16, size & 0xffff];
  }

  /** The size in SI:CX. */
  get givenSize(): number {
    return this.regs.si * 0x10000 + this.regs.cx;
  }
}

function open(clipboard: Clipboard): void {
  clipboard.regs.ax = Number(!clipboard.isOpen);
  clipboard.isOpen = true;
}

function empty(clipboard: Clipboard): void {
  [clipboard.isEmptied, clipboard.measured, clipboard.regs.ax] = [true, undefined, 1];
}

function setData(clipboard: Clipboard): void {
  const { machine, regs, codePage, givenSize } = clipboard;
  regs.ax = 0;
  if (!codePage || givenSize > MAX_TEXT_BYTES) return;
  const text = codePage.toUnicode(machine.memory.text(regs.linear("es", regs.bx), givenSize));
  [clipboard.isEmptied, clipboard.measured] = [false, undefined];
  if (clipboard.desktop.copy(text.replaceAll("\r\n", "\n"))) regs.ax = 1;
  else machine.warn("cannot reach the clipboard; install wl-clipboard, xclip or xsel");
}

function getSize(clipboard: Clipboard): void {
  clipboard.answerSize(
    clipboard.codePage ? clipboard.encode(clipboard.measured = clipboard.paste()).length : 0,
  );
}

function getData(clipboard: Clipboard): void {
  const { machine, regs } = clipboard, data = clipboard.encode(clipboard.measured ?? clipboard.paste());
  machine.memory.setText(regs.linear("es", regs.bx), data);
  regs.ax = Number(data !== "");
}

function close(clipboard: Clipboard): void {
  if (clipboard.isEmptied) clipboard.desktop.copy("");
  [clipboard.isOpen, clipboard.isEmptied, clipboard.regs.ax] = [false, false, 1];
}

const CALLS = new CallTable<Clipboard>("dos", "2F/17", [
  [0x00, "clipboard_version", ({ regs }) => regs.ax = VERSION, "-> ax"],
  [0x01, "open_clipboard", open, "-> ax"],
  [0x02, "empty_clipboard", empty, "-> ax"],
  [0x03, "set_clipboard_data", setData, "dx si cx -> ax"],
  [0x04, "get_clipboard_size", getSize, "dx -> dx ax"],
  [0x05, "get_clipboard_data", getData, "dx -> ax"],
  [0x08, "close_clipboard", close, "-> ax"],
  [0x09, "compact_clipboard", (clipboard) => clipboard.answerSize(MAX_TEXT_BYTES), "si cx -> dx ax"],
]);

export const clipboard: Part = {
  name: "Windows clipboard",
  attach(machine) {
    const { regs, options } = machine;
    if (options.sandbox || !options.clipboard) return;
    const state = lazy(() => {
      const made = new Clipboard(machine);
      // A program that ends with the clipboard open must not lock out the next one.
      machine.on("programEnd", () => void (made.isOpen = made.isEmptied = false, made.measured = undefined));
      return made;
    });
    machine.hookInterrupt(0x2f, () => {
      if (regs.ah !== MULTIPLEX_ID || !state().desktop.exists) return false;
      if (!CALLS.dispatch(machine, regs.al, state())) regs.ax = 0;
    });
  },
};

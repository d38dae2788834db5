import { CellAttribute, PAPER_SHIFT, UNDERLINED_INK } from "./attribute.ts";
import { Ascii, type Typewriter } from "./typewriter.ts";

/** What ANSI.SYS needs besides the screen. */
export interface AnsiOwner {
  setMode(mode: number): void;
  /** Makes CON read these bytes next. */
  reply(bytes: number[]): void;
  /** From now on CON reads `bytes` for a key: a character, or 100h plus an extended key's scan code. */
  reassign(key: number, bytes: number[]): void;
}

/** ANSI counts red, green, blue from the low bit, and the PC blue, green, red. The map is its own inverse. */
export const SWAP_RED_BLUE = [0, 4, 2, 6, 1, 5, 3, 7] as const;
const MAX_PARAMETERS = 256;
const WRAP_MODE = 7;

const { INK, BRIGHT, PAPER, BLINK } = CellAttribute;

function withRendition(attribute: number, code: number): number {
  if (code >= 30 && code <= 37) return (attribute & ~INK) | SWAP_RED_BLUE[code - 30];
  if (code >= 40 && code <= 47) return (attribute & ~PAPER) | (SWAP_RED_BLUE[code - 40] << PAPER_SHIFT);
  if (code >= 90 && code <= 97) return withRendition(attribute, code - 60) | BRIGHT;
  switch (code) {
    case 0:
      return INK;
    case 1:
      return attribute | BRIGHT;
    case 2:
    case 22:
      return attribute & ~BRIGHT;
    case 4:
      return (attribute & ~INK) | UNDERLINED_INK;
    case 5:
      return attribute | BLINK;
    case 7:
      return (attribute & ~INK) | PAPER;
    case 8:
      return (attribute & (PAPER | BLINK)) | ((attribute & PAPER) >> PAPER_SHIFT);
    case 25:
      return attribute & ~BLINK;
    case 39:
      return withRendition(attribute, 37);
    case 49:
      return withRendition(attribute, 40);
    default:
      return attribute;
  }
}

/** CON's output side: tabs and the escape sequences of ANSI.SYS. */
export class AnsiDriver {
  /** Undefined until a sequence sets colours: text then keeps those of the screen. */
  #attribute?: number;
  #state: "text" | "escape" | "parameters" | "string" = "text";
  #parameters: number[] = [];
  #number?: number;
  #quote = 0;
  #saved = { row: 0, column: 0 };

  constructor(readonly typewriter: Typewriter, readonly owner: AnsiOwner) {}

  put(byte: number): void {
    switch (this.#state) {
      case "text":
        return this.#putText(byte);
      case "escape":
        this.#state = byte === 0x5b ? "parameters" : "text";
        this.#parameters = [];
        if (this.#state === "text") this.#putText(byte);
        return;
      case "string":
        if (byte === this.#quote) this.#state = "parameters";
        else this.#push(byte);
        return;
      case "parameters":
        return this.#putParameter(byte);
    }
  }

  #putText(byte: number): void {
    const { typewriter } = this, { screen } = typewriter;
    if (byte === Ascii.ESCAPE) this.#state = "escape";
    else if (byte === Ascii.TAB) {
      for (let n = 8 - screen.column() % 8; n > 0; n--) typewriter.type(Ascii.SPACE, this.#attribute);
    } else if (byte === Ascii.BACKSPACE && screen.column() === 0 && screen.row() > 0) {
      // Unlike the BIOS, so that a line that has wrapped can be edited.
      screen.setCursor(screen.row() - 1, screen.columns - 1);
    } else typewriter.type(byte, this.#attribute);
  }

  #push(value: number): void {
    if (this.#parameters.length < MAX_PARAMETERS) this.#parameters.push(value);
    else this.#state = "text";
  }

  #putParameter(byte: number): void {
    const character = String.fromCharCode(byte), number = this.#number;
    if (character >= "0" && character <= "9") {
      this.#number = Math.min((number ?? 0) * 10 + byte - 0x30, 9999);
      return;
    }
    this.#number = undefined;
    if (number !== undefined || (character === ";" && this.#quote === 0)) this.#push(number ?? 0);
    this.#quote = 0;
    if (character === '"' || character === "'") {
      this.#quote = byte;
      this.#state = "string";
    } else if (!";=?>".includes(character)) {
      this.#state = "text";
      this.#obey(character, this.#parameters);
    }
  }

  #obey(command: string, parameters: number[]): void {
    const { typewriter } = this, { screen } = typewriter, row = screen.row(), column = screen.column();
    const [first = 0, second = 0] = parameters, count = first || 1, attribute = this.#attribute ?? 0x07;
    switch (command) {
      case "A":
        return this.#moveTo(row - count, column);
      case "B":
        return this.#moveTo(row + count, column);
      case "C":
        return this.#moveTo(row, column + count);
      case "D":
        return this.#moveTo(row, column - count);
      case "H":
      case "f":
        return this.#moveTo(first - 1, second - 1);
      case "s":
        this.#saved = { row, column };
        return;
      case "u":
        return this.#moveTo(this.#saved.row, this.#saved.column);
      case "J":
        screen.scroll(screen.whole, 0, attribute);
        screen.setCursor(0, 0);
        return typewriter.observer.cleared(true);
      case "K":
        return typewriter.repeat(Ascii.SPACE, attribute, screen.columns - column);
      case "L":
      case "M":
        return typewriter.scroll({ ...screen.whole, top: row }, command === "M" ? count : -count, attribute);
      case "m":
        this.#attribute = (parameters.length ? parameters : [0]).reduce(withRendition, attribute);
        return;
      case "h":
      case "l":
        if (first === WRAP_MODE) typewriter.wraps = command === "h";
        else if (first <= 0x13) this.owner.setMode(first);
        return;
      case "n":
        if (first === 6) {
          this.owner.reply([...`\x1b[${row + 1};${column + 1}R\r`].map((c) => c.charCodeAt(0)));
        }
        return;
      case "p":
        if (first === 0 || first === 0xe0) this.owner.reassign(0x100 + second, parameters.slice(2));
        else this.owner.reassign(first, parameters.slice(1));
    }
  }

  #moveTo(row: number, column: number): void {
    const { rows, columns } = this.typewriter.screen;
    this.typewriter.moveTo(Math.max(Math.min(row, rows - 1), 0), Math.max(Math.min(column, columns - 1), 0));
  }
}

/** DOS's cooked input of one line, with the editing keys that work on the previous line. */

export interface LineTerminal {
  /** A byte; an extended key is 0, then its scan code. */
  readKey(): number;
  echo(text: string): void;
}

const Key = {
  CTRL_D: 4,
  CTRL_F: 6,
  CTRL_Z: 26,
  BELL: 7,
  BACKSPACE: 8,
  TAB: 9,
  LF: 10,
  CR: 13,
  ESCAPE: 27,
  RUBOUT: 127,
} as const;
const Scan = {
  F1: 59,
  F2: 60,
  F3: 61,
  F4: 62,
  F5: 63,
  F6: 64,
  F7: 65,
  LEFT: 75,
  RIGHT: 77,
  INSERT: 82,
  DELETE: 83,
} as const;

/** The control codes that are shown as they are, since some countries need their signs: ¶ and §. */
const PRINTABLE_CONTROLS = "\x14\x15";

class LineEditor {
  line = "";
  /** The columns that each character of the line takes. */
  readonly #widths: number[] = [];
  #templateAt = 0;
  #inserting = false;

  constructor(
    private readonly terminal: LineTerminal,
    private readonly limit: number,
    private template: string,
  ) {}

  key(key: number): void {
    if (key === 0) this.#extendedKey(this.terminal.readKey());
    else if (key === Key.BACKSPACE || key === Key.RUBOUT) this.#erase();
    else if (key === Key.ESCAPE) this.#restart("\\\r\n");
    else if (key === Key.LF) this.terminal.echo("\r\n");
    else if (key !== Key.CTRL_F) this.#add(String.fromCharCode(key), !this.#inserting);
  }

  #extendedKey(scan: number): void {
    if (scan === Scan.F1 || scan === Scan.RIGHT) this.#copyUpTo(this.#templateAt + 1);
    else if (scan === Scan.F2) this.#copyUpTo(this.#findNextKey());
    else if (scan === Scan.F3) this.#copyUpTo(this.template.length);
    else if (scan === Scan.F4) this.#templateAt = this.#findNextKey();
    else if (scan === Scan.F6) this.#add("\x1a", !this.#inserting);
    else if (scan === Scan.F7) this.#add("\0", !this.#inserting);
    else if (scan === Scan.LEFT) this.#erase();
    else if (scan === Scan.INSERT) this.#inserting = !this.#inserting;
    else if (scan === Scan.DELETE) this.#skipOne();
    else if (scan === Scan.F5) {
      this.template = this.line;
      this.#restart("@\r\n");
    }
  }

  #findNextKey(): number {
    const key = this.terminal.readKey();
    if (key === 0) this.terminal.readKey();
    const at = key === 0 ? -1 : this.template.indexOf(String.fromCharCode(key), this.#templateAt + 1);
    return at < 0 ? this.#templateAt : at;
  }

  #copyUpTo(end: number): void {
    this.#inserting = false;
    for (const character of this.template.slice(this.#templateAt, end)) this.#add(character, true);
  }

  #add(character: string, replaces: boolean): void {
    if (this.line.length >= this.limit) return this.terminal.echo(String.fromCharCode(Key.BELL));
    const code = character.charCodeAt(0), column = this.#widths.reduce((sum, width) => sum + width, 0);
    const shown = code === Key.TAB
      ? " ".repeat(8 - column % 8)
      : code < 0x20 && !PRINTABLE_CONTROLS.includes(character)
      ? "^" + String.fromCharCode(code + 0x40)
      : character;
    this.terminal.echo(shown);
    this.#widths.push(shown.length);
    this.line += character;
    if (replaces) this.#skipOne();
  }

  #skipOne(): void {
    if (this.#templateAt < this.template.length) this.#templateAt++;
  }

  #erase(): void {
    this.terminal.echo("\b \b".repeat(this.#widths.pop() ?? 0));
    this.line = this.line.slice(0, -1);
    if (!this.#inserting && this.#templateAt > 0) this.#templateAt--;
  }

  #restart(shown: string): void {
    this.terminal.echo(shown);
    this.line = "";
    this.#widths.length = this.#templateAt = 0;
    this.#inserting = false;
  }
}

/** Returns the line without its CR, which is echoed. */
export function editLine(terminal: LineTerminal, limit: number, template: string): string {
  const editor = new LineEditor(terminal, limit, template);
  const first = terminal.readKey();
  // A line feed at the start is left over from the line before.
  for (let key = first === Key.LF ? terminal.readKey() : first; key !== Key.CR; key = terminal.readKey()) {
    // Ctrl-Z suspends the job on a Unix terminal, so Ctrl-D stands in for it.
    if (key !== Key.CTRL_D || editor.line !== "") editor.key(key);
    else {
      editor.key(Key.CTRL_Z);
      break;
    }
  }
  terminal.echo("\r");
  return editor.line;
}

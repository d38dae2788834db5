import { MAX_PATH } from "../dos/structures.ts";
import { Attribute } from "../dos/structures.ts";
import { Dos } from "./call_numbers.ts";
import { displayName, isDirectoryEntry, isDotEntry } from "./directories.ts";
import { splitPath } from "./paths.ts";
import type { Shell } from "./shell.ts";
import { MAX_LINE, unquote } from "./syntax.ts";
import { upper } from "./text.ts";

const MAX_HISTORY = 500;
const BACKSPACE = "\b";

/** An extended key is its scan code times 100h. */
const Key = {
  CTRL_A: 0x01,
  CTRL_D: 0x04,
  CTRL_E: 0x05,
  BACKSPACE: 0x08,
  TAB: 0x09,
  LINE_FEED: 0x0a,
  CTRL_K: 0x0b,
  ENTER: 0x0d,
  CTRL_U: 0x15,
  CTRL_W: 0x17,
  CTRL_Z: 0x1a,
  ESCAPE: 0x1b,
  CTRL_BACKSPACE: 0x7f,
  F1: 0x3b00,
  F3: 0x3d00,
  F8: 0x4200,
  HOME: 0x4700,
  UP: 0x4800,
  LEFT: 0x4b00,
  RIGHT: 0x4d00,
  END: 0x4f00,
  DOWN: 0x5000,
  INSERT: 0x5200,
  DELETE: 0x5300,
  CTRL_LEFT: 0x7300,
  CTRL_RIGHT: 0x7400,
} as const;

function commonLength(first: string, second: string): number {
  let length = 0;
  while (length < first.length && first[length] === second[length]) length++;
  return length;
}

/** The prompt's editing and history. It draws with nothing but text and backspaces, so CTTY works too. */
export class LineEditor {
  readonly #history: string[] = [];
  #recalled = 0;
  /** What was being typed before the history was entered. */
  #draft = "";
  #text = "";
  #cursor = 0;
  #overwrites = false;
  /** The lines that Tab offers in turn. */
  #completions: { text: string; cursor: number }[] = [];

  constructor(readonly shell: Shell) {}

  /** Reads up to Enter, which it does not echo. Undefined for Ctrl-D or Ctrl-Z on an empty line. */
  read(): string | undefined {
    this.#text = "";
    this.#cursor = 0;
    this.#overwrites = false;
    this.#recalled = this.#history.length;
    for (let key; (key = this.#readKey()) !== Key.ENTER && key !== Key.LINE_FEED;) {
      if ((key === Key.CTRL_D || key === Key.CTRL_Z) && this.#text === "") return undefined;
      if (key !== Key.TAB) this.#completions = [];
      this.#press(key);
    }
    this.#moveTo(this.#text.length);
    if (this.#text !== "" && this.#text !== this.#history.at(-1)) this.#history.push(this.#text);
    if (this.#history.length > MAX_HISTORY) this.#history.shift();
    return this.#text;
  }

  #readKey(): number {
    const { dos } = this.shell;
    return dos.query(Dos.READ_KEY).al || dos.query(Dos.READ_KEY_RAW).al << 8;
  }

  #press(key: number): void {
    const text = this.#text, cursor = this.#cursor;
    const previous = this.#history.at(-1) ?? "";
    switch (key) {
      case Key.LEFT:
        return this.#moveTo(Math.max(cursor - 1, 0));
      case Key.RIGHT:
      case Key.F1:
        return cursor < text.length
          ? this.#moveTo(cursor + 1)
          : this.#replace(cursor, cursor, previous.charAt(cursor));
      case Key.F3:
        return this.#replace(cursor, text.length, previous.slice(cursor));
      case Key.HOME:
      case Key.CTRL_A:
        return this.#moveTo(0);
      case Key.END:
      case Key.CTRL_E:
        return this.#moveTo(text.length);
      case Key.CTRL_LEFT:
        return this.#moveTo(this.#wordStart());
      case Key.CTRL_RIGHT:
        return this.#moveTo(cursor + /^[^ ]* */.exec(text.slice(cursor))![0].length);
      case Key.BACKSPACE:
        return this.#replace(Math.max(cursor - 1, 0), cursor);
      case Key.DELETE:
      case Key.CTRL_D:
        return this.#replace(cursor, cursor + 1);
      case Key.CTRL_W:
      case Key.CTRL_BACKSPACE:
        return this.#replace(this.#wordStart(), cursor);
      case Key.CTRL_K:
        return this.#replace(cursor, text.length);
      case Key.CTRL_U:
        return this.#replace(0, cursor);
      case Key.ESCAPE:
        return this.#replace(0, text.length);
      case Key.INSERT:
        this.#overwrites = !this.#overwrites;
        return;
      case Key.UP:
        return this.#recall(this.#recalled - 1);
      case Key.DOWN:
        return this.#recall(this.#recalled + 1);
      case Key.F8:
        return this.#searchHistory();
      case Key.TAB:
        return this.#complete();
    }
    if (key < 0x20 || key > 0xff || text.length >= MAX_LINE) return;
    this.#replace(cursor, cursor + +this.#overwrites, String.fromCharCode(key));
  }

  #wordStart(): number {
    let at = this.#cursor;
    while (at > 0 && this.#text[at - 1] === " ") at--;
    return at === 0 ? 0 : this.#text.lastIndexOf(" ", at - 1) + 1;
  }

  #recall(index: number, cursor?: number): void {
    if (index < 0 || index > this.#history.length) return;
    if (this.#recalled === this.#history.length) this.#draft = this.#text;
    this.#recalled = index;
    const text = this.#history[index] ?? this.#draft;
    this.#show(text, cursor ?? text.length);
  }

  /** Recalls the next older line that begins as the text before the cursor does. */
  #searchHistory(): void {
    const prefix = upper(this.#text.slice(0, this.#cursor));
    const older = this.#history.slice(0, this.#recalled);
    this.#recall(older.findLastIndex((line) => upper(line).startsWith(prefix)), this.#cursor);
  }

  #complete(): void {
    if (this.#completions.length === 0) this.#completions = this.#findCompletions();
    const next = this.#completions.shift();
    if (!next) return;
    this.#completions.push(next);
    this.#show(next.text, next.cursor);
  }

  #findCompletions() {
    const before = this.#text.slice(0, this.#cursor), after = this.#text.slice(this.#cursor);
    const word =
      before.match(/(?:"[^"]*"?|[^ ,;=<>|+"])+|[ ,;=<>|+]/g)?.at(-1)?.replace(/^[ ,;=<>|+]$/, "") ?? "";
    if (word.length >= MAX_PATH) return [];
    const entries = this.shell.directories.list(`${unquote(word)}*`, Attribute.DIRECTORY);
    return entries.filter((entry) => !isDotEntry(entry)).map((entry) => {
      const path = splitPath(unquote(word))[0] + displayName(entry) + (isDirectoryEntry(entry) ? "\\" : "");
      const start = before.slice(0, before.length - word.length) +
        (/[ ,;=+]/.test(path) ? `"${path}"` : path);
      return { text: start + after, cursor: start.length };
    });
  }

  #moveTo(cursor: number): void {
    this.#show(this.#text, cursor);
  }

  #replace(from: number, to: number, inserted = ""): void {
    this.#show(this.#text.slice(0, from) + inserted + this.#text.slice(to), from + inserted.length);
  }

  /** Redraws from the first character that differs. */
  #show(text: string, cursor: number): void {
    const travel = (from: number, to: number) =>
      to < from ? BACKSPACE.repeat(from - to) : text.slice(from, to);
    let output = travel(this.#cursor, cursor);
    if (text !== this.#text) {
      const same = commonLength(text, this.#text), end = Math.max(text.length, this.#text.length);
      output = travel(this.#cursor, same) + text.padEnd(end).slice(same) + travel(end, cursor);
    }
    this.#text = text;
    this.#cursor = cursor;
    this.shell.write(output);
  }
}

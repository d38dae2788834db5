/** Reads what a terminal sends: text, xterm's and the Linux console's keys, kitty's, mouse and paste. */
import { type InputEvent, typing } from "../keyboard/input_event.ts";
import { chordFor, EXTENDED, functionKey, Key, keypadKey, Modifier } from "../keyboard/layout.ts";
import { UTF_8 } from "../locale.ts";

const ESC = "\x1b";
const PASTE_START = 200;
const PASTE_END = `${ESC}[201~`;
const MAX_SEQUENCE = 64;
const ALL_MODIFIERS = Modifier.SHIFT | Modifier.ALT | Modifier.CTRL;
/** The body of a control sequence, after its ESC; without its last group it is not complete. */
const SEQUENCE = /^(\[\[|\[|O)([0-?]*)[ -/]*([@-~])?/;

const BY_LETTER: Record<string, number> = {
  A: Key.UP,
  B: Key.DOWN,
  C: Key.RIGHT,
  D: Key.LEFT,
  E: Key.CENTER,
  F: Key.END,
  H: Key.HOME,
  P: functionKey(1),
  Q: functionKey(2),
  R: functionKey(3),
  S: functionKey(4),
};
const EDITING_KEYS = [
  0,
  Key.HOME,
  Key.INSERT,
  Key.DELETE,
  Key.END,
  Key.PAGE_UP,
  Key.PAGE_DOWN,
  Key.HOME,
  Key.END,
];
const FUNCTION_KEY_NUMBERS = [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24];
const KITTY_KEYPAD = 57399;
const KITTY_KEYS: Record<number, number> = {
  57361: Key.PRINT_SCREEN,
  57410: 0x35 | EXTENDED,
  57411: 0x37,
  57414: Key.ENTER | EXTENDED,
  57441: Key.SHIFT,
  57442: Key.CTRL,
  57443: Key.ALT,
  57447: Key.RIGHT_SHIFT,
  57448: Key.RIGHT_CTRL,
  57449: Key.RIGHT_ALT,
};
/** kitty's keypad keys from 0 on; spaces stand for those in `KITTY_KEYS`, or that a PC lacks. */
const KITTY_KEYPAD_KEYS = "0123456789.  -+   468293710.5";
/** Modifier keys are reported only by a terminal that reports releases. */
const KITTY_MODIFIERS = 57441;
const KITTY_PAUSE = 57362;

function numberedKey(number: number): number | undefined {
  const index = FUNCTION_KEY_NUMBERS.indexOf(number);
  return index >= 0 ? functionKey(index + 1) : EDITING_KEYS[number] || undefined;
}

function isCharacter(code: number): boolean {
  return code >= 0 && code <= 0x10ffff && !(code >= 0xd800 && code <= 0xf8ff);
}

/** Bits of xterm's mouse report. The low two are the button: 3 is none, and on the wheel 2 and 3 are sideways. */
const MouseCode = { MOTION: 32, WHEEL: 64, MORE_BUTTONS: 128 } as const;

function mouseEvent(code: number, column: number, row: number, pressed: boolean): InputEvent[] {
  const motion = { kind: "mouse", column: Math.max(column - 1, 0), row: Math.max(row - 1, 0) } as const;
  if (code >= MouseCode.MORE_BUTTONS) return [];
  if (code & MouseCode.WHEEL) {
    return code & 2 || !pressed ? [] : [{ kind: "tap", key: code & 1 ? Key.DOWN : Key.UP, modifiers: 0 }];
  }
  return code & MouseCode.MOTION || (code & 3) === 3
    ? [motion]
    : [{ ...motion, button: [0, 2, 1][code & 3], pressed }];
}

export class InputParser {
  readonly #decode: (bytes: Uint8Array) => string;
  #pending = "";
  #inPaste = false;
  #afterReturn = false;
  /** The PC key that each of kitty's keys pressed, for its release. */
  readonly #down = new Map<number, number>();
  /** Known once one has come; until then a press is a tap. */
  #reportsReleases = false;

  constructor(charset = UTF_8) {
    this.#decode = charset.newDecoder();
  }

  /** Whether the input so far ends in what may be the Escape key, or the start of a sequence. */
  get isUndecided(): boolean {
    return this.#pending !== "";
  }

  feed(bytes: Uint8Array): InputEvent[] {
    this.#pending += this.#decode(bytes);
    return this.#parse(false);
  }

  /** Nothing more has come, so what is undecided was typed key by key. */
  timeOut(): InputEvent[] {
    return this.#parse(true);
  }

  #parse(isFinal: boolean): InputEvent[] {
    const text = this.#pending, events: InputEvent[] = [];
    let at = 0;
    while (at < text.length) {
      const used = text[at] === ESC
        ? this.#escape(text, at, isFinal, events)
        : this.#character(text, at, 0, events);
      if (used === 0) break;
      at += used;
    }
    this.#pending = text.slice(at);
    return events;
  }

  #character(text: string, at: number, modifiers: number, events: InputEvent[]): number {
    const character = String.fromCodePoint(text.codePointAt(at)!);
    if (character !== "\n" || !this.#afterReturn) events.push(typing(character, modifiers));
    this.#afterReturn = character === "\r";
    return character.length;
  }

  /** How many characters the input at an ESC takes; 0 if that is not yet known. */
  #escape(text: string, at: number, isFinal: boolean, events: InputEvent[]): number {
    if (this.#inPaste) {
      const ahead = text.slice(at, at + PASTE_END.length);
      if (!PASTE_END.startsWith(ahead)) return this.#character(text, at, 0, events);
      if (ahead !== PASTE_END && !isFinal) return 0;
      this.#inPaste = false;
      return ahead.length;
    }
    if (at + 1 === text.length && !isFinal) return 0;
    if (at + 1 === text.length || text[at + 1] === ESC) return this.#character(text, at, 0, events);
    const match = SEQUENCE.exec(text.slice(at + 1, at + 1 + MAX_SEQUENCE));
    if (match?.[3]) {
      this.#afterReturn = false;
      events.push(...this.#sequence(match[1], match[2], match[3]));
      return 1 + match[0].length;
    }
    if (match && !isFinal && at + 1 + match[0].length === text.length && match[0].length < MAX_SEQUENCE) {
      return 0;
    }
    return 1 + this.#character(text, at + 1, Modifier.ALT, events);
  }

  #sequence(introducer: string, body: string, final: string): InputEvent[] {
    if (introducer === "[[") {
      return final >= "A" && final <= "E"
        ? [{ kind: "tap", key: functionKey(final.charCodeAt(0) - 64), modifiers: 0 }]
        : [];
    }
    if (/^<\d+;\d+;\d+$/.test(body) && (final === "M" || final === "m")) {
      const [code, column, row] = body.slice(1).split(";").map((field) => Math.min(Number(field), 9999));
      return mouseEvent(code, column, row, final === "M");
    }
    if (/[<=>?]/.test(body)) return [];
    const [codes, [state = 0, type = 0] = [], [typed] = []] = body.split(";").map((field) =>
      field.split(":").map(Number)
    );
    const modifiers = (((introducer === "O" ? state || codes[0] : state) || 1) - 1) & ALL_MODIFIERS;
    if (final === "u") return this.#kittyKey(codes, modifiers, type, typed);
    if (final === "Z") return [{ kind: "tap", key: Key.TAB, modifiers: modifiers | Modifier.SHIFT }];
    if (final === "~" && codes[0] === PASTE_START) this.#inPaste = true;
    if (final === "~" && codes[0] === 27 && isCharacter(typed)) {
      return [typing(String.fromCodePoint(typed), modifiers)];
    }
    if (introducer === "O" && final === "M") return [typing("\r", modifiers)];
    const key = final === "~" ? numberedKey(codes[0]) : BY_LETTER[final];
    return key === undefined ? [] : this.#action(-key, key, modifiers, type);
  }

  #kittyKey([code, , baseCode]: number[], modifiers: number, type: number, typed?: number): InputEvent[] {
    if (type === 3) return this.#action(code, 0, modifiers, type);
    if (code === KITTY_PAUSE) {
      return modifiers & Modifier.CTRL ? [{ kind: "tap", key: Key.BREAK, modifiers }] : [];
    }
    if (typed && isCharacter(typed) && !(modifiers & (Modifier.CTRL | Modifier.ALT))) {
      // The user's layout decides the character; the US keyboard's keys for it are pressed.
      const event = typing(String.fromCodePoint(typed));
      return event.kind === "tap" ? this.#action(code, event.key, event.modifiers, type) : [event];
    }
    const keypad = KITTY_KEYPAD_KEYS[code - KITTY_KEYPAD]?.trim();
    const key = KITTY_KEYS[code] ?? (keypad ? keypadKey(keypad) : undefined);
    if (key !== undefined) {
      return this.#action(code, key, modifiers, code >= KITTY_MODIFIERS ? type || 1 : type);
    }
    const ascii = code < 0x80 ? code : baseCode;
    if (ascii > 0 && ascii < 0x80) {
      const chord = chordFor(ascii);
      return this.#action(code, chord.key, modifiers | chord.modifiers, type);
    }
    return code >= 0x80 && isCharacter(code) ? [typing(String.fromCodePoint(code))] : [];
  }

  /** `type` is kitty's: 1 or 0 for a press, 2 for a repeat and 3 for a release. */
  #action(id: number, key: number, modifiers: number, type: number): InputEvent[] {
    if (type !== 0) this.#reportsReleases = true;
    if (type === 3) {
      const down = this.#down.get(id);
      return this.#down.delete(id) ? [{ kind: "release", key: down!, modifiers }] : [];
    }
    if (!this.#reportsReleases) return [{ kind: "tap", key, modifiers }];
    this.#down.set(id, key);
    return [{ kind: "press", key, modifiers }];
  }
}

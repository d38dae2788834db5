/** The language of `--keys`: text, with named keys and commands in angle brackets. */
import { failure } from "../../request/outcome.ts";
import { type InputEvent, typing } from "./input_event.ts";
import { type Chord, chordFor, functionKey, Key, keypadKey, Modifier } from "./layout.ts";

const ALIASES: Record<string, number> = {
  ESC: Key.ESCAPE,
  RETURN: Key.ENTER,
  CR: Key.ENTER,
  BS: Key.BACKSPACE,
  INS: Key.INSERT,
  DEL: Key.DELETE,
  PGUP: Key.PAGE_UP,
  PGDN: Key.PAGE_DOWN,
};
const KEY_NAMES = new Map(
  Object.entries({ ...Key, ...ALIASES }).map(([name, key]) => [name.replace("_", ""), key]),
);
const ESCAPES: Record<string, string> = {
  "\\r": "\r",
  "\\n": "\r",
  "\\t": "\t",
  "\\e": "\x1b",
  "\r\n": "\r",
};
const TOKEN = /<([^<>]+|>)>|\\[rnte]|\r\n|[^]/gu;

function namedChord(name: string): Chord | undefined {
  const [, prefixes, base] = /^((?:(?:shift|alt|ctrl)[+-])*)([^]+)$/i.exec(name)!;
  const has = (word: string) => prefixes.toLowerCase().includes(word);
  const modifiers = (has("shift") ? Modifier.SHIFT : 0) | (has("alt") ? Modifier.ALT : 0) |
    (has("ctrl") ? Modifier.CTRL : 0);
  const upper = base.toUpperCase(), character = upper === "LT" ? "<" : upper === "BACKSLASH" ? "\\" : base;
  if (/^[ -~]$/.test(character)) {
    const chord = chordFor(character.toLowerCase().charCodeAt(0));
    return { key: chord.key, modifiers: modifiers | chord.modifiers };
  }
  if (/^F([1-9]|1[0-2])$/.test(upper)) return { key: functionKey(Number(upper.slice(1))), modifiers };
  if (/^KP[0-9.+-]$/.test(upper)) return { key: keypadKey(upper[2]), modifiers };
  const key = KEY_NAMES.get(upper);
  return key === undefined ? undefined : { key, modifiers: key === Key.BREAK ? Modifier.CTRL : modifiers };
}

function command(text: string): InputEvent[] | undefined {
  const wait = /^wait[ :=](\d+(?:\.\d+)?)(ms|s)?$/i.exec(text);
  if (wait) {
    return [{ kind: "pause", milliseconds: Number(wait[1]) * (wait[2]?.toLowerCase() === "s" ? 1000 : 1) }];
  }
  const mouse = /^(move|click|rightclick) ([1-9]\d*),([1-9]\d*)$/i.exec(text);
  if (mouse) {
    const move = { kind: "mouse", column: Number(mouse[2]) - 1, row: Number(mouse[3]) - 1 } as const;
    const button = ["click", "rightclick"].indexOf(mouse[1].toLowerCase());
    return button < 0
      ? [move]
      : [move, { ...move, button, pressed: true }, { ...move, button, pressed: false }];
  }
  const [, verb = "tap", name] = /^(?:(press|release) )?([^]+)$/i.exec(text)!, chord = namedChord(name);
  return chord && [{ kind: verb.toLowerCase() as "tap" | "press" | "release", ...chord }];
}

export function parseKeyScript(script: string): InputEvent[] {
  return [...script.normalize().matchAll(TOKEN)].flatMap(([token, bracketed]) => {
    if (bracketed === undefined) return typing(ESCAPES[token] ?? token);
    const events = command(bracketed);
    if (events) return events;
    throw failure(
      `--keys: ${JSON.stringify(token)} is not a key; write <Enter>, <Alt+F>, <wait 500>, or <lt> for "<"`,
    );
  });
}

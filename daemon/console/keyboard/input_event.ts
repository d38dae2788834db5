import { type Chord, chordFor } from "./layout.ts";

/** What a user does, as a terminal or a `--keys` script reports it. */
export type InputEvent =
  /** A tap is a press whose release is not reported. */
  | { kind: "tap" | "press" | "release" } & Chord
  /** A character that the US keyboard does not have. */
  | { kind: "text"; character: string }
  /** The pointer is on a cell, counted from 0. `button` is as for `Mouse.setButton`. */
  | { kind: "mouse"; column: number; row: number; button?: number; pressed?: boolean }
  | { kind: "pause"; milliseconds: number };

/** Typing one character. Either line end is Enter. */
export function typing(character: string, modifiers = 0): InputEvent {
  const code = character.codePointAt(0)!;
  if (code >= 0x80) return { kind: "text", character };
  const chord = chordFor(code === 0x0a ? 0x0d : code);
  return { kind: "tap", key: chord.key, modifiers: chord.modifiers | modifiers };
}

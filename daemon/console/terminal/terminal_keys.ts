import { Signal } from "../../host/libc.ts";
import type { Machine } from "../../machine/machine.ts";
import type { Cancel } from "../../vdd/vdd.ts";
import { type InputEvent, typing } from "../keyboard/input_event.ts";
import { chordFor, Key, Modifier } from "../keyboard/layout.ts";
import { localeCharset } from "../locale.ts";
import { InputParser } from "./input_parser.ts";

/** How long an ESC waits for the rest of a sequence. */
const ESCAPE_MS = 30;

const keyOf = (character: string) => chordFor(character.charCodeAt(0)).key;
/** The keys that the terminal's driver turns into signals, unless the kitty protocol hides them from it. */
const SIGNAL_KEYS = new Map<number, number>([[keyOf("z"), Signal.TSTP], [keyOf("\\"), Signal.QUIT]]);
const PREFIX_KEY = keyOf("]");
/** After Ctrl-], the keys that a terminal keeps for itself or does not have. */
const AFTER_PREFIX = new Map<number, InputEvent>([
  [keyOf("z"), typing("\x1a")],
  [keyOf("\\"), typing("\x1c")],
  [keyOf("]"), typing("\x1d")],
  [keyOf("b"), { kind: "tap", key: Key.BREAK, modifiers: Modifier.CTRL }],
  [keyOf("a"), { kind: "tap", key: Key.ALT, modifiers: 0 }],
]);

/** Turns a terminal's bytes into the guest's input, less the keys that are meant for dosd. */
export class TerminalKeys {
  readonly #parser: InputParser;
  #timer?: Cancel;
  #afterPrefix = false;

  constructor(readonly machine: Machine, readonly deliver: (events: InputEvent[]) => void) {
    this.#parser = new InputParser(localeCharset(machine.caller));
  }

  feed(bytes: Uint8Array): void {
    const { machine } = this, parser = this.#parser;
    this.#timer?.();
    this.#pass(parser.feed(bytes));
    this.#timer = parser.isUndecided
      ? machine.at(machine.now() + ESCAPE_MS, () => this.#pass(parser.timeOut()))
      : undefined;
  }

  #pass(events: InputEvent[]): void {
    this.deliver(events.flatMap((event) => this.#filter(event)));
  }

  #filter(event: InputEvent): InputEvent | [] {
    if ((event.kind !== "tap" && event.kind !== "press") || event.key === Key.CTRL) return event;
    if (this.#afterPrefix) {
      this.#afterPrefix = false;
      return AFTER_PREFIX.get(event.key) ?? event;
    }
    if (event.modifiers !== Modifier.CTRL) return event;
    const signal = SIGNAL_KEYS.get(event.key);
    if (signal !== undefined) this.machine.caller.signalJob(signal);
    else if (event.key === PREFIX_KEY) this.#afterPrefix = true;
    else return event;
    return [];
  }
}

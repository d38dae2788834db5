import type { Cancel } from "../../vdd/vdd.ts";
import { codePage } from "../codepage.ts";
import type { InputEvent } from "./input_event.ts";
import type { KeyBuffer } from "./key_buffer.ts";
import { RELEASED } from "./key_interrupt.ts";
import { type Chord, EXTENDED, Key, Modifier } from "./layout.ts";
import { type ProgramSigns, ScriptStart } from "./script_start.ts";

export interface TypistOwner extends ProgramSigns {
  readonly buffer: KeyBuffer;
  pointAt(column: number, row: number): void;
}

/** How long a tapped key stays down: longer than a game's frame, or a host's repeat interval. */
const TAP_MS = 90;
/** The pace for a program that does not ask the BIOS for keys, and the least time for a mouse button. */
const STEP_MS = 40;
/** After this long, a program that has not asked for a key is not going to. */
const PATIENCE_MS = 2000;
/** A program that has been asking for keys is given this long to come back for the next. */
const ABSENCE_MS = 1500;
/** Programs also poll while they load or save, and drop what they find. So many polls in a row mean it. */
const EARNEST_POLLS = 3;
const RETRY_MS = 0.5;
const MODIFIER_KEYS = [[Modifier.CTRL, Key.CTRL], [Modifier.ALT, Key.ALT], [Modifier.SHIFT, Key.SHIFT]];

function modifierOf(key: number): number {
  if (key === Key.SHIFT || key === Key.RIGHT_SHIFT) return Modifier.SHIFT;
  if (key === Key.CTRL || key === Key.RIGHT_CTRL) return Modifier.CTRL;
  return key === Key.ALT || key === Key.RIGHT_ALT ? Modifier.ALT : 0;
}

/**
 * Works the PC's keyboard and mouse from a queue of events. The next key is pressed when the program
 * asks for one, so none is lost and Shift is still down when the program looks; else at a human pace.
 */
export class Typist {
  #events: InputEvent[] = [];
  #next = 0;
  /** The keys that are down for a tap, and those whose release will be reported. */
  #tapped: number[] = [];
  readonly #pressed = new Set<number>();
  /** The last time at which something was done; pauses and mouse buttons hold things up until `#notBefore`. */
  #actedAt = -Infinity;
  #notBefore = 0;
  #askedAt = -Infinity;
  #isAsked = false;
  /** Whether the program has looked at the keyboard since the last change, and found no key. */
  #hasCaughtUp = false;
  #pollsSinceWork = 0;
  #workAtPoll = 0;
  readonly #madeAt: number;
  /** Set once a script is played. */
  #scriptStart?: ScriptStart;
  #timer?: Cancel;

  constructor(readonly owner: TypistOwner) {
    this.#madeAt = owner.machine.now();
  }

  /** Whether more input is on its way. */
  get isBusy(): boolean {
    return this.#next < this.#events.length || this.owner.machine.now() < this.#notBefore ||
      this.owner.machine.service("keyboardController").busy;
  }

  play(script: InputEvent[]): void {
    this.#scriptStart = new ScriptStart(this.owner);
    this.add(script);
  }

  add(events: InputEvent[]): void {
    for (const event of events) {
      const last = this.#next < this.#events.length ? this.#events.at(-1) : undefined;
      if (isMotion(event) && last && isMotion(last)) this.#events.pop();
      this.#events.push(event);
    }
    this.#work();
  }

  /** Drops what has not been typed yet, and types this at once. */
  interruptWith(chord: Chord): void {
    this.#events = [];
    this.#next = this.#notBefore = 0;
    this.#perform({ kind: "tap", ...chord });
    this.#work();
  }

  /** Lets go of the keys whose release will now never be reported. */
  releaseAll(): void {
    for (const key of this.#pressed) this.#send(key, false);
    this.#pressed.clear();
  }

  /** The program has looked for a key and found none; with `waits` it does nothing else until one comes. */
  asked(waits: boolean): void {
    const { machine, workCount } = this.owner;
    this.#askedAt = machine.now();
    this.#pollsSinceWork = workCount === this.#workAtPoll ? this.#pollsSinceWork + 1 : 1;
    if (waits) this.#pollsSinceWork = EARNEST_POLLS;
    this.#workAtPoll = workCount;
    if (this.#pollsSinceWork < EARNEST_POLLS) return;
    if (this.#hasCaughtUp && this.#next === this.#events.length) return;
    if (machine.service("keyboardController").busy) return;
    this.#hasCaughtUp = true;
    if (this.#next === this.#events.length) return this.#wakeAt(this.#askedAt);
    if (this.#isAsked) return;
    this.#isAsked = true;
    this.#wakeAt(this.#askedAt);
  }

  #work(): void {
    const { machine, workCount } = this.owner, now = machine.now();
    // The program has gone back to work since it asked.
    if (workCount !== this.#workAtPoll || this.#pollsSinceWork < EARNEST_POLLS) {
      this.#isAsked = this.#hasCaughtUp = false;
    }
    while (this.#next < this.#events.length) {
      const event = this.#events[this.#next], due = this.#dueTime(event, now);
      if (due > now) return this.#wakeAt(Math.min(due, this.#releaseIfDue(now)));
      if (event.kind === "tap" && this.#changesModifiersFirst(event, now)) continue;
      this.#next++;
      this.#perform(event);
    }
    this.#events = [];
    this.#next = 0;
    this.#wakeAt(this.#releaseIfDue(now));
  }

  #dueTime(event: InputEvent, now: number): number {
    const { machine, buffer, readsScanCodes } = this.owner;
    if (now < this.#notBefore) return this.#notBefore;
    if (event.kind === "pause" || event.kind === "release") return now;
    if (machine.service("keyboardController").busy) return now + RETRY_MS;
    if (this.#isAsked && buffer.isEmpty) return now;
    const scriptDue = this.#scriptStart?.dueTime(now) ?? now;
    if (scriptDue > now) return scriptDue;
    if (event.kind === "mouse") return now;
    if (event.kind !== "press" && now < this.#awaitedUntil) return this.#awaitedUntil;
    // A full buffer would lose the key, unless the program has its own handler and never looks there.
    const ignoresBuffer = readsScanCodes && now > this.#askedAt + PATIENCE_MS;
    if (buffer.length >= 8 && !ignoresBuffer) return now + STEP_MS;
    if (event.kind === "press" && buffer.isEmpty) return now;
    return this.#actedAt + (this.#scriptStart === undefined ? STEP_MS / 2 : TAP_MS + STEP_MS);
  }

  /** The clock says nothing of how far a program has got: a busy host may not have run it at all. */
  get #awaitedUntil(): number {
    return this.#hasCaughtUp
      ? 0
      : Math.min(this.#askedAt, Math.max(this.#actedAt, this.#notBefore, this.#madeAt)) + ABSENCE_MS;
  }

  /**
   * Many programs read the shift flags before they look for a key, and take Alt going down and up after the
   * key for Alt alone. So a program that polls sees the modifiers change one poll before the key.
   */
  #changesModifiersFirst(chord: Chord, now: number): boolean {
    const wanted = this.#missingModifiers(chord), held = this.#tapped.filter(modifierOf);
    const mayBeIgnored = (key: number) => key === Key.SHIFT && !(chord.key & EXTENDED);
    const changed = [...wanted, ...held].filter((key) => wanted.includes(key) !== held.includes(key));
    if (now >= this.#askedAt + ABSENCE_MS || changed.every(mayBeIgnored)) return false;
    this.#hold(wanted);
    this.#acted(now);
    return true;
  }

  #acted(now: number): void {
    this.#actedAt = now;
    this.#scriptStart?.pass();
    this.#isAsked = this.#hasCaughtUp = false;
  }

  /** Ends a tap that has lasted long enough; else says when it will have. */
  #releaseIfDue(now: number): number {
    if (this.#tapped.length === 0) return Infinity;
    if (now < this.#actedAt + TAP_MS) return this.#actedAt + TAP_MS;
    if (now < this.#awaitedUntil && this.#tapped.some(modifierOf)) return this.#awaitedUntil;
    this.#hold([]);
    return Infinity;
  }

  #perform(event: InputEvent): void {
    const { machine, buffer } = this.owner, now = machine.now();
    switch (event.kind) {
      case "pause":
        this.#notBefore = now + event.milliseconds;
        this.#scriptStart?.pass();
        return;
      case "mouse":
        this.owner.pointAt(event.column, event.row);
        if (event.button === undefined) return;
        machine.service("mouse").setButton(event.button, event.pressed ?? false);
        this.#notBefore = now + STEP_MS;
        return;
      case "release":
        this.#pressed.delete(event.key);
        this.#send(event.key, false);
        return this.#hold([]);
      case "text":
        this.#hold([]);
        buffer.add(codePage(machine.options.codepage).byteOf(event.character) ?? 0x3f);
        break;
      case "press":
        if (this.#scriptStart === undefined) this.#liftUnwantedModifiers(event);
        this.#hold(this.#missingModifiers(event));
        this.#pressed.add(event.key);
        this.#send(event.key, true);
        this.#notBefore = this.#isAsked ? 0 : now + RETRY_MS;
        break;
      case "tap":
        this.#tap(event);
    }
    this.#acted(now);
  }

  #tap(chord: Chord): void {
    const modifiers = this.#missingModifiers(chord);
    // A terminal repeats a key that is held, which a game must not see as released in between.
    const isRepeat = this.#scriptStart === undefined && this.owner.readsScanCodes && !this.#isAsked &&
      this.#tapped.join() === [...modifiers, chord.key].join() && this.#next >= this.#events.length &&
      this.owner.machine.now() - this.#actedAt > STEP_MS / 2 + 5;
    if (isRepeat) return this.#send(chord.key, true);
    this.#hold(modifiers);
    this.#hold([...modifiers, chord.key]);
  }

  /** The user's layout may need Shift for a character that the US keyboard has without. */
  #liftUnwantedModifiers({ key: pressed, modifiers }: Chord): void {
    for (const key of this.#pressed) {
      if (key === pressed || !(modifierOf(key) & ~modifiers)) continue;
      this.#pressed.delete(key);
      this.#send(key, false);
    }
  }

  #missingModifiers({ key: pressed, modifiers }: Chord): number[] {
    modifiers &= ~modifierOf(pressed);
    for (const key of this.#pressed) modifiers &= ~modifierOf(key);
    return MODIFIER_KEYS.filter(([bit]) => modifiers & bit).map(([, key]) => key);
  }

  /** Presses and releases until just these keys are down for a tap. */
  #hold(keys: number[]): void {
    for (const key of this.#tapped.toReversed()) if (!keys.includes(key)) this.#send(key, false);
    for (const key of keys) if (!this.#tapped.includes(key)) this.#send(key, true);
    this.#tapped = keys;
  }

  #send(key: number, pressed: boolean): void {
    const code = (key & ~EXTENDED & ~RELEASED) | (pressed ? 0 : RELEASED);
    this.owner.machine.service("keyboard").send(key & EXTENDED ? [0xe0, code] : [code]);
  }

  #wakeAt(time: number): void {
    this.#timer?.();
    this.#timer = time === Infinity ? undefined : this.owner.machine.at(time, () => this.#work());
  }
}

function isMotion(event: InputEvent): boolean {
  return event.kind === "mouse" && event.button === undefined;
}

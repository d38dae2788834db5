/** INT 16h. */
import { CallTable } from "../../guest/call_table.ts";
import type { Machine } from "../../machine/machine.ts";
import type { KeyBuffer } from "./key_buffer.ts";
import { Held, Mode } from "./key_interrupt.ts";

export interface KeyboardContext {
  readonly machine: Machine;
  readonly buffer: KeyBuffer;
  /** The next key's word, without waiting or consuming it. */
  peek(): number | undefined;
  /** Consumes the key that `peek` has shown. */
  drop(): void;
  /** Waits until `peek` has a key. */
  awaitKey(): void;
  polledInVain(): void;
}

const LAST_CLASSIC_CODE = 0x84;
const HELD_LOCK_KEYS = 0x70;
const SYS_REQ_IN_AH = 0x80;
const ENHANCED_FUNCTIONS_AND_ID = 0x30;
const ENHANCED_KEYBOARD_ID = 0x41ab;

/** A word as the 84-key functions give it; undefined for a key that they skip. */
function classicWord(word: number): number | undefined {
  const code = word >> 8, character = word & 0xff;
  if (code === 0xe0) return (character === 0x2f ? 0x3500 : 0x1c00) | character;
  if (code > LAST_CLASSIC_CODE) return undefined;
  return character === 0xe0 && code !== 0 ? word & 0xff00 : word;
}

function nextKey(context: KeyboardContext, enhanced: boolean): number | undefined {
  // Bounded, as a program may have left the buffer's pointers where they never meet.
  for (let skipped = 0; skipped < 256; skipped++) {
    const word = context.peek();
    if (word === undefined || enhanced) return word;
    const classic = classicWord(word);
    if (classic !== undefined) return classic;
    context.drop();
  }
  context.buffer.initialize();
}

function readKey(context: KeyboardContext, enhanced: boolean): void {
  let word;
  while ((word = nextKey(context, enhanced)) === undefined) context.awaitKey();
  context.drop();
  context.machine.regs.ax = word;
}

function checkKey(context: KeyboardContext, enhanced: boolean): void {
  const { regs } = context.machine, word = nextKey(context, enhanced);
  if (word === undefined) context.polledInVain();
  else regs.ax = word;
  regs.zero = word === undefined;
  regs.interruptsEnabled = true;
}

function getShiftFlags({ machine: { regs }, buffer: { bda } }: KeyboardContext, enhanced: boolean): void {
  regs.al = bda.shiftFlags;
  if (!enhanced) return;
  regs.ah = (bda.heldKeys & (Held.LEFT_CTRL | Held.LEFT_ALT | HELD_LOCK_KEYS)) |
    (bda.heldKeys & Held.SYS_REQ ? SYS_REQ_IN_AH : 0) |
    (bda.keyboardMode & (Mode.RIGHT_CTRL | Mode.RIGHT_ALT));
}

/** The host repeats keys, so the rate cannot be set; it reads as 30 a second after 250 ms. */
function typematic({ machine: { regs } }: KeyboardContext): void {
  if (regs.al === 6) regs.bx = 0;
}

export const KEYBOARD_CALLS = new CallTable<KeyboardContext>("bios", "16", [
  [0x00, "read_key", (context) => readKey(context, false), "-> ax"],
  [0x01, "check_key", (context) => checkKey(context, false), "-> ax"],
  [0x02, "get_shift_flags", (context) => getShiftFlags(context, false), "-> al"],
  [0x03, "typematic_rate", typematic, "al bx"],
  [0x05, "store_key", ({ machine: { regs }, buffer }) => regs.al = buffer.add(regs.cx) ? 0 : 1, "cx -> al"],
  [0x09, "get_functions", ({ machine }) => machine.regs.al = ENHANCED_FUNCTIONS_AND_ID, "-> al"],
  [0x0a, "get_keyboard_id", ({ machine }) => machine.regs.bx = ENHANCED_KEYBOARD_ID, "-> bx"],
  [0x10, "read_enhanced_key", (context) => readKey(context, true), "-> ax"],
  [0x11, "check_enhanced_key", (context) => checkKey(context, true), "-> ax"],
  [0x12, "get_enhanced_shift_flags", (context) => getShiftFlags(context, true), "-> ax"],
]);

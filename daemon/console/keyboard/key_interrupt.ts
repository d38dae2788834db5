/** The BIOS's INT 9: from scan codes to shift flags and the key buffer. */
import type { BiosData } from "../../bios/data_area.ts";
import type {} from "../../vdd/services/bios_links.ts";
import type { Machine } from "../../machine/machine.ts";
import type { KeyBuffer } from "./key_buffer.ts";
import { EXTENDED, isLetterKey, Key, keypadDigit, keyWord, Modifier } from "./layout.ts";

export const CTRL_C = 0x2e03;
/** Bits of the data area's `shiftFlags`, `heldKeys` and `keyboardMode`. */
const Shift = {
  RIGHT: 1,
  LEFT: 2,
  CTRL: 4,
  ALT: 8,
  SCROLL: 0x10,
  NUM: 0x20,
  CAPS: 0x40,
  INSERT: 0x80,
} as const;
export const Held = { LEFT_CTRL: 1, LEFT_ALT: 2, SYS_REQ: 4 } as const;
export const Mode = { AFTER_E1: 1, AFTER_E0: 2, RIGHT_CTRL: 4, RIGHT_ALT: 8, ENHANCED: 0x10 } as const;
export const RELEASED = 0x80;
const BREAK_SEEN = 0x80;

const MODIFIER_BITS: Record<number, ["shiftFlags" | "heldKeys" | "keyboardMode", number]> = {
  [Key.SHIFT]: ["shiftFlags", Shift.LEFT],
  [Key.RIGHT_SHIFT]: ["shiftFlags", Shift.RIGHT],
  [Key.CTRL]: ["heldKeys", Held.LEFT_CTRL],
  [Key.ALT]: ["heldKeys", Held.LEFT_ALT],
  [Key.SYS_REQ]: ["heldKeys", Held.SYS_REQ],
  [Key.RIGHT_CTRL]: ["keyboardMode", Mode.RIGHT_CTRL],
  [Key.RIGHT_ALT]: ["keyboardMode", Mode.RIGHT_ALT],
};
const LOCK_BITS: Record<number, number> = {
  [Key.SCROLL_LOCK]: Shift.SCROLL,
  [Key.NUM_LOCK]: Shift.NUM,
  [Key.CAPS_LOCK]: Shift.CAPS,
};

function withBit(value: number, bit: number, set: boolean | number): number {
  return set ? value | bit : value & ~bit;
}

/** Follows the prefixes; the key, once a byte completes one. */
function keyOf(bda: BiosData, byte: number): number | undefined {
  const mode = bda.keyboardMode, code = byte & ~RELEASED;
  // Pause is E1 1D 45 and its release: none of it is a key.
  const inPause = byte === 0xe1 || (mode & Mode.AFTER_E1 && code === Key.CTRL);
  bda.keyboardMode = withBit(withBit(mode, Mode.AFTER_E0, byte === 0xe0), Mode.AFTER_E1, inPause);
  if (byte === 0xe0 || byte === 0xe1 || byte >= 0xfa || mode & Mode.AFTER_E1) return undefined;
  return mode & Mode.AFTER_E0 ? code | EXTENDED : code;
}

function setModifier({ bda }: KeyBuffer, key: number, pressed: boolean): void {
  const [field, bit] = MODIFIER_BITS[key];
  bda[field] = withBit(bda[field], bit, pressed);
  const ctrl = (bda.heldKeys & Held.LEFT_CTRL) | (bda.keyboardMode & Mode.RIGHT_CTRL);
  const alt = (bda.heldKeys & Held.LEFT_ALT) | (bda.keyboardMode & Mode.RIGHT_ALT);
  bda.shiftFlags = withBit(withBit(bda.shiftFlags, Shift.CTRL, ctrl), Shift.ALT, alt);
}

function setLock(bda: BiosData, bit: number, pressed: boolean): void {
  if (pressed && !(bda.heldKeys & bit)) bda.shiftFlags ^= bit;
  bda.heldKeys = withBit(bda.heldKeys, bit, pressed);
  bda.keyboardLeds = (bda.keyboardLeds & ~7) | ((bda.shiftFlags >> 4) & 7);
}

function wordFor({ shiftFlags }: BiosData, key: number): number {
  const isShifted = (shiftFlags & (Shift.LEFT | Shift.RIGHT)) !== 0;
  const isInverted = (shiftFlags & Shift.CAPS) !== 0 && isLetterKey(key);
  const modifiers = (isShifted !== isInverted ? Modifier.SHIFT : 0) |
    (shiftFlags & Shift.CTRL ? Modifier.CTRL : 0) | (shiftFlags & Shift.ALT ? Modifier.ALT : 0);
  return keyWord(key, modifiers, (shiftFlags & Shift.NUM) !== 0);
}

/** Applies a key's press or release, and gives the word to store; 0 for none. */
function translate(buffer: KeyBuffer, key: number, pressed: boolean): number {
  const { bda } = buffer, digit = keypadDigit(key);
  if (key in MODIFIER_BITS) {
    setModifier(buffer, key, pressed);
    if (bda.shiftFlags & Shift.ALT) return 0;
    const entered = bda.altKeypadEntry;
    bda.altKeypadEntry = 0;
    return entered;
  }
  if (key in LOCK_BITS) setLock(bda, LOCK_BITS[key], pressed);
  else if (pressed && digit !== undefined && bda.shiftFlags & Shift.ALT) {
    bda.altKeypadEntry = bda.altKeypadEntry * 10 + digit;
  } else {
    const word = wordFor(bda, key);
    if (word === 0x5200 || word === 0x52e0) setLock(bda, Shift.INSERT, pressed);
    return pressed ? word : 0;
  }
  return 0;
}

/** Serves IRQ 1, and gives the word that it has stored, if any. */
export function serveKeyInterrupt(machine: Machine, buffer: KeyBuffer): number | undefined {
  const { regs } = machine, { bda } = buffer;
  const byte = machine.preserving(() => {
    regs.ax = 0x4f00 | machine.service("keyboardController").readData();
    regs.carry = true;
    machine.callInterrupt(0x15);
    return regs.carry ? regs.al : undefined;
  });
  machine.service("interruptController").endOfInterrupt(1);
  const key = byte === undefined ? undefined : keyOf(bda, byte);
  if (key === undefined) return undefined;
  const pressed = !(byte! & RELEASED);
  if (pressed && (key & 0xff) === Key.SCROLL_LOCK && bda.shiftFlags & Shift.CTRL) {
    buffer.clear();
    bda.breakFlag |= BREAK_SEEN;
    machine.preserving(() => machine.callInterrupt(0x1b));
    buffer.add(0);
    return 0;
  }
  const word = translate(buffer, key, pressed);
  return word !== 0 && buffer.add(word) ? word : undefined;
}

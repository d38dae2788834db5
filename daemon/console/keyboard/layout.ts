/** The 101-key US keyboard. A key is its set 1 make code, plus `EXTENDED` if it has the prefix E0h. */

export const EXTENDED = 0x100;

/** Bits as xterm and kitty count them. */
export const Modifier = { SHIFT: 1, ALT: 2, CTRL: 4 } as const;

export const Key = {
  ESCAPE: 0x01,
  BACKSPACE: 0x0e,
  TAB: 0x0f,
  ENTER: 0x1c,
  CTRL: 0x1d,
  SHIFT: 0x2a,
  RIGHT_SHIFT: 0x36,
  ALT: 0x38,
  SPACE: 0x39,
  CAPS_LOCK: 0x3a,
  NUM_LOCK: 0x45,
  SCROLL_LOCK: 0x46,
  CENTER: 0x4c,
  SYS_REQ: 0x54,
  RIGHT_CTRL: 0x11d,
  PRINT_SCREEN: 0x137,
  RIGHT_ALT: 0x138,
  BREAK: 0x146,
  HOME: 0x147,
  UP: 0x148,
  PAGE_UP: 0x149,
  LEFT: 0x14b,
  RIGHT: 0x14d,
  END: 0x14f,
  DOWN: 0x150,
  PAGE_DOWN: 0x151,
  INSERT: 0x152,
  DELETE: 0x153,
} as const;

export function functionKey(number: number): number {
  return number <= 10 ? 0x3a + number : 0x4c + number;
}

/** A key with the modifiers that are held for it. */
export interface Chord {
  key: number;
  modifiers: number;
}

/** The characters of keys 00h to 39h; NUL where there is none. */
const PLAIN = "\0\x1b1234567890-=\b\tqwertyuiop[]\r\0asdfghjkl;'`\0\\zxcvbnm,./\0\0\0 ";
const SHIFTED = '\0\x1b!@#$%^&*()_+\b\0QWERTYUIOP{}\r\0ASDFGHJKL:"~\0|ZXCVBNM<>?\0\0\0 ';
const WITH_CTRL: Record<string, number> = {
  "\x1b": 27,
  "2": 0,
  "6": 30,
  "-": 31,
  "\b": 127,
  "\r": 10,
  " ": 32,
};
const KEYPAD_FIRST = 0x47;
const KEYPAD = "789-456+1230.";
const KEYPAD_WITH_CTRL = [0x77, 0x8d, 0x84, 0x8e, 0x73, 0x8f, 0x74, 0x90, 0x75, 0x91, 0x76, 0x92, 0x93];

/** What the BIOS stores for the remaining keys: plain, with Shift, with Ctrl and with Alt. */
const OTHER_WORDS: Record<number, number[]> = {
  [Key.TAB]: [0x0f09, 0x0f00, 0x9400, 0xa500],
  0x37: [0x372a, 0x372a, 0x9600, 0x3700],
  0x4a: [0x4a2d, 0x4a2d, 0x8e00, 0x4a00],
  0x4e: [0x4e2b, 0x4e2b, 0x9000, 0x4e00],
  0x56: [0x565c, 0x567c],
  0x57: [0x8500, 0x8700, 0x8900, 0x8b00],
  0x58: [0x8600, 0x8800, 0x8a00, 0x8c00],
  0x11c: [0xe00d, 0xe00d, 0xe00a, 0xa600],
  0x135: [0xe02f, 0xe02f, 0x9500, 0xa400],
  [Key.PRINT_SCREEN]: [0, 0, 0x7200],
};

/** The keys that type an ASCII character. */
export function chordFor(code: number): Chord {
  if (code === 0x7f) return { key: Key.BACKSPACE, modifiers: 0 };
  const character = String.fromCharCode(code);
  if (code !== 0 && PLAIN.includes(character)) return { key: PLAIN.indexOf(character), modifiers: 0 };
  if (code >= 0x20) return { key: SHIFTED.indexOf(character), modifiers: Modifier.SHIFT };
  return { key: chordFor(code + 0x40).key, modifiers: Modifier.CTRL };
}

export function isLetterKey(key: number): boolean {
  return key < PLAIN.length && PLAIN[key] >= "a" && PLAIN[key] <= "z";
}

/** The digit on a key of the numeric keypad, or undefined. */
export function keypadDigit(key: number): number | undefined {
  const digit = Number.parseInt(KEYPAD[key - KEYPAD_FIRST]);
  return Number.isNaN(digit) ? undefined : digit;
}

export function keypadKey(character: string): number {
  return KEYPAD_FIRST + KEYPAD.indexOf(character);
}

/** The word that the BIOS stores for a key, its scan code over its character; 0 for none. */
export function keyWord(key: number, modifiers: number, numLock = false): number {
  const level = modifiers & Modifier.ALT ? 3 : modifiers & Modifier.CTRL ? 2 : modifiers & Modifier.SHIFT;
  if (key in OTHER_WORDS) return OTHER_WORDS[key][level] ?? 0;
  if (key >= functionKey(1) && key <= functionKey(10)) return (key + [0, 0x19, 0x23, 0x2d][level]) << 8;
  if (key < PLAIN.length) return PLAIN[key] === "\0" ? 0 : typewriterWord(key, level);
  const code = key & 0xff, index = code - KEYPAD_FIRST, marker = key & EXTENDED ? 0xe0 : 0;
  if (index < 0 || index >= KEYPAD.length) return 0;
  if (level === 3) return marker ? (code + 0x50) << 8 : 0;
  if (level === 2) return (KEYPAD_WITH_CTRL[index] << 8) | marker;
  return (code << 8) | (!marker && numLock !== (level === 1) ? KEYPAD.charCodeAt(index) : marker);
}

function typewriterWord(key: number, level: number): number {
  const character = PLAIN[key];
  if (level < 2) return (key << 8) | (level ? SHIFTED : PLAIN).charCodeAt(key);
  if (level === 3) return key === Key.SPACE ? 0x3920 : (key >= 2 && key <= 0x0d ? key + 0x76 : key) << 8;
  if (character in WITH_CTRL) return (key << 8) | WITH_CTRL[character];
  return character > "@" && character !== "`" ? (key << 8) | (character.charCodeAt(0) & 0x1f) : 0;
}

/** The word for a byte of the code page, as if it had been typed. */
export function wordForByte(byte: number): number {
  if (byte >= 0x80) return byte;
  const { key, modifiers } = chordFor(byte);
  return keyWord(key, modifiers);
}

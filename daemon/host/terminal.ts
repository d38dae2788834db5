import { bindLibc, checked } from "./libc.ts";
import { transfer } from "./transfers.ts";

const libc = bindLibc({ ioctl: { parameters: ["i32", "u32", "buffer"], result: "i32" } });

const Request = {
  TCGETS: 0x5401,
  TCSETS: 0x5402,
  TIOCGWINSZ: 0x5413,
  FIONREAD: 0x541b,
  FIONBIO: 0x5421,
  TIOCGDEV: 0x80045432,
} as const;
/** The size of the C library's `termios`, which starts as the kernel's does. */
const TERMIOS_BYTES = 60;
const Word = { INPUT: 0, OUTPUT: 1, LOCAL: 3 } as const;
const Control = { INTERRUPT: 17, TIME: 22, MIN: 23, END_OF_LINE_2: 33 } as const;
const Input = { ISTRIP: 0x20, INLCR: 0x40, IGNCR: 0x80, ICRNL: 0x100, IXON: 0x400 } as const;
const Local = { ISIG: 1, ICANON: 2, ECHO: 8, NOFLSH: 0x80, IEXTEN: 0x8000 } as const;
const OPOST_ONLCR = 5;
/** Stands in a field that has no effect outside line mode, so that one dosd knows another's settings. */
const RAW_MARK = 0xfd;

/** A `termios` structure. */
export type TerminalModes = Uint8Array<ArrayBuffer>;

export interface TerminalSize {
  columns: number;
  rows: number;
}

export function terminalModes(fd: number): TerminalModes | undefined {
  const modes = new Uint8Array(TERMIOS_BYTES);
  return libc.ioctl(fd, Request.TCGETS, modes) === 0 ? modes : undefined;
}

export function setTerminalModes(fd: number, modes: TerminalModes): void {
  libc.ioctl(fd, Request.TCSETS, modes);
}

/** Key by key and without echo. The suspend and quit keys still raise their signals. */
export function rawModes(from: TerminalModes, interruptKeySignals: boolean): TerminalModes {
  const modes = from.slice(), words = new Uint32Array(modes.buffer);
  words[Word.INPUT] &= ~(Input.ISTRIP | Input.INLCR | Input.IGNCR | Input.ICRNL | Input.IXON);
  words[Word.LOCAL] &= ~(Local.ICANON | Local.ECHO | Local.IEXTEN);
  words[Word.LOCAL] |= Local.ISIG | Local.NOFLSH;
  modes[Control.MIN] = 1;
  modes[Control.TIME] = 0;
  modes[Control.END_OF_LINE_2] = RAW_MARK;
  if (!interruptKeySignals) modes[Control.INTERRUPT] = 0;
  return modes;
}

export function areRawModes(modes: TerminalModes): boolean {
  return modes[Control.END_OF_LINE_2] === RAW_MARK && !(modes[Word.LOCAL * 4] & Local.ICANON);
}

/** Whether the terminal's driver puts a CR before each LF. */
export function addsReturns(modes: TerminalModes): boolean {
  return (modes[Word.OUTPUT * 4] & OPOST_ONLCR) === OPOST_ONLCR;
}

const answer = new Uint16Array(new ArrayBuffer(8));

/** Undefined for what is not a terminal, or does not know its size. */
export function terminalSize(fd: number): TerminalSize | undefined {
  if (libc.ioctl(fd, Request.TIOCGWINSZ, answer) !== 0 || !answer[0] || !answer[1]) return undefined;
  return { rows: answer[0], columns: answer[1] };
}

/** How many bytes wait to be read, or a negative errno. */
export function pendingInput(fd: number): number {
  return checked(libc.ioctl(fd, Request.FIONREAD, answer)) || answer[0];
}

/** The number of the device behind a terminal's descriptor, also behind /dev/tty. */
export function terminalDevice(fd: number): number | undefined {
  const device = new Uint32Array(1);
  return libc.ioctl(fd, Request.TIOCGDEV, device) === 0 ? device[0] : undefined;
}

/** The count, or a negative errno. It changes the descriptor's flags meanwhile, so nobody may share them. */
export function readWithoutWaiting(fd: number, into: Uint8Array): number {
  libc.ioctl(fd, Request.FIONBIO, Int32Array.of(1));
  const count = transfer("read", fd, into);
  libc.ioctl(fd, Request.FIONBIO, Int32Array.of(0));
  return count;
}

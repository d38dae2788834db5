/** A host terminal as a serial line: its speed, its character format and its modem signals. */
import { closeDescriptor } from "./descriptors.ts";
import { ABSOLUTE, Open, openAt } from "./files.ts";
import { bindLibc, checked } from "./libc.ts";
import { setTerminalModes, type TerminalModes, terminalModes } from "./terminal.ts";

const libc = bindLibc({ ioctl: { parameters: ["i32", "u32", "buffer"], result: "i32" } });

const Request = {
  TIOCOUTQ: 0x5411,
  TIOCMGET: 0x5415,
  TIOCMBIS: 0x5416,
  TIOCMBIC: 0x5417,
  TIOCSBRK: 0x5427,
  TIOCCBRK: 0x5428,
  TCSETS2: 0x402c542b,
  TIOCSPTLCK: 0x40045431,
  TIOCGPTN: 0x80045430,
} as const;
/** The 32-bit words of the kernel's `termios2`, and two of its bytes. */
const Word = { INPUT: 0, OUTPUT: 1, CONTROL: 2, LOCAL: 3, INPUT_SPEED: 9, OUTPUT_SPEED: 10 } as const;
const VTIME = 22, VMIN = 23;
const Control = {
  CBAUD: 0x100f,
  BOTHER: 0x1000,
  CSIZE: 0x30,
  CS6: 0x10,
  CSTOPB: 0x40,
  CREAD: 0x80,
  PARENB: 0x100,
  PARODD: 0x200,
  CLOCAL: 0x800,
  CIBAUD: 0x100f0000,
  CMSPAR: 0x40000000,
  CRTSCTS: 0x80000000,
} as const;
const IXON = 0x400, IXOFF = 0x1000;
const PARITY_BITS = {
  none: 0,
  odd: Control.PARENB | Control.PARODD,
  even: Control.PARENB,
  mark: Control.PARENB | Control.CMSPAR | Control.PARODD,
  space: Control.PARENB | Control.CMSPAR,
} as const;
const LOW_RATES = [0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400];
/** The speed of each code in CBAUD. */
const RATES = new Map([...LOW_RATES.entries(), [0x1001, 57600], [0x1002, 115200]]);

export const ModemLine = { DTR: 0x2, RTS: 0x4, CTS: 0x20, CARRIER: 0x40, RING: 0x80, DSR: 0x100 } as const;

export interface LineFormat {
  readonly baud: number;
  readonly dataBits: number;
  readonly parity: keyof typeof PARITY_BITS;
  readonly twoStopBits: boolean;
}

export interface FlowControl {
  readonly hardware: boolean;
  readonly obeysXoff: boolean;
  readonly sendsXoff: boolean;
}

const answer = new Int32Array(new ArrayBuffer(4));

function changeModes(fd: number, change: (words: Uint32Array, modes: TerminalModes) => void): void {
  const modes = terminalModes(fd);
  if (!modes) return;
  change(new Uint32Array(modes.buffer), modes);
  setTerminalModes(fd, modes);
}

/** Lets every byte pass unchanged, whether or not there is a carrier. */
export function makeTransparent(fd: number): void {
  changeModes(fd, (words, modes) => {
    words[Word.INPUT] = words[Word.OUTPUT] = words[Word.LOCAL] = 0;
    words[Word.CONTROL] |= Control.CREAD | Control.CLOCAL;
    [modes[VMIN], modes[VTIME]] = [1, 0];
  });
}

export function setLineFormat(fd: number, { baud, dataBits, parity, twoStopBits }: LineFormat): void {
  const code = [...RATES].find(([, rate]) => Math.abs(rate - baud) < 1)?.[0] ?? Control.BOTHER;
  changeModes(fd, (words, modes) => {
    words[Word.CONTROL] &=
      ~(Control.CBAUD | Control.CIBAUD | Control.CSIZE | Control.CSTOPB | PARITY_BITS.mark);
    words[Word.CONTROL] |= code | (dataBits - 5) * Control.CS6 | PARITY_BITS[parity];
    if (twoStopBits) words[Word.CONTROL] |= Control.CSTOPB;
    // The kernel remembers such a speed when the modes are set once more.
    words[Word.INPUT_SPEED] = words[Word.OUTPUT_SPEED] = baud;
    if (code === Control.BOTHER) libc.ioctl(fd, Request.TCSETS2, modes);
  });
}

export function setFlowControl(fd: number, { hardware, obeysXoff, sendsXoff }: FlowControl): void {
  changeModes(fd, (words) => {
    words[Word.INPUT] = (obeysXoff ? IXON : 0) | (sendsXoff ? IXOFF : 0);
    words[Word.CONTROL] = words[Word.CONTROL] & ~Control.CRTSCTS | (hardware ? Control.CRTSCTS : 0);
  });
}

/** Bits of `ModemLine`; undefined for a terminal that has no such lines. */
export function modemLines(fd: number): number | undefined {
  return libc.ioctl(fd, Request.TIOCMGET, answer) === 0 ? answer[0] : undefined;
}

export function setModemLines(fd: number, lines: number, on: boolean): void {
  libc.ioctl(fd, on ? Request.TIOCMBIS : Request.TIOCMBIC, Int32Array.of(lines));
}

export function setBreak(fd: number, on: boolean): void {
  libc.ioctl(fd, on ? Request.TIOCSBRK : Request.TIOCCBRK, null);
}

/** How many bytes a terminal has not sent yet, or a socket's peer has not acknowledged. */
export function unsentBytes(fd: number): number {
  return libc.ioctl(fd, Request.TIOCOUTQ, answer) === 0 ? answer[0] : 0;
}

/** A new pseudo-terminal with both its ends open, or a negative errno. */
export function openPseudoTerminal(): { master: number; slave: number; path: string } | number {
  const flags = Open.READ_WRITE | Open.NO_TERMINAL | Open.NON_BLOCKING;
  const master = openAt(ABSOLUTE, "/dev/ptmx", flags);
  if (master < 0) return master;
  const result = checked(
    libc.ioctl(master, Request.TIOCSPTLCK, Int32Array.of(0)) || libc.ioctl(master, Request.TIOCGPTN, answer),
  );
  const path = `/dev/pts/${answer[0]}`, slave = result < 0 ? result : openAt(ABSOLUTE, path, flags);
  if (slave >= 0) return { master, slave, path };
  closeDescriptor(master);
  return slave;
}

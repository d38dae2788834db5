/** The registers of the UART, after National Semiconductor's data sheet of the PC16550D. */
import type { LineFormat } from "../../host/serial_lines.ts";

/** With `LineControl.DIVISOR_LATCH`, the first two are the divisor. */
export const Register = {
  DATA: 0,
  INTERRUPT_ENABLE: 1,
  /** Written, it is the FIFO control register. */
  INTERRUPT_ID: 2,
  LINE_CONTROL: 3,
  MODEM_CONTROL: 4,
  LINE_STATUS: 5,
  MODEM_STATUS: 6,
  SCRATCH: 7,
} as const;

export const Enable = {
  RECEIVED: 0x01,
  ROOM: 0x02,
  LINE_STATUS: 0x04,
  MODEM_STATUS: 0x08,
  ALL: 0x0f,
} as const;
export const Cause = { MODEM_STATUS: 0x00, NONE: 0x01, ROOM: 0x02, RECEIVED: 0x04, TIME_OUT: 0x0c } as const;
export const FIFOS_ENABLED = 0xc0;
export const FifoControl = { ENABLE: 0x01, CLEAR_RECEIVER: 0x02, TRIGGER_SHIFT: 6 } as const;
export const FIFO_SIZE = 16;
export const TRIGGER_LEVELS = [1, 4, 8, 14];
export const LineControl = {
  WORD_LENGTH: 0x03,
  TWO_STOP_BITS: 0x04,
  PARITY: 0x08,
  PARITY_KIND_SHIFT: 4,
  FORMAT: 0x3f,
  BREAK: 0x40,
  DIVISOR_LATCH: 0x80,
} as const;
/** On a PC, OUT2 connects the UART to its IRQ. */
export const ModemControl = { DTR: 0x01, RTS: 0x02, OUT1: 0x04, OUT2: 0x08, LOOP: 0x10, ALL: 0x1f } as const;
export const LineStatus = { DATA_READY: 0x01, ROOM: 0x20, EMPTY: 0x40 } as const;
/** Each of these has a bit, four lower, that tells of a change. */
export const ModemStatus = { CTS: 0x10, DSR: 0x20, RING: 0x40, CARRIER: 0x80 } as const;

/** The speed with a divisor of 1. */
export const TOP_BAUD = 115_200;
const PARITIES = ["odd", "even", "mark", "space"] as const;

/** What a resident program finds again in the next request. */
export function powerOn() {
  return {
    divisor: TOP_BAUD / 9600,
    enabled: 0,
    fifoControl: 0,
    lineControl: LineControl.WORD_LENGTH as number,
    modemControl: 0,
    scratch: 0,
    /** Whether a program has chosen the speed. */
    hasFormat: false,
    fossilIsOpen: false,
  };
}

export type Registers = ReturnType<typeof powerOn>;

export function formatOf({ divisor, lineControl }: Registers): LineFormat {
  return {
    baud: Math.round(TOP_BAUD / (divisor || 0x10000)),
    dataBits: 5 + (lineControl & LineControl.WORD_LENGTH),
    parity: lineControl & LineControl.PARITY
      ? PARITIES[lineControl >> LineControl.PARITY_KIND_SHIFT & 3]
      : "none",
    twoStopBits: (lineControl & LineControl.TWO_STOP_BITS) !== 0,
  };
}

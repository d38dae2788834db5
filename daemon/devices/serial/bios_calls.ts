/** INT 14h, functions 00h to 03h: the BIOS's, and a FOSSIL driver's once a program has opened the port. */
import type { CallRow } from "../../guest/call_table.ts";
import type { Vdm } from "../../vdd/vdd.ts";
import { SERIAL_ADAPTER } from "../ports/adapter.ts";
import { LineStatus, ModemControl, Register, TOP_BAUD } from "./registers.ts";
import type { Uart } from "./uart.ts";

export interface PortCall {
  readonly vdm: Vdm;
  readonly regs: Vdm["regs"];
  readonly uart: Uart;
}

export const SERIAL_VECTOR = 0x14;
export const TIME_OUT = 0x80;
/** Always set by a FOSSIL driver, for programs that are told to take it for the carrier. */
const ALWAYS_CARRIER = 0x08;
/** By the top three bits of AL. */
export const FOSSIL_RATES = [19200, 38400, 300, 600, 1200, 2400, 4800, 9600];
const BIOS_RATES = [110, 150, ...FOSSIL_RATES.slice(2)];
export const RATE_SHIFT = 5, FORMAT_BITS = 0x1f;

function lineStatus({ line }: Uart): number {
  return (line.received.length > 0 ? LineStatus.DATA_READY : 0) | (line.room > 0 ? LineStatus.ROOM : 0) |
    (line.isDrained ? LineStatus.EMPTY : 0);
}

/** The BIOS gives up after the seconds in its data area; a FOSSIL driver waits for ever. */
function limitMs({ vdm, regs, uart }: PortCall): number {
  return uart.registers.fossilIsOpen ? Infinity : 1000 * vdm.memory.u8(SERIAL_ADAPTER.timeOutTable + regs.dx);
}

function status({ regs, uart }: PortCall): void {
  regs.al = uart.readByte(Register.MODEM_STATUS) | (uart.registers.fossilIsOpen ? ALWAYS_CARRIER : 0);
  regs.ah = lineStatus(uart);
}

function initialize(call: PortCall): void {
  const { regs, uart } = call, rates = uart.registers.fossilIsOpen ? FOSSIL_RATES : BIOS_RATES;
  uart.setFormat(Math.round(TOP_BAUD / rates[regs.al >> RATE_SHIFT]), regs.al & FORMAT_BITS);
  status(call);
}

function raiseOutputs(uart: Uart, lines: number): void {
  const { fossilIsOpen, modemControl } = uart.registers;
  if (!fossilIsOpen && (modemControl & lines) !== lines) uart.setBits(Register.MODEM_CONTROL, lines, true);
}

function send(call: PortCall): void {
  const { regs, uart } = call, { line } = uart;
  raiseOutputs(uart, ModemControl.DTR | ModemControl.RTS);
  const hasRoom = line.room > 0 || line.waitUntil(() => line.room > 0, limitMs(call));
  if (hasRoom) line.send([regs.al]);
  if (uart.registers.fossilIsOpen) status(call);
  else regs.ah = lineStatus(uart) | (hasRoom && !line.medium.hasFailed ? 0 : TIME_OUT);
}

function receive(call: PortCall): void {
  const { regs, uart } = call, { line } = uart;
  raiseOutputs(uart, ModemControl.DTR);
  if (line.peek() === undefined) line.waitUntil(() => line.peek() !== undefined, limitMs(call));
  if (line.received.length > 0) regs.ax = line.take(1)[0];
  else {
    regs.ah = TIME_OUT;
    line.polledInVain();
  }
}

export const BIOS_ROWS: readonly CallRow<PortCall>[] = [
  [0x00, "initialize_port", initialize, "dx al -> ax"],
  [0x01, "send_byte", send, "dx al -> ah"],
  [0x02, "receive_byte", receive, "dx -> ax"],
  [0x03, "port_status", status, "dx -> ax"],
];

/** COM1 is always fitted, if only with nothing plugged in. */
export function answerWithoutTarget({ regs }: Vdm): void {
  const idle = LineStatus.ROOM | LineStatus.EMPTY, code = regs.dx === 0 ? regs.ah : undefined;
  if (code === 0x00 || code === 0x03) regs.ax = idle << 8;
  else regs.ah = TIME_OUT | (code === 0x01 ? idle : 0);
}

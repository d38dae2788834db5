/** INT 14h and INT 17h: one serial port and one printer, both for output. */
import { CallTable } from "../guest/call_table.ts";
import type { Vdm } from "../vdd/vdd.ts";
import "./services.ts";

const Line = { IDLE: 0x60, TIME_OUT: 0x80 } as const;
/** Carrier, data set ready and clear to send. */
const MODEM_READY = 0xb0;
const Printer = { TIME_OUT: 0x01, FAULT: 0x08, SELECTED: 0x10, NOT_BUSY: 0x80 } as const;

function serialStatus(vdm: Vdm): void {
  vdm.regs.ah = Line.IDLE;
  vdm.regs.al = vdm.service("serial").configured ? MODEM_READY : 0;
}

function sendSerial(vdm: Vdm): void {
  const sent = vdm.service("serial").write(Uint8Array.of(vdm.regs.al));
  vdm.regs.ah = Line.IDLE | (sent ? 0 : Line.TIME_OUT);
}

function receiveSerial({ regs }: Vdm): void {
  regs.ah = Line.TIME_OUT;
}

function printerStatus(vdm: Vdm): void {
  vdm.regs.ah = Printer.NOT_BUSY | (vdm.service("printer").configured ? Printer.SELECTED : Printer.FAULT);
}

function print(vdm: Vdm): void {
  if (vdm.service("printer").write(Uint8Array.of(vdm.regs.al))) printerStatus(vdm);
  else vdm.regs.ah = Printer.FAULT | Printer.TIME_OUT;
}

const SERIAL_CALLS = new CallTable<Vdm>("bios", "14", [
  [0x00, "initializePort", serialStatus, "al -> ax"],
  [0x01, "sendByte", sendSerial, "al -> ah"],
  [0x02, "receiveByte", receiveSerial, "-> ah"],
  [0x03, "portStatus", serialStatus, "-> ax"],
]);

const PRINTER_CALLS = new CallTable<Vdm>("bios", "17", [
  [0x00, "print", print, "al -> ah"],
  [0x01, "initializePrinter", printerStatus, "-> ah"],
  [0x02, "printerStatus", printerStatus, "-> ah"],
]);

export function serialInterrupt(vdm: Vdm): void {
  if (vdm.regs.dx !== 0 || !SERIAL_CALLS.dispatch(vdm, vdm.regs.ah, vdm)) vdm.regs.ah = Line.TIME_OUT;
}

export function printerInterrupt(vdm: Vdm): void {
  if (vdm.regs.dx !== 0 || !PRINTER_CALLS.dispatch(vdm, vdm.regs.ah, vdm)) vdm.regs.ah = Printer.TIME_OUT;
}

/** INT 14h from function 04h on: a FOSSIL driver, after revision 5 of FidoNet's FSC-0015. */
import { farPointer, linear } from "../../cpu/memory.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { interruptTrap, TRAP_SEGMENT } from "../../guest/memory_map.ts";
import { struct } from "../../guest/struct.ts";
import { readVector, writeVector } from "../../guest/vectors.ts";
import { ModemLine } from "../../host/serial_lines.ts";
import type { Vdm } from "../../vdd/vdd.ts";
import { videoData } from "../vga/data_area.ts";
import { FORMAT_BITS, FOSSIL_RATES, type PortCall, RATE_SHIFT, SERIAL_VECTOR } from "./bios_calls.ts";
import { RECEIVE_BUFFER, SEND_BUFFER } from "./line.ts";
import { formatOf, LineControl, ModemControl, Register } from "./registers.ts";
import type { Uart } from "./uart.ts";

const SIGNATURE = 0x1954, REVISION = 5, LAST_FUNCTION = 0x1b;
export const NOTHING = 0xffff;
const Flow = { OBEYS_XOFF: 0x01, HARDWARE: 0x02, SENDS_XOFF: 0x08 } as const;
const Checking = { ABORT_KEYS: 0x01, STOP_SENDING: 0x02 } as const;
const ABORT_KEYS = [0x03, 0x0b];
const WATCHDOG_MS = 55;

/** Where IBM's BIOS has its INT 14h. Programs look for the signature in the handler itself. */
const ENTRY = 0xe739;
const Handler = struct({
  farJump: [0, "u8"],
  destination: [1, "u32"],
  signature: [6, "u16"],
  lastFunction: [8, "u8"],
  name: [9, 16],
});
const JMP_FAR = 0xea;

const DriverInfo = struct({
  size: [0, "u16"],
  revision: [2, "u8"],
  version: [3, "u8"],
  name: [4, "u32"],
  inputSize: [8, "u16"],
  inputFree: [10, "u16"],
  outputSize: [12, "u16"],
  outputFree: [14, "u16"],
  columns: [16, "u8"],
  rows: [17, "u8"],
  rate: [18, "u8"],
});
const DRIVER_INFO_SIZE = 19;

export function installSignature({ memory }: Vdm): void {
  const destination = farPointer(TRAP_SEGMENT, interruptTrap(SERIAL_VECTOR));
  const fields = { farJump: JMP_FAR, destination, signature: SIGNATURE, lastFunction: LAST_FUNCTION };
  Object.assign(Handler.at(memory, linear(TRAP_SEGMENT, ENTRY)), fields, { name: "dosd FOSSIL" });
  if (readVector(memory, SERIAL_VECTOR) === destination) {
    writeVector(memory, SERIAL_VECTOR, farPointer(TRAP_SEGMENT, ENTRY));
  }
}

export function announce({ regs }: Pick<Vdm, "regs">): void {
  [regs.ax, regs.bh, regs.bl] = [SIGNATURE, REVISION, LAST_FUNCTION];
}

/** What a program has asked the driver to watch for on a port. */
export class Vigil {
  #sawAbortKey = false;
  #stopWatchdog?: () => void;

  constructor(readonly vdm: Vdm, readonly uart: Uart) {}

  /** Says whether an abort key has come since the last call. */
  checkKeys(isOn: boolean): boolean {
    const saw = this.#sawAbortKey;
    this.#sawAbortKey = false;
    const { line } = this.uart;
    line.filter = !isOn ? undefined : (data) => {
      const rest = data.filter((byte) => !ABORT_KEYS.includes(byte));
      this.#sawAbortKey ||= rest.length < data.length;
      return rest;
    };
    if (line.filter) line.received.push(line.filter(line.received.take()));
    return saw;
  }

  watchCarrier(isOn: boolean): void {
    const { vdm } = this;
    this.#stopWatchdog?.();
    if (!isOn) return;
    this.#stopWatchdog = vdm.at(vdm.now() + WATCHDOG_MS, () => {
      if (this.uart.line.signals & ModemLine.CARRIER) this.watchCarrier(true);
      else vdm.fail("the carrier was lost, and the program had asked to be ended then");
    });
  }
}

export type FossilCall = PortCall & { readonly vigil: Vigil };

function open(call: FossilCall): void {
  call.uart.registers.fossilIsOpen = true;
  call.uart.setBits(Register.MODEM_CONTROL, ModemControl.DTR | ModemControl.RTS, true);
  announce(call);
}

function close({ uart, vigil }: FossilCall): void {
  uart.registers.fossilIsOpen = uart.line.isHeld = false;
  vigil.checkKeys(false);
}

function sendAtOnce({ regs, uart: { line } }: FossilCall): void {
  const hasRoom = line.room > 0;
  if (hasRoom) line.send([regs.al]);
  else line.polledInVain();
  regs.ax = Number(hasRoom);
}

function peek({ regs, uart: { line } }: FossilCall): void {
  regs.ax = line.received.first ?? NOTHING;
  if (regs.ax === NOTHING) line.polledInVain();
}

function setFlowControl({ regs: { al }, uart: { line } }: FossilCall): void {
  const has = (bit: number) => (al & bit) !== 0;
  line.medium.setFlowControl?.({
    hardware: has(Flow.HARDWARE),
    obeysXoff: has(Flow.OBEYS_XOFF),
    sendsXoff: has(Flow.SENDS_XOFF),
  });
}

function setChecking({ regs, uart, vigil }: FossilCall): void {
  uart.line.isHeld = (regs.al & Checking.STOP_SENDING) !== 0;
  regs.ax = Number(vigil.checkKeys((regs.al & Checking.ABORT_KEYS) !== 0));
}

function readBlock({ vdm, regs, uart: { line } }: FossilCall): void {
  regs.ax = Math.min(regs.cx, line.received.length);
  if (regs.ax > 0) vdm.memory.write(regs.linear("es", regs.di), line.take(regs.ax));
  else line.polledInVain();
}

function writeBlock({ vdm, regs, uart: { line } }: FossilCall): void {
  regs.ax = Math.min(regs.cx, line.room);
  if (regs.ax > 0) line.send(vdm.memory.view(regs.linear("es", regs.di), regs.ax));
  else line.polledInVain();
}

/** The structure is laid out where the caller wants it, and what does not fit there is put back. */
function describeDriver({ vdm: { memory }, regs, uart: { line, registers } }: FossilCall): void {
  const address = regs.linear("es", regs.di), before = memory.view(address, DRIVER_INFO_SIZE).slice();
  const rate = FOSSIL_RATES.indexOf(Math.min(formatOf(registers).baud, Math.max(...FOSSIL_RATES)));
  Object.assign(DriverInfo.at(memory, address), {
    size: DRIVER_INFO_SIZE,
    revision: REVISION,
    version: 1,
    name: farPointer(TRAP_SEGMENT, ENTRY + Handler.offsetOf("name")),
    inputSize: RECEIVE_BUFFER,
    inputFree: RECEIVE_BUFFER - line.received.length,
    outputSize: SEND_BUFFER,
    outputFree: line.room,
    columns: videoData(memory).columns,
    rows: videoData(memory).lastRow + 1,
    rate: rate << RATE_SHIFT | registers.lineControl & FORMAT_BITS,
  });
  regs.ax = Math.min(regs.cx, DRIVER_INFO_SIZE);
  memory.write(address + regs.ax, before.subarray(regs.ax));
}

export const FOSSIL_ROWS: readonly CallRow<FossilCall>[] = [
  [0x04, "open_fossil", open, "dx -> ax bx"],
  [0x05, "close_fossil", close, "dx"],
  [
    0x06,
    "set_dtr",
    ({ regs, uart }) => uart.setBits(Register.MODEM_CONTROL, ModemControl.DTR, regs.al > 0),
    "dx al",
  ],
  [
    0x08,
    "flush_output",
    ({ uart: { line } }) => (line.flush(), line.waitUntil(() => line.unsent === 0)),
    "dx",
  ],
  [0x09, "purge_output", ({ uart: { line } }) => (line.flush(), line.discardUnsent()), "dx"],
  [0x0a, "purge_input", ({ uart: { line } }) => line.take(line.received.length), "dx"],
  [0x0b, "send_without_waiting", sendAtOnce, "dx al -> ax"],
  [0x0c, "peek_byte", peek, "dx -> ax"],
  [0x0f, "set_flow_control", setFlowControl, "dx al"],
  [0x10, "set_checking", setChecking, "dx al -> ax"],
  [0x14, "set_watchdog", ({ regs, vigil }) => vigil.watchCarrier(regs.al > 0), "dx al"],
  [0x18, "read_block", readBlock, "dx cx -> ax"],
  [0x19, "write_block", writeBlock, "dx cx -> ax"],
  [
    0x1a,
    "set_break",
    ({ regs, uart }) => uart.setBits(Register.LINE_CONTROL, LineControl.BREAK, regs.al > 0),
    "dx al",
  ],
  [0x1b, "describe_driver", describeDriver, "dx cx -> ax"],
];

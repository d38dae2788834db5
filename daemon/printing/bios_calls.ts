/** INT 17h. */
import { CallTable } from "../guest/call_table.ts";
import type { OutputPort } from "../vdd/services/ports.ts";
import type { Vdm } from "../vdd/vdd.ts";

const Status = { TIME_OUT: 0x01, FAULT: 0x08, SELECTED: 0x10, NOT_BUSY: 0x80 } as const;

interface Call {
  readonly regs: Vdm["regs"];
  readonly printer: OutputPort | undefined;
}

function status({ regs, printer }: Call): void {
  regs.ah = Status.NOT_BUSY | (printer ? Status.SELECTED : Status.FAULT);
}

function print(call: Call): void {
  if (call.printer?.write(Uint8Array.of(call.regs.al))) status(call);
  else call.regs.ah = Status.FAULT | Status.TIME_OUT;
}

const CALLS = new CallTable<Call>("bios", "17", [
  [0x00, "print", print, "dx al -> ah"],
  [0x01, "initialize_printer", status, "dx -> ah"],
  [0x02, "printer_status", status, "dx -> ah"],
]);

export function printerInterrupt(vdm: Vdm): void {
  const { regs } = vdm, printer = vdm.service("printerPorts").port(regs.dx);
  // LPT1 is always fitted, if only with its printer switched off.
  const isFitted = printer !== undefined || regs.dx === 0;
  if (!isFitted || !CALLS.dispatch(vdm, regs.ah, { regs, printer })) regs.ah = Status.TIME_OUT;
}

/** COM1 to COM4. A port has a UART, INT 14h and a FOSSIL driver only where `--serial` gives it a target. */
import { lazy, portsOf } from "../../common/lazy.ts";
import { CallTable } from "../../guest/call_table.ts";
import type { Vdd, Vdm } from "../../vdd/vdd.ts";
import { plugIn, SERIAL_ADAPTER } from "../ports/adapter.ts";
import { answerWithoutTarget, BIOS_ROWS, SERIAL_VECTOR, TIME_OUT } from "./bios_calls.ts";
import { announce, FOSSIL_ROWS, type FossilCall, installSignature, Vigil } from "./fossil_calls.ts";
import { MACHINE_CALLS } from "./fossil_console.ts";
import { SerialPorts } from "./serial_ports.ts";

const PORT_CALLS = new CallTable<FossilCall>("bios", "14", [...BIOS_ROWS, ...FOSSIL_ROWS]);
/** With this in DX, a program opens the FOSSIL driver for its keyboard and screen alone. */
const NO_PORT = 0xff, OPEN_FOSSIL = 0x04;

function attachPorts(vdm: Vdm, ports: SerialPorts): void {
  const { regs } = vdm, vigils: Vigil[] = [];
  ports.connect();
  vdm.on("start", () => {
    installSignature(vdm);
    for (const index of vdm.options.serialPorts.keys()) {
      if (ports.has(index)) plugIn(vdm, SERIAL_ADAPTER, index, portsOf(() => ports.uart(index)!));
    }
  });
  vdm.hookInterrupt(SERIAL_VECTOR, () => {
    if (MACHINE_CALLS.has(regs.ah)) return MACHINE_CALLS.dispatch(vdm, regs.ah, vdm);
    if (regs.dx === NO_PORT && regs.ah === OPEN_FOSSIL) return announce(vdm);
    const uart = ports.uart(regs.dx);
    if (!uart) return false;
    const vigil = vigils[regs.dx] ??= new Vigil(vdm, uart);
    if (!PORT_CALLS.dispatch(vdm, regs.ah, { vdm, regs, uart, vigil })) regs.ah = TIME_OUT;
  });
}

export const serial: Vdd = {
  name: "serial ports",
  attach(vdm) {
    const ports = lazy(() => new SerialPorts(vdm));
    vdm.provide("serialPorts", ports);
    vdm.hookInterrupt(SERIAL_VECTOR, () => answerWithoutTarget(vdm));
    if (vdm.options.serialPorts.size > 0) attachPorts(vdm, ports());
  },
};

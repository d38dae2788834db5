/** The three registers of a printer port, after IBM's Technical Reference for the Printer Adapter. */
import type { OutputPort } from "../vdd/services/ports.ts";
import type { Vdm } from "../vdd/vdd.ts";

const Register = { DATA: 0, STATUS: 1, CONTROL: 2 } as const;
const Status = {
  UNUSED: 0x07,
  NO_ERROR: 0x08,
  SELECTED: 0x10,
  NO_ACKNOWLEDGE: 0x40,
  NOT_BUSY: 0x80,
} as const;
const Control = { STROBE: 0x01, NO_INIT: 0x04, SELECT: 0x08, IRQ_ENABLE: 0x10, UNUSED: 0xe0 } as const;
/** Of LPT1 to LPT3. */
const IRQS = [7, 5, 7];

export class ParallelPort {
  #data = 0;
  #control: number = Control.NO_INIT | Control.SELECT;
  /** The pulse that answers a byte lasts for one look at the status. */
  #acknowledging = false;

  constructor(readonly vdm: Vdm, readonly index: number, readonly printer: OutputPort | undefined) {}

  readByte(register: number): number {
    if (register === Register.DATA) return this.#data;
    if (register === Register.CONTROL) return this.#control | Control.UNUSED;
    const acknowledge = this.#acknowledging ? 0 : Status.NO_ACKNOWLEDGE;
    this.#acknowledging = false;
    return Status.UNUSED | acknowledge |
      (this.printer ? Status.NOT_BUSY | Status.SELECTED | Status.NO_ERROR : 0);
  }

  writeByte(register: number, value: number): void {
    if (register === Register.DATA) this.#data = value;
    if (register !== Register.CONTROL) return;
    const strobes = value & ~this.#control & Control.STROBE;
    this.#control = value;
    if (!strobes || !this.printer?.write(Uint8Array.of(this.#data))) return;
    this.#acknowledging = true;
    if (value & Control.IRQ_ENABLE) this.vdm.raiseIrq(IRQS[this.index]);
  }
}

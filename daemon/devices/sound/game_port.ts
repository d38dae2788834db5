/** IBM's Game Control Adapter at 201h, and its BIOS call. A write starts four pulses, whose lengths are the axes. */
import { lazy, portsOf } from "../../common/lazy.ts";
import type { Vdd, Vdm } from "../../vdd/vdd.ts";

const PORT = 0x201;
const AXES = [0, 1, 2, 3];
/** IBM's formula: 24.2 µs, and 11 µs for each of the stick's 100 kΩ. */
const MIN_PULSE_MS = 0.0242;
const PULSE_RANGE_MS = 1.1;
/** The BIOS counts in these units. */
const BIOS_UNIT_MS = 0.0044;

class GamePort {
  readonly #vdm: Vdm;
  /** With nothing plugged in, a pulse never ends. */
  #pulseEnds = AXES.map(() => Infinity);

  constructor(vdm: Vdm) {
    this.#vdm = vdm;
  }

  readByte(): number {
    const now = this.#vdm.now(), ends = this.#pulseEnds;
    if (ends.some((end) => end > now && end < Infinity)) this.#vdm.service("lockStep").spend();
    return ends.reduce((bits, end, axis) => end > now ? bits | 1 << axis : bits, this.#buttonBits());
  }

  writeByte(): void {
    this.#vdm.service("lockStep").spend();
    const lengths = this.#pulseLengths(), now = this.#vdm.now();
    this.#pulseEnds = lengths.map((length) => now + length);
  }

  /** INT 15h, 84h: DX is 0 for the buttons and 1 for the axes. */
  biosCall(): boolean {
    const { regs } = this.#vdm;
    if (regs.dx > 1) return false;
    if (regs.dx === 0) regs.al = this.#buttonBits();
    else {
      const counts = this.#pulseLengths().map((length) => length < Infinity ? length / BIOS_UNIT_MS : 0);
      [regs.ax, regs.bx, regs.cx, regs.dx] = counts;
    }
    regs.carry = false;
    return true;
  }

  #buttonBits(): number {
    return (~(this.#vdm.service("viewer").joystick()?.buttons ?? 0) & 15) << 4;
  }

  #pulseLengths(): number[] {
    const axes = this.#vdm.service("viewer").joystick()?.axes ?? [];
    return AXES.map((axis) => MIN_PULSE_MS + ((axes[axis] ?? Infinity) + 1) / 2 * PULSE_RANGE_MS);
  }
}

export const gamePort: Vdd = {
  name: "game port",
  attach(vdm) {
    const port = lazy(() => new GamePort(vdm));
    vdm.hookPorts(PORT, PORT, portsOf(port));
    vdm.hookInterrupt(0x15, () => vdm.regs.ah === 0x84 && port().biosCall());
  },
};

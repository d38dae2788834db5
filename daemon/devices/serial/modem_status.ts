import { ModemLine } from "../../host/serial_lines.ts";
import type { Line } from "./line.ts";
import { ModemControl, ModemStatus, type Registers } from "./registers.ts";

/** Each input, with its source on the host's line and in loopback mode. */
const INPUTS = [
  [ModemStatus.CTS, ModemLine.CTS, ModemControl.RTS],
  [ModemStatus.DSR, ModemLine.DSR, ModemControl.DTR],
  [ModemStatus.RING, ModemLine.RING, ModemControl.OUT1],
  [ModemStatus.CARRIER, ModemLine.CARRIER, ModemControl.OUT2],
];

/** The modem status register, which remembers changes until it is read. */
export class ModemInputs {
  #levels: number;
  #changes = 0;

  constructor(readonly line: Line, readonly registers: Registers) {
    this.#levels = this.#sample();
  }

  get hasChanged(): boolean {
    const levels = this.#sample();
    // A ring counts when it ends.
    this.#changes |= ((levels ^ this.#levels) & ~(levels & ModemStatus.RING)) >> 4;
    this.#levels = levels;
    return this.#changes !== 0;
  }

  read(): number {
    const changes = this.hasChanged ? this.#changes : 0;
    this.#changes = 0;
    return this.#levels | changes;
  }

  #sample(): number {
    const { modemControl } = this.registers, loops = modemControl & ModemControl.LOOP;
    const source = loops ? modemControl : this.line.signals;
    return INPUTS.reduce(
      (bits, [bit, line, output]) => source & (loops ? output : line) ? bits | bit : bits,
      0,
    );
  }
}

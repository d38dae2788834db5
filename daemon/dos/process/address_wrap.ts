import type { Machine } from "../../machine/machine.ts";

/** Far longer than any unpacker takes; a program that computes before its first call then gets full speed. */
const LONGEST_WRAP_MS = 500;

/** As in DOS 5, addresses wrap at 1 MiB from a program's start to its first call: unpackers count on it. */
export class AddressWrap {
  #cancelTimer?: () => void;

  constructor(private readonly machine: Machine) {}

  start(): void {
    const { machine } = this;
    if (!machine.cpu.a20) return;
    machine.cpu.a20 = false;
    this.#cancelTimer = machine.at(machine.now() + LONGEST_WRAP_MS, () => this.end());
  }

  end(): void {
    if (!this.#cancelTimer) return;
    this.#cancelTimer();
    this.#cancelTimer = undefined;
    this.machine.cpu.a20 = true;
  }
}

import type { Machine } from "../../machine/machine.ts";

/**
 * Far more than any unpacker takes; a program that computes before its first call then gets full speed.
 * A limit in time would end too soon on a busy host.
 */
const MAX_WRAPPED_INSTRUCTIONS = 40_000_000;
const CHECK_EVERY_MS = 50;

/** As in DOS 5, addresses wrap at 1 MiB from a program's start to its first call: unpackers count on it. */
export class AddressWrap {
  #cancelTimer?: () => void;

  constructor(private readonly machine: Machine) {}

  start(): void {
    const { machine } = this;
    if (!machine.cpu.a20) return;
    machine.cpu.a20 = false;
    this.#endAfter(machine.instructions + MAX_WRAPPED_INSTRUCTIONS);
  }

  #endAfter(instructions: number): void {
    const { machine } = this;
    this.#cancelTimer = machine.at(
      machine.now() + CHECK_EVERY_MS,
      () => machine.instructions < instructions ? this.#endAfter(instructions) : this.end(),
    );
  }

  end(): void {
    if (!this.#cancelTimer) return;
    this.#cancelTimer();
    this.#cancelTimer = undefined;
    this.machine.cpu.a20 = true;
  }
}

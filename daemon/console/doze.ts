import type { Machine } from "../machine/machine.ts";
import type { Cancel } from "../vdd/vdd.ts";

/** A little more than the time between two bursts of ticks. */
const LEASE_MS = 280;

/** Lets the timer's ticks come in bursts while a program waits, since each wake-up costs the host. */
export class Doze {
  #stop?: Cancel;
  #lease?: Cancel;

  /** `isStill` says that the user can see nothing move, so that no tick needs to be punctual. */
  constructor(readonly machine: Machine, readonly isStill: () => boolean) {}

  /** Starts or goes on. It ends by itself if the program goes back to work. */
  renew(): void {
    const { machine } = this;
    if (!this.isStill()) return this.end();
    this.#stop ??= machine.service("systemTimer").doze();
    this.#lease?.();
    this.#lease = machine.at(machine.now() + LEASE_MS, () => this.end());
  }

  end(): void {
    this.#stop?.();
    this.#lease?.();
    this.#stop = this.#lease = undefined;
  }
}

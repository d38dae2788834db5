import { pathOf } from "../../host/files.ts";
import { describeErrno } from "../../host/libc.ts";
import { failure, type Outcome } from "../../request/outcome.ts";
import type { Vdm } from "../../vdd/vdd.ts";

/**
 * What has gone wrong with a command's files. Many DOS programs never look at the result of a write, and most
 * of DOS's output calls have none: so a fault that nobody has answered for keeps the status from being 0.
 */
export class Faults {
  /** The first fault of each running process, by its PSP. */
  readonly #open = new Map<number, string>();
  /** The first of a process that has ended with errorlevel 0. */
  #ignored?: string;
  /** Those that no program can know of, by what they concern. */
  readonly #losses = new Map<string, string>();
  #isWatching = false;

  constructor(private readonly vdm: Vdm) {}

  /** A call of the current process has failed. */
  note(message: string): void {
    const { currentPsp } = this.vdm.service("dos");
    if (!this.#open.has(currentPsp)) this.#open.set(currentPsp, message);
    this.#watch();
  }

  noteHostError(errno: number, file: string | number): void {
    const path = typeof file === "string" ? file : pathOf(file);
    this.note(`${typeof path === "string" ? path : "a file"}: ${describeErrno(errno)}`);
  }

  /** The current process is ending with an errorlevel, which tells its parent. */
  answer(): void {
    if (this.#isWatching) this.#open.delete(this.vdm.service("dos").currentPsp);
  }

  add(message: string): void {
    this.setLoss(message, message);
  }

  /** No message takes the last one back. */
  setLoss(subject: string, message: string | undefined): void {
    if (message === undefined) return void this.#losses.delete(subject);
    this.#losses.set(subject, message);
    this.#watch();
  }

  #watch(): void {
    if (this.#isWatching) return;
    this.#isWatching = true;
    this.vdm.on("programEnd", ({ psp }) => {
      this.#ignored ??= this.#open.get(psp);
      this.#open.delete(psp);
    });
    // A listener that is added this late runs after all files are closed.
    this.vdm.on("finish", (outcome) => this.#report(outcome));
  }

  #report({ status }: Outcome): void {
    const messages = [...this.#losses.values()];
    const last = status === 0 ? messages.pop() ?? this.#ignored ?? [...this.#open.values()][0] : undefined;
    for (const message of messages) this.vdm.warn(message);
    if (last !== undefined) throw failure(last);
  }
}

import { failure, type Outcome } from "../../request/outcome.ts";
import type { Vdm } from "../../vdd/vdd.ts";

/**
 * What has gone wrong with a command's files. Many DOS programs never look at the result of a write, and most
 * of DOS's output calls have none: so a fault that nobody has answered for keeps the status from being 0.
 */
export class Faults {
  /** The first one that a program was told of. */
  #unanswered?: string;
  /** Those that no program can know of, by what they concern. */
  readonly #losses = new Map<string, string>();
  #isWatching = false;

  constructor(private readonly vdm: Vdm) {}

  /** A call has failed, and the program was told. */
  note(message: string): void {
    this.#unanswered ??= message;
    this.#watch();
  }

  /** The program has ended with an errorlevel, or the shell is reporting the fault. */
  answer(): void {
    this.#unanswered = undefined;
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

  /** A listener that is added this late runs after all files are closed. */
  #watch(): void {
    if (!this.#isWatching) this.vdm.on("finish", (outcome) => this.#report(outcome));
    this.#isWatching = true;
  }

  #report({ status }: Outcome): void {
    const messages = [...this.#losses.values()];
    const last = status === 0 ? messages.pop() ?? this.#unanswered : undefined;
    for (const message of messages) this.vdm.warn(message);
    if (last !== undefined) throw failure(last);
  }
}

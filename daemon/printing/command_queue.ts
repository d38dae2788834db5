import { describeStatus, runWithInput } from "../devices/ports/host_output.ts";
import { closeDescriptor } from "../host/descriptors.ts";
import { socketPair } from "../host/sockets.ts";
import { transfer } from "../host/transfers.ts";
import type { Readiness } from "../request/caller.ts";
import type { Outcome } from "../request/outcome.ts";
import type { Cancel, Vdm } from "../vdd/vdd.ts";
import type { Receipt } from "./destination.ts";
import { MAX_JOB_BYTES } from "./spooler.ts";

export interface Task {
  readonly argv: string[];
  /** What messages call the command. */
  readonly title: string;
  readonly input: Uint8Array;
  readonly receipt: Receipt;
}

/**
 * The caller runs one child at a time, and waits for it. This script comes back at once, and leaves the
 * command running with the caller's environment. It takes the command's words as they are, and has the job
 * as descriptor 0, the caller's stderr as 1, and as 2 the socket on which it reports the status.
 */
const IN_BACKGROUND = 'exec 3<&0 4>&2 2>&1; { (exec "$@" <&3 3<&- 4>&-); echo $? >&4; } &';

/** Runs host commands one after another, while the program goes on. */
export class CommandQueue {
  readonly #waiting: Task[] = [];
  #running?: { task: Task; report: number; stopWatching: Cancel };

  /** `outcome` gives how the request has ended, once it has. */
  constructor(readonly vdm: Vdm, readonly outcome: () => Outcome | undefined) {}

  add(task: Task): void {
    this.#waiting.push(task);
    if (this.outcome()) return;
    this.#startNext();
    // A program that prints faster than the command takes its jobs has to wait.
    while (this.#running && this.#waitingBytes > MAX_JOB_BYTES) {
      this.#awaitRunning();
      this.#startNext();
    }
  }

  /** Runs the rest in the foreground. After a signal or the time-out, they get no receipt. */
  finish(): void {
    const { host } = this.vdm, isCutShort = this.outcome()?.signal !== undefined;
    try {
      if (this.#running && !isCutShort) this.#awaitRunning();
    } finally {
      // A command that has started goes on by itself.
      this.#takeRunning()?.receipt();
    }
    for (const { argv, title, input, receipt } of isCutShort ? [] : this.#waiting) {
      receipt(describeStatus(title, runWithInput(host, argv, input)));
    }
  }

  get #waitingBytes(): number {
    return this.#waiting.reduce((sum, { input }) => sum + input.length, 0);
  }

  #startNext(): void {
    const { vdm } = this;
    for (let task; !this.#running && (task = this.#waiting.shift());) {
      const [report, theirs] = socketPair(), argv = ["/bin/sh", "-c", IN_BACKGROUND, "dos", ...task.argv];
      const stopWatching = vdm.watch(report, () => {
        this.#collect();
        this.#startNext();
      });
      this.#running = { task, report, stopWatching };
      try {
        const status = runWithInput(vdm.host, argv, task.input, theirs);
        if (status !== 0) this.#takeRunning()!.receipt(describeStatus(task.title, status));
      } finally {
        closeDescriptor(theirs);
      }
    }
  }

  #awaitRunning(): void {
    const report: Readiness = { fd: this.#running!.report, event: "read", ready: false };
    while (!report.ready) this.vdm.host.wait([report], Infinity);
    this.#collect();
  }

  #collect(): void {
    const line = new Uint8Array(8), length = transfer("read", this.#running!.report, line);
    const { title, receipt } = this.#takeRunning()!;
    receipt(
      length > 0 ? describeStatus(title, parseInt(String.fromCharCode(...line))) : `${title} was killed`,
    );
  }

  #takeRunning(): Task | undefined {
    if (!this.#running) return undefined;
    const { task, report, stopWatching } = this.#running;
    stopWatching();
    closeDescriptor(report);
    this.#running = undefined;
    return task;
  }
}

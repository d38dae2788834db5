import { reportLoss } from "../devices/ports/host_output.ts";
import type { PrinterTarget } from "../request/options.ts";
import type { Outcome } from "../request/outcome.ts";
import { keptJobsDirectory } from "../request/port_targets.ts";
import type { OutputPort, Ports } from "../vdd/services/ports.ts";
import type { Vdm } from "../vdd/vdd.ts";
import { CommandQueue } from "./command_queue.ts";
import type { Destination } from "./destination.ts";
import { FileDestination } from "./file_destination.ts";
import { directoryOf, JobDirectory } from "./job_directory.ts";
import { PdfDestination } from "./pdf/pdf_destination.ts";
import { Spooler } from "./spooler.ts";

/** A request's printers. It sees to it that each job is either delivered, or kept and reported. */
export class PrintRoom implements Ports<OutputPort> {
  readonly #spoolers = new Map<number, Spooler>();
  /** The jobs without a receipt. */
  readonly #underWay = new Set<Uint8Array>();
  readonly #losses: string[] = [];
  /** How many of the losses the user has been told of. */
  #told = 0;
  #outcome?: Outcome;

  constructor(readonly vdm: Vdm) {
    vdm.on("finish", (outcome) => this.#finish(outcome));
  }

  port(index: number): Spooler | undefined {
    const { vdm } = this, target = vdm.options.printers.get(index);
    if (!target || (vdm.options.sandbox && "command" in target)) return undefined;
    let spooler = this.#spoolers.get(index);
    if (!spooler) {
      const destination = this.#destination(target, `lpt${index + 1}`);
      this.#spoolers.set(
        index,
        spooler = new Spooler(vdm, destination, (job) => this.#send(destination, job)),
      );
    }
    return spooler;
  }

  #destination(target: PrinterTarget, label: string): Destination {
    const { vdm } = this, commands = new CommandQueue(vdm, () => this.#outcome);
    if ("command" in target) {
      const task = { argv: target.command, title: `the printer command ${target.command[0]}` };
      return {
        deliver: (input, receipt) => commands.add({ ...task, input, receipt }),
        finish: () => commands.finish(),
      };
    }
    const path = directoryOf(target);
    if ("file" in target && path === undefined) return new FileDestination(vdm, target.file);
    const directory = new JobDirectory(vdm, path!, label);
    return "pdfDirectory" in target ? new PdfDestination(vdm, directory, commands) : directory;
  }

  #send(destination: Destination, job: Uint8Array): void {
    this.#underWay.add(job);
    destination.deliver(job, (problem) => {
      this.#underWay.delete(job);
      if (problem === undefined) return;
      this.#keep(job, problem);
      if (!this.#outcome) this.#tell(this.#losses.length);
    });
  }

  #keep(job: Uint8Array, problem: string): void {
    const { vdm } = this;
    let fate = "";
    for (const directory of [keptJobsDirectory((name) => vdm.host.env(name)), vdm.host.cwd]) {
      if (directory === undefined) continue;
      // What is printed is often private, and the user did not choose this directory for it.
      const saved = new JobDirectory(vdm, directory, "undelivered", 0o600).save(job, "prn");
      fate = saved.path ? `is kept in ${saved.path}` : `is lost: ${saved.problem}`;
      if (saved.path) break;
    }
    this.#losses.push(`${problem}; the job ${fate}`);
  }

  #tell(count: number): void {
    while (this.#told < count) this.vdm.warn(this.#losses[this.#told++]);
  }

  #finish(outcome: Outcome): void {
    this.#outcome = outcome;
    let interruption: unknown;
    for (const spooler of this.#spoolers.values()) {
      for (const step of [() => spooler.endJob(), () => spooler.destination.finish?.()]) {
        try {
          step();
        } catch (error) {
          interruption ??= error;
        }
      }
    }
    for (const job of this.#underWay) this.#keep(job, "printing was cut short");
    // The last one is said now even if it was before, since a full-screen program may have painted over it.
    const last = this.#losses.at(-1);
    this.#tell(this.#losses.length - 1);
    if (last && interruption) this.vdm.warn(last);
    if (interruption) throw interruption;
    if (last) reportLoss(this.vdm, outcome, last);
  }
}

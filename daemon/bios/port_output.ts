import { ABSOLUTE, closeFile, createMemoryFile, Open, openAt, seekFile } from "../host/files.ts";
import { describeErrno } from "../host/libc.ts";
import { Whence } from "../host/stream_descriptors.ts";
import { failure } from "../request/outcome.ts";
import type { Machine } from "../machine/machine.ts";
import type { PortOutput } from "./services.ts";

const O_APPEND = 0o2000;
/** The target may be a FIFO or a modem, whose reader or carrier must not be waited for. */
const FILE_FLAGS = Open.WRITE | Open.CREATE | O_APPEND | Open.NO_TERMINAL | Open.NON_BLOCKING;

/** Appends to a file at once; a command gets the request's whole output, as one job, at its end. */
export class SpooledOutput implements PortOutput {
  #fd?: number;
  #failed = false;

  constructor(readonly machine: Machine, readonly name: "printer" | "serial") {}

  get configured(): boolean {
    const { options } = this.machine, target = options[this.name];
    return target !== undefined && !(options.sandbox && "command" in target);
  }

  write(data: Uint8Array): boolean {
    if (!this.configured || this.#failed) return false;
    const fd = this.#fd ??= this.#open();
    const result = fd < 0 ? fd : this.machine.caller.write(fd, data);
    if (result < 0) {
      this.#failed = true;
      this.machine.warn(`cannot write the ${this.name} output: ${describeErrno(result)}`);
    }
    return result === data.length;
  }

  #open(): number {
    const { machine } = this, target = machine.options[this.name]!;
    const fd = "file" in target
      ? openAt(ABSOLUTE, target.file, FILE_FLAGS, 0o666)
      : createMemoryFile("dosd-spool");
    if (fd < 0) return fd;
    machine.on("finish", (outcome) => {
      try {
        if ("command" in target && outcome.signal === undefined) {
          const problem = this.#submit(fd, target.command);
          if (problem && outcome.status === 0) throw failure(problem);
          if (problem) machine.warn(problem);
        }
      } finally {
        closeFile(fd);
      }
    });
    return fd;
  }

  /** What went wrong, if anything. */
  #submit(fd: number, argv: string[]): string | undefined {
    const { caller } = this.machine;
    seekFile(fd, 0, Whence.SET);
    const status = caller.run({ argv, cwd: caller.cwd, fds: [fd, caller.fds[2], caller.fds[2]] });
    if (status === 0) return;
    const cause = status < 0 ? `did not start: ${describeErrno(status)}` : `ended with status ${status}`;
    return `the ${this.name} command ${argv[0]} ${cause}`;
  }
}

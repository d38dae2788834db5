import { describeErrno } from "../host/libc.ts";
import { closeSpool, openSpoolFile, openSpoolInMemory } from "../host/spool.ts";
import { seekDescriptor, Whence } from "../host/stream_descriptors.ts";
import type { Machine } from "../vdd/machine.ts";
import type { PortOutput } from "./services.ts";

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
    const fd = "file" in target ? openSpoolFile(target.file, machine.caller.umask) : openSpoolInMemory();
    if (fd < 0) return fd;
    machine.on("finish", (outcome) => {
      try {
        if ("command" in target && outcome.signal === undefined) this.#submit(fd, target.command);
      } finally {
        closeSpool(fd);
      }
    });
    return fd;
  }

  #submit(fd: number, argv: string[]): void {
    const { caller } = this.machine;
    seekDescriptor(fd, 0, Whence.SET);
    const status = caller.run({ argv, cwd: caller.cwd, fds: [fd, caller.fds[2], caller.fds[2]] });
    if (status === 0) return;
    const cause = status < 0 ? `did not start: ${describeErrno(status)}` : `ended with status ${status}`;
    this.machine.warn(`the ${this.name} command ${argv[0]} ${cause}`);
  }
}

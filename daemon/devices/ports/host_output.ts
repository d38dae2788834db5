/** The files and commands to which a printer or serial port's bytes can go. */
import { closeDescriptor } from "../../host/descriptors.ts";
import { ABSOLUTE, createMemoryFile, Open, openAt, writeFileAt } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import type { Outcome } from "../../request/outcome.ts";
import type { Vdm } from "../../vdd/vdd.ts";

/** The target may be a FIFO or a modem, whose reader or carrier must not be waited for. */
const APPEND = Open.WRITE | Open.CREATE | Open.APPEND | Open.NO_TERMINAL | Open.NON_BLOCKING;
const CALLER_STREAM = /^\/(?:dev\/std(out|err)|(?:dev|proc\/self)\/fd\/([12]))$/;

/** A host file that is appended to. It is opened by the first write, unless `open` came before. */
export class AppendedFile {
  #fd = -1;

  constructor(readonly host: Vdm["host"], readonly path: string) {}

  /** The descriptor, or a negative errno. */
  open(): number {
    const [isCallers, name, number] = CALLER_STREAM.exec(this.path) ?? [];
    if (isCallers) return this.host.fds[name === "out" || number === "1" ? 1 : 2];
    return this.#fd >= 0 ? this.#fd : this.#fd = openAt(ABSOLUTE, this.path, APPEND, 0o666);
  }

  /** What went wrong, if anything. */
  write(data: Uint8Array): string | undefined {
    const fd = this.open(), result = fd < 0 ? fd : this.host.write(fd, data);
    return result === data.length ? undefined : this.#describe(result < 0 ? result : Errno.ENOSPC);
  }

  /** What went wrong, if anything: a network file system may report a full disk only now. */
  close(): string | undefined {
    const result = this.#fd < 0 ? 0 : closeDescriptor(this.#fd);
    this.#fd = -1;
    return result < 0 ? this.#describe(result) : undefined;
  }

  #describe(errno: number): string {
    return `cannot write ${this.path}: ${describeErrno(errno)}`;
  }
}

/** Runs a host command on `input`, with its output on the caller's stderr. The result is as `host.run`'s. */
export function runWithInput(
  host: Vdm["host"],
  argv: string[],
  input: Uint8Array,
  stderr = host.fds[2],
): number {
  const fd = createMemoryFile("dosd-spool");
  if (fd < 0) return fd;
  try {
    if (writeFileAt(fd, input, 0) !== input.length) return -Errno.ENOMEM;
    return host.run({ argv, cwd: host.cwd, fds: [fd, host.fds[2], stderr] });
  } finally {
    closeDescriptor(fd);
  }
}

/** What went wrong with a command, if anything, going by the result of `host.run`. */
export function describeStatus(command: string, status: number): string | undefined {
  if (status < 0) return `${command} did not start: ${describeErrno(status)}`;
  return status === 0 ? undefined : `${command} ended with status ${status}`;
}

/** For a "finish" listener: says that output was lost, and keeps the request from ending with status 0. */
export function reportLoss(vdm: Vdm, { status }: Outcome, problem: string): void {
  if (status === 0) vdm.fail(problem);
  vdm.warn(problem);
}

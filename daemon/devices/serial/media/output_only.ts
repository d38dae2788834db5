/** The targets from which nothing comes back. */
import { ByteQueue } from "../../../common/byte_queue.ts";
import type { Outcome } from "../../../request/outcome.ts";
import type { Vdm } from "../../../vdd/vdd.ts";
import { type AppendedFile, describeStatus, runWithInput } from "../../ports/host_output.ts";
import { GONE, type Medium } from "../medium.ts";
import { CONNECTED } from "./stream.ts";

const MAX_COMMAND_INPUT = 256 << 20;

abstract class OutputOnly {
  readonly input = -1;
  readonly mayReceive = false;
  readonly signals = CONNECTED;
  protected problem?: string;

  get hasFailed(): boolean {
    return this.problem !== undefined;
  }
}

export class OutputFile extends OutputOnly implements Medium {
  constructor(readonly file: AppendedFile) {
    super();
  }

  send(data: Uint8Array): number {
    this.problem ??= this.file.write(data);
    return this.hasFailed ? GONE : data.length;
  }

  close(): string | undefined {
    const closing = this.file.close();
    return this.problem ?? closing;
  }
}

/** Gets all of the request's output at its end. */
export class OutputCommand extends OutputOnly implements Medium {
  readonly #output = new ByteQueue();

  constructor(readonly host: Vdm["host"], readonly argv: string[]) {
    super();
  }

  send(data: Uint8Array): number {
    if (this.#output.length > MAX_COMMAND_INPUT) this.problem = "there is too much output for a command";
    else this.#output.push(data);
    return this.hasFailed ? GONE : data.length;
  }

  close({ signal }: Outcome): string | undefined {
    const { host, argv } = this, { bytes } = this.#output;
    if (this.problem || bytes.length === 0 || signal !== undefined) return this.problem;
    return describeStatus(`the serial command ${argv[0]}`, runWithInput(host, argv, bytes));
  }
}

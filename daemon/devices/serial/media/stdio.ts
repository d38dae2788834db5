import { closeDescriptor, openPipe, takeOver } from "../../../host/descriptors.ts";
import { ABSOLUTE, Open, openAt } from "../../../host/files.ts";
import { describeErrno, Errno } from "../../../host/libc.ts";
import { makeTransparent } from "../../../host/serial_lines.ts";
import { descriptorType } from "../../../host/stream_descriptors.ts";
import { setTerminalModes, type TerminalModes, terminalModes } from "../../../host/terminal.ts";
import { transferAtOnce } from "../../../host/transfers.ts";
import type { Vdm } from "../../../vdd/vdd.ts";
import { GONE, type Medium } from "../medium.ts";
import { CONNECTED, READY, sentCount } from "./stream.ts";

/**
 * The caller's standard input and output, as a BBS hands them to a door. DOS gets stand-ins: its output
 * goes nowhere, and its input is a keyboard at which nobody types.
 */
export class Stdio implements Medium {
  readonly isPatient = true;
  mayReceive: boolean;
  readonly #input: number;
  readonly #output: number;
  readonly #silence: number;
  readonly #originalModes: TerminalModes | undefined;
  readonly #isPipe: boolean;
  #problem?: string;

  constructor(readonly vdm: Vdm) {
    const { host } = vdm, pipe = openPipe(), nowhere = openAt(ABSOLUTE, "/dev/null", Open.WRITE);
    if (typeof pipe === "number") throw new Error(describeErrno(pipe));
    this.#input = takeOver(host.fds[0], pipe[0]);
    this.#output = takeOver(host.fds[1], nowhere);
    this.#silence = pipe[1];
    [pipe[0], nowhere].forEach(closeDescriptor);
    this.mayReceive = this.#input >= 0;
    this.#isPipe = ["fifo", "socket"].includes(descriptorType(this.#output));
    this.#originalModes = terminalModes(this.#input);
    if (this.#originalModes) {
      host.setTerminalRescue({ termios: this.#originalModes, output: new Uint8Array() });
    }
    makeTransparent(this.#input);
  }

  get input(): number {
    return this.mayReceive ? this.#input : -1;
  }

  get signals(): number {
    return this.mayReceive ? CONNECTED : READY;
  }

  /** A reader that has left is a lost carrier, and not SIGPIPE, so that a door can save its game. */
  send(data: Uint8Array): number {
    let result = this.#isPipe ? transferAtOnce("write", this.#output, data) : -Errno.EOPNOTSUPP;
    if (result === -Errno.EOPNOTSUPP) result = this.vdm.host.write(this.#output, data);
    if (sentCount(result) !== GONE) return sentCount(result);
    this.mayReceive = false;
    if (descriptorType(this.#output) === "file") this.#problem = `cannot write: ${describeErrno(result)}`;
    return GONE;
  }

  inputEnded(): void {
    this.mayReceive = false;
  }

  close(): string | undefined {
    if (this.#originalModes) {
      setTerminalModes(this.#input, this.#originalModes);
      this.vdm.host.setTerminalRescue();
    }
    [this.#input, this.#output, this.#silence].forEach(closeDescriptor);
    return this.#problem;
  }
}

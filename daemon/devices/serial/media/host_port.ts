import { closeDescriptor } from "../../../host/descriptors.ts";
import {
  type FlowControl,
  type LineFormat,
  makeTransparent,
  ModemLine,
  modemLines,
  setBreak,
  setFlowControl,
  setLineFormat,
  setModemLines,
} from "../../../host/serial_lines.ts";
import { setTerminalModes, type TerminalModes, terminalModes } from "../../../host/terminal.ts";
import { Stream } from "./stream.ts";

/** A terminal of the host's, such as /dev/ttyUSB0. It keeps its speed until the program sets one. */
export class HostPort extends Stream {
  readonly isHardware = true;
  readonly #original: TerminalModes | undefined;

  constructor(fd: number) {
    super(fd);
    this.#original = terminalModes(fd);
    makeTransparent(fd);
  }

  override get signals(): number {
    return modemLines(this.fd) ?? super.signals;
  }

  setFormat(format: LineFormat): void {
    setLineFormat(this.fd, format);
  }

  setFlowControl(flow: FlowControl): void {
    setFlowControl(this.fd, flow);
  }

  setOutputs(dtr: boolean, rts: boolean): void {
    setModemLines(this.fd, ModemLine.DTR, dtr);
    setModemLines(this.fd, ModemLine.RTS, rts);
  }

  setBreak(on: boolean): void {
    setBreak(this.fd, on);
  }

  override close(): void {
    if (this.#original) setTerminalModes(this.fd, this.#original);
    closeDescriptor(this.fd);
  }
}

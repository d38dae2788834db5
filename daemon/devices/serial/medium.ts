import type { FlowControl, LineFormat } from "../../host/serial_lines.ts";
import type { Outcome } from "../../request/outcome.ts";

/** What `send` gives when nobody is there any more. */
export const GONE = -1;

/** What is at the host's end of a serial line. */
export interface Medium {
  /** The descriptor from which bytes come now; -1 for none. */
  readonly input: number;
  /** Whether bytes may still come, now or from a later caller. */
  readonly mayReceive: boolean;
  /** The modem's signals, as bits of `ModemLine`. */
  readonly signals: number;
  /** Set for a real port, where the line itself takes time. */
  readonly isHardware?: boolean;
  /** What is on its way, beyond `send`. */
  readonly backlog?: number;
  /** Whether the end of the request waits for its reader however long, as for any pipe. */
  readonly isPatient?: boolean;
  /** Whether what is sent is lost. */
  readonly hasFailed?: boolean;
  /** Called when `input` or `signals` have changed by themselves. */
  onChange?: () => void;

  /** How many bytes it has taken, or `GONE`. */
  send(data: Uint8Array): number;
  /** A read of `input` has found its end. */
  inputEnded?(): void;
  setFormat?(format: LineFormat): void;
  setFlowControl?(flow: FlowControl): void;
  setOutputs?(dtr: boolean, rts: boolean): void;
  setBreak?(on: boolean): void;
  /** The result says what was lost, if anything was. */
  close(outcome: Outcome): string | void;
}

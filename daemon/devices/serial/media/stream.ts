import { Errno } from "../../../host/libc.ts";
import { ModemLine, unsentBytes } from "../../../host/serial_lines.ts";
import { transfer } from "../../../host/transfers.ts";
import { GONE, type Medium } from "../medium.ts";

/** A modem that is switched on, and one that is connected too. */
export const READY = ModemLine.DSR | ModemLine.CTS, CONNECTED = READY | ModemLine.CARRIER;

/** Turns the result of a write into that of `Medium.send`. */
export function sentCount(result: number): number {
  return result === -Errno.EAGAIN || result === -Errno.EINTR ? 0 : result < 0 ? GONE : result;
}

/** A socket or terminal that never blocks, and that somebody else closes. Its end drops the carrier. */
export class Stream implements Medium {
  mayReceive = true;

  constructor(protected fd: number) {}

  get input(): number {
    return this.mayReceive ? this.fd : -1;
  }

  get signals(): number {
    return this.mayReceive ? CONNECTED : READY;
  }

  get backlog(): number {
    return unsentBytes(this.fd);
  }

  send(data: Uint8Array): number {
    return sentCount(transfer("write", this.fd, data));
  }

  inputEnded(): void {
    this.mayReceive = false;
  }

  close(): void {}
}

/** The daemon's log is its standard error. A client that starts a daemon opens it for appending. */
import { readFileAt, resizeFile, statusOf } from "../host/files.ts";
import { transfer } from "../host/transfers.ts";

const LOG = 2;
const MAX_BYTES = 1 << 20, KEPT_BYTES = 1 << 18;
const LINE_FEED = 10;

export function log(line: string): void {
  console.error("%s", `${new Date().toISOString().replace(/\.\d+/, "")} dosd: ${line}`);
}

/** A promise that a VDD leaves rejected is reported during some later request, which must not fail for it. */
export function logStrayRejection(event: PromiseRejectionEvent): void {
  event.preventDefault();
  log(`a promise was left rejected: ${event.reason}`);
}

/** Cuts a long log down to its last lines. */
export function trimLog(): void {
  const status = statusOf(LOG);
  if (typeof status === "number" || status.kind !== "file" || status.size <= MAX_BYTES) return;
  const tail = new Uint8Array(KEPT_BYTES), length = readFileAt(LOG, tail, status.size - KEPT_BYTES);
  if (length <= 0 || resizeFile(LOG, 0) < 0) return;
  transfer("write", LOG, tail.subarray(tail.indexOf(LINE_FEED) + 1, length));
}

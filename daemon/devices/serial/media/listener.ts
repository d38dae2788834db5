import { closeDescriptor } from "../../../host/descriptors.ts";
import { acceptTcp } from "../../../host/tcp.ts";
import type { Cancel, Vdm } from "../../../vdd/vdd.ts";
import { GONE, type Medium } from "../medium.ts";
import { READY, Stream } from "./stream.ts";

/** Programs drop DTR for a moment while they probe the UART; a modem needs longer to hang up. */
const HANG_UP_MS = 100;
/** So long the carrier stays away between two callers, so that the program sees the first one leave. */
const BETWEEN_CALLS_MS = 500;

/** A listening socket as a modem that answers by itself, one caller at a time. */
export class Listener implements Medium {
  readonly mayReceive = true;
  onChange?: () => void;
  #socket = -1;
  #call?: Stream;
  #hadCall = false;
  #stopListening?: Cancel;
  #hangingUp?: Cancel;
  #dtr = false;

  constructor(readonly vdm: Vdm, readonly listener: number) {
    this.#listen();
  }

  get input(): number {
    return this.#call?.input ?? -1;
  }

  get signals(): number {
    return this.#call?.signals ?? READY;
  }

  get backlog(): number {
    return this.#call?.backlog ?? 0;
  }

  /** What is sent before the first call waits for it. */
  send(data: Uint8Array): number {
    return this.#call?.send(data) ?? (this.#hadCall ? GONE : 0);
  }

  /** A caller that has only finished sending can still be answered, until the next one comes. */
  inputEnded(): void {
    this.#call?.inputEnded();
    this.#listenSoon();
  }

  setOutputs(dtr: boolean): void {
    if (dtr === this.#dtr) return;
    this.#dtr = dtr;
    this.#hangingUp?.();
    if (dtr || !this.#call) return;
    this.#hangingUp = this.vdm.at(this.vdm.now() + HANG_UP_MS, () => {
      this.close();
      this.#listenSoon();
      this.onChange?.();
    });
  }

  close(): void {
    closeDescriptor(this.#socket);
    [this.#socket, this.#call] = [-1, undefined];
  }

  #listenSoon(): void {
    this.#stopListening?.();
    this.#stopListening = this.vdm.at(this.vdm.now() + BETWEEN_CALLS_MS, () => this.#listen());
  }

  #listen(): void {
    this.#stopListening = this.vdm.watch(this.listener, () => {
      const socket = acceptTcp(this.listener);
      if (socket < 0) return this.#listenSoon();
      this.#stopListening?.();
      this.#hangingUp?.();
      this.close();
      [this.#socket, this.#call, this.#hadCall] = [socket, new Stream(socket), true];
      this.onChange?.();
    });
  }
}

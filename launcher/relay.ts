/** A client's part in a running request. shim/relay.c does the same in C. */
import { childStatus, spawnChild } from "../daemon/host/children.ts";
import { Errno, Signal } from "../daemon/host/libc.ts";
import { untilReadable } from "../daemon/host/polling.ts";
import { Open } from "../daemon/host/files.ts";
import { openRaw } from "../daemon/host/raw_files.ts";
import { exitNow, ignoring, isIgnored, sendSignal, sufferSignal } from "../daemon/host/signals.ts";
import { closeDescriptor } from "../daemon/host/sockets.ts";
import { setTerminalModes, type TerminalModes } from "../daemon/host/terminal.ts";
import { encodeHost } from "../daemon/host/text.ts";
import { transfer } from "../daemon/host/transfers.ts";
import { Status } from "../daemon/request/outcome.ts";
import { type LaunchRequest, sendLaunch } from "../daemon/server/launch_request.ts";
import { type Channel, type Message, MessageType, unpackStrings } from "../daemon/server/protocol.ts";

const DEADLY = ["HUP", "QUIT", "TERM"] as const;
const FORWARDED = [...DEADLY, "INT", "TSTP", "CONT", "WINCH"] as const;
/** How long the daemon has to end a program after a deadly signal. */
const PATIENCE_MS = 2000;

/** Why a daemon did not start the program. */
export type Refusal = "retry" | "foreign";

export class Relay {
  readonly #request: LaunchRequest;
  #channel?: Channel;
  #spoke = false;
  #rescue?: { termios: TerminalModes; output: Uint8Array };
  #child = 0;
  #endingSignal = 0;

  constructor(request: LaunchRequest) {
    this.#request = request;
    for (const name of FORWARDED) {
      if (!isIgnored(Signal[name])) Deno.addSignalListener(`SIG${name}`, () => this.#forward(name));
    }
  }

  /** Ends the process as the program ends, unless the daemon refuses. */
  async run(channel: Channel): Promise<Refusal> {
    const refusal = await this.#converse(channel);
    if (this.#endingSignal) this.#exit(0, this.#endingSignal);
    return refusal;
  }

  async #converse(channel: Channel): Promise<Refusal> {
    this.#channel = channel;
    this.#spoke = false;
    const sent = sendLaunch(channel, this.#request);
    for (;;) {
      const message = channel.take();
      if (message?.type === MessageType.RETRY) return "retry";
      if (message?.type === MessageType.FOREIGN) return "foreign";
      if (message) this.#obey(channel, message);
      else if (!channel.end) await untilReadable(channel.socket);
      // Only a request that the daemon never read is safe to send again.
      else if (!sent || (channel.end === "reset" && !this.#spoke)) return "retry";
      else this.fail("the daemon died while the program was running; run dosd doctor");
    }
  }

  fail(message: string): never {
    this.#exit(Status.FAILED, 0, encodeHost(`dos: ${message}\n`));
  }

  #send(type: number, a: number, fds?: number[]): void {
    this.#spoke = true;
    this.#channel?.send(type, a, 0, undefined, fds);
  }

  #forward(name: typeof FORWARDED[number]): void {
    // As with system(), the keyboard's signals are the business of a host program while it runs.
    if (this.#child && (name === "INT" || name === "QUIT")) return;
    this.#send(MessageType.SIGNAL, Signal[name]);
    const deadly = DEADLY.some((other) => other === name);
    if (deadly || name === "INT") this.#endingSignal = Signal[name];
    if (deadly) setTimeout(() => this.#exit(0, Signal[name]), PATIENCE_MS);
  }

  #obey(channel: Channel, { type, a, b, payload }: Message): void {
    if (type === MessageType.EXIT) this.#exit(a, b, payload);
    else if (type === MessageType.SIGNAL_JOB) sendSignal(0, a);
    else if (type === MessageType.RUN) this.#runChild(channel.takeDescriptors(b, 4), unpackStrings(payload));
    else if (type === MessageType.RESCUE) {
      this.#rescue = payload.length ? { termios: payload.slice(0, a), output: payload.slice(a) } : undefined;
    } else if (type === MessageType.OPEN_TERMINAL) {
      const terminal = openRaw("/dev/tty", Open.READ_WRITE);
      this.#send(MessageType.TERMINAL, 0, [terminal]);
      closeDescriptor(terminal);
    } else if (type === MessageType.STOP) {
      if (b) ignoring(a, () => sendSignal(0, a));
      sufferSignal(a);
      sendSignal(Deno.pid, Signal.CONT);
    }
  }

  async #runChild(fds: number[] | undefined, [cwd, ...argv]: string[]): Promise<void> {
    if (!fds) return this.#send(MessageType.RESULT, -Errno.EMFILE);
    const environment = this.#request.environment.split("\0").slice(1, -1);
    const byDescriptor = fds[3] >= 0;
    const file = byDescriptor ? "/proc/self/fd/3" : argv[0];
    let result = spawnChild({ file, argv, environment, cwd, fds: byDescriptor ? fds : fds.slice(0, 3) });
    fds.forEach(closeDescriptor);
    if (result > 0) result = await childStatus(this.#child = result);
    this.#child = 0;
    if (result === 128 + Signal.INT) this.#send(MessageType.SIGNAL, Signal.INT);
    this.#send(MessageType.RESULT, result);
  }

  #exit(status: number, signal: number, text?: Uint8Array): never {
    if (this.#child) sendSignal(this.#child, signal || Signal.TERM);
    const terminal = this.#rescue ? openRaw("/dev/tty", Open.READ_WRITE | Open.NON_BLOCKING) : -1;
    if (this.#rescue && terminal >= 0) {
      const { termios, output } = this.#rescue;
      transfer("write", terminal, output);
      ignoring(Signal.TTOU, () => setTerminalModes(terminal, termios));
    }
    if (text?.length) transfer("write", 2, text);
    if (signal) sufferSignal(signal);
    exitNow(signal ? 128 + signal : status);
  }
}

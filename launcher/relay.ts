/** A client's part in a running request. shim/relay.c does the same in C. */
import { childEnd, spawnChild } from "../daemon/host/children.ts";
import { closeDescriptor } from "../daemon/host/descriptors.ts";
import { Errno, Signal } from "../daemon/host/libc.ts";
import { untilReadable } from "../daemon/host/polling.ts";
import { ABSOLUTE, Open } from "../daemon/host/files.ts";
import { openRaw } from "../daemon/host/raw_files.ts";
import { exitNow, ignoreSignal, ignoring, sendSignal, sufferSignal } from "../daemon/host/signals.ts";
import { removeTree } from "../daemon/host/temporary_directory.ts";
import { setTerminalModes, type TerminalModes } from "../daemon/host/terminal.ts";
import { encodeHost } from "../daemon/host/text.ts";
import { transfer } from "../daemon/host/transfers.ts";
import { Status } from "../daemon/request/outcome.ts";
import { type LaunchRequest, sendLaunch } from "../daemon/server/launch_request.ts";
import type { Header, Message } from "../daemon/server/messages.ts";
import { type Channel, RUN_DESCRIPTORS, unpackStrings } from "../daemon/server/protocol.ts";

const DEADLY = ["HUP", "QUIT", "TERM", "ALRM", "USR1", "USR2"] as const;
const STOPPING = ["TSTP", "TTIN", "TTOU"] as const;
/** shim/bare/request.c forwards the same. */
export const FORWARDED_SIGNALS = [...DEADLY, ...STOPPING, "INT", "CONT", "WINCH"] as const;
type SignalName = typeof FORWARDED_SIGNALS[number];
/** How long the daemon has to end a program after a deadly signal. */
const PATIENCE_MS = 2000;

/** Why a daemon did not start the program. */
export type Refusal = Header<"retry" | "foreign">;

export class Relay {
  readonly #request: LaunchRequest;
  #channel?: Channel;
  #spoke = false;
  #rescue?: { termios: TerminalModes; output: Uint8Array };
  #leftover?: string;
  #child = 0;
  /** The last signal that would have ended this process. */
  #endingSignal = 0;
  #dying = false;
  /** Whether SIGCONT has come after the last stop signal. */
  #stopWithdrawn = false;

  constructor(request: LaunchRequest, wasIgnored: (signal: number) => boolean) {
    this.#request = request;
    const ignored = FORWARDED_SIGNALS.filter((name) => name !== "CONT" && wasIgnored(Signal[name]));
    for (const name of FORWARDED_SIGNALS) {
      if (!ignored.includes(name)) Deno.addSignalListener(`SIG${name}`, () => this.#forward(name));
    }
    // Last, because the first listener makes Deno catch some other signals too.
    for (const name of ignored) ignoreSignal(Signal[name]);
  }

  /** Ends the process as the program ends, unless the daemon refuses. */
  async run(channel: Channel, socketPath?: string): Promise<Refusal> {
    const refusal = await this.#converse(channel);
    if (refusal ? this.#endingSignal : this.#dying) this.#exit(0, this.#endingSignal);
    return refusal ?? this.fail(`the daemon died while the program was running; see ${socketPath}.log`);
  }

  /** Undefined if the daemon has died. */
  async #converse(channel: Channel): Promise<Refusal | undefined> {
    this.#channel = channel;
    this.#spoke = false;
    const sent = sendLaunch(channel, this.#request);
    for (;;) {
      const message = channel.take();
      if (message?.type === "retry" || message?.type === "foreign") return message;
      if (message) this.#obey(channel, message);
      else if (!channel.end) await untilReadable(channel.socket);
      // Only a request that the daemon never read is safe to send again.
      else if (!sent || (channel.end === "reset" && !this.#spoke)) return { type: "retry", socketTag: 0 };
      else return undefined;
    }
  }

  fail(message: string): never {
    this.#exit(Status.FAILED, 0, encodeHost(`dos: ${message}\n`));
  }

  #send(header: Header, fds?: number[]): void {
    this.#spoke = true;
    this.#channel?.send(header, undefined, fds);
  }

  #forward(name: SignalName): void {
    // As with system(), the keyboard's signals are the business of a host program while it runs.
    if (this.#dying || (this.#child && (name === "INT" || name === "QUIT"))) return;
    const signal = Signal[name], isAmong = (names: readonly SignalName[]) => names.includes(name);
    if (name === "CONT" || isAmong(STOPPING)) this.#stopWithdrawn = name === "CONT";
    else if (name !== "WINCH") this.#endingSignal = signal;
    if (isAmong(DEADLY)) {
      this.#dying = true;
      setTimeout(() => this.#exit(0, signal), PATIENCE_MS);
    }
    this.#send({ type: "signal", signal });
  }

  #obey(channel: Channel, message: Message): void {
    const { payload } = message;
    switch (message.type) {
      case "exit":
        return this.#exit(message.status, message.signal, payload);
      case "signalJob":
        return sendSignal(0, message.signal);
      case "run":
        return void this.#runChild(
          channel.takeDescriptors(message.descriptors, RUN_DESCRIPTORS),
          unpackStrings(payload),
        );
      case "rescue": {
        const termios = payload.slice(0, message.termiosSize), output = payload.slice(message.termiosSize);
        this.#rescue = payload.length > 0 ? { termios, output } : undefined;
        return;
      }
      case "leftover":
        this.#leftover = unpackStrings(payload)[0];
        return;
      case "openTerminal": {
        const terminal = openRaw("/dev/tty", Open.READ_WRITE);
        this.#send({ type: "terminal" }, [terminal]);
        closeDescriptor(terminal);
        return;
      }
      case "stop":
        return this.#stop(message.signal, message.wholeJob !== 0);
    }
  }

  /** The SIGCONT at the end tells the daemon that this process runs, even if it never stopped. */
  #stop(signal: number, wholeJob: boolean): void {
    if (wholeJob) ignoring(signal, () => sendSignal(0, signal));
    if (wholeJob || !this.#stopWithdrawn) sufferSignal(signal);
    sendSignal(Deno.pid, Signal.CONT);
  }

  async #runChild(fds: number[] | undefined, [cwd, ...argv]: string[]): Promise<void> {
    if (!fds) return this.#send({ type: "result", status: -Errno.EMFILE });
    const { ignoresSigpipe } = this.#request;
    const environment = this.#request.environment.split("\0").slice(1, -1);
    const byDescriptor = fds[3] >= 0;
    const file = byDescriptor ? "/proc/self/fd/3" : argv[0];
    const pid = spawnChild({
      file,
      argv,
      environment,
      cwd,
      ignoresSigpipe,
      fds: byDescriptor ? fds : fds.slice(0, 3),
    });
    fds.forEach(closeDescriptor);
    if (pid < 0) return this.#send({ type: "result", status: pid });
    const { status, signal } = await childEnd(this.#child = pid);
    this.#child = 0;
    // The Ctrl-C that ended the child is meant for the guest too.
    if (signal === Signal.INT) this.#send({ type: "signal", signal });
    this.#send({ type: "result", status });
  }

  #exit(status: number, signal: number, text?: Uint8Array): never {
    if (this.#child) sendSignal(this.#child, signal || Signal.TERM);
    if (this.#leftover) removeTree(ABSOLUTE, this.#leftover);
    const terminal = this.#rescue ? openRaw("/dev/tty", Open.READ_WRITE | Open.NON_BLOCKING) : -1;
    ignoring(Signal.TTOU, () => {
      if (this.#rescue && terminal >= 0) {
        transfer("write", terminal, this.#rescue.output);
        setTerminalModes(terminal, this.#rescue.termios);
      }
      if (text?.length) transfer("write", 2, text);
    });
    if (signal) sufferSignal(signal);
    exitNow(signal ? 128 + signal : status);
  }
}

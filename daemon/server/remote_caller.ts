import { closeDescriptor } from "../host/descriptors.ts";
import { Errno, Signal } from "../host/libc.ts";
import { POLLIN, pollOne, POLLOUT, POLLRDHUP, PollSet } from "../host/polling.ts";
import { processStatus } from "../host/processes.ts";
import { type DescriptorType, descriptorType } from "../host/stream_descriptors.ts";
import { cString } from "../host/text.ts";
import { transfer, transferAtOnce } from "../host/transfers.ts";
import type { Caller, CallerEvent, HostCommand, Readiness } from "../request/caller.ts";
import { HostEnvironment } from "../request/environment.ts";
import { failure, killedBy, type RequestEnd, Status } from "../request/outcome.ts";
import type { LaunchRequest } from "./launch_request.ts";
import { pastBinfmtRules } from "./native_command.ts";
import { type Channel, descriptorMask, packStrings } from "./protocol.ts";

/** How long a request that has ended may still wait, to flush its output and restore the terminal. */
const GRACE_MS = 250;
/** SIGSTOP cannot be forwarded, so a running program looks this often whether its caller is stopped. */
const STOP_CHECK_MS = 100;
/** A write of this size does not block once `poll` has found room. */
const PIPE_BUF = 4096;
const DEV_TTY = 0x500;
const MAX_QUEUED_SIGNALS = 64;
const HARMLESS = new Set<number>([Signal.CONT, Signal.WINCH]);
const NO_DESCRIPTORS: readonly Readiness[] = [];
export const DAEMON_STOPPED = "the daemon was stopped while the program was running";
const pollSet = new PollSet();

/** The client at the other end of a channel. */
export class RemoteCaller implements Caller {
  readonly cwd: string;
  readonly umask: number;
  readonly fds: readonly [number, number, number];
  readonly variables: HostEnvironment;
  onEvent?: (event: CallerEvent) => boolean | void;

  readonly #kinds: (DescriptorType | undefined)[] = [undefined, undefined, undefined];
  #terminal?: number;
  #deadline = Infinity;
  #timeoutSeconds = 0;
  #nextStopCheck = performance.now() + STOP_CHECK_MS;
  #end?: RequestEnd;
  #reply?: number;
  #stopped = false;
  #inListener = false;
  readonly #signals: number[] = [];

  /** `shutdown` becomes readable when the daemon is to stop. */
  constructor(
    readonly pid: number,
    readonly request: LaunchRequest,
    readonly channel: Channel,
    readonly shutdown: number,
  ) {
    this.cwd = request.cwd;
    this.umask = request.umask;
    this.fds = request.fds;
    this.variables = new HostEnvironment(request.environment);
  }

  /** What ended the request from outside, if anything did. */
  get end(): RequestEnd | undefined {
    return this.#end;
  }

  setTimeLimit(seconds: number): void {
    this.#timeoutSeconds = seconds;
    this.#deadline = performance.now() + seconds * 1000;
  }

  close(): void {
    for (const fd of this.fds) closeDescriptor(fd);
    closeDescriptor(this.#terminal ?? -1);
  }

  env(name: string): string | undefined {
    return this.variables.get(name);
  }

  environment(): Map<string, string> {
    return this.variables.withPrefix("");
  }

  terminal(): number {
    if (this.#terminal === undefined && !this.#end) {
      this.channel.send({ type: "openTerminal" });
      this.#awaitReply(false);
      this.#terminal ??= this.channel.takeDescriptors(1, 1)?.[0] ?? -1;
    }
    return this.#terminal ?? -1;
  }

  isForeground(): boolean {
    const status = processStatus(this.pid);
    return !status || status.terminal === 0 || status.foregroundGroup === status.group;
  }

  awaitForeground(): void {
    for (let attempt = 0; !this.isForeground(); attempt++) {
      // An orphaned job cannot be stopped, and would spin here.
      if (attempt > 0) this.#poll(NO_DESCRIPTORS, STOP_CHECK_MS);
      if (!this.isForeground()) this.#stop(Signal.TTIN, true);
    }
  }

  signalJob(signal: number): void {
    this.channel.send({ type: "signalJob", signal });
  }

  setTerminalRescue(rescue?: { termios: Uint8Array; output: Uint8Array }): void {
    const payload = rescue && new Uint8Array([...rescue.termios, ...rescue.output]);
    this.channel.send({ type: "rescue", termiosSize: rescue?.termios.length ?? 0 }, payload);
  }

  setLeftover(directory?: string): void {
    this.channel.send({ type: "leftover" }, directory === undefined ? undefined : cString(directory));
  }

  wait(descriptors: readonly Readiness[], timeoutMs: number): void {
    this.#poll(descriptors, this.#signals.length > 0 && !this.#inListener ? 0 : timeoutMs);
    if (timeoutMs === 0) this.#pauseWhileStopped();
    if (this.#signals.length > 0) this.#deliverSignals();
  }

  /** The kernel closes a dying client's socket before its parent can learn of the death. */
  requireAlive(): void {
    if (pollOne(this.channel.socket, POLLRDHUP, 0)) this.#finish(killedBy(Signal.KILL));
  }

  read(fd: number, buffer: Uint8Array): number {
    const kind = this.#kindOf(fd);
    let result = this.#tryAtOnce("read", fd, kind, buffer);
    while (result === -Errno.EAGAIN || result === -Errno.EINTR) {
      const input: Readiness = { fd, event: "read", ready: false };
      do {
        if (kind === "terminal") this.#awaitOwnTerminal(fd);
        this.wait([input], Infinity);
      } while (!input.ready || (kind === "terminal" && this.#isBackgroundOn(fd)));
      result = this.#tryAtOnce("read", fd, kind, buffer, true);
    }
    return result;
  }

  write(fd: number, data: Uint8Array, patienceMs = () => Infinity): number {
    const kind = this.#kindOf(fd);
    // A terminal must still be put back in order.
    if (kind !== "terminal") this.requireAlive();
    let written = 0;
    for (let ready = false; written < data.length;) {
      const rest = written === 0 ? data : data.subarray(written);
      const result: number = this.#tryAtOnce("write", fd, kind, rest, ready);
      ready = result === -Errno.EAGAIN || result === -Errno.EINTR;
      if (result > 0) written += result;
      else if (result === -Errno.EPIPE && !this.#end && !this.request.ignoresSigpipe) {
        this.#finish(killedBy(Signal.PIPE));
      } else if (!ready) return written || result;
      else if (!this.#awaitRoom(fd, patienceMs)) return written || -Errno.EIO;
    }
    return written;
  }

  run(command: HostCommand): number {
    if (this.#end) return -Errno.EINTR;
    if (command.argv.length === 0 || command.argv.some((word) => word.includes("\0"))) return -Errno.EINVAL;
    const { argv, executable } = pastBinfmtRules(command.argv, command.cwd);
    const fds = [...command.fds, executable];
    const strings = packStrings([command.cwd, ...argv]);
    const sent = this.channel.send(
      { type: "run", argumentCount: argv.length, descriptors: descriptorMask(fds) },
      strings,
      fds,
    );
    closeDescriptor(executable);
    return sent ? this.#awaitReply(true) : -Errno.EBADF;
  }

  #kindOf(fd: number): DescriptorType {
    const index = this.fds.indexOf(fd);
    return index < 0 ? descriptorType(fd) : this.#kinds[index] ??= descriptorType(fd);
  }

  /** Never blocks: where the kernel cannot promise that, it goes ahead only after a `poll`. */
  #tryAtOnce(
    direction: "read" | "write",
    fd: number,
    kind: DescriptorType,
    bytes: Uint8Array,
    ready = false,
  ) {
    if (kind === "file" || kind === "null" || kind === "closed") return transfer(direction, fd, bytes);
    const result = kind === "fifo" || kind === "socket"
      ? transferAtOnce(direction, fd, bytes)
      : -Errno.EOPNOTSUPP;
    if (result !== -Errno.EOPNOTSUPP && result !== -Errno.ENOSYS) return result;
    if (!ready) return -Errno.EAGAIN;
    return transfer(direction, fd, direction === "write" ? bytes.subarray(0, PIPE_BUF) : bytes);
  }

  #awaitRoom(fd: number, patienceMs: () => number): boolean {
    const output: Readiness[] = [{ fd, event: "write", ready: false }];
    while (!output[0].ready) {
      const limitMs = patienceMs();
      if (limitMs <= 0) return pollSet.clear().add(fd, POLLOUT).wait(0);
      if (!this.#end) this.wait(output, limitMs);
      else if (!pollSet.clear().add(fd, POLLOUT).wait(this.#deadline - performance.now())) return false;
      else break;
    }
    return true;
  }

  #isBackgroundOn(fd: number): boolean {
    if (this.isForeground()) return false;
    const device = Deno.statSync(`/proc/self/fd/${fd}`).rdev;
    return fd === this.#terminal || device === DEV_TTY || device === processStatus(this.pid)?.terminal;
  }

  #awaitOwnTerminal(fd: number): void {
    if (this.#isBackgroundOn(fd)) this.awaitForeground();
  }

  /** Waits once, and takes in the client's messages. Signals that a listener must hear are queued. */
  #poll(descriptors: readonly Readiness[], timeoutMs: number): void {
    const remaining = this.#deadline === Infinity ? Infinity : this.#deadline - performance.now();
    if (remaining <= 0) this.#finish(timeOut(this.#timeoutSeconds));
    const listening = !this.#end;
    pollSet.clear().add(listening ? this.channel.socket : -1, POLLIN).add(
      listening ? this.shutdown : -1,
      POLLIN,
    );
    for (const { fd, event } of descriptors) pollSet.add(fd, event === "read" ? POLLIN : POLLOUT);
    const buffered = listening && this.channel.hasBuffered && this.#takeMessages();
    pollSet.wait(buffered ? 0 : Math.min(timeoutMs, remaining));
    for (let index = 0; index < descriptors.length; index++) {
      descriptors[index].ready = pollSet.isReady(index + 2);
    }
    if (pollSet.isReady(1)) this.#finish(failure(DAEMON_STOPPED));
    if (pollSet.isReady(0)) this.#takeMessages();
  }

  #takeMessages(): boolean {
    let any = false;
    for (let message; (message = this.channel.take()); any = true) {
      if (message.type === "signal") this.#noteSignal(message.signal);
      else if (message.type === "result") this.#reply = message.status;
      else if (message.type === "terminal") this.#reply = 0;
      else if (message.type === "shutdown") this.#finish(failure(DAEMON_STOPPED));
      else this.#finish(failure("the client broke the protocol; run dosd doctor"));
    }
    if (this.channel.end) this.#finish(killedBy(Signal.KILL));
    return any;
  }

  #noteSignal(signal: number): void {
    if (signal === Signal.CONT && this.#stopped) this.#stopped = false;
    else if (isStopSignal(signal) && this.#stopped) return;
    else if (signal !== Signal.INT && !isStopSignal(signal) && !HARMLESS.has(signal)) {
      this.#finish(killedBy(signal));
    } else if (this.#signals.length < MAX_QUEUED_SIGNALS) this.#signals.push(signal);
  }

  #deliverSignals(): void {
    while (this.#signals.length > 0 && !this.#inListener && !this.#end) {
      const signal = this.#signals.shift()!;
      if (signal === Signal.INT) {
        if (this.#tell("interrupt") !== true) this.#finish(killedBy(signal));
      } else if (isStopSignal(signal)) {
        this.#tell("suspend");
        this.#stop(signal, false);
        this.#tell("resume");
      } else this.#tell(signal === Signal.WINCH ? "resize" : "resume");
    }
  }

  #tell(event: CallerEvent): boolean | void {
    this.#inListener = true;
    try {
      return this.onEvent?.(event);
    } finally {
      this.#inListener = false;
    }
  }

  /** Stops the client, and this request with it, until it is continued. */
  #stop(signal: number, wholeJob: boolean): void {
    if (this.#end) throw this.#end;
    this.channel.send({ type: "stop", signal, wholeJob: Number(wholeJob) });
    for (this.#stopped = true; this.#stopped;) this.#poll(NO_DESCRIPTORS, Infinity);
  }

  #pauseWhileStopped(): void {
    if (performance.now() < this.#nextStopCheck) return;
    while (!this.#end && processStatus(this.pid)?.state === "T") this.#poll(NO_DESCRIPTORS, STOP_CHECK_MS);
    this.#nextStopCheck = performance.now() + STOP_CHECK_MS;
  }

  #awaitReply(withEvents: boolean): number {
    for (this.#reply = undefined; this.#reply === undefined;) {
      if (withEvents) this.wait(NO_DESCRIPTORS, Infinity);
      else this.#poll(NO_DESCRIPTORS, Infinity);
    }
    return this.#reply;
  }

  /** The first cause stands; from then on the deadline is the end of the time of grace. */
  #finish(end: RequestEnd): never {
    if (!this.#end) this.#deadline = performance.now() + GRACE_MS;
    throw this.#end ??= end;
  }
}

export function timeOut(seconds: number): RequestEnd {
  return failure(`timed out after ${seconds} s; a larger --timeout gives it longer`, Status.TIMED_OUT);
}

export function isStopSignal(signal: number): boolean {
  return signal === Signal.TSTP || signal === Signal.TTIN || signal === Signal.TTOU;
}

import { closeDescriptor } from "../../host/descriptors.ts";
import { Signal } from "../../host/libc.ts";
import { POLLIN, PollSet } from "../../host/polling.ts";
import { stopSending } from "../../host/sockets.ts";
import { decodeHost } from "../../host/text.ts";
import type { Options } from "../../request/options.ts";
import { failure, killedBy, type Outcome } from "../../request/outcome.ts";
import type { Message } from "../messages.ts";
import { type Channel, descriptorMask, MAX_PAYLOAD, RUN_DESCRIPTORS } from "../protocol.ts";
import { DAEMON_STOPPED, isStopSignal, type RemoteCaller, timeOut } from "../remote_caller.ts";
import { serialize } from "../serialization.ts";
import type { StoredImage } from "../sessions.ts";
import { type Assignment, confinedEnvironment } from "./assignment.ts";
import { Errands } from "./errands.ts";
import type { SandboxProcess } from "./process.ts";

/** How long a process may take to end a request that is over. It is less than the pool gives this thread. */
const GRACE_MS = 3000;
/** What an image may hold beyond extended memory. */
const IMAGE_OVERHEAD = 64 << 20;
const MAX_RESCUE = 1024;
const LINE_FEED = 10;
const pollSet = new PollSet();

/** A request's part in a session. */
export interface SessionUse {
  readonly image?: Uint8Array;
}

export interface SandboxResult {
  readonly outcome: Outcome;
  /** Present if the request ended well in a session; without an image, nothing is resident. */
  readonly left?: { image?: StoredImage };
  /** Whether the process ended the request by itself, and can take another. */
  readonly isReusable: boolean;
}

/** The daemon never looks inside: the bytes go only to another sandbox process. */
function imageIn(payload: Uint8Array): StoredImage | undefined {
  const end = payload.indexOf(LINE_FEED);
  return end < 0
    ? undefined
    : { residents: decodeHost(payload.subarray(0, end)).split(" "), bytes: payload.slice(end + 1) };
}

/** What a client may be told by a process that could be hostile. Above all, not to run a program. */
function isHarmless(message: Message): boolean {
  switch (message.type) {
    case "openTerminal":
      return true;
    case "stop":
      return isStopSignal(message.signal);
    case "signalJob":
      return message.signal === Signal.TSTP || message.signal === Signal.QUIT;
    case "rescue":
      return message.termiosSize >>> 0 <= message.payload.length && message.payload.length <= MAX_RESCUE;
    default:
      return false;
  }
}

/** Stands between a client and the sandbox process that runs its request. The two never talk directly. */
export class Warden {
  readonly #client: Channel;
  readonly #sandbox: Channel;
  #errands?: Errands;
  #left?: SandboxResult["left"];
  /** When the process is to be killed, and what the client is then told. */
  #limit?: { time: number; outcome: Outcome };
  #isStopping = false;

  constructor(readonly caller: RemoteCaller, readonly options: Options, readonly process: SandboxProcess) {
    this.#client = caller.channel;
    this.#sandbox = process.channel;
  }

  run(session: SessionUse | undefined): SandboxResult {
    const { caller, options, process } = this;
    if (options.timeoutSeconds) {
      this.#allow(timeOut(options.timeoutSeconds).outcome, 1000 * options.timeoutSeconds);
    }
    this.#sandbox.maxPayload = session ? options.extendedMemoryMb * 2 ** 20 + IMAGE_OVERHEAD : MAX_PAYLOAD;
    if (process.isConfined) this.#errands = new Errands(caller, options);
    try {
      this.#assign(session);
      for (;;) {
        const result = this.#step();
        if (result) return result;
      }
    } finally {
      this.#errands?.close();
    }
  }

  #assign(session: SessionUse | undefined): void {
    const { caller, options, process } = this, { fds, ...request } = caller.request;
    const environment = process.isConfined ? confinedEnvironment(request.environment) : request.environment;
    const assignment: Assignment = {
      pid: caller.pid,
      request: { ...request, args: [], environment },
      options,
      hasSession: session !== undefined,
      image: session?.image,
    };
    this.#sandbox.send({ type: "assign", descriptors: descriptorMask(fds) }, serialize(assignment), fds);
  }

  #allow(outcome: Outcome, milliseconds = 0): void {
    const time = performance.now() + milliseconds + GRACE_MS;
    if (!this.#limit || time < this.#limit.time) this.#limit = { time, outcome };
  }

  #step(): SandboxResult | undefined {
    const client = this.#client, { questions } = this.process;
    const remaining = this.#limit ? this.#limit.time - performance.now() : Infinity;
    if (remaining <= 0) return { outcome: this.#limit!.outcome, isReusable: false };
    if (client.hasBuffered) this.#hearClient();
    pollSet.clear().add(client.end ? -1 : client.socket, POLLIN)
      .add(this.#isStopping ? -1 : this.caller.shutdown, POLLIN)
      .add(questions.end ? -1 : questions.socket, POLLIN)
      .add(this.#sandbox.socket, POLLIN)
      .wait(this.#sandbox.hasWholeMessage || questions.hasWholeMessage ? 0 : remaining);
    if (pollSet.isReady(0)) this.#hearClient();
    if (pollSet.isReady(1)) this.#stop();
    // One message at a time, so that a flood of them cannot keep the client from being heard.
    const question = pollSet.isReady(2) || questions.hasWholeMessage ? questions.take() : undefined;
    if (question && !this.#errands?.answer(questions, question)) return this.#failed("broke the protocol");
    return pollSet.isReady(3) || this.#sandbox.hasWholeMessage ? this.#hearSandbox() : undefined;
  }

  #hearClient(): void {
    const client = this.#client;
    if (client.end) return;
    for (let message; (message = client.take());) {
      const fds = message.type === "terminal" ? client.takeDescriptors(1, 1) ?? [] : [];
      if (["signal", "terminal", "result"].includes(message.type)) {
        this.#sandbox.send(message, undefined, fds);
      }
      fds.forEach(closeDescriptor);
    }
    if (!client.end) return;
    // The process sees what it would see of a client that has died.
    stopSending(this.#sandbox.socket);
    this.#allow(killedBy(Signal.KILL).outcome);
  }

  #stop(): void {
    this.#isStopping = true;
    this.#sandbox.send({ type: "shutdown" });
    this.#allow(failure(DAEMON_STOPPED).outcome);
  }

  #hearSandbox(): SandboxResult | undefined {
    const sandbox = this.#sandbox, message = sandbox.take();
    if (!message) {
      return sandbox.end && this.#failed(sandbox.end === "malformed" ? "broke the protocol" : undefined);
    }
    if (message.type === "exit") return this.#ended(message);
    if (message.type === "image") this.#left = { image: imageIn(message.payload) };
    else if (isHarmless(message)) this.#client.send(message, message.payload);
    else if (this.process.isConfined || message.type !== "run") return this.#failed("broke the protocol");
    else {
      const fds = sandbox.takeDescriptors(message.descriptors, RUN_DESCRIPTORS) ?? [];
      this.#client.send(message, message.payload, fds);
      fds.forEach(closeDescriptor);
    }
  }

  #ended({ status, signal, payload }: Message<"exit">): SandboxResult {
    const message = payload.length > 0 ? decodeHost(payload).replace(/^dos: |\n$/g, "") : undefined;
    const outcome = { status, signal: signal || undefined, message };
    return { outcome, left: this.#left, isReusable: !this.#client.end };
  }

  #failed(cause?: string): SandboxResult {
    const end = this.process.kill();
    return { outcome: failure(`the sandbox's process ${cause ?? end}`).outcome, isReusable: false };
  }
}

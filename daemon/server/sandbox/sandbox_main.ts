/** A sandbox process. It boots, is confined when its rules come, and runs one request after another. */
import { confine } from "../../host/confinement/mod.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { trimHeap } from "../../host/heap.ts";
import { Errno } from "../../host/libc.ts";
import { setUmask } from "../../host/processes.ts";
import { exitNow } from "../../host/signals.ts";
import { decodeHost, encodeHost } from "../../host/text.ts";
import { setWarden } from "../../host/warden.ts";
import { Status } from "../../request/outcome.ts";
import type { VdmImage } from "../../vdm/image.ts";
import { Runner } from "../../vdm/runner.ts";
import { logStrayRejection } from "../log.ts";
import type { Header, Message } from "../messages.ts";
import { REQUESTS_PER_TURN, WARM_UP_AFTER_MS } from "../pacing.ts";
import { Channel, sendOutcome } from "../protocol.ts";
import { RemoteCaller } from "../remote_caller.ts";
import { deserialize, serialize } from "../serialization.ts";
import { endedWell, execute } from "../serve.ts";
import type { Assignment } from "./assignment.ts";

const CHANNEL_FD = 3, QUESTIONS_FD = 4;

const channel = new Channel(CHANNEL_FD, new Uint8Array(32768)), questions = new Channel(QUESTIONS_FD);
channel.maxPayload = Infinity;
const runner = new Runner();

/** The descriptors, or a negative errno with any text. */
function ask(question: Header, name: string): number[] | { errno: number; reason: string } {
  questions.send(question, encodeHost(name));
  const answer = questions.receive(Infinity);
  if (answer?.type !== "opened") return { errno: -Errno.EIO, reason: "the daemon has gone" };
  if (answer.count < 0) return { errno: answer.count, reason: decodeHost(answer.payload) };
  const fds = questions.takeDescriptors((1 << answer.count) - 1, answer.count);
  questions.dropDescriptors();
  return fds ?? { errno: -Errno.EMFILE, reason: "out of descriptors" };
}

function enterConfinement(): void {
  const [ruleset] = channel.takeDescriptors(1, 1)!;
  confine(ruleset);
  closeDescriptor(ruleset);
  setWarden({
    open(path, flags) {
      const answer = ask({ type: "open", flags }, path);
      return "errno" in answer ? answer.errno : answer[0];
    },
    run(errand) {
      const answer = ask({ type: "errand" }, errand);
      return "errno" in answer ? answer.reason : answer;
    },
  });
}

function sendImage(image: VdmImage | undefined): void {
  const names = encodeHost(image ? `${image.residents.join(" ").replaceAll("\n", "?")}\n` : "");
  const bytes = image ? serialize(image) : new Uint8Array();
  const payload = new Uint8Array(names.length + bytes.length);
  payload.set(names);
  payload.set(bytes, names.length);
  channel.send({ type: "image" }, payload);
}

async function answer({ descriptors, payload }: Message<"assign">): Promise<void> {
  const { pid, request, options, hasSession, image: stored } = deserialize<Assignment>(payload);
  const fds = channel.takeDescriptors(descriptors, 3) as [number, number, number];
  const caller = new RemoteCaller(pid, { ...request, fds }, channel, -1);
  setUmask(caller.umask);
  const outcome = await execute(caller, options, (vdds) => {
    const { outcome, image } = runner.run({ caller, options, vdds, image: stored && deserialize(stored) });
    if (hasSession && endedWell(caller, outcome)) sendImage(image);
    return outcome;
  });
  caller.close();
  sendOutcome(channel, outcome);
  runner.prepare();
}

async function serveRequests(): Promise<void> {
  for (let served = 0, isWarm = false; !channel.end;) {
    const message = channel.receive(isWarm || served === 0 ? Infinity : WARM_UP_AFTER_MS);
    if (message?.type === "confine") enterConfinement();
    else if (message?.type === "assign") {
      await answer(message);
      if (++served % REQUESTS_PER_TURN === 0) await new Promise(setImmediate);
    } else if (message?.type === "terminal") {
      // It came too late for its request, as a signal may.
      closeDescriptor(channel.takeDescriptors(1, 1)?.[0] ?? -1);
    } else if (!message && !channel.end) {
      runner.warmUp();
      trimHeap();
      isWarm = true;
    }
  }
}

addEventListener("unhandledrejection", logStrayRejection);
try {
  await serveRequests();
  exitNow(0);
} catch (error) {
  console.error("%s", (error as Error).message);
  exitNow(Status.FAILED);
}

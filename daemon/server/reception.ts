import { digest } from "../common/digest.ts";
import { lazy } from "../common/lazy.ts";
import { Allowance } from "../host/allowance.ts";
import { closeDescriptor } from "../host/descriptors.ts";
import { POLLIN, pollOne } from "../host/polling.ts";
import { USER_ID } from "../host/processes.ts";
import { peerOf, refuseConnections } from "../host/sockets.ts";
import { encodeHost } from "../host/text.ts";
import { Status } from "../request/outcome.ts";
import { BUILD_ID } from "./build.ts";
import { answerControl } from "./control.ts";
import { type DaemonState, Phase } from "./daemon_state.ts";
import { handSessionsOver } from "./handover.ts";
import { type LaunchRequest, parseLaunch } from "./launch_request.ts";
import type { Header } from "./messages.ts";
import { type Channel, sendOutcome } from "./protocol.ts";

export interface Launch {
  readonly pid: number;
  readonly request: LaunchRequest;
}

/** From now on clients start another daemon. systemd's socket must stay open for the next one. */
export function retire(state: DaemonState): void {
  state.enter(Phase.RETIRING);
  if (!state.setup.activated) refuseConnections(state.setup.listener);
}

type Redirection = Header<"retry" | "foreign">;

/** This process's own. */
export const ownAllowance: () => Allowance = lazy(() => new Allowance());

/**
 * The limits of the caller that started this daemon must not hold back another. For a caller that is allowed
 * more throughout, the daemon makes way. One that is allowed more of this and less of that gets its own.
 */
function redirectionForLimits(state: DaemonState, pid: number): Redirection | undefined {
  if (!state.setup.automatic) return undefined;
  const allowance = ownAllowance();
  allowance.lendNoFavourTo(pid);
  const excess = allowance.excessOf(pid);
  if (!excess) return undefined;
  const socketTag =
    Number(BigInt.asIntN(32, digest(encodeHost(state.setup.view + excess.description)) >> 16n)) || 1;
  if (!excess.isThroughout || !handSessionsOver(state)) return { type: "foreign", socketTag };
  retire(state);
  return { type: "retry", socketTag };
}

/** The message that sends the client elsewhere, or undefined if this daemon is the right one. */
function redirection(state: DaemonState, { pid, request }: Launch): Redirection | undefined {
  const { view, activated, sourceWatch } = state.setup;
  if (request.view !== view || (activated && request.buildId !== BUILD_ID)) {
    return { type: "foreign", socketTag: 0 };
  }
  const current = request.buildId === BUILD_ID && !pollOne(sourceWatch, POLLIN, 0);
  if (current && state.count("phase") === Phase.SERVING) return redirectionForLimits(state, pid);
  retire(state);
  return { type: activated ? "foreign" : "retry", socketTag: 0 };
}

function refuse(channel: Channel, message: string): undefined {
  sendOutcome(channel, { status: Status.FAILED, message });
  return undefined;
}

/** Reads a new connection's first message, and answers all but a launch that this daemon should run. */
export function receiveLaunch(state: DaemonState, channel: Channel, patienceMs: number): Launch | undefined {
  const { pid, uid } = peerOf(channel.socket);
  if (uid !== USER_ID) return refuse(channel, "this daemon belongs to another user; unset DOSD_SOCKET");
  const message = channel.receive(patienceMs);
  // A client that was stopped between connecting and sending may try again.
  if (!message && !channel.end) return void channel.send({ type: "retry", socketTag: 0 });
  if (message?.type === "control") {
    const answer = answerControl(state, message.payload);
    if (state.count("phase") !== Phase.SERVING) retire(state);
    return void channel.send({ type: "result", status: 0 }, answer);
  }
  const request = message?.type === "launch" ? parseLaunch(channel, message) : undefined;
  if (channel.lostDescriptors) {
    return refuse(
      channel,
      "the daemon has run out of file descriptors; run fewer programs, or raise ulimit -n",
    );
  }
  if (!request) return refuse(channel, "the daemon got a malformed or oversized request; run dosd doctor");
  const elsewhere = redirection(state, { pid, request });
  if (elsewhere === undefined) return { pid, request };
  request.fds.forEach(closeDescriptor);
  return void channel.send(elsewhere);
}

import { decodeHost } from "../host/text.ts";
import type { Message } from "./messages.ts";
import { type Channel, descriptorMask, packStrings } from "./protocol.ts";

/** What a client sends to have a program run. */
export interface LaunchRequest {
  /** The version and the folder of the client's installation. */
  readonly buildId: string;
  /** What `currentView` gives in the client. */
  readonly view: string;
  /** Empty if the directory has been deleted. */
  readonly cwd: string;
  readonly args: readonly string[];
  /** Each `NAME=value` with a NUL before and after it, so that one can be found without parsing all. */
  readonly environment: string;
  readonly umask: number;
  readonly ignoresSigpipe: boolean;
  readonly fds: readonly [number, number, number];
}

const FIXED_STRINGS = 3;
/** The flags are the umask, a bit for each open descriptor, and this one. */
const UMASK_BITS = 0o777, OPEN_DESCRIPTORS_SHIFT = 9, SIGPIPE_IS_IGNORED = 1 << 12;

export function sendLaunch(channel: Channel, request: LaunchRequest): boolean {
  const { buildId, view, cwd, args, environment, umask, ignoresSigpipe, fds } = request;
  const flags = umask | descriptorMask(fds) << OPEN_DESCRIPTORS_SHIFT |
    (ignoresSigpipe ? SIGPIPE_IS_IGNORED : 0);
  const payload = packStrings([buildId, view, cwd, ...args, ...environment.split("\0").slice(1, -1)]);
  return channel.send({ type: "launch", argumentCount: args.length, flags }, payload, fds);
}

/** The request, whose descriptors the caller must close; undefined if the message is malformed. */
export function parseLaunch(channel: Channel, message: Message<"launch">): LaunchRequest | undefined {
  const { argumentCount, flags, payload } = message, text = decodeHost(payload);
  if (argumentCount < 0 || !text.endsWith("\0")) return undefined;
  const strings: string[] = [];
  let at = 0;
  while (strings.length < FIXED_STRINGS + argumentCount) {
    const end = text.indexOf("\0", at);
    if (end < 0) return undefined;
    strings.push(text.slice(at, end));
    at = end + 1;
  }
  const fds = channel.takeDescriptors(flags >> OPEN_DESCRIPTORS_SHIFT, 3);
  return fds && {
    buildId: strings[0],
    view: strings[1],
    cwd: strings[2],
    args: strings.slice(FIXED_STRINGS),
    environment: text.slice(at - 1),
    umask: flags & UMASK_BITS,
    ignoresSigpipe: (flags & SIGPIPE_IS_IGNORED) !== 0,
    fds: fds as [number, number, number],
  };
}

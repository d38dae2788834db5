import { decodeHost } from "../host/text.ts";
import {
  type Channel,
  descriptorMask,
  type Message,
  MessageType,
  OPEN_DESCRIPTORS_SHIFT,
  packStrings,
} from "./protocol.ts";

/** What a client sends to have a program run. */
export interface LaunchRequest {
  /** The version and the place of the client's installation. */
  readonly buildId: string;
  /** What `currentView` gives in the client. */
  readonly view: string;
  /** Empty if the directory has been deleted. */
  readonly cwd: string;
  readonly args: readonly string[];
  /** Each `NAME=value` with a NUL before and after it, so that one can be found without parsing all. */
  readonly environment: string;
  readonly umask: number;
  readonly fds: readonly [number, number, number];
}

const FIXED_STRINGS = 3;

export function sendLaunch(channel: Channel, request: LaunchRequest): boolean {
  const { buildId, view, cwd, args, environment, umask, fds } = request;
  const open = descriptorMask(fds);
  const payload = packStrings([buildId, view, cwd, ...args, ...environment.split("\0").slice(1, -1)]);
  return channel.send(MessageType.LAUNCH, args.length, umask | open << OPEN_DESCRIPTORS_SHIFT, payload, fds);
}

/** The request, whose descriptors the caller must close; undefined if the message is malformed. */
export function parseLaunch(channel: Channel, message: Message): LaunchRequest | undefined {
  const text = decodeHost(message.payload);
  if (message.a < 0 || !text.endsWith("\0")) return undefined;
  const strings: string[] = [];
  let at = 0;
  while (strings.length < FIXED_STRINGS + message.a) {
    const end = text.indexOf("\0", at);
    if (end < 0) return undefined;
    strings.push(text.slice(at, end));
    at = end + 1;
  }
  const fds = channel.takeDescriptors(message.b >> OPEN_DESCRIPTORS_SHIFT, 3);
  return fds && {
    buildId: strings[0],
    view: strings[1],
    cwd: strings[2],
    args: strings.slice(FIXED_STRINGS),
    environment: text.slice(at - 1),
    umask: message.b & 0o777,
    fds: fds as [number, number, number],
  };
}

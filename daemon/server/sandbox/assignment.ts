/** A request on its way to a sandbox process. */
import type { Options } from "../../request/options.ts";
import type { LaunchRequest } from "../launch_request.ts";

export interface Assignment {
  readonly pid: number;
  /** Its descriptors travel beside it. */
  readonly request: Omit<LaunchRequest, "fds">;
  readonly options: Options;
  /** Whether the request runs in a session, which then wants its VDM back. */
  readonly hasSession: boolean;
  /** The session's VDM, serialized. */
  readonly image?: Uint8Array;
}

/** The host's variables that dosd itself reads while a program runs. The others may hold secrets. */
const NEEDED_VARIABLES = new RegExp(
  "\\0(?:DOSPATH|DOSD_BACKTRACE|TZ|TZDIR|LANG|LC_\\w+|MAKELEVEL|TERM|COLORTERM|NO_COLOR|TMUX|" +
    "DISPLAY|WAYLAND_DISPLAY|SDL_VIDEODRIVER)=[^\\0]*",
  "g",
);

/** The part of a `LaunchRequest`'s environment that a confined process gets. */
export function confinedEnvironment(environment: string): string {
  return `${environment.match(NEEDED_VARIABLES)?.join("") ?? ""}\0`;
}

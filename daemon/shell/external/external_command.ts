import type { Help } from "../help_text.ts";
import type { Shell } from "../shell.ts";

/** A command that is a file on the built-in drive. It runs as a process of its own, with its own `Shell`. */
export interface ExternalCommand {
  help: Help;
  /** Returns the errorlevel, or nothing for 0. `tail` is all that follows the name. */
  run(shell: Shell, tail: string): number | void;
  /** The errorlevel once a `CommandError` has been thrown or reported; 1 if left out. */
  failureStatus?: number;
  /** Whether a message about its arguments starts with its name, as a filter's does. */
  namesItself?: boolean;
  /** The errorlevel after Ctrl-C, where DOS 6 defines one. */
  breakStatus?: number;
}

/** Paths converted for the user: in a program's output under `--host-paths`, and by `dosd path`. */
import { encodeHost } from "../../host/text.ts";
import { hostNames } from "../../host/path_names.ts";
import type { Command, PathConversion } from "../../request/options.ts";
import { failure } from "../../request/outcome.ts";
import { driveLetter } from "../files/drives.ts";
import { hostPathOf } from "../files/host_paths.ts";
import type { Kernel } from "../kernel.ts";
import { toDosText } from "./arguments.ts";
import { dosPathFor, kindOnHost } from "./host_to_dos.ts";
import { PrivateTmp } from "./private_tmp.ts";
import { UsedPaths } from "./used_paths.ts";

const HAS_DRIVE = /^[a-z]:/i;
/** A drive, a backslash or an alias. */
const LOOKS_LIKE_DOS = /^[a-z]:|^[^/]*(\\|~\w{3})[^/]*$/i;
const NOT_CONVERTED = 1;

function relativeTo(directory: string, path: string): string {
  const from = hostNames(directory), to = hostNames(path);
  let shared = 0;
  while (shared < from.length && from[shared] === to[shared]) shared++;
  return [...from.slice(shared).map(() => ".."), ...to.slice(shared)].join("/") || ".";
}

/** The built-in drive and the private TMP have no path that the user could open. */
function lastingHostPath(kernel: Kernel, dosPath: string): ReturnType<typeof hostPathOf> {
  const { builtIn, current } = kernel.drives;
  const letter = HAS_DRIVE.test(dosPath) ? dosPath[0].toUpperCase() : driveLetter(current.index);
  if (letter === driveLetter(builtIn.index) || letter === kernel.part(PrivateTmp).dosPath?.[0]) {
    return undefined;
  }
  return kernel.part(UsedPaths).unnoticed(() => hostPathOf(kernel, dosPath));
}

/** A missing file counts only if it is named as no other text is: with a drive, or a directory and an extension. */
export function hostPathForOutput(kernel: Kernel, text: string): string | undefined {
  const found = lastingHostPath(kernel, text);
  if (!found || !(found.exists || /^[a-z]:\\|[^\\]\\[^\\]+\.\w+$/i.test(text))) return undefined;
  const path = /^([a-z]:|[\\/])/i.test(text) ? found.path : relativeTo(kernel.machine.caller.cwd, found.path);
  return text.endsWith("\\") && !path.endsWith("/") ? `${path}/` : path;
}

function toHost(kernel: Kernel, path: string): string {
  const found = lastingHostPath(kernel, toDosText(kernel, path));
  if (found) return found.path;
  throw failure(`${path}: no such drive or directory on the host`, NOT_CONVERTED);
}

function toDos(kernel: Kernel, path: string, conversion: PathConversion): string {
  const driveCount = kernel.drives.all().length;
  const dosPath = dosPathFor(kernel, path, conversion === "long" ? "long" : "short", "absolute");
  if (dosPath !== undefined && kernel.drives.all().length === driveCount) return dosPath;
  // A drive that was made for a deep directory would be gone for the next command.
  const cause = dosPath === undefined ? "on none of the drives" : "too deep for DOS";
  throw failure(`${path}: ${cause}; map it with --drive`, NOT_CONVERTED);
}

export function printPaths(kernel: Kernel, conversion: PathConversion, command: Command): number {
  if (command.kind !== "program") throw failure("name the paths to convert");
  const { caller } = kernel.machine;
  for (const path of [command.name, ...command.args]) {
    if (path === "") throw failure("an empty word is no path", NOT_CONVERTED);
    const wantsHost = conversion === "auto"
      ? LOOKS_LIKE_DOS.test(path) && !kindOnHost(kernel, path)
      : conversion === "host";
    const line = encodeHost(`${wantsHost ? toHost(kernel, path) : toDos(kernel, path, conversion)}\n`);
    if (caller.write(caller.fds[1], line) < line.length) throw failure("cannot write to standard output");
  }
  return 0;
}

/** The DOS path for a host path, of a file that need not exist. */
import { ABSOLUTE, type FileStatus, statusAt } from "../../host/files.ts";
import { hostNames } from "../../host/path_names.ts";
import { driveLetter, type Location, MAX_DIRECTORY, shortPath, volumePath } from "../files/drives.ts";
import { locateTyped } from "../files/host_paths.ts";
import { fold, hasWildcards, isLongName } from "../files/names.ts";
import type { NameStyle } from "../files/paths.ts";
import type { Kernel } from "../kernel.ts";

/** `typed` is relative if the host path was; `shortest` is relative wherever that saves room. */
export type PathForm = "typed" | "shortest" | "absolute";

const DESCRIPTOR = /^\/dev\/(std(in|out|err)|fd\/\d+)$/;
const DEVICES = new Map([["/dev/null", "NUL"], ["/dev/tty", "CON"]]);

/** The host's shell leaves a tilde alone after `-I` and in quotes, and config.toml has no shell. */
function absolute({ machine: { caller } }: Kernel, path: string): string {
  const home = path.startsWith("~/") ? caller.env("HOME") : undefined;
  if (home?.startsWith("/")) return home + path.slice(1);
  return path.startsWith("/") ? path : `${caller.cwd}/${path}`;
}

export function kindOnHost(kernel: Kernel, path: string): FileStatus["kind"] | undefined {
  const status = path === "" ? 0 : statusAt(ABSOLUTE, absolute(kernel, path));
  return typeof status === "number" ? undefined : status.kind;
}

function relativeNames({ drive, steps }: Location, names: string[]): string[] {
  const current = drive.directory;
  let shared = 0;
  while (shared < current.length && current[shared].host === steps[shared]?.host) shared++;
  return [...current.slice(shared).map(() => ".."), ...names.slice(shared)];
}

function isInCallerDirectory({ drives, machine }: Kernel, { drive }: Location): boolean {
  return drive === drives.current &&
    hostNames(drive.volume.hostPath(volumePath(drive.directory))).join("/") ===
      hostNames(machine.caller.cwd).join("/");
}

/** The result is in Unicode, and undefined if no drive holds the path. */
export function dosPathFor(
  kernel: Kernel,
  path: string,
  style: NameStyle,
  form: PathForm,
): string | undefined {
  if (DEVICES.has(path)) return DEVICES.get(path);
  // DOS expands a pattern, in the directory before it.
  const slash = path.lastIndexOf("/") + 1, kind = kindOnHost(kernel, path);
  const pattern = !kind && hasWildcards(path.slice(slash)) ? [path.slice(slash)] : [];
  const target = absolute(kernel, pattern.length > 0 ? path.slice(0, slash) : path);
  const location = locateTyped(
    kernel,
    target,
    kind === "directory" || target.endsWith("/") ? "directory" : "file",
  );
  // Every drive has the caller's descriptors.
  if (!location) return DESCRIPTOR.test(path) ? path.replaceAll("/", "\\") : undefined;

  const { drive, steps } = location, { page } = kernel;
  const names = steps.map(({ host, short }) =>
    (style === "long" ? isLongName(host, page) : fold(host) === short) ? host : short
  );
  const ending = path.endsWith("/") && names.length > 0 ? "\\" : "";
  const full = `${driveLetter(drive.index)}:\\` +
    [...style === "long" ? names : steps.map((step) => step.short), ...pattern].join("\\") + ending;
  if (form === "absolute" || !isInCallerDirectory(kernel, location)) return full;
  // In `./-x` the dot keeps a name from being read as an option.
  const relative = ([...relativeNames(location, names), ...pattern].join("\\") || ".").replace(
    /^[-+@]/,
    path.startsWith("./") ? ".\\$&" : "$&",
  ) + ending;
  const wasRelative = !/^~?\//.test(path), isTooDeep = shortPath(steps).length > MAX_DIRECTORY;
  return wasRelative || isTooDeep || (form === "shortest" && relative.length < full.length) ? relative : full;
}

/** Finds the program that a user names at the host's prompt. */
import { ABSOLUTE, statusAt } from "../../host/files.ts";
import { hostNames } from "../../host/path_names.ts";
import type { Options } from "../../request/options.ts";
import { attempt } from "../errors.ts";
import { volumePath } from "../files/drives.ts";
import type { ListingCache } from "../files/listing_cache.ts";
import { lookUp } from "../files/lookup.ts";
import type { ExistingPath } from "../files/paths.ts";
import { HostVolume, joinPath } from "../files/volume.ts";
import type { Kernel } from "../kernel.ts";

const EXTENSIONS = [".com", ".exe", ".bat"];

export interface FoundProgram {
  readonly resolved: ExistingPath;
  readonly dosPath: string;
}

/** The host directories that hold programs: those of `--dospath`, then those of the variable DOSPATH. */
export function programDirectories(options: Readonly<Options>, dospath = ""): string[] {
  return [...options.programDirectories, ...dospath.split(":").filter((directory) => directory !== "")];
}

function candidates(name: string, isPath: boolean): string[] {
  const extended = EXTENSIONS.map((extension) => name + extension);
  return isPath || name.includes(".") ? [name, ...extended] : [...extended, name];
}

/** A program that is on none of the drives, as in a sandbox, appears alone on the built-in one. */
function onDrive({ drives }: Kernel, hostPath: string): FoundProgram | undefined {
  const status = statusAt(ABSOLUTE, hostPath), name = hostPath.slice(hostPath.lastIndexOf("/") + 1);
  if (typeof status === "number") return undefined;
  const location = drives.locate(hostPath, "file");
  const isReachable = location &&
    typeof location.drive.volume.status(volumePath(location.steps)) !== "number";
  const listed = name.toUpperCase() === "COMMAND.COM" ? "COMMAND1.COM" : name;
  // The user's own SORT.EXE replaces the built-in one.
  if (!isReachable) drives.builtInFiles.add(listed, hostPath);
  const { drive, steps } = isReachable
    ? location
    : { drive: drives.builtIn, steps: drives.steps(drives.builtIn, [listed]) };
  const resolved = { drive, names: steps.map((step) => step.host), path: volumePath(steps), status };
  return { resolved, dosPath: drives.dosPath({ drive, steps }) };
}

/** The absolute path of a program, by its host path or in `cwd` and then `directories`. */
export function findOnHost(
  name: string,
  cwd: string,
  directories: readonly string[],
  listings: ListingCache,
): string | undefined {
  const host = new HostVolume("/", true, listings);
  const slash = name.lastIndexOf("/"), names = candidates(name.slice(slash + 1), slash >= 0);
  for (const directory of slash >= 0 ? [name.slice(0, slash + 1)] : [".", ...directories]) {
    const path = hostNames(directory, cwd).join("/");
    // A directory of tools may hold host programs of the same name.
    const needsExtension = slash < 0 && directory !== "." && !name.includes(".");
    for (const candidate of needsExtension ? names.slice(0, -1) : names) {
      const found = lookUp(host, path, candidate);
      if (found?.status.kind === "file") return "/" + joinPath(path, found.name);
    }
  }
}

function findByDosPath(
  { paths, page }: Kernel,
  directory: string,
  names: string[],
): FoundProgram | undefined {
  for (const name of names) {
    const resolved = attempt(() => paths.existing(directory + page.fromUnicode(name), "long"));
    if (resolved?.status.kind === "file") return { resolved, dosPath: paths.shortPath(resolved) };
  }
}

/** By host or DOS path; or in the current directory, on DOSPATH and on `searchPath`, DOS's own PATH. */
export function findProgram(kernel: Kernel, name: string, searchPath: string): FoundProgram | undefined {
  if (/^[a-z]:|\\/i.test(name)) {
    const found = findByDosPath(kernel, "", candidates(name, false));
    if (found) return found;
  }
  const { drives, machine: { options, caller } } = kernel;
  const hostPath = options.sandboxProgram?.name === name
    ? options.sandboxProgram.path
    : findOnHost(name, caller.cwd, programDirectories(options, caller.env("DOSPATH")), drives.listings);
  if (hostPath !== undefined) return onDrive(kernel, hostPath);
  if (name.includes("/")) return undefined;
  // The user's own XCOPY comes before the built-in one, which is found whatever PATH says.
  const builtIn = drives.dosPath({ drive: drives.builtIn, steps: [] });
  const directories = searchPath.split(";").map((entry) => entry.replace(/[^\\]$/, "$&\\"))
    .filter((entry) => entry !== "" && entry.toUpperCase() !== builtIn);
  for (const directory of ["", ...directories, builtIn]) {
    const found = findByDosPath(kernel, directory, candidates(name, false));
    if (found) return found;
  }
}

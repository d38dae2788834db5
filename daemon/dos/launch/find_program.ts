/** Finds the program that a user names at the host's prompt. */
import { attempt } from "../errors.ts";
import { hostNames, volumePath } from "../files/drives.ts";
import { lookUp } from "../files/lookup.ts";
import type { ExistingPath } from "../files/paths.ts";
import { HostVolume, joinPath } from "../files/volume.ts";
import type { Kernel } from "../kernel.ts";

const EXTENSIONS = [".com", ".exe", ".bat"];

export interface FoundProgram {
  readonly resolved: ExistingPath;
  readonly dosPath: string;
}

/** The host directories on DOSPATH. */
export function dosPathDirectories({ machine }: Kernel): string[] {
  return machine.host.env("DOSPATH")?.split(":").filter((directory) => directory !== "") ?? [];
}

function candidates(name: string, isPath: boolean): string[] {
  const extended = EXTENSIONS.map((extension) => name + extension);
  return isPath || name.includes(".") ? [name, ...extended] : [...extended, name];
}

/** A program that is on none of the drives, as in a sandbox, appears alone on the built-in one. */
function onDrive({ drives }: Kernel, hostPath: string, name: string, status: ExistingPath["status"]) {
  const location = drives.locate(hostPath, "file");
  const isReachable = location &&
    typeof location.drive.volume.status(volumePath(location.steps)) !== "number";
  const listed = name.toUpperCase() === "COMMAND.COM" ? "COMMAND1.COM" : name;
  if (!isReachable) drives.builtInFiles.set(listed, hostPath);
  const { drive, steps } = isReachable
    ? location
    : { drive: drives.builtIn, steps: drives.steps(drives.builtIn, [listed]) };
  const resolved = { drive, names: steps.map((step) => step.host), path: volumePath(steps), status };
  return { resolved, dosPath: drives.dosPath({ drive, steps }) };
}

function findOnHost(kernel: Kernel, directory: string, names: string[]): FoundProgram | undefined {
  const host = new HostVolume("/", true, kernel.drives.listings);
  const path = hostNames(directory, kernel.machine.caller.cwd).join("/");
  for (const name of names) {
    const found = lookUp(host, path, name);
    if (found?.status.kind !== "file") continue;
    return onDrive(kernel, "/" + joinPath(path, found.name), found.name, found.status);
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
  const slash = name.lastIndexOf("/"), names = candidates(name.slice(slash + 1), slash >= 0);
  if (slash >= 0) return findOnHost(kernel, name.slice(0, slash + 1), names);
  for (const directory of [".", ...dosPathDirectories(kernel)]) {
    // A host directory may hold host programs of the same name.
    const found = findOnHost(
      kernel,
      directory,
      directory === "." || name.includes(".") ? names : names.slice(0, -1),
    );
    if (found) return found;
  }
  for (const directory of ["", ...searchPath.split(";").filter((entry) => entry !== "")]) {
    const found = findByDosPath(kernel, directory.replace(/[^\\]$/, "$&\\"), names);
    if (found) return found;
  }
}

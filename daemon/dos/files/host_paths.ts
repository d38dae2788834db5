/** Between the host paths that the user types or reads, and the paths of DOS programs. */
import { hostNames } from "../../host/path_names.ts";
import { attempt } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import type { Location } from "./drives.ts";
import { type Found, lookUp } from "./lookup.ts";
import { composed, hasWildcards } from "./names.ts";
import { HostVolume, joinPath } from "./volume.ts";

/** The host's own spelling of a typed path, as far as it exists. */
function respelled({ drives, machine: { caller } }: Kernel, path: string): string[] {
  const host = new HostVolume("/", true, drives.listings), current = hostNames(caller.cwd);
  let directory = "", isCurrent = true;
  return hostNames(path, caller.cwd).map((typed, depth) => {
    isCurrent &&= current[depth] === typed;
    const name = isCurrent ? typed : lookUp(host, directory, typed)?.name ?? typed;
    directory = joinPath(directory, name);
    return name;
  });
}

/**
 * Where DOS finds a typed host path that the program will get as a DOS path. It need not exist: the alias of
 * a new long name then creates that name.
 */
export function locateTyped(kernel: Kernel, path: string, kind: "file" | "directory"): Location | undefined {
  const { drives } = kernel, location = drives.locate("/" + respelled(kernel, path).join("/"), kind);
  location?.steps.forEach(({ host, short }, depth) => {
    if (location.drive.directory[depth]?.host !== host) drives.known.type(host, short);
  });
  return location;
}

/** Notes a word that the program gets as it was typed. If it proves to name a new file, that is its name. */
export function announce({ drives }: Kernel, word: string): void {
  for (const name of composed(word).split(/[\\/:]/)) {
    if (/[^.]/.test(name) && !hasWildcards(name)) drives.known.type(name, name);
  }
}

/** The absolute host path for a DOS string. What does not exist has the names that it would get. */
export function hostPathOf(
  { paths }: Kernel,
  dosPath: string,
): { path: string; exists: boolean } | undefined {
  return attempt(() => {
    const { drive, names } = paths.parse(dosPath), { volume } = drive;
    let path = "", exists = true;
    for (const name of names) {
      const found: Found | undefined = exists ? paths.find(drive, path, name, "short") : undefined;
      exists = found !== undefined;
      path = joinPath(path, found?.name ?? paths.finder.newName(volume, path, name, "long"));
    }
    return volume.root !== undefined || (exists && path !== "")
      ? { path: volume.hostPath(path), exists }
      : undefined;
  });
}

/** What the shell's commands must know of the drives, and INT 21h does not tell. */
import { ABSOLUTE, type FileStatus, isSameFile, setFileMode, statusAt } from "../host/files.ts";
import type { Cancel } from "../vdd/cancel.ts";
import { attempt } from "./errors.ts";
import { changeMetadata } from "./files/attributes.ts";
import { driveLetter } from "./files/drives.ts";
import { remove } from "./files/moves.ts";
import type { ExistingPath } from "./files/paths.ts";
import { joinPath } from "./files/volume.ts";
import type { Kernel } from "./kernel.ts";
import { findOnHost, programDirectories } from "./launch/find_program.ts";

/** Paths are DOS strings, with long names. Drives are numbered from 0 for A:. */
export interface HostDrives {
  /** Where COMMAND.COM and the external commands are: `Z:\`, unless the user has taken that letter. */
  readonly builtInRoot: string;
  /** Whether a directory is the host's `/`, by whatever way it is reached. */
  isHostRoot(directory: string): boolean;
  /** Whether `inner` is the directory `outer` or lies below it, on the host. */
  holds(outer: string, inner: string): boolean;
  isLink(path: string): boolean;
  /** The host path of a program on DOSPATH that PATH could not lead to, since it is on none of the drives. */
  programOffDrives(name: string): string | undefined;
  /** Gives a new copy the execute bits of its original, less those of the umask, as `cp` does. */
  copyExecuteBits(original: string, copy: string): void;
  /** Removes a file when the request ends, in whatever way, unless that is cancelled. */
  removeAtEnd(path: string): Cancel;
  /** Each letter that SUBST has given, with its directory. */
  substitutions(): [letter: string, directory: string][];
  /** These two return whether they could. */
  substitute(drive: number, directory: string): boolean;
  unsubstitute(drive: number): boolean;
}

declare module "../vdd/services.ts" {
  interface Services {
    hostDrives: HostDrives;
  }
}

const ALL_EXECUTE = 0o111;

type Status = FileStatus | number | undefined;

function isSame(a: Status, b: Status): boolean {
  return typeof a === "object" && typeof b === "object" && isSameFile(a, b);
}

function succeeds(action: () => void): boolean {
  return attempt(() => (action(), true)) ?? false;
}

class Leftovers {
  readonly files = new Set<ExistingPath>();

  finish(): void {
    for (const { drive, path } of this.files) remove(drive.volume, path, "file");
  }
}

export function hostDrives(kernel: Kernel): HostDrives {
  const { drives, paths } = kernel;
  const find = (path: string) => attempt(() => paths.existing(path, "long"));
  const findDirectory = (path: string) => find(path.replace(/(?<=^|:)$/, "."));
  return {
    builtInRoot: drives.dosPath({ drive: drives.builtIn, steps: [] }),
    isHostRoot: (directory) => isSame(findDirectory(directory)?.status, statusAt(ABSOLUTE, "/")),
    holds(outer, inner) {
      const above = findDirectory(outer), below = findDirectory(inner);
      if (!above || !below) return false;
      // The host's ".." undoes the links and the drives by which the two were named.
      for (let { path } = below, status: Status = below.status; !isSame(status, above.status);) {
        const parent: Status = below.drive.volume.status(path = joinPath(path, ".."));
        if (typeof parent === "number" || isSame(parent, status)) return false;
        status = parent;
      }
      return true;
    },
    isLink: (path) => find(path)?.status.isLink === true,
    programOffDrives(name) {
      const { options, caller } = kernel.machine;
      if (options.sandbox || !/^[^\\/:]+$/.test(name)) return undefined;
      const directories = programDirectories(options, caller.env("DOSPATH"));
      const found = findOnHost(kernel.page.toUnicode(name), caller.cwd, directories, drives.listings);
      return found && !drives.locate(found, "file") ? found : undefined;
    },
    copyExecuteBits(original, copy) {
      const from = find(original)?.status, to = find(copy);
      const bits = from?.kind === "file" ? from.mode & ALL_EXECUTE & ~kernel.machine.caller.umask : 0;
      if (to?.status.kind !== "file" || (bits & ~to.status.mode) === 0) return;
      // Some file systems have no modes, and the copy is none the worse for it.
      attempt(() => changeMetadata(to, (fd) => setFileMode(fd, to.status.mode | bits)));
    },
    removeAtEnd(path) {
      const { files } = kernel.part(Leftovers), file = find(path);
      if (file) files.add(file);
      return () => void (file && files.delete(file));
    },
    substitutions: () =>
      drives.all().flatMap(({ index, substitutes }) =>
        substitutes ? [[driveLetter(index), substitutes]] : []
      ),
    substitute: (drive, directory) =>
      succeeds(() => {
        const found = paths.existing(directory, "long");
        drives.substitute(drive, found, paths.shortPath(found));
      }),
    unsubstitute: (drive) => succeeds(() => drives.unsubstitute(drive)),
  };
}

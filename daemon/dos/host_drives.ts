/** What the shell's commands must know of the drives, and INT 21h does not tell. */
import { attempt } from "./errors.ts";
import { driveLetter } from "./files/drives.ts";
import type { Kernel } from "./kernel.ts";

/** Paths are DOS strings, with long names. Drives are numbered from 0 for A:. */
export interface HostDrives {
  /** Where COMMAND.COM and the external commands are: `Z:\`, unless the user has taken that letter. */
  readonly builtInRoot: string;
  /** Undefined for a path that does not exist. */
  hostPath(path: string): string | undefined;
  isLink(path: string): boolean;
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

function succeeds(action: () => void): boolean {
  return attempt(() => (action(), true)) ?? false;
}

export function hostDrives({ drives, paths }: Kernel): HostDrives {
  const find = (path: string) => attempt(() => paths.existing(path, "long"));
  return {
    builtInRoot: drives.dosPath({ drive: drives.builtIn, steps: [] }),
    hostPath(path) {
      const found = find(path);
      return found?.drive.volume.hostPath(found.path);
    },
    isLink: (path) => find(path)?.status.isLink === true,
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

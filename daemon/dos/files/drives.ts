import type { CodePage } from "../../console/codepage.ts";
import { Open } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import { hostNames, realPath } from "../../host/path_names.ts";
import { failure } from "../../request/outcome.ts";
import type { Machine } from "../../machine/machine.ts";
import { Errors } from "../errors.ts";
import { BUILT_IN_FILES } from "../launch/builtin_names.ts";
import { Data, dataAddress, DRIVE_COUNT, High, highAddress } from "../layout.ts";
import { Cds, CDS_SIZE, SwapArea } from "../structures.ts";
import { CallerPaths } from "./caller_paths.ts";
import { ConfinedVolume } from "./confined_volume.ts";
import { GuardedVolume } from "./guarded_volume.ts";
import { KnownNames } from "./known_names.ts";
import { ListingCache } from "./listing_cache.ts";
import { shortNameOf } from "./lookup.ts";
import { alias, fold, isShortName, toDosUpper } from "./names.ts";
import { SubVolume } from "./sub_volume.ts";
import { FileListVolume, HostVolume, joinPath, type Volume } from "./volume.ts";

/** One name in a path: the host's, and DOS's folded 8.3 one. */
export interface Step {
  readonly host: string;
  readonly short: string;
}

export interface Drive {
  /** 0 for A:. */
  readonly index: number;
  readonly volume: Volume;
  directory: readonly Step[];
  /** The DOS path that SUBST has put behind the letter. */
  readonly substitutes?: string;
}

export interface Location {
  readonly drive: Drive;
  readonly steps: readonly Step[];
}

const DRIVE_C = 2;
const PHYSICAL_DRIVE = 0x4000;
/** The longest current directory that DOS can hold, without "C:\". */
export const MAX_DIRECTORY = 63;
/** A directory that is deeper gets a drive of its own, so that there is room for some levels below it. */
const DEEP_DIRECTORY = 54;
/** How much of a deep directory shows on that drive, so that ".." still leads somewhere. */
const KEPT_DEPTH = 36;

export function driveLetter(index: number): string {
  return String.fromCharCode(0x41 + index);
}

export function shortPath(steps: readonly Step[]): string {
  return steps.map((step) => step.short).join("\\");
}

export function volumePath(steps: readonly Step[]): string {
  return steps.map((step) => step.host).join("/");
}

/** The request's drives and their current directories. */
export class Drives {
  readonly listings: ListingCache;
  readonly known: KnownNames;
  readonly builtIn: Drive;
  readonly builtInFiles: FileListVolume;
  readonly #drives: (Drive | undefined)[] = [];
  readonly #readOnlyVolumes: Volume[] = [];
  readonly #callerPaths: CallerPaths;
  readonly #swapArea;
  #deferred?: { index: number; makeRoot: () => string };

  constructor(private readonly machine: Machine, readonly page: CodePage) {
    const { options, caller, memory } = machine;
    this.listings = new ListingCache(page);
    this.known = new KnownNames(page);
    this.#callerPaths = new CallerPaths(caller);
    this.#swapArea = SwapArea.at(memory, dataAddress(Data.SWAP_AREA));
    memory.fill(highAddress(High.CDS), DRIVE_COUNT * CDS_SIZE, 0);
    for (const { letter, directory, readOnly } of options.drives) {
      this.#mount(letter.charCodeAt(0) - 0x41, this.#hostVolume(directory, readOnly, true));
    }
    if (!this.#drives[DRIVE_C]) {
      this.#mount(DRIVE_C, this.#hostVolume(options.sandbox ? caller.cwd : "/", false, options.sandbox));
    }
    let last = DRIVE_COUNT - 1;
    while (this.#drives[last] && last > 0) last--;
    this.builtInFiles = new FileListVolume(BUILT_IN_FILES, this.listings);
    this.builtIn = this.#mount(last, this.builtInFiles);
  }

  /** Makes the caller's directory the current one, once the drives that the user named prove to exist. */
  enterCallerDirectory(): void {
    for (const drive of this.all()) {
      if (drive.volume.root === undefined || (drive.volume.root === "/" && !this.machine.options.sandbox)) {
        continue;
      }
      const status = drive.volume.status("");
      if (status === -Errno.ENOSYS) throw failure("--sandbox needs openat2, which came with Linux 5.6");
      if (status === -Errno.EPERM && this.machine.options.sandbox) {
        throw failure(
          `--sandbox needs openat2, which fails here (${describeErrno(status)}): see the seccomp profile`,
        );
      }
      if (typeof status === "number" || status.kind !== "directory") {
        throw failure(
          `drive ${driveLetter(drive.index)}: ${drive.volume.root} is not a directory that can be read`,
        );
      }
    }
    const start = this.#locate(hostNames(this.machine.caller.cwd), 0, true);
    if (start) this.changeDirectory(start.drive, start.steps);
    this.#swapArea.drive = start?.drive.index ?? DRIVE_C;
  }

  all(): Drive[] {
    return this.#drives.filter((drive) => drive !== undefined);
  }

  /** 0 is A:. */
  find(index: number): Drive | undefined {
    if (index !== this.#deferred?.index) return this.#drives[index];
    return this.#drives[index] ??
      this.#mount(index, this.#hostVolume(this.#deferred.makeRoot(), false, true));
  }

  /** Gives the last free letter, if there is one, to a directory that is made when a program asks for it. */
  defer(makeRoot: () => string): number | undefined {
    let index = DRIVE_COUNT - 1;
    while (this.#drives[index]) index--;
    return index > DRIVE_C ? (this.#deferred = { index, makeRoot }).index : undefined;
  }

  /** Puts a directory behind a free letter, as SUBST does. */
  substitute(index: number, { drive, path }: { drive: Drive; path: string }, dosPath: string): void {
    if (this.#drives[index] || index === this.#deferred?.index) throw Errors.invalidDrive;
    this.#mount(index, new SubVolume(drive.volume, path), dosPath);
  }

  unsubstitute(index: number): void {
    if (this.#drives[index]?.substitutes === undefined) throw Errors.invalidDrive;
    this.#drives[index] = undefined;
    this.machine.memory.fill(highAddress(High.CDS + index * CDS_SIZE), CDS_SIZE, 0);
  }

  /** A drive of the same letter on which the host's /dev is found, except in a sandbox. */
  withHostRoot(drive: Drive): Drive {
    if (drive.volume.root === "/" || this.machine.options.sandbox) return drive;
    return { index: drive.index, volume: this.#hostVolume("/", false, false), directory: [] };
  }

  /** As most calls number them: 0 is the current drive and 1 is A:. */
  numbered(number: number): Drive {
    const drive = number === 0 ? this.current : this.find(number - 1);
    if (!drive) throw Errors.invalidDrive;
    return drive;
  }

  get current(): Drive {
    return this.#drives[this.#swapArea.drive] ?? this.#drives[DRIVE_C]!;
  }

  select(index: number): void {
    if (this.find(index)) this.#swapArea.drive = index;
  }

  changeDirectory(drive: Drive, steps: readonly Step[]): void {
    drive.directory = steps;
    const cds = Cds.at(this.machine.memory, highAddress(High.CDS + drive.index * CDS_SIZE));
    cds.path = this.dosPath({ drive, steps }).slice(0, 66);
    cds.flags = PHYSICAL_DRIVE;
    cds.rootLength = 2;
    cds.cluster = 0xffff_ffff;
  }

  /** The full 8.3 path as a DOS string. */
  dosPath({ drive, steps }: Location): string {
    return `${driveLetter(drive.index)}:\\${toDosUpper(shortPath(steps), this.page)}`;
  }

  /** Where DOS finds a host path; undefined if no drive holds it. */
  locate(path: string, kind: "file" | "directory"): Location | undefined {
    return this.#locate(hostNames(path, this.machine.caller.cwd), kind === "file" ? 1 : 0, false);
  }

  /** Where a symbolic link to a directory leads: on its own drive, if that holds it. */
  followLink(drive: Drive, path: string): Location | undefined {
    const [root, target] = ["", path].map((each) => realPath(drive.volume.open(each, Open.PATH)));
    if (root === undefined || target === undefined) return undefined;
    const rootNames = hostNames(root), names = hostNames(target);
    const isInside = rootNames.every((name, i) => name === names[i]);
    return isInside
      ? { drive, steps: this.steps(drive, names.slice(rootNames.length)) }
      : this.#locate(names, 0, false);
  }

  /** The steps for host names from a drive's root. */
  steps(drive: Drive, names: readonly string[]): Step[] {
    let directory = "", onCurrentPath = true;
    return names.map((host, depth) => {
      onCurrentPath &&= drive.directory[depth]?.host === host;
      const step = onCurrentPath
        ? drive.directory[depth]
        : { host, short: this.shortName(drive, directory, host) };
      directory = joinPath(directory, host);
      return step;
    });
  }

  /** The folded 8.3 name to give a program for a host name. */
  shortName({ volume }: Drive, directory: string, name: string): string {
    const short = shortNameOf(volume, directory, name, this.page);
    const listing = short === fold(name) ? 0 : volume.listing(directory);
    return this.known.show(name, short, typeof listing === "number" ? [] : listing.twins(name));
  }

  close(): void {
    for (const drive of this.#drives) drive?.volume.close();
    this.listings.close();
  }

  #hostVolume(root: string, readOnly: boolean, isNamed: boolean): Volume {
    const { options } = this.machine;
    const volume = options.sandbox
      ? new ConfinedVolume(root, readOnly, this.listings)
      : new HostVolume(root, readOnly, this.listings, this.#callerPaths);
    if (readOnly) this.#readOnlyVolumes.push(volume);
    const needsGuard = !readOnly && options.drives.some((drive) => drive.readOnly);
    return needsGuard ? new GuardedVolume(volume, this.#readOnlyVolumes, isNamed) : volume;
  }

  #mount(index: number, volume: Volume, substitutes?: string): Drive {
    const drive = this.#drives[index] = { index, volume, directory: [], substitutes };
    this.changeDirectory(drive, []);
    return drive;
  }

  /** The caller's directory starts on C: if it can; any other path is on the drive whose root is nearest. */
  #locate(names: string[], fileNames: number, isStart: boolean): Location | undefined {
    let drive: Drive | undefined, depth = -1;
    for (const candidate of this.#drives) {
      if (candidate?.volume.root === undefined) continue;
      const root = hostNames(candidate.volume.root);
      if (!root.every((name, i) => name === names[i])) continue;
      const preferred = isStart
        ? candidate.index === DRIVE_C
        : root.length === depth && candidate === this.current;
      if (root.length > depth || preferred) [drive, depth] = [candidate, root.length];
      if (isStart && preferred) break;
    }
    if (!drive) return undefined;
    const below = names.slice(depth);
    const steps = isStart ? this.#startSteps(drive, below) : this.steps(drive, below);
    const directory = steps.slice(0, Math.max(0, steps.length - fileNames));
    // A sandbox has only the drives that the user has named.
    if (shortPath(directory).length <= DEEP_DIRECTORY || this.machine.options.sandbox) {
      return { drive, steps };
    }

    let free = DRIVE_C + 1, cut = 0;
    while (this.#drives[free] || free === this.#deferred?.index) free++;
    if (free >= DRIVE_COUNT) return { drive, steps };
    while (shortPath(directory.slice(cut)).length > KEPT_DEPTH) cut++;
    const volume = new SubVolume(drive.volume, volumePath(steps.slice(0, cut)));
    return { drive: this.#mount(free, volume), steps: steps.slice(cut) };
  }

  /** Paths are matched against the current directory first, so its names need no look at the parents. */
  #startSteps(drive: Drive, names: string[]): Step[] {
    return names.map((host, depth) => {
      if (!isShortName(host, this.page)) return { host, short: this.known.show(host, alias(host)) };
      if (host === fold(host).toLowerCase()) return { host, short: fold(host) };
      return { host, short: this.shortName(drive, names.slice(0, depth).join("/"), host) };
    });
  }
}

import type { CodePage } from "../../console/codepage.ts";
import { Errno } from "../../host/libc.ts";
import { failure } from "../../request/outcome.ts";
import type { Machine } from "../../machine/machine.ts";
import { Errors } from "../errors.ts";
import { Data, dataAddress, DRIVE_COUNT, High, highAddress } from "../layout.ts";
import { Cds, CDS_SIZE, SwapArea } from "../structures.ts";
import { GuardedVolume } from "./guarded_volume.ts";
import { ListingCache } from "./listing_cache.ts";
import { shortNameOf } from "./lookup.ts";
import { alias, fold, isShortName, toDosUpper } from "./names.ts";
import { ConfinedVolume, FileListVolume, HostVolume, joinPath, type Volume } from "./volume.ts";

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
const COMMAND_ROM = decodeURIComponent(new URL("../../../roms/command.rom", import.meta.url).pathname);

export function driveLetter(index: number): string {
  return String.fromCharCode(0x41 + index);
}

export function shortPath(steps: readonly Step[]): string {
  return steps.map((step) => step.short).join("\\");
}

export function volumePath(steps: readonly Step[]): string {
  return steps.map((step) => step.host).join("/");
}

/** The names in a host path, taken from `base` if it is relative, with "." and ".." worked out. */
export function hostNames(path: string, base = ""): string[] {
  const names: string[] = [];
  for (const name of (path.startsWith("/") ? path : `${base}/${path}`).split("/")) {
    if (name === "..") names.pop();
    else if (name !== "" && name !== ".") names.push(name);
  }
  return names;
}

/** The request's drives and their current directories. */
export class Drives {
  readonly listings: ListingCache;
  readonly builtIn: Drive;
  readonly builtInFiles = new Map([["COMMAND.COM", COMMAND_ROM]]);
  readonly #drives: (Drive | undefined)[] = [];
  /** A sandbox's read-only volumes. */
  readonly #guarded: ConfinedVolume[] = [];
  readonly #swapArea;
  #deferred?: { index: number; makeRoot: () => string };

  constructor(private readonly machine: Machine, readonly page: CodePage) {
    const { options, caller, memory } = machine;
    this.listings = new ListingCache(page);
    this.#swapArea = SwapArea.at(memory, dataAddress(Data.SWAP_AREA));
    memory.fill(highAddress(High.CDS), DRIVE_COUNT * CDS_SIZE, 0);
    for (const { letter, directory, readOnly } of options.drives) {
      this.#mount(letter.charCodeAt(0) - 0x41, this.#hostVolume(directory, readOnly));
    }
    if (!this.#drives[DRIVE_C]) {
      this.#mount(DRIVE_C, this.#hostVolume(options.sandbox ? caller.cwd : "/", false));
    }
    let last = DRIVE_COUNT - 1;
    while (this.#drives[last] && last > 0) last--;
    this.builtIn = this.#mount(last, new FileListVolume(this.builtInFiles, this.listings));
  }

  /** Makes the caller's directory the current one, once the drives that the user named prove to exist. */
  enterCallerDirectory(): void {
    for (const drive of this.all()) {
      if (drive.volume.root === undefined || (drive.volume.root === "/" && !this.machine.options.sandbox)) {
        continue;
      }
      const status = drive.volume.status("");
      if (status === -Errno.ENOSYS) throw failure("--sandbox needs openat2, which came with Linux 5.6");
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
    return this.#drives[index] ?? this.#mount(index, this.#hostVolume(this.#deferred.makeRoot(), false));
  }

  /** Gives the last free letter, if there is one, to a directory that is made when a program asks for it. */
  defer(makeRoot: () => string): number | undefined {
    let index = DRIVE_COUNT - 1;
    while (this.#drives[index]) index--;
    return index > DRIVE_C ? (this.#deferred = { index, makeRoot }).index : undefined;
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

  /** The steps for host names from a drive's root. */
  steps(drive: Drive, names: readonly string[]): Step[] {
    let directory = "", onCurrentPath = true;
    return names.map((host, depth) => {
      onCurrentPath &&= drive.directory[depth]?.host === host;
      const step = onCurrentPath
        ? drive.directory[depth]
        : { host, short: shortNameOf(drive.volume, directory, host, this.page) };
      directory = joinPath(directory, host);
      return step;
    });
  }

  close(): void {
    for (const drive of this.#drives) drive?.volume.close();
    this.listings.close();
  }

  #hostVolume(root: string, readOnly: boolean): Volume {
    const { options } = this.machine;
    if (!options.sandbox) return new HostVolume(root, readOnly, this.listings);
    if (!readOnly && options.drives.some((drive) => drive.readOnly)) {
      return new GuardedVolume(root, this.listings, this.#guarded);
    }
    const volume = new ConfinedVolume(root, readOnly, this.listings);
    if (readOnly) this.#guarded.push(volume);
    return volume;
  }

  #mount(index: number, volume: Volume): Drive {
    const drive = this.#drives[index] = { index, volume, directory: [] };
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
    // A sandbox's new root would be opened by a path that the guest can change.
    if (shortPath(directory).length <= DEEP_DIRECTORY || this.machine.options.sandbox) {
      return { drive, steps };
    }

    let free = DRIVE_C + 1, cut = 0;
    while (this.#drives[free] || free === this.#deferred?.index) free++;
    if (free >= DRIVE_COUNT) return { drive, steps };
    while (shortPath(directory.slice(cut)).length > KEPT_DEPTH) cut++;
    const root = drive.volume.hostPath(volumePath(steps.slice(0, cut)));
    return {
      drive: this.#mount(free, this.#hostVolume(root, drive.volume.readOnly)),
      steps: steps.slice(cut),
    };
  }

  /** Paths are matched against the current directory first, so its names need no look at the parents. */
  #startSteps(drive: Drive, names: string[]): Step[] {
    return names.map((host, depth) => {
      if (!isShortName(host, this.page)) return { host, short: alias(host) };
      if (host === host.toLowerCase()) return { host, short: fold(host) };
      return { host, short: shortNameOf(drive.volume, names.slice(0, depth).join("/"), host, this.page) };
    });
  }
}

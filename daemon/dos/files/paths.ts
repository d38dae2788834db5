import type { FileStatus } from "../../host/files.ts";
import type { Options } from "../../request/options.ts";
import { attempt, Errors } from "../errors.ts";
import { type Drive, type Drives, type Location, shortPath } from "./drives.ts";
import type { Found } from "./lookup.ts";
import { MALFORMED_NAME, NameFinder, type NameStyle } from "./name_finder.ts";
import { composed, fold, hasAliasStem, isLongName } from "./names.ts";
import { joinPath, splitPath } from "./volume.ts";

export type { NameStyle };

/** The host's streams and devices that a program can name on any drive. */
const HOST_DEVICE = /^[\\/]dev[\\/](?:std(?:in|out|err)|null|tty|fd[\\/]\d+)$/i;

const MAX_DIRECTORIES = 1024;

/** A path from its drive's root, in the program's own names. */
export interface ParsedPath {
  readonly drive: Drive;
  readonly names: readonly string[];
}

/** A file or directory on a drive, which need not exist; its parent does. */
export interface ResolvedPath {
  readonly drive: Drive;
  /** Host names from the root, and the same as a path of the volume. */
  readonly names: readonly string[];
  readonly path: string;
  readonly status?: FileStatus;
  /** Where there is no file, of a symbolic link that leads to none. */
  readonly danglingLink?: FileStatus;
  /** The program's name for a new file, where it was made from an alias. */
  readonly madeAs?: string;
}

export type ExistingPath = ResolvedPath & { readonly status: FileStatus };

/** Whether a path is the current directory, or one above it, in the names that DOS gives for them. */
function isOnCurrentPath({ drive: { directory }, names }: ParsedPath): boolean {
  return names.length <= directory.length && names.every((name, depth) => directory[depth].short === name);
}

/** The old calls do not take a drive's letter for its current directory. */
export function namesNothing(dosPath: string, style: NameStyle): boolean {
  return style === "short" ? /^(?:[a-z]:)? *$/i.test(dosPath) : dosPath === "";
}

/** After a name; a root does not count. */
export function endsInSeparator(dosPath: string): boolean {
  return /[^\\/:][\\/]+$/.test(dosPath);
}

/** The same for all spellings of a file's name, on any drive. */
export function hostKey({ drive, path }: ResolvedPath): string {
  const [directory, name] = splitPath(path);
  return drive.volume.hostPath(joinPath(directory, fold(name)));
}

/** Another name in the same directory, where no file is. */
export function withLastName({ drive, names, madeAs }: ResolvedPath, name: string): ResolvedPath {
  const renamed = names.with(-1, name);
  return { drive, names: renamed, path: renamed.join("/"), madeAs };
}

/** Turns the paths of DOS programs, which are DOS strings, into files on the host. */
export class Paths {
  /** Hears of every path that a program names. */
  onPath?: (path: ParsedPath) => void;

  /** How a name was spelled until its file was removed. */
  formerName?: (resolved: ResolvedPath) => string | undefined;
  readonly finder: NameFinder;
  /** How many paths programs have named. */
  count = 0;
  /** The host names of the directories that programs have named, which builds do again and again. */
  readonly #directories = new Map<string, { drive: Drive; names: readonly string[] }>();

  constructor(private readonly drives: Drives, nameCase: Options["nameCase"]) {
    this.finder = new NameFinder(drives.known, drives.page, nameCase);
  }

  parse(dosPath: string): ParsedPath {
    let text = this.drives.page.toUnicode(dosPath);
    let drive: Drive | undefined = this.drives.current;
    if (text[1] === ":") {
      drive = this.drives.find((text.charCodeAt(0) & ~0x20) - 0x41);
      text = text.slice(2);
    }
    if (!drive) throw Errors.pathNotFound;
    if (HOST_DEVICE.test(text)) drive = this.drives.withHostRoot(drive);
    let names = text[0] === "\\" || text[0] === "/" ? [] : drive.directory.map((step) => step.short);
    for (const name of text.split(/[\\/]/)) {
      const trimmed = name.endsWith(" ") ? name.replace(/ +$/, "") : name;
      if (trimmed === "" || trimmed === ".") continue;
      if (trimmed[0] !== "." || /[^. ]/.test(trimmed)) names.push(trimmed);
      else if (trimmed.includes(" ") || trimmed.length - 1 > names.length) throw Errors.pathNotFound;
      else {
        const target: ParsedPath | undefined = this.#linkTarget({ drive, names });
        if (target) [drive, names] = [target.drive, [...target.names]];
        names.length = Math.max(0, names.length - (trimmed.length - 1));
      }
    }
    this.count++;
    this.drives.listings.nextCall();
    this.onPath?.({ drive, names });
    return { drive, names };
  }

  /** The host names of a directory that exists. */
  directory(parsed: ParsedPath, style: NameStyle): string[] {
    const { drive, names } = parsed, current = drive.directory;
    if (isOnCurrentPath(parsed)) return names.map((_, depth) => current[depth].host);
    const key = `${style}${drive.index}\\${names.join("\\")}`, known = this.#directories.get(key);
    const status = known?.drive === drive && drive.volume.status(known.names.join("/"));
    if (typeof status === "object" && status.kind === "directory") return [...known!.names];
    const hostNames = this.#walk(parsed, style);
    if (this.#directories.size >= MAX_DIRECTORIES) this.#directories.clear();
    this.#directories.set(key, { drive, names: [...hostNames] });
    return hostNames;
  }

  #walk({ drive, names }: ParsedPath, style: NameStyle): string[] {
    const hostNames: string[] = [];
    let path = "", onCurrentPath = true;
    for (const name of names) {
      const step = drive.directory[hostNames.length];
      onCurrentPath &&= step !== undefined && (step.host === name || step.short === fold(name));
      const found = onCurrentPath ? undefined : this.find(drive, path, name, style);
      if (!onCurrentPath && found?.status.kind !== "directory") throw Errors.pathNotFound;
      hostNames.push(found?.name ?? step.host);
      path = joinPath(path, found?.name ?? step.host);
    }
    return hostNames;
  }

  find(drive: Drive, directory: string, name: string, style: NameStyle): Found | undefined {
    return this.finder.find(drive.volume, directory, name, style);
  }

  /** A path that does not exist has the name that a new file would get there. */
  resolve(dosPath: string, style: NameStyle): ResolvedPath {
    if (namesNothing(dosPath, style)) throw MALFORMED_NAME;
    const parsed = this.parse(dosPath);
    if (endsInSeparator(dosPath)) {
      if (style === "short") throw Errors.pathNotFound;
      this.directory(parsed, style);
    }
    return this.resolveParsed(parsed, style);
  }

  resolveParsed({ drive, names }: ParsedPath, style: NameStyle): ResolvedPath {
    const last = names.at(-1), current = drive.directory;
    if (last === undefined || isOnCurrentPath({ drive, names })) {
      const hostNames = current.slice(0, names.length).map((step) => step.host);
      const path = hostNames.join("/"), status = drive.volume.status(path);
      if (typeof status === "number") throw Errors.pathNotFound;
      return { drive, names: hostNames, path, status };
    }
    const hostNames = this.directory({ drive, names: names.slice(0, -1) }, style);
    const parent = hostNames.join("/");
    const found = this.find(drive, parent, last, style);
    const name = found?.name ?? this.finder.newName(drive.volume, parent, last, style);
    hostNames.push(name);
    const path = joinPath(parent, name);
    if (found?.dangles) return { drive, names: hostNames, path, danglingLink: found.status };
    if (found) return { drive, names: hostNames, path, status: found.status };
    const madeAs = hasAliasStem(last) && !hasAliasStem(name) ? last : undefined;
    const resolved = { drive, names: hostNames, path, madeAs }, former = this.formerName?.(resolved);
    return former === undefined ? resolved : withLastName(resolved, former);
  }

  existing(dosPath: string, style: NameStyle): ExistingPath {
    const resolved = this.resolve(dosPath, style);
    if (!resolved.status) throw Errors.fileNotFound;
    return resolved as ExistingPath;
  }

  location({ drive, names }: Pick<ResolvedPath, "drive" | "names">): Location {
    return { drive, steps: this.drives.steps(drive, names) };
  }

  /** The full path in 8.3 names, as a DOS string. */
  shortPath(resolved: ResolvedPath): string {
    return this.drives.dosPath(this.location(resolved));
  }

  /** The path below the root in long names, as a DOS string. */
  longNames({ steps }: Location): string {
    const { page } = this.drives;
    const names = steps.map((step) => isLongName(step.host, page) ? composed(step.host) : shortPath([step]));
    return page.fromUnicode(names.join("\\"));
  }

  /**
   * Where a directory is, if it is a symbolic link: on the host, ".." leads to its target's parent. A link
   * that the program has entered is left the way it came, as in a shell.
   */
  #linkTarget({ drive, names }: ParsedPath): ParsedPath | undefined {
    if (names.every((name, i) => drive.directory[i]?.short === fold(name))) return undefined;
    const parent = attempt(() => this.directory({ drive, names: names.slice(0, -1) }, "short"))?.join("/");
    const found = parent === undefined ? undefined : this.find(drive, parent, names.at(-1)!, "short");
    if (!found?.status.isLink || found.status.kind !== "directory") return undefined;
    const target = this.drives.followLink(drive, joinPath(parent!, found.name));
    if (!target) throw Errors.pathNotFound;
    return { drive: target.drive, names: target.steps.map((step) => step.short) };
  }
}

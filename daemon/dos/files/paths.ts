import type { FileStatus } from "../../host/files.ts";
import type { Options } from "../../request/options.ts";
import { Errors } from "../errors.ts";
import { type Drive, driveLetter, type Drives, type Location, shortPath } from "./drives.ts";
import { type Found, lookUp } from "./lookup.ts";
import { fold, hasWildcards, isLongName, isShortName, toDosUpper, truncated } from "./names.ts";
import { joinPath } from "./volume.ts";

/** Whether a path came through one of the old calls, which cut names to 8.3, or a 71xxh one. */
export type NameStyle = "short" | "long";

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
}

export type ExistingPath = ResolvedPath & { readonly status: FileStatus };

/** Turns the paths of DOS programs, which are DOS strings, into places on the host. */
export class Paths {
  /** Hears of every path that a program names. */
  onPath?: (path: ParsedPath) => void;

  constructor(private readonly drives: Drives, private readonly nameCase: Options["nameCase"]) {}

  parse(dosPath: string): ParsedPath {
    let text = this.drives.page.toUnicode(dosPath);
    let drive: Drive | undefined = this.drives.current;
    if (text[1] === ":") {
      drive = this.drives.find((text.charCodeAt(0) & ~0x20) - 0x41);
      text = text.slice(2);
    }
    if (!drive) throw Errors.pathNotFound;
    const names = text[0] === "\\" || text[0] === "/" ? [] : drive.directory.map((step) => step.short);
    for (const name of text.split(/[\\/]/)) {
      const trimmed = name.endsWith(" ") ? name.replace(/ +$/, "") : name;
      if (trimmed === "" || trimmed === ".") continue;
      if (trimmed[0] !== "." || /[^. ]/.test(trimmed)) names.push(trimmed);
      else if (trimmed.includes(" ") || trimmed.length - 1 > names.length) throw Errors.pathNotFound;
      else names.length -= trimmed.length - 1;
    }
    this.onPath?.({ drive, names });
    return { drive, names };
  }

  /** The host names of a directory that exists. */
  directory({ drive, names }: ParsedPath, style: NameStyle): string[] {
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

  /** The old calls reach a long name that is spelled out, too, before they cut it. */
  find(drive: Drive, directory: string, name: string, style: NameStyle): Found | undefined {
    if (hasWildcards(name)) return undefined;
    const proper = style === "short" ? truncated(name) : name.replace(/[. ]+$/, "");
    return lookUp(drive.volume, directory, name) ??
      (proper === name || !/[^.]/.test(proper) ? undefined : lookUp(drive.volume, directory, proper));
  }

  /** A place that does not exist has the name that a new file would get there. */
  resolve(dosPath: string, style: NameStyle): ResolvedPath {
    if (dosPath === "") throw Errors.pathNotFound;
    const { drive, names } = this.parse(dosPath);
    const last = names.at(-1), current = drive.directory;
    const isAbove = (name: string, i: number) => current[i].short === name;
    if (last === undefined || (names.length <= current.length && names.every(isAbove))) {
      const hostNames = current.slice(0, names.length).map((step) => step.host);
      const path = hostNames.join("/"), status = drive.volume.status(path);
      if (typeof status === "number") throw Errors.pathNotFound;
      return { drive, names: hostNames, path, status };
    }
    const hostNames = this.directory({ drive, names: names.slice(0, -1) }, style);
    const parent = hostNames.join("/");
    const found = this.find(drive, parent, last, style);
    const name = found?.name ?? this.newName(last, style);
    hostNames.push(name);
    return { drive, names: hostNames, path: joinPath(parent, name), status: found?.status };
  }

  existing(dosPath: string, style: NameStyle): ExistingPath {
    const resolved = this.resolve(dosPath, style);
    if (!resolved.status) throw Errors.fileNotFound;
    return resolved as ExistingPath;
  }

  /** The host name for a new file, by `--case`. */
  newName(name: string, style: NameStyle): string {
    const { page } = this.drives;
    const proper = style === "short" ? truncated(name) : name.replace(/[. ]+$/, "");
    const valid = style === "short"
      ? isShortName(proper.replaceAll(" ", "_"), page)
      : isLongName(proper, page);
    if (!valid || proper === "" || hasWildcards(name)) throw Errors.fileNotFound;
    if (this.nameCase === "upper") return page.toUnicode(toDosUpper(proper, page));
    if (this.nameCase === "keep") return proper;
    const lower = (part: string) =>
      part === fold(part) && isLongName(part.toLowerCase(), page) ? part.toLowerCase() : part;
    // Old tools put their own capitals on the user's stem: "main.OBJ".
    return style === "short" ? proper.split(".").map(lower).join(".") : lower(proper);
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
    const names = steps.map((step) => isLongName(step.host, page) ? step.host : shortPath([step]));
    return page.fromUnicode(names.join("\\"));
  }

  /** The full path as INT 21h/60h gives it: of a file that need not exist, and perhaps with wildcards. */
  canonical(dosPath: string, style: NameStyle): string {
    if (dosPath === "") throw Errors.fileNotFound;
    const { drive, names } = this.parse(dosPath);
    const root = `${driveLetter(drive.index)}:\\`;
    if (style === "long") return root + this.drives.page.fromUnicode(names.join("\\"));
    const hostNames: string[] = [];
    for (const name of names) {
      const step = drive.directory[hostNames.length];
      const known = step?.short === name && hostNames.every((host, i) => drive.directory[i].host === host);
      const host = known ? step.host : this.find(drive, hostNames.join("/"), name, style)?.name;
      if (host === undefined) break;
      hostNames.push(host);
    }
    const spell = (field: string, width: number) => field.replace(/\*.*/, "?".repeat(width)).slice(0, width);
    const rest = names.slice(hostNames.length).map((name) => {
      const fields = truncated(name).split(".");
      if (fields.length > 2 || fields[0] === "" || /[\p{Cc}"+,:;<=>[\]|]/u.test(name)) {
        throw Errors.pathNotFound;
      }
      return fields.map((field, i) => spell(field, i === 0 ? 8 : 3)).join(".");
    });
    const found = this.drives.steps(drive, hostNames).map((step) => step.short);
    return root + toDosUpper([...found, ...rest].join("\\"), this.drives.page);
  }
}

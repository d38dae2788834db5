/** Directory searches. As on a FAT disk, a search's whole state is a directory and a position in it. */
import type { FileStatus } from "../../host/files.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { Attribute } from "../structures.ts";
import { attributesOf } from "./attributes.ts";
import { type Drive, driveLetter } from "./drives.ts";
import type { Listing } from "./listing.ts";
import { type Found, probe } from "./lookup.ts";
import {
  extensionOf,
  fold,
  hasAliasStem,
  hasWildcards,
  isShortName,
  matchesFcbPattern,
  matchesLongPattern,
  stemOf,
  toDosUpper,
  toFcbName,
} from "./names.ts";
import type { NameStyle, ParsedPath } from "./paths.ts";
import { statusForDos } from "./text/hooks.ts";
import { joinPath } from "./volume.ts";

export interface DirectoryEntry {
  /** The host's name, and the 8.3 one as a DOS string. */
  readonly name: string;
  readonly shortName: string;
  readonly attributes: number;
  readonly status: FileStatus;
}

export interface Search {
  /** 0 when nothing more can come. */
  directory: number;
  position: number;
  /** For "short" an FCB name; for "long" a folded pattern. */
  readonly pattern: string;
  readonly style: NameStyle;
  /** The kinds of entry that are wanted besides plain files. */
  readonly attributes: number;
}

/** A directory's names in an order that only grows at the end, so that positions stay good. */
interface Slots {
  readonly drive: Drive;
  readonly path: string;
  readonly names: string[];
  listing: Listing;
  version: number;
}

/** What a search's number stands for. An FCB name has no room for a pattern that long names are to match. */
interface Scope {
  readonly slots: Slots;
  readonly longPattern?: string;
}

/** Past this many, the old calls' patterns match 8.3 names only. */
const MAX_SCOPES = 0x10000;
const ANY_STEM = "????????";
const SPECIAL = Attribute.HIDDEN | Attribute.SYSTEM | Attribute.DIRECTORY;

export function volumeLabel(drive: Drive): string {
  return `DOSD_${driveLetter(drive.index)}`;
}

function scopeKey(drive: Drive, path: string, longPattern = ""): string {
  return `${drive.index}:${path}\0${longPattern}`;
}

function inFoldedOrder(names: string[]): string[] {
  const folded = names.map(fold);
  const precedes = (a: number, b: number) =>
    folded[a] === folded[b] ? names[a] < names[b] : folded[a] < folded[b];
  return [...names.keys()].sort((a, b) => precedes(a, b) ? -1 : 1).map((index) => names[index]);
}

/** The extension must suit the old pattern too, in which NAME* means no extension. */
function matchesBehindAlias(pattern: string, longPattern: string, name: string, fcb: string): boolean {
  return fcb.includes("~") && matchesFcbPattern(ANY_STEM + pattern.slice(ANY_STEM.length), fcb) &&
    matchesLongPattern(longPattern, fold(name));
}

export class Searches {
  readonly #slots = new Map<string, Slots>();
  readonly #scopes: Scope[] = [];
  readonly #numbers = new Map<string, number>();
  /** The scopes that the old calls have listed with any stem. */
  readonly #listed = new Set<number>();

  constructor(private readonly kernel: Kernel) {}

  /** Starts a search for the last name of a path; `next` continues it. */
  first(path: ParsedPath, style: NameStyle, attributes: number): [Search, DirectoryEntry | undefined] {
    const { paths, drives, page } = this.kernel, { drive } = path, name = path.names.at(-1) ?? "";
    const pattern = style === "short" ? toFcbName(toDosUpper(name, page)) : fold(name);
    const search: Search = { directory: 0, position: 0, pattern, style, attributes };
    const directory = paths.directory({ drive, names: path.names.slice(0, -1) }, style).join("/");
    if ((attributes & ~(Attribute.ARCHIVE | Attribute.READ_ONLY)) === Attribute.VOLUME) {
      return [search, this.#label(drive, search)];
    }
    if (hasWildcards(name)) {
      // As in Windows, REPORT*.TXT finds Report_2024.txt, whose alias begins with REPO~.
      const reachesLongNames = style === "short" && !/^[*?]*(\.|$)/.test(name) &&
        this.#scopes.length < MAX_SCOPES;
      search.directory = this.#numberOf(drive, directory, reachesLongNames ? fold(name) : undefined);
      if (style === "short" && !reachesLongNames) this.#listed.add(search.directory);
      const label = attributes & Attribute.VOLUME && directory === ""
        ? this.#label(drive, search)
        : undefined;
      return [search, label ?? this.next(search)];
    }
    const found = name === "" ? undefined : paths.find(drive, directory, name, style);
    if (!found) return [search, undefined];
    // A program that has made a name from an alias expects to find that name.
    const short = hasAliasStem(name) && isShortName(name, page)
      ? fold(name)
      : drives.shortName(drive, directory, found.name);
    return [search, this.#entry(drive, directory, found, attributes, () => short)];
  }

  next(search: Search): DirectoryEntry | undefined {
    const scope = this.#scopes[search.directory - 1], { drives: { known }, page } = this.kernel;
    this.kernel.console.noteWork();
    if (!scope) return undefined;
    const { slots, longPattern } = scope;
    const { drive, path, listing } = slots, { pattern, style } = search;
    // HELL~DIU.* is hello_world.c, and all that was made from it.
    const aliasStem = style === "short" ? pattern.slice(0, 8).trimEnd() : stemOf(pattern);
    const longStem = this.kernel.paths.finder.longStem(drive.volume, path, aliasStem);
    while (search.position < slots.names.length) {
      const name = slots.names[search.position++], isDots = name === "." || name === "..";
      if (!isDots && !listing.names.has(name)) continue;
      const isMade = longStem !== undefined && stemOf(name) === longStem &&
        isShortName("X" + extensionOf(name), page);
      const own = isDots ? name : isMade ? aliasStem + fold(extensionOf(name)) : undefined;
      const { short, fcb } = own === undefined
        ? listing.dosNames(name)
        : { short: own, fcb: toFcbName(toDosUpper(own, page)) };
      const matches = style === "short"
        ? matchesFcbPattern(pattern, fcb) ||
          (longPattern !== undefined && matchesBehindAlias(pattern, longPattern, name, fcb))
        : matchesLongPattern(pattern, fold(name)) ||
          (pattern.includes("~") && matchesLongPattern(pattern, short));
      if (!matches) continue;
      const found = isDots ? probe(drive.volume, "", path) : probe(drive.volume, path, name);
      const shown = () => isDots ? short : known.show(name, short, listing.twins(name));
      const entry = found && this.#entry(drive, path, { ...found, name }, search.attributes, shown);
      if (entry) return entry;
    }
  }

  /** All the files that a path with or without wildcards matches, and the directory that they are in. */
  all(
    path: ParsedPath,
    style: NameStyle,
    attributes: number,
  ): { directory: string[]; entries: DirectoryEntry[] } {
    const entries: DirectoryEntry[] = [], [search, first] = this.first(path, style, attributes & SPECIAL);
    for (let entry = first; entry; entry = this.next(search)) {
      if (entry.shortName[0] !== ".") entries.push(entry);
    }
    if (entries.length === 0) throw Errors.fileNotFound;
    return {
      directory: this.kernel.paths.directory({ ...path, names: path.names.slice(0, -1) }, style),
      entries,
    };
  }

  /**
   * A program that has listed a directory, and never searched for its pattern, has matched by itself. These
   * are the files that it must have missed, since the pattern fits their long names alone.
   */
  missedBy(path: ParsedPath): DirectoryEntry[] {
    if (this.#listed.size === 0) return [];
    const { paths, page } = this.kernel, { drive, names } = path, name = names.at(-1) ?? "";
    const directory = paths.directory({ drive, names: names.slice(0, -1) }, "short").join("/");
    const wasListed = this.#listed.has(this.#numbers.get(scopeKey(drive, directory)) ?? 0);
    if (!wasListed || this.#numbers.has(scopeKey(drive, directory, fold(name)))) return [];
    const pattern = toFcbName(toDosUpper(name, page));
    return this.all(path, "short", 0).entries.filter(({ shortName }) =>
      !matchesFcbPattern(pattern, toFcbName(shortName))
    );
  }

  #entry(drive: Drive, directory: string, { name, status }: Found, wanted: number, short: () => string) {
    if (status.kind === "directory" && !(wanted & Attribute.DIRECTORY)) return undefined;
    const isDots = name === "." || name === "..", path = joinPath(directory, name);
    const attributes = isDots ? Attribute.DIRECTORY : attributesOf(drive.volume, path, status);
    if (attributes & SPECIAL & ~wanted) return undefined;
    const shortName = toDosUpper(short(), this.kernel.page);
    return { name, shortName, attributes, status: statusForDos(this.kernel, drive.volume, path, status) };
  }

  #label(drive: Drive, { pattern, style }: Search): DirectoryEntry | undefined {
    const name = volumeLabel(drive), status = drive.volume.status("");
    const matches = style === "long"
      ? matchesLongPattern(pattern, name)
      : matchesFcbPattern(pattern, toFcbName(name));
    if (!matches || typeof status === "number") return undefined;
    return { name, shortName: name, attributes: Attribute.VOLUME, status };
  }

  #numberOf(drive: Drive, path: string, longPattern?: string): number {
    const slots = this.#slotsOf(drive, path), key = scopeKey(drive, path, longPattern);
    const known = this.#numbers.get(key);
    const number = known && this.#scopes[known - 1].slots === slots
      ? known
      : this.#scopes.push({ slots, longPattern });
    this.#numbers.set(key, number);
    return number;
  }

  #slotsOf(drive: Drive, path: string): Slots {
    const listing = drive.volume.listing(path), key = `${drive.index}:${path}`;
    if (typeof listing === "number") throw Errors.pathNotFound;
    let slots = this.#slots.get(key);
    // SUBST can put another directory behind a letter.
    if (slots?.drive !== drive) {
      this.#slots.set(
        key,
        slots = { drive, path, names: path === "" ? [] : [".", ".."], listing, version: -1 },
      );
    }
    if (slots.listing === listing && slots.version === listing.version) return slots;
    const known = new Set(slots.names);
    for (const name of inFoldedOrder([...listing.names].filter((name) => !known.has(name)))) {
      slots.names.push(name);
    }
    slots.listing = listing;
    slots.version = listing.version;
    return slots;
  }
}

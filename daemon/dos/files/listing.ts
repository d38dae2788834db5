import type { CodePage } from "../../console/codepage.ts";
import { alias, composed, fold, isShortName, stemOf, toDosUpper, toFcbName } from "./names.ts";

function rank(name: string): number {
  if (name !== composed(name)) return 3;
  return name === fold(name) ? 0 : name === name.toLowerCase() ? 1 : 2;
}

/** Of twins, the one in capitals goes without an alias, then the lower-case one; a decomposed one is last. */
function byPrecedence(a: string, b: string): number {
  return rank(a) - rank(b) || (a < b ? -1 : 1);
}

/** Nearly every key has one name, which is kept bare: an array for each would double a listing's size. */
class NameIndex {
  readonly #names = new Map<string, string | string[]>();

  /** In order of precedence. */
  get(key: string): readonly string[] {
    const names = this.#names.get(key) ?? [];
    return typeof names === "string" ? [names] : names;
  }

  insert(key: string, name: string): void {
    if (!this.#names.has(key)) this.#names.set(key, name);
    else this.#set(key, [...new Set(this.get(key)).add(name)].sort(byPrecedence));
  }

  remove(key: string, name: string): void {
    this.#set(key, this.get(key).filter((other) => other !== name));
  }

  #set(key: string, names: string[]): void {
    if (names.length === 0) this.#names.delete(key);
    else this.#names.set(key, names.length === 1 ? names[0] : names);
  }
}

/** A host name's folded 8.3 name, and the same as the eleven bytes of a directory entry. */
export interface DosNames {
  readonly short: string;
  readonly fcb: string;
}

/** The names in one host directory, and the 8.3 names by which DOS knows them. */
export class Listing {
  readonly names: Set<string>;
  /** Counts the changes. */
  version = 0;
  readonly #byFolded = new NameIndex();
  #byAliasStem?: NameIndex;
  /** What `dosNames` has answered since the last change. */
  readonly #dosNames = new Map<string, DosNames>();

  /** /proc and automounted directories have names that they do not list; a `complete` one has none. */
  constructor(names: Iterable<string>, readonly page: CodePage, readonly complete = false) {
    this.names = new Set(names);
    for (const name of this.names) this.#byFolded.insert(fold(name), name);
  }

  add(name: string): void {
    this.#change(name, () => {
      this.names.add(name);
      this.#byFolded.insert(fold(name), name);
    });
  }

  remove(name: string): void {
    this.#change(name, () => {
      this.names.delete(name);
      this.#byFolded.remove(fold(name), name);
    });
  }

  /** Takes over what the directory holds now. A build changes few names between two readings. */
  update(names: readonly string[]): void {
    for (const name of names) if (!this.names.has(name)) this.add(name);
    const present = new Set(names);
    if (this.names.size === present.size) return;
    for (const name of this.names) if (!present.has(name)) this.remove(name);
  }

  /** The host name that a name in any case, or an alias, stands for. */
  find(name: string): string | undefined {
    if (this.names.has(name)) return name;
    const key = fold(name);
    const match = this.#byFolded.get(key).at(0);
    if (match !== undefined || !key.includes("~")) return match;
    const named = this.#withAlias(key);
    // An alias that two names share stands for neither: it must never lead to the wrong file.
    return named.length === 1 ? named[0] : undefined;
  }

  /** The names that differ from this one only in case or Unicode form, with itself, in order of precedence. */
  twins(name: string): readonly string[] {
    return this.#byFolded.get(fold(name));
  }

  /** The names that have an alias with this folded stem. */
  withAliasStem(stem: string): readonly string[] {
    return this.#aliases().get(stem);
  }

  /** The 8.3 name of a host name, folded. */
  shortName(name: string): string {
    if (!this.#needsAlias(name)) return fold(name);
    const short = alias(name);
    // Programs make names from a stem, so even with other extensions no two long stems may share one.
    const clashes = (other: string) =>
      other !== name && (stemOf(other) !== stemOf(name) || alias(other) === short);
    const taken = this.#byFolded.get(short).length > 0 || this.withAliasStem(stemOf(short)).some(clashes);
    return taken ? alias(name, 6) : short;
  }

  dosNames(name: string): DosNames {
    let names = this.#dosNames.get(name);
    if (!names) {
      const short = this.shortName(name);
      this.#dosNames.set(name, names = { short, fcb: toFcbName(toDosUpper(short, this.page)) });
    }
    return names;
  }

  #withAlias(short: string): string[] {
    return this.withAliasStem(stemOf(short)).filter((name) =>
      alias(name) === short || alias(name, 6) === short
    );
  }

  #needsAlias(name: string): boolean {
    return !isShortName(name, this.page) || (this.#byFolded.get(fold(name)).at(0) ?? name) !== name;
  }

  #aliases(): NameIndex {
    if (!this.#byAliasStem) {
      this.#byAliasStem = new NameIndex();
      for (const name of this.names) this.#indexAliases(name, "insert");
    }
    return this.#byAliasStem;
  }

  #indexAliases(name: string, operation: "insert" | "remove"): void {
    // A decomposed 8.3 name is listed as it reads, but users have stored its alias.
    if (!this.#byAliasStem || (!this.#needsAlias(name) && name === composed(name))) return;
    this.#byAliasStem[operation](stemOf(alias(name)), name);
    this.#byAliasStem[operation](stemOf(alias(name, 6)), name);
  }

  /** A change can give or take the alias of each twin of the name. */
  #change(name: string, apply: () => void): void {
    const twins = () => this.#byFolded.get(fold(name));
    for (const twin of twins()) this.#indexAliases(twin, "remove");
    apply();
    for (const twin of twins()) this.#indexAliases(twin, "insert");
    this.#dosNames.clear();
    this.version++;
  }
}

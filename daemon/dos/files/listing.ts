import type { CodePage } from "../../console/codepage.ts";
import { alias, fold, isShortName } from "./names.ts";

/** Of names that differ only in case, the one in capitals goes without an alias, then the lower-case one. */
function byPrecedence(a: string, b: string): number {
  const rank = (name: string) => name === fold(name) ? 0 : name === name.toLowerCase() ? 1 : 2;
  return rank(a) - rank(b) || (a < b ? -1 : 1);
}

class NameIndex extends Map<string, string[]> {
  insert(key: string, name: string): void {
    const names = this.get(key);
    if (!names) this.set(key, [name]);
    else if (!names.includes(name)) this.set(key, [...names, name].sort(byPrecedence));
  }

  remove(key: string, name: string): void {
    const rest = this.get(key)?.filter((other) => other !== name) ?? [];
    if (rest.length > 0) this.set(key, rest);
    else this.delete(key);
  }
}

/** The names in one host directory, and the 8.3 names by which DOS knows them. */
export class Listing {
  readonly names: Set<string>;
  /** Counts the changes. */
  version = 0;
  readonly #byFolded = new NameIndex();
  #byAlias?: NameIndex;

  constructor(names: Iterable<string>, readonly page: CodePage) {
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

  /** The host name that a name in any case, or an alias, stands for. */
  find(name: string): string | undefined {
    if (this.names.has(name)) return name;
    const key = fold(name);
    const match = this.#byFolded.get(key)?.[0];
    if (match !== undefined || !key.includes("~")) return match;
    const named = this.#aliases().get(key);
    // An alias that two names share stands for neither: it must never lead to the wrong file.
    return named?.length === 1 ? named[0] : undefined;
  }

  /** The 8.3 name of a host name, folded. */
  shortName(name: string): string {
    if (!this.#needsAlias(name)) return fold(name);
    const short = alias(name);
    const taken = this.#byFolded.has(short) || this.#aliases().get(short)?.some((other) => other !== name);
    return taken ? alias(name, 6) : short;
  }

  #needsAlias(name: string): boolean {
    return !isShortName(name, this.page) || (this.#byFolded.get(fold(name))?.[0] ?? name) !== name;
  }

  #aliases(): NameIndex {
    if (!this.#byAlias) {
      this.#byAlias = new NameIndex();
      for (const name of this.names) this.#indexAliases(name, "insert");
    }
    return this.#byAlias;
  }

  #indexAliases(name: string, operation: "insert" | "remove"): void {
    if (!this.#byAlias || !this.#needsAlias(name)) return;
    this.#byAlias[operation](alias(name), name);
    this.#byAlias[operation](alias(name, 6), name);
  }

  /** A change can give or take the alias of each twin of the name. */
  #change(name: string, apply: () => void): void {
    const twins = () => this.#byFolded.get(fold(name)) ?? [];
    for (const twin of twins()) this.#indexAliases(twin, "remove");
    apply();
    for (const twin of twins()) this.#indexAliases(twin, "insert");
    this.version++;
  }
}

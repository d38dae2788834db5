import type { CodePage } from "../../console/codepage.ts";
import { alias, extensionOf, fold, hasAliasStem, isLongName, isShortName, stemOf } from "./names.ts";

/** What a program that cuts names by itself makes of one. */
function cutByProgram(name: string): string {
  const [stem, extension = ""] = fold(name).split(".");
  return stem.slice(0, 8) + (extension && "." + extension.slice(0, 3));
}

function isMixedCase(text: string): boolean {
  return text !== text.toLowerCase() && text !== text.toUpperCase();
}

/**
 * The host names that one command has met, by the folded names under which its programs know them. A program
 * that is given HELL~DIU.C writes HELL~DIU.OBJ, which must become hello_world.obj.
 */
export class KnownNames {
  readonly #names = new Map<string, string>();
  readonly #stems = new Map<string, string>();
  /** The aliases that were handed out, as against those that a program had stored. */
  readonly #shown = new Map<string, string>();
  /** The stems of such aliases that were typed or used: names made from them are to be expected. */
  readonly #stemsInUse = new Set<string>();
  readonly #typed = new Set<string>();
  /** Typed names and stems by their cut forms; "" where two share one. */
  readonly #cutNames = new Map<string, string>();
  readonly #cutStems = new Map<string, string>();
  readonly #twins = new Map<string, readonly string[]>();

  constructor(private readonly page: CodePage) {}

  /**
   * Notes that a program gets a host name's 8.3 name, and returns the one to give: no two long stems share
   * an alias's stem within a command.
   */
  show(name: string, short: string, twins: readonly string[] = []): string {
    this.noteTwins(twins);
    if (short === fold(name)) {
      if (isMixedCase(stemOf(name))) this.#names.set(short, name);
      return short;
    }
    const stem = stemOf(name);
    if ((this.#stems.get(stemOf(short)) ?? stem) !== stem) short = alias(name, 6);
    this.#shown.set(short, name);
    this.#learn(short, name);
    return short;
  }

  /** A program has reached a file or directory by this name. */
  use(name: string, hostName: string): void {
    const key = fold(name);
    if (key === fold(hostName)) return this.#learnSpelling(hostName);
    if (this.#shown.get(key) === hostName) this.#stemsInUse.add(stemOf(key));
    this.#learn(key, hostName);
  }

  /** The user has typed a name, and the program gets `given` for it. */
  type(name: string, given: string): void {
    this.#typed.add(fold(name));
    this.use(given, name);
    if (!isLongName(name, this.page)) return;
    this.#learnSpelling(name);
    // Only what is spelled out can be cut; an 8.3 name keeps its own cut form from all others.
    if (fold(given) !== fold(name)) return;
    const note = (table: Map<string, string>, key: string, value: string) =>
      table.set(key, fold(table.get(key) ?? value) === fold(value) ? value : "");
    const cut = cutByProgram(name);
    note(this.#cutNames, cut, name);
    note(this.#cutStems, stemOf(cut), stemOf(name));
  }

  noteTwins(twins: readonly string[]): void {
    if (twins.length > 1) this.#twins.set(fold(twins[0]), twins);
  }

  /** The names that differ from this one only in case, if any were met together, in order of precedence. */
  twinsOf(name: string): readonly string[] | undefined {
    return this.#twins.size > 0 ? this.#twins.get(fold(name)) : undefined;
  }

  isTyped(name: string): boolean {
    return this.#typed.has(fold(name));
  }

  /** Whether an alias of `hostName` is, by a clash of hashes, more likely made from another name's. */
  isMadeFromOther(name: string, hostName: string): boolean {
    const key = fold(name), stem = stemOf(key);
    return this.#stemsInUse.has(stem) && this.#stems.get(stem) !== stemOf(hostName) &&
      this.#shown.get(key) !== hostName;
  }

  /** The whole host name that a name stands for. */
  name(name: string, mayBeCut: boolean): string | undefined {
    const key = fold(name);
    return this.#names.get(key) ?? (mayBeCut ? this.#uncut(this.#cutNames, key) : undefined);
  }

  /** The host's stem for a name's stem. */
  stem(name: string, mayBeCut: boolean): string | undefined {
    const key = stemOf(fold(name));
    return this.#stems.get(key) ?? (mayBeCut ? this.#uncut(this.#cutStems, key) : undefined);
  }

  #uncut(table: Map<string, string>, key: string): string | undefined {
    const whole = table.get(key);
    return whole && fold(whole) !== key ? whole : undefined;
  }

  #learn(key: string, name: string): void {
    // A name that was made from a stem teaches nothing new, unless that stem is an alias's.
    if (!hasAliasStem(key)) return;
    this.#names.set(key, name);
    // Names made from twins would differ only in case, and the next command could not tell them apart.
    if (!this.twinsOf(name)) this.#stems.set(stemOf(key), stemOf(name));
  }

  /** What 8.3 and `--case` would not keep of a name. A name in one case follows `--case`. */
  #learnSpelling(name: string): void {
    const stem = stemOf(name), isLong = !isShortName(name, this.page);
    if (!isLong && !isMixedCase(stem)) return;
    if (!isLongName(name, this.page)) return;
    this.#names.set(fold(name), name);
    if (isMixedCase(stem) || stem.includes(".") || !isShortName(stem, this.page)) {
      this.#stems.set(fold(stem), stem);
    }
    if (isLong && extensionOf(name) !== "") this.#stems.set(fold(name), name);
  }
}

/** From one name in a program's path to the host's name, of a file that exists or of a new one. */
import type { CodePage } from "../../console/codepage.ts";
import type { Options } from "../../request/options.ts";
import { DosError, Errors } from "../errors.ts";
import type { KnownNames } from "./known_names.ts";
import { type Found, lookUp } from "./lookup.ts";
import { stemInDirectory } from "./made_names.ts";
import {
  extensionOf,
  fold,
  hasAliasStem,
  hasWildcards,
  isLongName,
  isShortName,
  stemOf,
  toDosUpper,
  truncated,
} from "./names.ts";
import { joinPath, type Volume } from "./volume.ts";

/** Whether a path came through one of the old calls, which cut names to 8.3, or a 71xxh one. */
export type NameStyle = "short" | "long";

/** DOS answers a last name that no file can have with error 2 in some calls, and with 3 in the others. */
export const MALFORMED_NAME = new DosError(
  Errors.fileNotFound.code,
  "malformed name",
  Errors.fileNotFound.details,
);

const ASCII_LOWER_CASE = /[a-z]/;

function properName(name: string, style: NameStyle): string {
  return style === "short" ? truncated(name) : name.replace(/[. ]+$/, "");
}

export class NameFinder {
  /** Long names that the old calls have cut. The 71xxh calls, which the shell uses, then find them too. */
  readonly #cut = new Set<string>();
  /** The folded host paths at which each twin stands for itself alone, even if the other is missing. */
  readonly #twinPaths = new Set<string>();

  constructor(
    private readonly known: KnownNames,
    private readonly page: CodePage,
    private readonly nameCase: Options["nameCase"],
  ) {}

  /** The old calls reach a long name that is spelled out, too, before they cut it. */
  find(volume: Volume, directory: string, name: string, style: NameStyle): Found | undefined {
    if (hasWildcards(name)) return undefined;
    const found = this.#findWhole(volume, directory, name, style);
    // What the user has typed is never another file's name.
    if (found || this.known.isTyped(name) || this.known.isTyped(stemOf(name))) {
      return found ?? this.#findTypedStem(volume, directory, name, style);
    }
    const isCut = style === "long" && this.#cut.has(fold(name));
    const proper = properName(name, isCut ? "short" : style);
    if (proper === name || !/[^.]/.test(proper)) return undefined;
    if (style === "short") this.#cut.add(fold(name));
    return this.#findWhole(volume, directory, proper, style);
  }

  /** The host name for a new file. */
  newName(volume: Volume, directory: string, name: string, style: NameStyle): string {
    if (hasWildcards(name)) throw MALFORMED_NAME;
    const proper = properName(name, style);
    const meant = this.#meaning(volume, directory, name, style) ??
      (proper === name ? undefined : this.#meaning(volume, directory, proper, style));
    const twins = this.known.twinsOf(meant ?? proper);
    if (twins) {
      this.keepTwinsApart(volume, directory, twins);
      return twins.includes(meant ?? proper) ? meant ?? proper : twins[0];
    }
    if (meant !== undefined) return meant;
    const isValid = style === "short"
      ? isShortName(proper.replace(/(?!^) /g, "_"), this.page)
      : isLongName(proper, this.page);
    if (!isValid || proper === "") throw MALFORMED_NAME;
    if (style === "long" || this.nameCase !== "lower") return this.#cased(proper);
    // Old tools put their own capitals on the user's stem, "main.OBJ", and their own letters on capitals.
    const stem = stemOf(proper), extension = extensionOf(proper);
    return this.#cased(stem) + this.#cased(ASCII_LOWER_CASE.test(stem) ? extension : fold(extension));
  }

  /** The long stem that a name's stem stands for, if that is an alias's. */
  longStem(volume: Volume, directory: string, name: string): string | undefined {
    if (!hasAliasStem(name) || hasWildcards(name)) return undefined;
    return this.known.stem(name, false) ?? stemInDirectory(volume, directory, name);
  }

  /** From now on, none of these names leads to another of them in this directory. */
  keepTwinsApart(volume: Volume, directory: string, twins: readonly string[]): void {
    this.known.noteTwins(twins);
    this.#twinPaths.add(volume.hostPath(joinPath(directory, fold(twins[0]))));
  }

  /** Only the extension of such a name can be cut. */
  #findTypedStem(volume: Volume, directory: string, name: string, style: NameStyle): Found | undefined {
    const proper = properName(name, style);
    const isSameStem = proper !== name && stemOf(proper) === stemOf(name) && !this.known.name(name, false);
    return isSameStem ? this.#findWhole(volume, directory, proper, style) : undefined;
  }

  #findWhole(volume: Volume, directory: string, name: string, style: NameStyle): Found | undefined {
    let found = this.#lookUpTwin(volume, directory, name);
    if (found && fold(found.name) !== fold(name) && this.known.isMadeFromOther(name, found.name)) {
      found = undefined;
    }
    if (!found) {
      const meant = this.#meaning(volume, directory, name, style);
      if (meant === undefined || fold(meant) === fold(name)) return undefined;
      found = this.#lookUpTwin(volume, directory, meant);
    }
    if (found) this.known.use(name, found.name);
    return found;
  }

  #lookUpTwin(volume: Volume, directory: string, name: string): Found | undefined {
    const found = lookUp(volume, directory, name), twins = found && this.known.twinsOf(name);
    if (!twins?.includes(found!.name)) return found;
    const wanted = twins.includes(name) ? name : twins[0];
    const isExact = wanted !== twins[0] ||
      this.#twinPaths.has(volume.hostPath(joinPath(directory, fold(name))));
    return isExact && wanted !== found!.name ? undefined : found;
  }

  /** The host name that a name stands for by what the command has met, or by its alias's stem. */
  #meaning(volume: Volume, directory: string, name: string, style: NameStyle): string | undefined {
    const { known, page } = this, isShort = style === "short";
    const whole = known.name(name, isShort);
    if (whole !== undefined) return this.#keepsOwnCase(name, whole, style) ? undefined : whole;
    const stem = known.stem(name, isShort) ?? this.longStem(volume, directory, name);
    if (stem === undefined || this.#keepsOwnCase(stemOf(name), stem, style)) return undefined;
    const extension = (isShort ? extensionOf(name).slice(0, 4) : extensionOf(name)).replace(/[. ]+$/, "");
    if (!isLongName("x" + extension, page)) return undefined;
    return stem + this.#cased(this.nameCase === "lower" && isShort ? fold(extension) : extension);
  }

  /** A name that needs no cutting is kept as the program spells it, unless capitals have erased its case. */
  #keepsOwnCase(spelled: string, known: string, style: NameStyle): boolean {
    if (fold(spelled) !== fold(known)) return false;
    const fits = isShortName(spelled, this.page);
    if (fits && this.nameCase !== "lower") return true;
    return (fits || style === "long") && ASCII_LOWER_CASE.test(stemOf(spelled));
  }

  /** By `--case`. A tool that makes capitals leaves accented letters as they are, so only ASCII tells. */
  #cased(text: string): string {
    const { page, nameCase } = this;
    if (nameCase === "upper") return page.toUnicode(toDosUpper(text, page));
    if (nameCase === "keep" || ASCII_LOWER_CASE.test(text)) return text;
    return isLongName(`x${text.toLowerCase()}x`, page) ? text.toLowerCase() : text;
  }
}

import { COUNTRIES, type Country } from "../../common/countries.ts";
import { type CodePage, codePage, isCodePage } from "../../console/codepage.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { upperCase } from "./letters.ts";

/** A country in a code page. */
export class Locale {
  readonly country: Country;
  readonly page: CodePage;
  #upperCase?: string;

  /** DOS looks these up in COUNTRY.SYS, and so says "file not found" of unknown ones. */
  constructor(readonly code: number, pageNumber: number) {
    const country = COUNTRIES.get(code);
    if (!country || !isCodePage(pageNumber)) throw Errors.fileNotFound;
    this.country = country;
    this.page = codePage(pageNumber);
  }

  get upperCase(): string {
    return this.#upperCase ??= upperCase(this.country, this.page);
  }

  capitalize(text: string): string {
    return text.replace(
      /[a-z\x80-\xff]/g,
      (one) => one < "\x80" ? one.toUpperCase() : this.upperCase[one.charCodeAt(0)],
    );
  }
}

/** `--country` and `--codepage`, or what programs have chosen since. */
export class ChosenLocale {
  locale: Locale;

  constructor({ machine: { options } }: Kernel) {
    this.locale = new Locale(options.country, options.codepage);
  }
}

export function currentLocale(kernel: Kernel): Locale {
  return kernel.part(ChosenLocale).locale;
}

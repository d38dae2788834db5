/** All lengths on paper are in points. */
export const INCH = 72;
const MM = INCH / 25.4;

export interface PaperSize {
  /** As Ghostscript knows it. */
  readonly name: string;
  readonly width: number;
  readonly height: number;
}

export const PAPER_SIZES = {
  letter: { name: "letter", width: 8.5 * INCH, height: 11 * INCH },
  legal: { name: "legal", width: 8.5 * INCH, height: 14 * INCH },
  executive: { name: "executive", width: 7.25 * INCH, height: 10.5 * INCH },
  ledger: { name: "11x17", width: 11 * INCH, height: 17 * INCH },
  a3: { name: "a3", width: 297 * MM, height: 420 * MM },
  a4: { name: "a4", width: 210 * MM, height: 297 * MM },
  a5: { name: "a5", width: 148 * MM, height: 210 * MM },
  monarch: { name: "monarch", width: 3.875 * INCH, height: 7.5 * INCH },
  com10: { name: "com10", width: 4.125 * INCH, height: 9.5 * INCH },
  dl: { name: "dl", width: 110 * MM, height: 220 * MM },
  c5: { name: "c5", width: 162 * MM, height: 229 * MM },
} as const satisfies Record<string, PaperSize>;

const LETTER_COUNTRIES = /_(US|CA|MX|CL|CO|CR|GT|NI|PA|PH|PR|SV|VE)\b/;

/** A locale without a country gets Letter, which DOS programs assume. */
export function paperOfLocale(variable: (name: string) => string | undefined): "a4" | "letter" {
  const locale = variable("LC_ALL") || variable("LC_PAPER") || variable("LANG") || "";
  return locale.includes("_") && !LETTER_COUNTRIES.test(locale) ? "a4" : "letter";
}

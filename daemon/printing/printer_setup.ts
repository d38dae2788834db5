import type { PaperSize } from "./paper/sizes.ts";

/** What a printer knows when it is switched on. */
export interface PrinterSetup {
  readonly paper: PaperSize;
  /** The character of each byte, in the request's code page. */
  readonly characters: string;
  /** Notes a sequence that has no effect. */
  skipped(sequence: string): void;
}

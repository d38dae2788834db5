import type { Area, Cell, CharacterSurface } from "../../devices/vga/bios/text_calls.ts";
import type { Machine } from "../../machine/machine.ts";
import { MEMORY_CELLS, type TextScreen } from "./text_screen.ts";
import type { Transcript } from "./transcript.ts";
import type { Typewriter } from "./typewriter.ts";

export interface VideoContext {
  readonly machine: Machine;
  readonly screen: TextScreen;
  readonly typewriter: Typewriter;
  /** Says that BIOS text follows. The result must get it too, if standard output is to have it. */
  beginBiosText(): Transcript | undefined;
  /** Says that the BIOS is about to move the cursor or clear the screen. */
  beginAddressing(): void;
}

export const STANDARD_ROWS = 25;
const PAGES = 8;

/** A text mode's cells as the BIOS writes them, with the terminal and a redirected output following. */
export class CellSurface implements CharacterSurface {
  readonly hasAttributes = true;
  readonly vdm: Machine;

  constructor(readonly context: VideoContext) {
    this.vdm = context.machine;
  }

  pageFor(requested: number): number {
    return requested % PAGES;
  }

  selectPage(page: number): void {
    const { screen, typewriter } = this.context, { bda } = screen;
    if (page >= PAGES || (page + 1) * bda.pageSize > 2 * MEMORY_CELLS) return;
    if (page !== screen.page) typewriter.observer.addressed();
    bda.activePage = page;
    bda.pageStart = page * bda.pageSize;
  }

  moveCursor(page: number, { row, column }: Cell): void {
    const { screen, typewriter } = this.context;
    // The program takes 25 rows for granted, though the terminal has fewer.
    if (row >= screen.rows && row < STANDARD_ROWS && row > screen.row(page) + 1) {
      screen.resize(screen.columns, STANDARD_ROWS);
    }
    typewriter.moveTo(row, column, page);
  }

  read(page: number): number {
    const { screen } = this.context;
    return screen.cell(screen.row(page) * screen.columns + screen.column(page), page);
  }

  repeat(page: number, character: number, attribute: number | undefined, count: number): void {
    this.#transcriptOf(page)?.stamp(character, count);
    this.context.typewriter.repeat(character, attribute, count, page);
  }

  type(page: number, character: number, attribute: number | undefined): void {
    const transcript = this.#transcriptOf(page), { typewriter } = this.context;
    if (transcript) transcript.typing(character, () => typewriter.type(character, attribute));
    else typewriter.type(character, attribute, page);
  }

  scroll(area: Area, rows: number, attribute: number): void {
    const transcript = this.context.beginBiosText();
    this.context.typewriter.scroll(area, rows, attribute);
    if (rows > 0) transcript?.scrolled();
  }

  #transcriptOf(page: number): Transcript | undefined {
    return page === this.context.screen.page ? this.context.beginBiosText() : undefined;
  }
}

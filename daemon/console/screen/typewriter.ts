import type { Rectangle, TextScreen } from "./text_screen.ts";

export const Ascii = { BELL: 7, BACKSPACE: 8, TAB: 9, LF: 10, CR: 13, ESCAPE: 27, SPACE: 32 } as const;

/** Hears what the BIOS and CON do to the page on display, which tells lines from pictures. */
export interface ScreenObserver {
  /** A cell has been written, at or after the cursor. */
  typed(index: number): void;
  /** Text has run past the right edge, and the cursor is about to follow. */
  wrapping(): void;
  /** The cursor has moved: by a line feed or a wrap, or else because it was set. */
  cursorMoved(byText: boolean): void;
  /** Text is about to push the top row off the screen. */
  overflowing(): void;
  /** The whole screen has moved up one row. */
  scrolled(): void;
  /** The whole screen is blank: by CON's escape sequence, or else through the BIOS. */
  cleared(byEscape: boolean): void;
  /** Something has been done that only a whole screen can show. */
  addressed(): void;
  bell(): void;
}

/** The operations on the text screen that INT 10h and ANSI.SYS share. */
export class Typewriter {
  /** Whether text goes on in the next row at the right edge. */
  wraps = true;

  constructor(readonly screen: TextScreen, readonly observer: ScreenObserver) {}

  /** Prints a character, or obeys BEL, BS, LF or CR. */
  type(character: number, attribute?: number, page = this.screen.page): void {
    const { screen } = this, row = screen.row(page), column = screen.column(page);
    switch (character) {
      case Ascii.BELL:
        return this.observer.bell();
      case Ascii.BACKSPACE:
        return screen.setCursor(row, Math.max(column - 1, 0), page);
      case Ascii.CR:
        return screen.setCursor(row, 0, page);
      case Ascii.LF:
        return this.#nextRow(row, column, page);
    }
    const { columns } = screen, index = row * columns + column, shown = page === screen.page;
    screen.put(index, character, attribute, page);
    if (shown) this.observer.typed(index);
    if (column + 1 < columns) return screen.setCursor(row, column + 1, page);
    if (!this.wraps) return;
    if (shown) this.observer.wrapping();
    this.#nextRow(row, 0, page);
  }

  /** Writes a character `count` times from the cursor, which stays. */
  repeat(character: number, attribute: number | undefined, count: number, page = this.screen.page): void {
    const { screen } = this, { columns } = screen, shown = page === screen.page;
    const first = screen.row(page) * columns + screen.column(page);
    if (shown && screen.column(page) + count > columns) this.observer.addressed();
    for (let index = first; index < first + count; index++) {
      const before = screen.cell(index, page);
      screen.put(index, character, attribute, page);
      if (shown && (character !== Ascii.SPACE || screen.cell(index) !== before)) this.observer.typed(index);
    }
  }

  moveTo(row: number, column: number, page = this.screen.page): void {
    this.screen.setCursor(row, column, page);
    if (page === this.screen.page) this.observer.cursorMoved(false);
  }

  /** As `TextScreen.scroll`; the window is cut to the screen. */
  scroll(window: Rectangle, lines: number, attribute: number): void {
    const { screen, observer } = this, { top, left } = window, { rows, columns } = screen;
    const bottom = Math.min(window.bottom, Math.max(rows, 25) - 1),
      right = Math.min(window.right, columns - 1);
    if (top > bottom || left > right) return;
    screen.scroll({ top, left, bottom, right }, lines, attribute);
    const isWhole = top === 0 && left === 0 && right === columns - 1 && bottom >= rows - 1;
    if (isWhole && lines === 1) {
      observer.scrolled();
      observer.cursorMoved(false);
    } else if (isWhole && (lines === 0 || Math.abs(lines) >= rows)) observer.cleared(false);
    else if (top !== bottom || top !== screen.row()) observer.addressed();
  }

  #nextRow(row: number, column: number, page: number): void {
    const { screen } = this, shown = page === screen.page, last = screen.rows - 1;
    if (row >= last) {
      if (shown) this.observer.overflowing();
      // The new row takes its colours from the end of the last, which coloured words seldom reach.
      screen.scroll(screen.whole, 1, screen.cell(screen.rows * screen.columns - 1, page) >> 8, page);
      if (shown) this.observer.scrolled();
    }
    screen.setCursor(Math.min(row + 1, last), column, page);
    if (shown) this.observer.cursorMoved(true);
  }
}

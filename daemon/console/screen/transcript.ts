import type { TextScreen } from "./text_screen.ts";
import { Ascii } from "./typewriter.ts";

/** Turns what a program prints through the BIOS into plain text for a redirected standard output. */
export class Transcript {
  /** Where on the screen the text so far has ended. */
  #row: number;
  #column: number;
  /** The character last written without moving the cursor; programs often type it again, to advance. */
  #stamped = -1;

  constructor(readonly screen: TextScreen, readonly emit: (byte: number) => void) {
    this.#row = screen.row();
    this.#column = screen.column();
  }

  /** Passes on a teletype character, which `type` puts on the screen. */
  typing(character: number, type: () => void): void {
    if (character !== this.#stamped || !this.#isAfterCursor()) {
      if (character >= Ascii.SPACE) this.#catchUp();
      this.emit(character);
    }
    type();
    this.#stamped = -1;
    this.#row = this.screen.row();
    this.#column = this.screen.column();
  }

  /** Passes on characters written at the cursor. Blanks only colour or erase, unless text follows them. */
  stamp(character: number, count: number): void {
    if (character === Ascii.SPACE || character === 0 || count === 0) return;
    this.#catchUp();
    for (let i = 0; i < count; i++) this.emit(character);
    this.#stamped = character;
    this.#column += count;
  }

  /** The screen has moved up under the cursor. */
  scrolled(): void {
    this.#row--;
  }

  /** Ends the line if the program has moved the cursor off it. */
  end(): void {
    if (this.screen.row() > this.#row) this.#breakLine();
  }

  #isAfterCursor(): boolean {
    return this.screen.row() === this.#row && this.screen.column() + 1 === this.#column;
  }

  #catchUp(): void {
    const row = this.screen.row(), column = this.screen.column();
    if (row !== this.#row) this.#breakLine();
    for (; this.#column < column; this.#column++) this.emit(Ascii.SPACE);
    this.#column = column;
  }

  #breakLine(): void {
    if (this.#column > 0) {
      this.emit(Ascii.CR);
      this.emit(Ascii.LF);
    }
    this.#row = this.screen.row();
    this.#column = 0;
  }
}

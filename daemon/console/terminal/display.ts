import type { Mouse } from "../../vdd/services/input.ts";
import type { CodePage } from "../codepage.ts";
import { hasNoCharacter } from "../screen/attribute.ts";
import { looksSame, type TextScreen } from "../screen/text_screen.ts";
import type { ScreenObserver } from "../screen/typewriter.ts";
import { FullScreenView } from "./full_screen_view.ts";
import { InlineView } from "./inline_view.ts";
import type { Terminal } from "./terminal.ts";

const FORM_FEED = 12;

/** What the display needs to know of the rest of the console. */
export interface DisplayOwner {
  /** How many programs have been started and have not ended. */
  readonly programDepth: number;
  /** Whether a window shows the screen. */
  readonly windowed: boolean;
  mouseInUse(): Mouse | undefined;
}

/** Chooses between the two views of the screen on a terminal, by what the program does. */
export class Display implements ScreenObserver {
  readonly #inline: InlineView;
  #full?: FullScreenView;
  /** The depth of the program that addressed the screen; Infinity once it has ended. */
  #owner = 0;
  #linesSinceAddressed = 0;
  /** The screen when the user last pressed a key: what has been read there is not printed again. */
  #dismissed?: Uint16Array;
  /** Whether the last look between two instructions found the screen out of line. */
  #inDoubt = false;
  #muted = false;
  #afterFormFeed = false;

  constructor(
    readonly owner: DisplayOwner,
    readonly screen: TextScreen,
    readonly terminal: Terminal,
    readonly page: CodePage,
  ) {
    this.#inline = new InlineView(screen, terminal, page);
  }

  get fullScreen(): FullScreenView | undefined {
    return this.#full;
  }

  /** Whether a running program has the whole screen. */
  get isPicture(): boolean {
    return this.#full !== undefined && this.#owner !== Infinity;
  }

  /** Says that text follows; `muted` if standard output gets it in place of the inline view. */
  beginText(muted: boolean): void {
    this.#inline.muted = this.#muted = muted;
  }

  /** Text on CON after a full-screen program has ended is its parent's, which goes on inline. */
  returnFromEndedProgram(): void {
    if (this.#full && this.#owner === Infinity) this.#leaveFullScreen();
  }

  typed(index: number): void {
    this.#afterFormFeed = (this.screen.cell(index) & 0xff) === FORM_FEED;
    if (this.#isInline && !this.#inline.typed(index)) this.addressed();
  }

  wrapping(): void {
    if (this.#isInline) this.#inline.wrapping();
  }

  cursorMoved(byText: boolean): void {
    if (this.#isInline) {
      if (!this.#inline.follow(byText)) this.addressed();
    } else if (!byText) this.addressed();
    else this.#linesSinceAddressed++;
  }

  /** After a screenful of plain lines the program is a line-oriented one again, and none must be lost. */
  overflowing(): void {
    if (!this.#full || this.#linesSinceAddressed < this.screen.rows - 1) return;
    this.#dismissed = undefined;
    this.#leaveFullScreen(true);
  }

  scrolled(): void {
    if (this.#isInline) this.#inline.scrolled();
  }

  cleared(byEscape: boolean): void {
    // A shell's CLS sends a form feed, for a remote terminal, before it asks the BIOS.
    const isShells = byEscape || (this.#afterFormFeed && !this.#muted);
    this.#afterFormFeed = false;
    if (this.#isInline && (isShells || this.#muted)) this.#inline.restart(isShells);
    else this.addressed();
  }

  addressed(): void {
    this.#linesSinceAddressed = 0;
    if (!this.#full || this.#owner === Infinity) this.#owner = this.owner.programDepth;
    if (this.#full) return;
    this.#inline.rest();
    this.#full = new FullScreenView(this.screen, this.terminal, this.page);
  }

  bell(): void {
    if (!this.#muted) this.terminal.write("\x07");
  }

  keyPressed(): void {
    if (this.terminal.hasScreen) this.#dismissed = this.screen.cells().slice();
  }

  programEnding(): void {
    this.#refreshInline(true);
    if (this.#full && this.owner.programDepth <= this.#owner) this.#owner = Infinity;
  }

  /** Brings the terminal up to date, and says whether a whole screen has changed. */
  refresh(programWaits: boolean): boolean {
    if (this.owner.windowed || !this.screen.isText) {
      this.terminal.leaveScreen();
      return false;
    }
    this.#refreshInline(programWaits);
    if (!this.#full) return false;
    const mouse = this.owner.mouseInUse();
    return this.terminal.takeScreen(mouse !== undefined) &&
      this.#full.draw(mouse?.pointer());
  }

  /** Ends a piece of inline text, for the moment. */
  rest(): void {
    this.#inline.rest();
  }

  /** Leaves among the terminal's lines what the user has not yet had the time to read. */
  close(): void {
    this.#refreshInline(true);
    if (this.#full) this.#leaveFullScreen();
  }

  get #isInline(): boolean {
    return !this.#full && !this.owner.windowed;
  }

  #refreshInline(programWaits: boolean): void {
    if (!this.#isInline || !this.screen.isText) return;
    const fits = this.#inline.refresh();
    // A running program may be between writing a line to video memory and moving the cursor past it.
    if (!fits && (programWaits || this.#inDoubt)) this.addressed();
    this.#inDoubt = !fits && !this.#full;
  }

  #leaveFullScreen(inMidLine = false): void {
    this.terminal.leaveScreen();
    this.#inline.printRows(this.screen.isText && !this.owner.windowed ? this.#unreadRows() : [], inMidLine);
    this.#full = this.#dismissed = undefined;
  }

  #unreadRows(): number[] {
    const { screen } = this, { columns } = screen, cells = screen.cells(), rows: number[] = [];
    const known = [this.#inline.shadow, this.#dismissed];
    let gap: number[] = [];
    for (let row = 0; row < screen.rows; row++) {
      const first = row * columns, line = cells.subarray(first, first + columns);
      if (line.every(hasNoCharacter)) {
        if (rows.length > 0) gap.push(row);
        continue;
      }
      const isKnown = known.some((old) => old && line.every((cell, x) => looksSame(cell, old[first + x])));
      if (!isKnown) rows.push(...gap, row);
      gap = [];
    }
    return rows;
  }
}

/** INT 10h for text modes. The VGA device answers graphics, palette and font calls before these. */
import { CallTable } from "../../guest/call_table.ts";
import type { Machine } from "../../machine/machine.ts";
import { isTextMode, STANDARD_CURSOR, type TextScreen } from "./text_screen.ts";
import type { Transcript } from "./transcript.ts";
import { Ascii, type Typewriter } from "./typewriter.ts";

export interface VideoContext {
  readonly machine: Machine;
  readonly screen: TextScreen;
  readonly typewriter: Typewriter;
  /** Says that BIOS text follows. The result must get it too, if standard output is to have it. */
  beginBiosText(): Transcript | undefined;
  /** Says that the BIOS is about to move the cursor or clear the screen. */
  beginAddressing(): void;
}

const KEEP_MEMORY = 0x80;
const Flags = { LINES_400: 0x10, LINES_200: 0x80 } as const;
const StringMode = { MOVE_CURSOR: 1, WITH_ATTRIBUTES: 2 } as const;
const FONT_HEIGHTS: Record<number, number> = { 0x11: 14, 0x12: 8, 0x14: 16 };

function scanLines({ bda }: TextScreen): number {
  return bda.videoFlags & Flags.LINES_200 ? 200 : bda.videoFlags & Flags.LINES_400 ? 400 : 350;
}

function setMode(context: VideoContext): void {
  const { screen, typewriter } = context, request = context.machine.regs.al;
  const mode = request & ~KEEP_MEMORY, clear = mode === request;
  if (!isTextMode(mode)) return;
  context.beginAddressing();
  screen.setMode(mode, mode < 2 ? 40 : 80, 25, scanLines(screen) / 25, clear);
  if (clear) typewriter.observer.cleared(false);
  else typewriter.observer.addressed();
}

function setCursorPosition({ machine: { regs }, screen, typewriter }: VideoContext): void {
  const page = regs.bh & 7;
  if (!screen.isText) return screen.setCursor(regs.dh, regs.dl, page);
  // The program takes 25 rows for granted, though the terminal has fewer.
  if (regs.dh >= screen.rows && regs.dh < 25 && regs.dh > screen.row(page) + 1) {
    screen.resize(screen.columns, 25);
  }
  typewriter.moveTo(regs.dh, regs.dl, page);
}

function getCursor({ machine: { regs }, screen }: VideoContext): void {
  const page = regs.bh & 7;
  regs.dh = screen.row(page);
  regs.dl = screen.column(page);
  regs.cx = screen.bda.cursorShape;
}

function selectPage({ machine: { regs }, screen, typewriter }: VideoContext): void {
  const { bda } = screen, page = regs.al;
  if (page > 7 || (page + 1) * bda.pageSize > 0x8000) return;
  if (page !== screen.page) typewriter.observer.addressed();
  bda.activePage = page;
  bda.pageStart = page * bda.pageSize;
}

function scroll(context: VideoContext, direction: 1 | -1): void {
  const { regs } = context.machine, transcript = context.beginBiosText();
  const window = { top: regs.ch, left: regs.cl, bottom: regs.dh, right: regs.dl };
  context.typewriter.scroll(window, regs.al * direction, regs.bh);
  if (regs.al > 0 && direction > 0) transcript?.scrolled();
}

function readCell({ machine: { regs }, screen }: VideoContext): void {
  const page = regs.bh & 7;
  regs.ax = screen.cell(screen.row(page) * screen.columns + screen.column(page), page);
}

function writeCells(context: VideoContext, attribute?: number): void {
  const { regs } = context.machine, page = regs.bh & 7;
  if (page === context.screen.page) context.beginBiosText()?.stamp(regs.al, regs.cx);
  context.typewriter.repeat(regs.al, attribute, regs.cx, page);
}

function type(
  context: VideoContext,
  character: number,
  attribute?: number,
  page = context.screen.page,
): void {
  const transcript = page === context.screen.page ? context.beginBiosText() : undefined;
  if (transcript) transcript.typing(character, () => context.typewriter.type(character, attribute));
  else context.typewriter.type(character, attribute, page);
}

function writeString(context: VideoContext): void {
  const { machine: { regs, memory }, screen, typewriter } = context;
  const page = regs.bh & 7, row = screen.row(page), column = screen.column(page);
  const step = regs.al & StringMode.WITH_ATTRIBUTES ? 2 : 1;
  const byteAt = (offset: number) => memory.u8(regs.linear("es", (regs.bp + offset) & 0xffff));
  if (regs.dh !== 0xff) typewriter.moveTo(regs.dh, regs.dl, page);
  for (let i = 0; i < regs.cx; i++) {
    const character = byteAt(i * step), attribute = step === 2 ? byteAt(i * 2 + 1) : regs.bl;
    const isLastCell = screen.row(page) === screen.rows - 1 && screen.column(page) === screen.columns - 1;
    // Filling the bottom row without moving the cursor must not scroll it away.
    if (isLastCell && i === regs.cx - 1 && character >= Ascii.SPACE && !(regs.al & StringMode.MOVE_CURSOR)) {
      context.beginBiosText()?.stamp(character, 1);
      typewriter.repeat(character, attribute, 1, page);
    } else type(context, character, attribute, page);
  }
  if (!(regs.al & StringMode.MOVE_CURSOR)) typewriter.moveTo(row, column, page);
}

function getMode({ machine: { regs }, screen: { bda } }: VideoContext): void {
  regs.al = bda.videoMode | (bda.videoControl & KEEP_MEMORY);
  regs.ah = bda.columns;
  regs.bh = bda.activePage;
}

/** Functions 1110h to 1114h fit as many rows as the new font allows: 28, 43 or 50. */
function loadFont({ machine: { regs }, screen, typewriter }: VideoContext): void {
  const height = regs.al === 0x10 ? regs.bh : FONT_HEIGHTS[regs.al];
  if (!height || height > 32 || !screen.isText) return;
  screen.bda.characterHeight = height;
  screen.bda.cursorShape = STANDARD_CURSOR;
  screen.resize(screen.columns, Math.min(Math.floor(scanLines(screen) / height), 200));
  typewriter.observer.addressed();
}

export const VIDEO_CALLS = new CallTable<VideoContext>("bios", "10", [
  [0x00, "set mode", setMode, "al"],
  [0x01, "set cursor shape", ({ machine, screen }) => screen.bda.cursorShape = machine.regs.cx, "cx"],
  [0x02, "set cursor", setCursorPosition, "bh dh dl"],
  [0x03, "get cursor", getCursor, "bh -> dh dl cx"],
  [0x04, "read light pen", ({ machine }) => machine.regs.ah = 0, "-> ah"],
  [0x05, "select page", selectPage, "al"],
  [0x06, "scroll up", (context) => scroll(context, 1), "al bh cx dx"],
  [0x07, "scroll down", (context) => scroll(context, -1), "al bh cx dx"],
  [0x08, "read cell", readCell, "bh -> ax"],
  [0x09, "write cells", (context) => writeCells(context, context.machine.regs.bl), "al bh bl cx"],
  [0x0a, "write characters", (context) => writeCells(context), "al bh cx"],
  [0x0e, "teletype", (context) => type(context, context.machine.regs.al), "al"],
  [0x0f, "get mode", getMode, "-> al ah bh"],
  [0x11, "load font", loadFont, "al bh"],
  [0x13, "write string", writeString, "al bx cx dx"],
]);

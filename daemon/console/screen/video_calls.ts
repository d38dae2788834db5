/** INT 10h for text modes. The VGA answers graphics, palette and font calls before these. */
import { textCalls } from "../../devices/vga/bios/text_calls.ts";
import { VideoControl, VideoFlag } from "../../devices/vga/data_area.ts";
import { CallTable } from "../../guest/call_table.ts";
import { CellSurface, STANDARD_ROWS, type VideoContext } from "./cell_surface.ts";
import { isTextMode, STANDARD_CURSOR, type TextScreen } from "./text_screen.ts";

export type { VideoContext };

const USER_FONT = 0x10;
/** Of the ROM's fonts, by the function that loads each. */
const FONT_HEIGHTS: Record<number, number> = { 0x11: 14, 0x12: 8, 0x14: 16 };
const TALLEST_FONT = 32, MOST_ROWS = 200;

function scanLines({ bda }: TextScreen): number {
  return bda.videoFlags & VideoFlag.LINES_200 ? 200 : bda.videoFlags & VideoFlag.LINES_400 ? 400 : 350;
}

function setMode(context: VideoContext): void {
  const { screen, typewriter } = context, request = context.machine.regs.al;
  const mode = request & ~VideoControl.KEPT_MEMORY, clear = mode === request;
  if (!isTextMode(mode)) return;
  context.beginAddressing();
  screen.setMode(mode, mode < 2 ? 40 : 80, STANDARD_ROWS, scanLines(screen) / STANDARD_ROWS, clear);
  if (clear) typewriter.observer.cleared(false);
  else typewriter.observer.addressed();
}

/** Functions 1110h to 1114h fit as many rows as the new font allows: 28, 43 or 50. */
function loadFont({ machine: { regs }, screen, typewriter }: VideoContext): void {
  const height = regs.al === USER_FONT ? regs.bh : FONT_HEIGHTS[regs.al];
  if (!height || height > TALLEST_FONT || !screen.isText) return;
  screen.bda.characterHeight = height;
  screen.bda.cursorShape = STANDARD_CURSOR;
  screen.resize(screen.columns, Math.min(Math.floor(scanLines(screen) / height), MOST_ROWS));
  typewriter.observer.addressed();
}

export const VIDEO_CALLS = new CallTable<VideoContext>("bios", "10", [
  [0x00, "set_mode", setMode, "al"],
  [0x11, "load_font", loadFont, "al bh"],
  ...textCalls((context: VideoContext) => new CellSurface(context)),
]);

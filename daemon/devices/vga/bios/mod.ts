/** INT 10h. What concerns only the characters of a text mode passes on to the console's handler. */
import { CallTable } from "../../../guest/call_table.ts";
import type { Adapter } from "../adapter.ts";
import { isTextMode, VideoControl } from "../data_area.ts";
import { DRAWING_CALLS } from "./drawing.ts";
import { FONT_CALLS, loadTextFont } from "./fonts.ts";
import { prepareTextMode, setGraphicsMode } from "./modes.ts";
import { PALETTE_CALLS, setCgaPalette } from "./palette.ts";
import { describeState, saveOrRestoreState } from "./state.ts";
import { alternateSelect, displayCombination } from "./switches.ts";
import { vbeCall } from "./vbe.ts";

const SET_MODE = 0x00;
const PALETTE = 0x10;
const FONTS = 0x11;
const VBE = 0x4f;
const FIRST_GRAPHICS_FONT_CALL = 0x20;

const CALLS = new CallTable<Adapter>("bios", "10", [
  [SET_MODE, "set_mode", (bios) => setGraphicsMode(bios, bios.regs.al), "al"],
  [0x0b, "set_cga_palette", setCgaPalette, "bh bl"],
  [0x12, "alternate_select", alternateSelect, "bl al -> al bx cx"],
  [0x1a, "display_combination", displayCombination, "al -> al bx"],
  [0x1b, "describe_state", describeState, "bx -> al"],
  [0x1c, "save_or_restore_state", saveOrRestoreState, "al cx -> al bx"],
]);

/** False passes the call on. */
export function videoInterrupt(bios: Adapter): boolean {
  const { vdm, regs: { ah, al } } = bios;
  if (ah === SET_MODE && isTextMode(al & ~VideoControl.KEPT_MEMORY)) prepareTextMode(bios, al);
  else if (ah === FONTS && al < FIRST_GRAPHICS_FONT_CALL) loadTextFont(bios);
  else if (CALLS.has(ah)) return CALLS.dispatch(vdm, ah, bios);
  else if (ah === PALETTE || ah === FONTS || ah === VBE) {
    if (ah === VBE) vbeCall(bios);
    else (ah === FONTS ? FONT_CALLS : PALETTE_CALLS).dispatch(vdm, al, bios);
    return true;
  } else if (!isTextMode(bios.data.videoMode) && DRAWING_CALLS.has(ah)) {
    return DRAWING_CALLS.dispatch(vdm, ah, bios);
  }
  return false;
}

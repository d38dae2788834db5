import { linear, type Memory } from "../../cpu/memory.ts";
import { VIDEO_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { struct } from "../../guest/struct.ts";
import { isTextMode, videoData, VideoFlag } from "./data_area.ts";
import {
  cgaPalette,
  egaPalette,
  monochromePalette,
  type Palette,
  toGrey,
  vgaPalette,
} from "./default_palettes.ts";
import { Attribute, type VgaRegisters } from "./registers.ts";
import { romDirectory } from "./rom.ts";

const ENTRY_SIZE = 64;

/** An entry of the ROM's video parameter table. */
const ModeParameters = struct({
  columns: [0, "u8"],
  lastRow: [1, "u8"],
  characterHeight: [2, "u8"],
  pageSize: [3, "u16"],
  sequencer: [5, 4],
  miscellaneous: [9, "u8"],
  crtc: [10, 25],
  attribute: [35, 20],
  graphics: [55, 9],
});

export type ModeEntry = ReturnType<typeof ModeParameters.at>;

export interface StandardMode {
  /** Its index in the parameter table; for a text mode, that of its 200-line form. */
  readonly entry: number;
  readonly palette: Palette;
  readonly colours: number;
  readonly pages: number;
  /** What a CGA's mode control register would hold. */
  readonly modeControl: number;
}

function mode(
  entry: number,
  palette: Palette,
  colours: number,
  pages: number,
  modeControl = 0x29,
): StandardMode {
  return { entry, palette, colours, pages, modeControl };
}

export const STANDARD_MODES: Readonly<Record<number, StandardMode | undefined>> = {
  0x00: mode(0x00, cgaPalette, 16, 8, 0x2c),
  0x01: mode(0x01, cgaPalette, 16, 8, 0x28),
  0x02: mode(0x02, cgaPalette, 16, 8, 0x2d),
  0x03: mode(0x03, cgaPalette, 16, 8),
  0x04: mode(0x04, cgaPalette, 4, 1, 0x2a),
  0x05: mode(0x05, cgaPalette, 4, 1, 0x2e),
  0x06: mode(0x06, cgaPalette, 2, 1, 0x1e),
  0x07: mode(0x07, monochromePalette, 0, 8),
  0x0d: mode(0x0d, cgaPalette, 16, 8),
  0x0e: mode(0x0e, cgaPalette, 16, 4),
  0x0f: mode(0x11, monochromePalette, 0, 2),
  0x10: mode(0x12, egaPalette, 16, 2),
  0x11: mode(0x1a, egaPalette, 2, 1),
  0x12: mode(0x1b, egaPalette, 16, 1),
  0x13: mode(0x1c, vgaPalette, 256, 1),
};

function entryIndex(number: number, flags: number): number {
  if (!isTextMode(number)) return STANDARD_MODES[number]!.entry;
  const lines = flags & VideoFlag.LINES_400 ? 400 : flags & VideoFlag.LINES_200 ? 200 : 350;
  if (number === 7) return lines === 400 ? 0x19 : 0x07;
  return lines === 400 ? 0x17 + (number >> 1) : lines === 350 ? 0x13 + number : number;
}

/** Sets the registers for one of the `STANDARD_MODES`, and returns its entry in the parameter table. */
export function loadMode(
  memory: Memory,
  registers: VgaRegisters,
  number: number,
  withPalette: boolean,
): ModeEntry {
  const { videoFlags } = videoData(memory), index = entryIndex(number, videoFlags);
  const address = linear(VIDEO_ROM_SEGMENT, romDirectory(memory).parameters) + index * ENTRY_SIZE;
  const entry = ModeParameters.at(memory, address);
  const bytes = (field: "sequencer" | "crtc" | "attribute" | "graphics", length: number) =>
    memory.view(address + ModeParameters.offsetOf(field), length);

  registers.extension = undefined;
  registers.miscellaneous = entry.miscellaneous;
  registers.sequencer[0] = 3;
  registers.sequencer.set(bytes("sequencer", 4), 1);
  registers.crtc.set(bytes("crtc", 25));
  registers.graphics.set(bytes("graphics", 9));
  const firstAttribute = withPalette ? 0 : Attribute.MODE;
  registers.attribute.set(bytes("attribute", 20).subarray(firstAttribute), firstAttribute);
  registers.attribute[Attribute.COLOUR_SELECT] = 0;
  registers.attributeIndex = 0x20;
  registers.attributeTakesData = false;
  registers.dacBits = 6;
  registers.pixelMask = 0xff;
  if (withPalette) {
    const palette = number <= 3 && index > 3 ? egaPalette : STANDARD_MODES[number]!.palette;
    for (let i = 0; i < 256; i++) {
      registers.dac.set(videoFlags & VideoFlag.GREY ? toGrey(palette(i)) : palette(i), i * 3);
    }
  }
  return entry;
}

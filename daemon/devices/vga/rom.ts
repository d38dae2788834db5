import { farPointer, linear, type Memory } from "../../cpu/memory.ts";
import { VIDEO_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { readRom, ROM_FOLDER } from "../../guest/rom.ts";
import { struct } from "../../guest/struct.ts";
import { readVector, writeVector } from "../../guest/vectors.ts";
import type { Vdm } from "../../vdd/vdd.ts";
import { videoData } from "./data_area.ts";

export const Vector = { VIDEO: 0x10, UPPER_FONT: 0x1f, OLD_VIDEO: 0x42, GRAPHICS_FONT: 0x43 } as const;

const ROM_ADDRESS = VIDEO_ROM_SEGMENT * 16;
/** Where the PC's own BIOS has the first 128 glyphs. Many games read them there. */
const SYSTEM_FONT = 0xf_fa6e;
export const HALF_FONT_8 = 128 * 8;

/** Offsets of what `roms/video.asm` holds. */
const RomDirectory = struct({
  int10: [0x40, "u16"],
  font8: [0x42, "u16"],
  font14: [0x44, "u16"],
  font16: [0x46, "u16"],
  noAlternates: [0x48, "u16"],
  parameters: [0x4a, "u16"],
  savePointers: [0x4c, "u16"],
  functionality: [0x4e, "u16"],
  windowFunction: [0x50, "u16"],
  protectedInterface: [0x52, "u16"],
  protectedInterfaceSize: [0x54, "u16"],
  oemName: [0x56, "u16"],
  productName: [0x58, "u16"],
  productRevision: [0x5a, "u16"],
  modeList: [0x5c, "u16"],
});

export function romDirectory(memory: Memory): ReturnType<typeof RomDirectory.at> {
  return RomDirectory.at(memory, ROM_ADDRESS);
}

export function romPointer(offset: number): number {
  return farPointer(VIDEO_ROM_SEGMENT, offset);
}

export interface RomFont {
  readonly height: 8 | 14 | 16;
  readonly pointer: number;
  readonly glyphs: Uint8Array;
}

/** The tallest font that fits a cell. */
export function romFont(memory: Memory, cellHeight: number): RomFont {
  const height = cellHeight < 14 ? 8 : cellHeight < 16 ? 14 : 16;
  const offset = romDirectory(memory)[`font${height}`];
  const glyphs = memory.view(linear(VIDEO_ROM_SEGMENT, offset), 256 * height);
  return { height, pointer: romPointer(offset), glyphs };
}

/** Loads the ROM and sets its vectors. */
export function installRom({ memory }: Vdm): void {
  memory.write(ROM_ADDRESS, readRom("video"));
  const rom = romDirectory(memory), small = romFont(memory, 8);
  memory.write(SYSTEM_FONT, small.glyphs.subarray(0, HALF_FONT_8));
  writeVector(memory, Vector.OLD_VIDEO, readVector(memory, Vector.VIDEO));
  writeVector(memory, Vector.VIDEO, romPointer(rom.int10));
  writeVector(memory, Vector.UPPER_FONT, small.pointer + HALF_FONT_8);
  writeVector(memory, Vector.GRAPHICS_FONT, small.pointer);
  videoData(memory).videoSavePointer = romPointer(rom.savePointers);
}

/** Gives the ROM the glyphs of the request's code page. One that we lack keeps those that are there. */
export function matchCodePage(vdm: Vdm): void {
  const rom = vdm.state(() => ({ codepage: 437 }), "rom"), { codepage } = vdm.options;
  if (rom.codepage === codepage) return;
  rom.codepage = codepage;
  try {
    const fonts = Deno.readFileSync(`${ROM_FOLDER}fonts/cp${codepage}.bin`);
    vdm.memory.write(linear(VIDEO_ROM_SEGMENT, romDirectory(vdm.memory).font8), fonts);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** VBE functions 00h and 01h. */
import { farPointer, linear } from "../../../cpu/memory.ts";
import { LINEAR_FRAME_BUFFER, VIDEO_ROM_SEGMENT } from "../../../guest/memory_map.ts";
import { struct } from "../../../guest/struct.ts";
import type { Adapter } from "../adapter.ts";
import { BANK_SIZE, GRAPHICS_WINDOW } from "../bank_window.ts";
import { romDirectory, romPointer } from "../rom.ts";
import { FRAME_BUFFER_SIZE } from "../video_memory.ts";
import { addressSpace, extensionFor, VBE_MODES } from "./vbe_modes.ts";

const BLOCK_SIZE = 256;

const ControllerInfo = struct({
  signature: [0x00, 4],
  version: [0x04, "u16"],
  oemName: [0x06, "u32"],
  capabilities: [0x0a, "u32"],
  modeList: [0x0e, "u32"],
  memoryBanks: [0x12, "u16"],
  softwareRevision: [0x14, "u16"],
  vendorName: [0x16, "u32"],
  productName: [0x1a, "u32"],
  productRevision: [0x1e, "u32"],
});

const ModeInfo = struct({
  attributes: [0x00, "u16"],
  windowAttributes: [0x02, "u8"],
  granularityKb: [0x04, "u16"],
  windowKb: [0x06, "u16"],
  windowSegment: [0x08, "u16"],
  windowFunction: [0x0c, "u32"],
  pitch: [0x10, "u16"],
  width: [0x12, "u16"],
  height: [0x14, "u16"],
  characterWidth: [0x16, "u8"],
  characterHeight: [0x17, "u8"],
  planes: [0x18, "u8"],
  depth: [0x19, "u8"],
  scanLineBanks: [0x1a, "u8"],
  memoryModel: [0x1b, "u8"],
  furtherPages: [0x1d, "u8"],
  reserved: [0x1e, "u8"],
  /** The size and position of red, green, blue and the unused bits. */
  colourFields: [0x1f, 8],
  frameBuffer: [0x28, "u32"],
});

const VERSION_2 = 0x0200;
const SWITCHABLE_DAC = 1;
/** Supported, with full information and BIOS text output, in colour, graphics. */
const USUAL_ATTRIBUTES = 0x1f;
const HAS_FRAME_BUFFER = 0x80;
const READ_WRITE_WINDOW = 7;
const MemoryModel = { PLANAR: 3, PACKED: 4, DIRECT: 6 } as const;
const COLOUR_FIELDS: Readonly<Record<number, number[] | undefined>> = {
  15: [5, 10, 5, 5, 5, 0, 1, 15],
  16: [5, 11, 6, 5, 5, 0, 0, 0],
  24: [8, 16, 8, 8, 8, 0, 0, 0],
  32: [8, 16, 8, 8, 8, 0, 8, 24],
};

export function describeController({ vdm: { memory }, regs }: Adapter): boolean {
  const info = ControllerInfo.at(memory, regs.linear("es", regs.di)), rom = romDirectory(memory);
  const wantsVersion2 = info.signature === "VBE2";
  memory.fill(info.address, wantsVersion2 ? 2 * BLOCK_SIZE : BLOCK_SIZE, 0);
  // In the ROM, since programs reuse this buffer while they walk the list.
  [...VBE_MODES.keys()].sort((a, b) => a - b).forEach((mode, i) => {
    memory.setU16(linear(VIDEO_ROM_SEGMENT, rom.modeList + i * 2), mode);
  });
  info.signature = "VESA";
  info.version = VERSION_2;
  info.oemName = romPointer(rom.oemName);
  info.capabilities = SWITCHABLE_DAC;
  info.modeList = romPointer(rom.modeList);
  info.memoryBanks = FRAME_BUFFER_SIZE / BANK_SIZE;
  if (!wantsVersion2) return true;

  // Version 2 has the strings in the second half of the buffer.
  let free = BLOCK_SIZE;
  const copyString = (offset: number) => {
    const text = memory.text(linear(VIDEO_ROM_SEGMENT, offset), 32),
      pointer = farPointer(regs.es, regs.di + free);
    memory.setText(info.address + free, text);
    free += text.length + 1;
    return pointer;
  };
  info.softwareRevision = VERSION_2;
  info.oemName = info.vendorName = copyString(rom.oemName);
  info.productName = copyString(rom.productName);
  info.productRevision = copyString(rom.productRevision);
  return true;
}

export function describeMode({ vdm: { memory }, regs }: Adapter): boolean {
  const mode = VBE_MODES.get(regs.cx & 0x1ff);
  if (!mode) return false;
  const { width, height, depth, pitch } = extensionFor(mode, false), isPlanar = depth === 4;
  const pageSize = Math.ceil(pitch * height / BANK_SIZE) * BANK_SIZE;
  const info = ModeInfo.at(memory, regs.linear("es", regs.di));
  memory.fill(info.address, BLOCK_SIZE, 0);
  Object.assign(info, { pitch, width, height, depth });
  info.attributes = USUAL_ATTRIBUTES | (isPlanar ? 0 : HAS_FRAME_BUFFER);
  info.windowAttributes = READ_WRITE_WINDOW;
  info.granularityKb = info.windowKb = BANK_SIZE / 1024;
  info.windowSegment = GRAPHICS_WINDOW >> 4;
  info.windowFunction = romPointer(romDirectory(memory).windowFunction);
  info.characterWidth = 8;
  info.characterHeight = height < 400 ? 8 : 16;
  info.planes = isPlanar ? 4 : 1;
  info.scanLineBanks = info.reserved = 1;
  info.memoryModel = isPlanar ? MemoryModel.PLANAR : depth === 8 ? MemoryModel.PACKED : MemoryModel.DIRECT;
  // Some programs hold the count in a signed byte.
  info.furtherPages = Math.min(Math.floor(addressSpace(mode) / pageSize) - 1, 126);
  info.colourFields = String.fromCharCode(...COLOUR_FIELDS[depth] ?? []);
  info.frameBuffer = isPlanar ? 0 : LINEAR_FRAME_BUFFER;
  return true;
}

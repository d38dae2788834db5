import { releasePages } from "../../../host/pages.ts";
import { hex } from "../../../common/hex.ts";
import { LINEAR_FRAME_BUFFER } from "../../../guest/memory_map.ts";
import { writeVector } from "../../../guest/vectors.ts";
import type { Adapter } from "../adapter.ts";
import { BANK_SIZE } from "../bank_window.ts";
import { isTextMode, VideoControl, VideoFlag } from "../data_area.ts";
import { loadMode, type ModeEntry, STANDARD_MODES } from "../mode_table.ts";
import { type Extension, needsWindow } from "../registers.ts";
import { romFont, Vector } from "../rom.ts";
import { COLOUR_WINDOW, FRAME_BUFFER_SIZE } from "../video_memory.ts";
import { extensionFor, VBE_MODES } from "./vbe_modes.ts";

export const KEEP_MEMORY = 0x80;
const STANDARD_TEXT_MODE = 3;
const STANDARD_CURSOR = 0x0607;
const BLANK_CELL = 0x0720;
/** What the data area shows in a VBE mode. 6Ah is also the short number of mode 102h. */
const PACKED_VBE_MODE = 0x69;
export const PLANAR_VBE_MODE = 0x6a;
export const PLANAR_800_BY_600 = 0x102;

function programCard(bios: Adapter, mode: number, extension?: Extension): ModeEntry {
  const { card, vdm, data } = bios;
  const entry = loadMode(vdm.memory, card.registers, mode, !(data.videoFlags & VideoFlag.KEEP_PALETTE));
  card.registers.extension = extension;
  card.reconfigure();
  return entry;
}

function describeMode({ data }: Adapter, mode: number, entry: ModeEntry, clear: boolean): void {
  data.videoMode = mode;
  data.columns = entry.columns;
  data.lastRow = entry.lastRow;
  data.characterHeight = entry.characterHeight;
  data.pageSize = entry.pageSize;
  data.activePage = data.pageStart = 0;
  data.cursorPositions = "";
  data.cursorShape = isTextMode(mode) ? STANDARD_CURSOR : 0;
  data.crtcPort = entry.miscellaneous & 1 ? 0x3d4 : 0x3b4;
  data.modeControl = STANDARD_MODES[mode]!.modeControl;
  data.cgaPalette = mode === 6 ? 0x3f : 0x30;
  data.videoControl = (data.videoControl & ~VideoControl.KEPT_MEMORY) |
    (clear ? 0 : VideoControl.KEPT_MEMORY);
}

function clearFrameBuffer(bios: Adapter): void {
  if (bios.usedFrameBuffer) releasePages(bios.vdm.memory.writable(LINEAR_FRAME_BUFFER, FRAME_BUFFER_SIZE));
}

function enterGraphics(bios: Adapter, mode: number, clear: boolean, extension?: Extension): void {
  const { vdm, data, card } = bios;
  bios.screenshot?.beforeModeSet();
  describeMode(bios, mode, programCard(bios, mode, extension), clear);
  if (extension) {
    data.videoMode = extension.depth === 4 ? PLANAR_VBE_MODE : PACKED_VBE_MODE;
    data.characterHeight = extension.height < 400 ? 8 : 16;
    data.columns = extension.width >> 3;
    data.lastRow = Math.floor(extension.height / data.characterHeight) - 1;
  }
  if (clear) {
    card.memory.planes.dwords.fill(0, 0, extension ? undefined : BANK_SIZE);
    if (extension) clearFrameBuffer(bios);
    card.memory.reload();
  }
  bios.usedFrameBuffer ||= extension !== undefined;
  writeVector(vdm.memory, Vector.GRAPHICS_FONT, romFont(vdm.memory, data.characterHeight).pointer);
  bios.monitor.followModeSet();
}

/** False where there is no such mode, or it has no linear form. */
export function setVbeMode(bios: Adapter, number: number, linear: boolean, clear: boolean): boolean {
  const mode = VBE_MODES.get(number);
  if (!mode || (linear && mode.depth === 4)) return false;
  enterGraphics(bios, mode.depth === 4 ? 0x12 : 0x13, clear, extensionFor(mode, linear));
  return true;
}

/** Function 00h. A real BIOS ignores a mode that it does not have, and programs probe by that. */
export function setGraphicsMode(bios: Adapter, request: number): void {
  const mode = request & ~KEEP_MEMORY, clear = mode === request;
  if (mode === PLANAR_VBE_MODE) setVbeMode(bios, PLANAR_800_BY_600, false, clear);
  else if (STANDARD_MODES[mode]) enterGraphics(bios, mode, clear);
  else if (bios.vdm.options.trace.has("bios")) bios.vdm.trace("bios", `10/00 no mode ${hex(mode, 2)}h`);
}

function programTextMode(bios: Adapter, mode: number): ModeEntry {
  const entry = programCard(bios, mode), { card, vdm } = bios;
  card.expectNewGeometry();
  if (card.hasPlanes) {
    const { height, glyphs } = romFont(vdm.memory, entry.characterHeight);
    card.memory.storeFont(0, 0, height, glyphs);
  }
  return entry;
}

/** The card's part of setting a text mode; the console's handler sees to the data area and the screen. */
export function prepareTextMode(bios: Adapter, request: number): void {
  if (!bios.cardInUse) return;
  bios.screenshot?.beforeModeSet();
  programTextMode(bios, request & ~KEEP_MEMORY);
  bios.monitor.followModeSet();
}

/** At the end of a request, so that the next one finds a text screen. */
export function leaveGraphics(bios: Adapter): void {
  const card = bios.cardInUse;
  if (card && (needsWindow(card.registers) || !isTextMode(bios.data.videoMode))) {
    card.onModeChange = () => {};
    bios.data.videoFlags &= ~VideoFlag.KEEP_PALETTE;
    describeMode(bios, STANDARD_TEXT_MODE, programTextMode(bios, STANDARD_TEXT_MODE), true);
    const { buffer, byteOffset, length } = bios.vdm.memory.writable(COLOUR_WINDOW, BANK_SIZE / 2);
    new Uint16Array(buffer, byteOffset, length / 2).fill(BLANK_CELL);
  }
}

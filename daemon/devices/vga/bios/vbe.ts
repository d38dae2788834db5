/** Function 4Fh: VESA BIOS Extensions 2.0. */
import { type CallRow, CallTable } from "../../../guest/call_table.ts";
import { VIDEO_ROM_SEGMENT } from "../../../guest/memory_map.ts";
import type { Adapter } from "../adapter.ts";
import { VideoControl } from "../data_area.ts";
import { STANDARD_MODES } from "../mode_table.ts";
import { romDirectory, Vector } from "../rom.ts";
import { KEEP_MEMORY, PLANAR_800_BY_600, PLANAR_VBE_MODE, setVbeMode } from "./modes.ts";
import { setColour } from "./palette.ts";
import { transferState } from "./state.ts";
import { describeController, describeMode } from "./vbe_info.ts";
import { addressSpace, bytesPerPixel, fitExtension } from "./vbe_modes.ts";

const Status = { DONE: 0x004f, FAILED: 0x014f } as const;
const ModeFlag = { LINEAR: 0x4000, KEEP_MEMORY: 0x8000 } as const;
const GET = 1;
const DURING_RETRACE = 0x80;
const LineLength = { SET_PIXELS: 0, GET: 1, SET_BYTES: 2, GET_MAXIMUM: 3 } as const;
const MAX_PITCH = 0x8000;

function setMode(bios: Adapter): boolean {
  const { vdm, regs } = bios, number = regs.bx & 0x1ff, clear = !(regs.bx & ModeFlag.KEEP_MEMORY);
  if (!STANDARD_MODES[number]) {
    return setVbeMode(
      bios,
      number === PLANAR_VBE_MODE ? PLANAR_800_BY_600 : number,
      (regs.bx & ModeFlag.LINEAR) !== 0,
      clear,
    );
  }
  vdm.preserving(() => {
    regs.ax = number | (clear ? 0 : KEEP_MEMORY);
    vdm.callInterrupt(Vector.VIDEO);
  });
  return true;
}

function getMode({ regs, data, cardInUse }: Adapter): boolean {
  const extension = cardInUse?.registers.extension;
  regs.bx = (extension?.mode ?? data.videoMode) | (extension?.linear ? ModeFlag.LINEAR : 0) |
    (data.videoControl & VideoControl.KEPT_MEMORY ? ModeFlag.KEEP_MEMORY : 0);
  return true;
}

/** There is only window A. */
function controlWindow({ regs, card }: Adapter): boolean {
  const { extension } = card.registers;
  if (!extension || extension.linear || regs.bl !== 0 || regs.bh > GET) return false;
  if (regs.bh === GET) regs.dx = extension.bank;
  else if (regs.dx !== extension.bank) {
    if (!fitExtension(extension, { bank: regs.dx })) return false;
    card.remap();
  }
  return true;
}

function controlLineLength({ regs, card }: Adapter): boolean {
  const { extension } = card.registers, request = regs.bl;
  if (!extension || request > LineLength.GET_MAXIMUM) return false;
  const pixelBytes = bytesPerPixel(extension.depth), space = addressSpace(extension);
  if (request === LineLength.SET_PIXELS || request === LineLength.SET_BYTES) {
    const pitch = Math.ceil(regs.cx * (request === LineLength.SET_PIXELS ? pixelBytes : 1) / 4) * 4;
    if (pitch > MAX_PITCH || !fitExtension(extension, { pitch })) return false;
    card.changed = true;
  }
  const longest = Math.min(Math.floor(space / extension.height) & ~3, MAX_PITCH);
  const pitch = regs.bx = request === LineLength.GET_MAXIMUM ? longest : extension.pitch;
  regs.cx = Math.floor(pitch / pixelBytes);
  regs.dx = Math.min(Math.floor(space / pitch), 0xffff);
  return true;
}

function setDisplayStart({ regs, card }: Adapter, start: number): boolean {
  const { extension } = card.registers;
  if (!extension || !fitExtension(extension, { start })) return false;
  card.changed = true;
  if (regs.bl & DURING_RETRACE) card.beam.awaitRetrace();
  return true;
}

function controlDisplayStart(bios: Adapter): boolean {
  const { regs } = bios, { extension } = bios.card.registers;
  if (!extension || (regs.bl & ~DURING_RETRACE) > GET) return false;
  const { start, pitch, depth } = extension, pixelBytes = bytesPerPixel(depth);
  if (regs.bl !== GET) return setDisplayStart(bios, regs.dx * pitch + Math.floor(regs.cx * pixelBytes));
  regs.bh = 0;
  regs.cx = Math.floor((start % pitch) / pixelBytes);
  regs.dx = Math.floor(start / pitch);
  return true;
}

function controlDacWidth({ regs, card }: Adapter): boolean {
  if (regs.bl > GET) return false;
  if (regs.bl !== GET) card.registers.dacBits = regs.bh >= 8 ? 8 : 6;
  card.changed = true;
  regs.bh = card.registers.dacBits;
  return true;
}

/** CX colours from DX on; each is blue, green, red and a spare byte. */
function controlPalette(bios: Adapter, offset: number): boolean {
  const { regs, card, vdm: { memory } } = bios, { dac } = card.registers, table = regs.linear("es", offset);
  if ((regs.bl & ~DURING_RETRACE) > GET || regs.dx + regs.cx > 256) return false;
  if (table + regs.cx * 4 > memory.bytes.length) return false;
  if (regs.bl & DURING_RETRACE) card.beam.awaitRetrace();
  for (let i = 0; i < regs.cx; i++) {
    const at = table + i * 4, index = regs.dx + i;
    if (regs.bl === GET) memory.write(at, [dac[index * 3 + 2], dac[index * 3 + 1], dac[index * 3], 0]);
    else setColour(bios, index, [memory.u8(at + 2), memory.u8(at + 1), memory.u8(at)]);
  }
  return true;
}

function getProtectedInterface({ regs, vdm }: Adapter): boolean {
  if (regs.bl !== 0) return false;
  const rom = romDirectory(vdm.memory);
  regs.es = VIDEO_ROM_SEGMENT;
  regs.di = rom.protectedInterface;
  regs.cx = rom.protectedInterfaceSize;
  return true;
}

function row(
  code: number,
  name: string,
  call: (bios: Adapter) => boolean,
  signature: string,
): CallRow<Adapter> {
  return [code, name, (bios) => bios.regs.ax = call(bios) ? Status.DONE : Status.FAILED, signature];
}

const VBE_CALLS = new CallTable<Adapter>("bios", "10/4F", [
  row(0x00, "describe_controller", describeController, "es di -> ax"),
  row(0x01, "describe_mode", describeMode, "cx es di -> ax"),
  row(0x02, "set_mode", setMode, "bx -> ax"),
  row(0x03, "get_mode", getMode, "-> ax bx"),
  row(
    0x04,
    "save_or_restore_state",
    (bios) => transferState(bios, bios.regs.dl, bios.regs.cx),
    "dl cx -> ax bx",
  ),
  row(0x05, "window", controlWindow, "bh bl dx -> ax dx"),
  row(0x06, "line_length", controlLineLength, "bl cx -> ax bx cx dx"),
  row(0x07, "display_start", controlDisplayStart, "bl cx dx -> ax cx dx"),
  row(0x08, "dac_width", controlDacWidth, "bl bh -> ax bh"),
  row(0x09, "palette", (bios) => controlPalette(bios, bios.regs.di), "bl cx dx -> ax"),
  row(0x0a, "protected_mode_interface", getProtectedInterface, "bl -> ax es di cx"),
]);

/** AL other than 4Fh says that a function does not exist. */
export function vbeCall(bios: Adapter): void {
  if (!VBE_CALLS.dispatch(bios.vdm, bios.regs.al, bios)) bios.regs.ax = 0x0100;
}

/** The ROM's entry points that programs call without an interrupt, in the order of their BOP codes. */
export const DIRECT_CALLS: readonly ((bios: Adapter) => void)[] = [
  (bios) => bios.regs.ax = controlWindow(bios) ? Status.DONE : Status.FAILED,
  (bios) => {
    // DX:CX is the address as the CRTC counts it: in units of four bytes.
    const unit = bios.card.registers.extension?.depth === 4 ? 1 : 4;
    setDisplayStart(bios, (bios.regs.dx * 0x1_0000 + bios.regs.cx) * unit);
  },
  (bios) => controlPalette(bios, bios.regs.edi),
];

/** Functions 0Bh and 10h: the attribute controller's palette and the DAC. */
import { CallTable } from "../../../guest/call_table.ts";
import type { Adapter } from "../adapter.ts";
import { isTextMode, VideoFlag } from "../data_area.ts";
import { type Rgb, toGrey } from "../default_palettes.ts";
import { Attribute, AttributeMode } from "../registers.ts";

const CGA_BRIGHT = 0x10;
const CGA_PALETTE_1 = 0x20;

function attributeOf({ card }: Adapter, index: number): number {
  return card.registers.attribute[index] ?? 0;
}

function setAttribute({ card }: Adapter, index: number, value: number): void {
  card.registers.attribute[index] = index < Attribute.MODE ? value & 0x3f : value;
  card.changed = true;
  if (index === Attribute.MODE) card.noteAttributeMode();
}

function setModeBit(bios: Adapter, bit: number, on: number): void {
  setAttribute(bios, Attribute.MODE, (attributeOf(bios, Attribute.MODE) & ~bit) | (on & 1 ? bit : 0));
}

function colourOf({ card }: Adapter, index: number): Rgb {
  const { dac } = card.registers, at = (index & 0xff) * 3;
  return [dac[at], dac[at + 1], dac[at + 2]];
}

export function setColour({ card, data }: Adapter, index: number, [red, green, blue]: Rgb): void {
  const mask = (1 << card.registers.dacBits) - 1, colour: Rgb = [red & mask, green & mask, blue & mask];
  card.registers.dac.set(data.videoFlags & VideoFlag.GREY ? toGrey(colour) : colour, (index & 0xff) * 3);
  card.changed = true;
}

/** Calls `visit` with each of CX colours from BX on, and the address of its three bytes at ES:DX. */
function forColours({ regs }: Adapter, visit: (index: number, address: number) => void): void {
  for (let i = 0; i < Math.min(regs.cx, 256); i++) visit(regs.bx + i, regs.linear("es", regs.dx) + i * 3);
}

function setColours(bios: Adapter): void {
  const { bytes } = bios.vdm.memory;
  forColours(bios, (index, at) => setColour(bios, index, [bytes[at], bytes[at + 1], bytes[at + 2]]));
}

function getColours(bios: Adapter): void {
  forColours(bios, (index, at) => bios.vdm.memory.write(at, colourOf(bios, index)));
}

function sumToGrey(bios: Adapter): void {
  forColours(bios, (index) => setColour(bios, index, toGrey(colourOf(bios, index))));
}

function getColour(bios: Adapter): void {
  const { regs } = bios;
  [regs.dh, regs.ch, regs.cl] = colourOf(bios, regs.bl);
}

/** The table at ES:DX has the sixteen palette registers, then the border. */
function forPalette({ regs }: Adapter, visit: (index: number, address: number) => void): void {
  for (let i = 0; i <= 16; i++) visit(i < 16 ? i : Attribute.OVERSCAN, regs.linear("es", regs.dx) + i);
}

function setPalette(bios: Adapter): void {
  forPalette(bios, (index, at) => setAttribute(bios, index, bios.vdm.memory.u8(at)));
}

function getPalette(bios: Adapter): void {
  forPalette(bios, (index, at) => bios.vdm.memory.setU8(at, attributeOf(bios, index)));
}

function hasSixteenPages(bios: Adapter): boolean {
  return (attributeOf(bios, Attribute.MODE) & AttributeMode.SIXTEEN_PAGES) !== 0;
}

function selectColourPage(bios: Adapter): void {
  const { bl, bh } = bios.regs;
  if (bl === 0) setModeBit(bios, AttributeMode.SIXTEEN_PAGES, bh);
  else setAttribute(bios, Attribute.COLOUR_SELECT, (hasSixteenPages(bios) ? bh : bh << 2) & 15);
}

function getColourPage(bios: Adapter): void {
  const select = attributeOf(bios, Attribute.COLOUR_SELECT) & 15;
  bios.regs.bx = hasSixteenPages(bios) ? (select << 8) | 1 : (select >> 2) << 8;
}

function setPixelMask({ card, regs }: Adapter): void {
  card.registers.pixelMask = regs.bl;
  card.changed = true;
}

export const PALETTE_CALLS = new CallTable<Adapter>("bios", "10/10", [
  [0x00, "set_palette_register", (bios) => setAttribute(bios, bios.regs.bl, bios.regs.bh), "bl bh"],
  [0x01, "set_border", (bios) => setAttribute(bios, Attribute.OVERSCAN, bios.regs.bh), "bh"],
  [0x02, "set_palette", setPalette, "es dx"],
  [0x03, "set_blinking", (bios) => setModeBit(bios, AttributeMode.BLINK, bios.regs.bl), "bl"],
  [0x07, "get_palette_register", (bios) => bios.regs.bh = attributeOf(bios, bios.regs.bl), "bl -> bh"],
  [0x08, "get_border", (bios) => bios.regs.bh = attributeOf(bios, Attribute.OVERSCAN), "-> bh"],
  [0x09, "get_palette", getPalette, "es dx"],
  [
    0x10,
    "set_colour",
    (bios) => setColour(bios, bios.regs.bx, [bios.regs.dh, bios.regs.ch, bios.regs.cl]),
    "bx dh ch cl",
  ],
  [0x12, "set_colours", setColours, "bx cx es dx"],
  [0x13, "select_colour_page", selectColourPage, "bl bh"],
  [0x15, "get_colour", getColour, "bl -> dh ch cl"],
  [0x17, "get_colours", getColours, "bx cx es dx"],
  [0x18, "set_pixel_mask", setPixelMask, "bl"],
  [0x19, "get_pixel_mask", ({ regs, card }) => regs.bx = card.registers.pixelMask, "-> bl"],
  [0x1a, "get_colour_page", getColourPage, "-> bl bh"],
  [0x1b, "sum_to_grey", sumToGrey, "bx cx"],
]);

/** The CGA's colour select register, in terms of the palette registers. */
export function setCgaPalette(bios: Adapter): void {
  const { data, regs: { bh, bl } } = bios, mode = data.videoMode;
  if (bh === 0) {
    data.cgaPalette = (data.cgaPalette & 0xe0) | (bl & 0x1f);
    const colour = (bl & 7) | (bl & 8 ? (data.characterHeight > 8 ? 0x38 : 0x10) : 0);
    setAttribute(bios, Attribute.OVERSCAN, colour);
    if (!isTextMode(mode) && mode < 0x13) setAttribute(bios, mode === 6 ? 1 : 0, colour);
  } else data.cgaPalette = (data.cgaPalette & ~CGA_PALETTE_1) | (bl & 1 ? CGA_PALETTE_1 : 0);
  if (mode !== 4 && mode !== 5) return;
  const tint = (data.cgaPalette & CGA_BRIGHT) | (data.cgaPalette & CGA_PALETTE_1 ? 1 : 0);
  for (let i = 1; i <= 3; i++) setAttribute(bios, i, (i * 2) | tint);
}

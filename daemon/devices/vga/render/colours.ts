import { Attribute, AttributeMode, type VgaRegisters } from "../registers.ts";

function dacColour({ dac, dacBits, pixelMask }: VgaRegisters, index: number): number {
  const at = (index & pixelMask) * 3;
  const colour = (dac[at] << 16) | (dac[at + 1] << 8) | dac[at + 2];
  return dacBits === 8 ? colour : ((colour & 0x3f3f3f) << 2) | ((colour >> 4) & 0x030303);
}

/** The colour of each four-bit pixel, through the attribute controller and the DAC. */
export function sixteenColours(registers: VgaRegisters): Int32Array {
  const { attribute } = registers, select = attribute[Attribute.COLOUR_SELECT];
  const fromSelect = attribute[Attribute.MODE] & AttributeMode.SIXTEEN_PAGES ? 0xf0 : 0xc0;
  const colours = new Int32Array(16);
  for (let pixel = 0; pixel < 16; pixel++) {
    const entry = attribute[pixel & attribute[Attribute.PLANE_ENABLE]];
    colours[pixel] = dacColour(registers, (entry & ~fromSelect) | ((select << 4) & fromSelect));
  }
  return colours;
}

/** The colour of each eight-bit pixel. On a plain VGA each half passes the attribute controller. */
export function byteColours(registers: VgaRegisters): Int32Array {
  const { attribute, extension } = registers, colours = new Int32Array(256);
  for (let pixel = 0; pixel < 256; pixel++) {
    const index = extension ? pixel : ((attribute[pixel >> 4] & 15) << 4) | (attribute[pixel & 15] & 15);
    colours[pixel] = dacColour(registers, index);
  }
  return colours;
}

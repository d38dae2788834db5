import type { Card } from "./card.ts";
import {
  Attribute,
  AttributeIndex,
  Crtc,
  Graphics,
  Index,
  Miscellaneous,
  Overflow,
  Port,
  RetraceEnd,
  Sequencer,
  type VgaRegisters,
} from "./registers.ts";

const OPEN_BUS = 0xff;
const SWITCH_SENSE = 0x10;

/** The port's colour-mode number; for the inactive one of 3Bxh and 3Dxh, a number that nothing answers. */
function decode({ miscellaneous }: VgaRegisters, port: number): number {
  return miscellaneous & Miscellaneous.COLOUR_PORTS || (port & 0x3f0) === 0x3c0 ? port : port ^ 0x60;
}

export function readPort(card: Card, port: number): number {
  const { registers } = card;
  switch (decode(registers, port)) {
    case Port.STATUS:
      registers.attributeTakesData = false;
      return card.beam.readStatus();
    case Port.ATTRIBUTE:
      return registers.attributeIndex;
    case Port.ATTRIBUTE_READ:
      return registers.attribute[registers.attributeIndex & AttributeIndex.REGISTER] ?? 0;
    case Port.MISCELLANEOUS:
      return SWITCH_SENSE;
    case Port.ENABLE:
      return 1;
    case Port.SEQUENCER_INDEX:
      return registers.indices[Index.SEQUENCER];
    case Port.SEQUENCER_DATA:
      return registers.sequencer[registers.indices[Index.SEQUENCER]] ?? OPEN_BUS;
    case Port.PIXEL_MASK:
      return registers.pixelMask;
    case Port.DAC_READ_INDEX:
      return registers.dacReading ? 3 : 0;
    case Port.DAC_WRITE_INDEX:
      return Math.floor(registers.dacWriteAt / 3);
    case Port.DAC_DATA: {
      const value = registers.dac[registers.dacReadAt];
      registers.dacReadAt = (registers.dacReadAt + 1) % registers.dac.length;
      return value;
    }
    case Port.FEATURE_READ:
      return registers.feature;
    case Port.MISCELLANEOUS_READ:
      return registers.miscellaneous;
    case Port.GRAPHICS_INDEX:
      return registers.indices[Index.GRAPHICS];
    case Port.GRAPHICS_DATA:
      return registers.graphics[registers.indices[Index.GRAPHICS]] ?? OPEN_BUS;
    case Port.CRTC_INDEX:
      return registers.crtcIndex;
    case Port.CRTC_DATA:
      card.followDataArea();
      return registers.crtc[registers.crtcIndex] ?? OPEN_BUS;
    default:
      return OPEN_BUS;
  }
}

export function writePort(card: Card, port: number, value: number): void {
  const { registers } = card;
  card.beam.noteWork();
  switch (decode(registers, port)) {
    case Port.GRAPHICS_INDEX:
      registers.indices[Index.GRAPHICS] = value & 0x0f;
      return;
    case Port.GRAPHICS_DATA:
      return writeGraphics(card, registers.indices[Index.GRAPHICS], value);
    case Port.SEQUENCER_INDEX:
      registers.indices[Index.SEQUENCER] = value & 0x07;
      return;
    case Port.SEQUENCER_DATA:
      return writeSequencer(card, registers.indices[Index.SEQUENCER], value);
    case Port.CRTC_INDEX:
      registers.crtcIndex = value & 0x3f;
      return;
    case Port.CRTC_DATA:
      return writeCrtc(card, registers.crtcIndex, value);
    case Port.ATTRIBUTE:
      return writeAttribute(card, value);
    case Port.DAC_READ_INDEX:
      registers.dacReading = true;
      registers.dacReadAt = value * 3;
      registers.dacWriteAt = ((value + 1) & 0xff) * 3;
      return;
    case Port.DAC_WRITE_INDEX:
      registers.dacReading = false;
      registers.dacWriteAt = value * 3;
      return;
    case Port.DAC_DATA:
      card.raster.beforeChange();
      registers.dac[registers.dacWriteAt] = registers.dacBits === 8 ? value : value & 0x3f;
      registers.dacWriteAt = (registers.dacWriteAt + 1) % registers.dac.length;
      card.changed = true;
      return;
    case Port.PIXEL_MASK:
      card.raster.beforeChange();
      registers.pixelMask = value;
      card.changed = true;
      return;
    case Port.MISCELLANEOUS:
      registers.miscellaneous = value;
      return card.beam.retime();
    case Port.STATUS:
      registers.feature = value & 0x0b;
  }
}

function writeGraphics(card: Card, index: number, value: number): void {
  if (index > Graphics.BIT_MASK) return;
  card.registers.graphics[index] = value;
  if (index === Graphics.MISCELLANEOUS) card.remap();
  if (index === Graphics.MODE) card.changed = true;
}

function writeSequencer(card: Card, index: number, value: number): void {
  const { sequencer } = card.registers;
  if (index >= sequencer.length || sequencer[index] === value) return;
  sequencer[index] = value;
  if (index === Sequencer.MAP_MASK) card.remap();
  else card.reconfigure();
}

function writeCrtc(card: Card, index: number, value: number): void {
  const { crtc } = card.registers;
  if (index >= crtc.length) return;
  if (index <= Crtc.OVERFLOW && crtc[Crtc.RETRACE_END] & RetraceEnd.PROTECT) {
    if (index !== Crtc.OVERFLOW) return;
    value = (crtc[index] & ~Overflow.LINE_COMPARE_8) | (value & Overflow.LINE_COMPARE_8);
  }
  card.followDataArea();
  if (index === Crtc.START || index === Crtc.START + 1) card.raster.beforeNewStart();
  else if (index === Crtc.OFFSET || index === Crtc.LINE_COMPARE) card.raster.beforeChange();
  crtc[index] = value;
  card.changed = true;
  if (index >= Crtc.CURSOR_START && index < Crtc.RETRACE_START) return card.noteCrtcWrite(index);
  card.beam.retime();
  if (index === Crtc.MAX_SCAN_LINE) card.onModeChange();
}

function writeAttribute(card: Card, value: number): void {
  const { registers } = card, index = registers.attributeIndex & AttributeIndex.REGISTER;
  const isData = registers.attributeTakesData;
  registers.attributeTakesData = !isData;
  if (!isData) registers.attributeIndex = value & 0x3f;
  else if (index < registers.attribute.length) {
    card.raster.beforeChange();
    registers.attribute[index] = index < Attribute.MODE ? value & 0x3f : value;
    card.changed = true;
    if (index === Attribute.PANNING) card.notePanning();
    if (index === Attribute.MODE) card.noteAttributeMode();
  }
}

import type { Card } from "./card.ts";
import { Attribute, Crtc, Graphics, Sequencer, type VgaRegisters } from "./registers.ts";
import { COLOUR_WINDOW } from "./video_memory.ts";

/** The CRTC and status ports are at 3Bxh in a monochrome mode. */
const Port = {
  ATTRIBUTE: 0x3c0,
  ATTRIBUTE_READ: 0x3c1,
  MISCELLANEOUS: 0x3c2,
  ENABLE: 0x3c3,
  SEQUENCER_INDEX: 0x3c4,
  SEQUENCER_DATA: 0x3c5,
  PIXEL_MASK: 0x3c6,
  DAC_READ_INDEX: 0x3c7,
  DAC_WRITE_INDEX: 0x3c8,
  DAC_DATA: 0x3c9,
  FEATURE_READ: 0x3ca,
  MISCELLANEOUS_READ: 0x3cc,
  GRAPHICS_INDEX: 0x3ce,
  GRAPHICS_DATA: 0x3cf,
  CRTC_INDEX: 0x3d4,
  CRTC_DATA: 0x3d5,
  STATUS: 0x3da,
} as const;

const OPEN_BUS = 0xff;
const SWITCH_SENSE = 0x10;
const CRTC_PROTECT = 0x80;
const LINE_COMPARE_BIT_8 = 0x10;

/** The port's colour-mode number; for the inactive one of 3Bxh and 3Dxh, a number that nothing answers. */
function decode({ miscellaneous }: VgaRegisters, port: number): number {
  return miscellaneous & 1 || (port & 0x3f0) === 0x3c0 ? port : port ^ 0x60;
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
      return registers.attribute[registers.attributeIndex & 0x1f] ?? 0;
    case Port.MISCELLANEOUS:
      return SWITCH_SENSE;
    case Port.ENABLE:
      return 1;
    case Port.SEQUENCER_INDEX:
      return registers.sequencerIndex;
    case Port.SEQUENCER_DATA:
      return registers.sequencer[registers.sequencerIndex] ?? OPEN_BUS;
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
      return registers.graphicsIndex;
    case Port.GRAPHICS_DATA:
      return registers.graphics[registers.graphicsIndex] ?? OPEN_BUS;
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
      registers.graphicsIndex = value & 0x0f;
      return;
    case Port.GRAPHICS_DATA:
      return writeGraphics(card, registers.graphicsIndex, value);
    case Port.SEQUENCER_INDEX:
      registers.sequencerIndex = value & 0x07;
      return;
    case Port.SEQUENCER_DATA:
      return writeSequencer(card, registers.sequencerIndex, value);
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
      registers.dac[registers.dacWriteAt] = registers.dacBits === 8 ? value : value & 0x3f;
      registers.dacWriteAt = (registers.dacWriteAt + 1) % registers.dac.length;
      card.changed = true;
      return;
    case Port.PIXEL_MASK:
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

/** Drawing loops send an index and its value as one word, for every few pixels. */
export function writePortWord(card: Card, port: number, value: number): void {
  if (port === Port.GRAPHICS_INDEX) {
    writeGraphics(card, card.registers.graphicsIndex = value & 0x0f, value >> 8);
  } else if (port === Port.SEQUENCER_INDEX) {
    writeSequencer(card, card.registers.sequencerIndex = value & 0x07, value >> 8);
  } else {
    writePort(card, port, value & 0xff);
    writePort(card, port + 1, value >> 8);
  }
}

function writeGraphics(card: Card, index: number, value: number): void {
  if (index > Graphics.BIT_MASK) return;
  card.registers.graphics[index] = value;
  card.activeMemory?.access.setGraphicsRegister(index, value);
  if (index === Graphics.MISCELLANEOUS) card.remap();
  if (index === Graphics.MODE) card.changed = true;
}

function writeSequencer(card: Card, index: number, value: number): void {
  const { sequencer } = card.registers;
  if (index === Sequencer.MAP_MASK) {
    sequencer[index] = value & 0x0f;
    const memory = card.activeMemory;
    memory?.access.setMapMask(value);
    if (memory?.mapping.address === COLOUR_WINDOW) card.remap();
  } else if (index < sequencer.length && sequencer[index] !== value) {
    sequencer[index] = value;
    card.reconfigure();
  }
}

function writeCrtc(card: Card, index: number, value: number): void {
  const { crtc } = card.registers;
  if (index >= crtc.length) return;
  if (index <= Crtc.OVERFLOW && crtc[Crtc.RETRACE_END] & CRTC_PROTECT) {
    if (index !== Crtc.OVERFLOW) return;
    value = (crtc[index] & ~LINE_COMPARE_BIT_8) | (value & LINE_COMPARE_BIT_8);
  }
  card.followDataArea();
  crtc[index] = value;
  card.changed = true;
  if (index >= Crtc.CURSOR_START && index < Crtc.RETRACE_START) return card.noteCrtcWrite(index);
  card.beam.retime();
  if (index === Crtc.MAX_SCAN_LINE) card.onModeChange();
}

function writeAttribute(card: Card, value: number): void {
  const { registers } = card, index = registers.attributeIndex & 0x1f;
  const isData = registers.attributeTakesData;
  registers.attributeTakesData = !isData;
  if (!isData) registers.attributeIndex = value & 0x3f;
  else if (index < registers.attribute.length) {
    registers.attribute[index] = index < Attribute.MODE ? value & 0x3f : value;
    card.changed = true;
    if (index === Attribute.PANNING) card.notePanning();
    if (index === Attribute.MODE) card.noteAttributeMode();
  }
}

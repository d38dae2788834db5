import type { Memory } from "../cpu/memory.ts";
import { struct } from "../guest/struct.ts";
import { VIDEO_FIELDS } from "../devices/vga/data_area.ts";

export const BDA_ADDRESS = 0x400;

export const BiosDataArea = struct({
  com1Port: [0x00, "u16"],
  lpt1Port: [0x08, "u16"],
  equipment: [0x10, "u16"],
  memoryKb: [0x13, "u16"],
  shiftFlags: [0x17, "u8"],
  heldKeys: [0x18, "u8"],
  altKeypadEntry: [0x19, "u8"],
  keyHead: [0x1a, "u16"],
  keyTail: [0x1c, "u16"],
  keyBuffer: [0x1e, 32],
  motorStatus: [0x3f, "u8"],
  motorTimeout: [0x40, "u8"],
  disketteStatus: [0x41, "u8"],
  ...VIDEO_FIELDS,
  ticks: [0x6c, "u32"],
  midnight: [0x70, "u8"],
  breakFlag: [0x71, "u8"],
  resetFlag: [0x72, "u16"],
  diskStatus: [0x74, "u8"],
  hardDisks: [0x75, "u8"],
  lpt1Timeout: [0x78, "u8"],
  com1Timeout: [0x7c, "u8"],
  keyBufferStart: [0x80, "u16"],
  keyBufferEnd: [0x82, "u16"],
  keyboardMode: [0x96, "u8"],
  keyboardLeds: [0x97, "u8"],
  waitFlagPointer: [0x98, "u32"],
  waitCount: [0x9c, "u32"],
  waitActive: [0xa0, "u8"],
});

export type BiosData = ReturnType<typeof BiosDataArea.at>;

export function biosData(memory: Memory): BiosData {
  return BiosDataArea.at(memory, BDA_ADDRESS);
}

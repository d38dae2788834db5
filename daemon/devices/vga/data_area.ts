import type { Memory } from "../../cpu/memory.ts";
import { struct } from "../../guest/struct.ts";

/** The video BIOS's part of the BIOS data area. */
export const VIDEO_FIELDS = {
  videoMode: [0x49, "u8"],
  columns: [0x4a, "u16"],
  pageSize: [0x4c, "u16"],
  pageStart: [0x4e, "u16"],
  /** Column and row for each of eight pages. */
  cursorPositions: [0x50, 16],
  cursorShape: [0x60, "u16"],
  activePage: [0x62, "u8"],
  crtcPort: [0x63, "u16"],
  modeControl: [0x65, "u8"],
  cgaPalette: [0x66, "u8"],
  lastRow: [0x84, "u8"],
  characterHeight: [0x85, "u16"],
  videoControl: [0x87, "u8"],
  videoSwitches: [0x88, "u8"],
  videoFlags: [0x89, "u8"],
  displayCode: [0x8a, "u8"],
  videoSavePointer: [0xa8, "u32"],
} as const;

const BASE = 0x400;
const VideoDataArea = struct(VIDEO_FIELDS);

export type VideoData = ReturnType<typeof VideoDataArea.at>;

export const VideoControl = { NO_CURSOR_EMULATION: 0x01, KEPT_MEMORY: 0x80 } as const;
export const VideoFlag = { GREY: 0x02, KEEP_PALETTE: 0x08, LINES_400: 0x10, LINES_200: 0x80 } as const;
export const MODE_CONTROL_BLINK = 0x20;

export function videoData(memory: Memory): VideoData {
  return VideoDataArea.at(memory, BASE);
}

export function fieldAddress(field: keyof typeof VIDEO_FIELDS): number {
  return BASE + VideoDataArea.offsetOf(field);
}

/** Where a page's cursor is kept: the column in the low byte and the row in the high one. */
export function cursorAddress(page: number): number {
  return fieldAddress("cursorPositions") + (page & 7) * 2;
}

export function isTextMode(mode: number): boolean {
  return mode <= 3 || mode === 7;
}

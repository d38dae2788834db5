/**
 * Text programs move the cursor and the start address through the BIOS data area, where the terminal's
 * screen looks, or through the CRTC, where the window's does. This keeps the two in step.
 */
import type { Memory } from "../../cpu/memory.ts";
import { cursorAddress, VideoControl, type VideoData } from "./data_area.ts";
import {
  cellHeight,
  Crtc,
  crtcWord,
  MaxScanLine,
  setCrtcWord,
  setVisibleLines,
  type VgaRegisters,
} from "./registers.ts";

const CURSOR_OFF = 0x20;

/** What the data area held when the two last agreed. */
export interface TextAgreement {
  position: number;
  shape: number;
  pageStart: number;
  /** False after a BIOS call that may have changed the rows, columns or character height. */
  geometry: boolean;
}

export function noAgreement(): TextAgreement {
  return { position: -1, shape: -1, pageStart: -1, geometry: false };
}

/** Programs give the cursor's lines as for the CGA's 8-line cells; the BIOS stretches them. */
function stretchCursor(start: number, end: number, height: number): [number, number] {
  if (height <= 8 || start > 7 || end > 7 || end <= 3) return [start, end];
  if (start > end) return [0, height - 1];
  if (start + 2 >= end) return [height - 2 - (end - start), height - 2];
  return [start <= 2 ? start : height >> 1, height - 1];
}

export class TextCursor {
  constructor(
    readonly memory: Memory,
    readonly data: VideoData,
    readonly registers: VgaRegisters,
    readonly agreed: TextAgreement,
  ) {}

  /** Brings the CRTC up to date, and says whether that changed it. */
  updateCrtc(): boolean {
    const { data, registers, agreed } = this, { crtc } = registers;
    const position = this.memory.u16(cursorAddress(data.activePage));
    const { cursorShape: shape, pageStart } = data;
    const moved = position !== agreed.position || pageStart !== agreed.pageStart;
    const reshaped = shape !== agreed.shape || !agreed.geometry;
    if (!agreed.geometry) this.#takeGeometry();
    if (pageStart !== agreed.pageStart) setCrtcWord(registers, Crtc.START, pageStart >> 1);
    if (moved) {
      setCrtcWord(
        registers,
        Crtc.CURSOR,
        (pageStart >> 1) + (position >> 8) * data.columns + (position & 0xff),
      );
    }
    if (reshaped) {
      const height = data.videoControl & VideoControl.NO_CURSOR_EMULATION ? 0 : cellHeight(registers);
      const [start, end] = stretchCursor((shape >> 8) & 0x1f, shape & 0x1f, height);
      crtc[Crtc.CURSOR_START] = start | ((shape >> 8) & CURSOR_OFF);
      crtc[Crtc.CURSOR_END] = end;
    }
    agreed.position = position;
    agreed.shape = shape;
    agreed.pageStart = pageStart;
    agreed.geometry = true;
    return moved || reshaped;
  }

  /** Follows a write to CRTC register `index`. */
  updateDataArea(index: number): void {
    const { data, registers, agreed } = this, { crtc } = registers;
    if (index === Crtc.CURSOR_START || index === Crtc.CURSOR_END) {
      agreed.shape = data.cursorShape = crtcWord(registers, Crtc.CURSOR_START) & 0x3f1f;
    } else if ((index & ~1) === Crtc.START) {
      agreed.pageStart = data.pageStart = (crtcWord(registers, Crtc.START) * 2) & 0x7fff;
    } else if ((index & ~1) === Crtc.CURSOR) {
      const cell = (crtcWord(registers, Crtc.CURSOR) - (data.pageStart >> 1)) & 0xffff;
      const columns = data.columns || crtc[Crtc.LAST_COLUMN] + 1;
      agreed.position = (Math.min(Math.floor(cell / columns), 0xff) << 8) | ((cell % columns) & 0xff);
      this.memory.setU16(cursorAddress(data.activePage), agreed.position);
    }
  }

  #takeGeometry(): void {
    const { data: { columns, lastRow, characterHeight }, registers } = this, { crtc } = registers;
    if (columns === 0 || characterHeight === 0) return;
    const doubled = characterHeight <= 8 && lastRow < 25 ? crtc[Crtc.MAX_SCAN_LINE] & MaxScanLine.DOUBLE : 0;
    crtc[Crtc.LAST_COLUMN] = columns - 1;
    crtc[Crtc.OFFSET] = columns >> 1;
    crtc[Crtc.MAX_SCAN_LINE] = doubled | (crtc[Crtc.MAX_SCAN_LINE] & 0x60) | ((characterHeight - 1) & 0x1f);
    setVisibleLines(registers, (lastRow + 1) * characterHeight * (doubled ? 2 : 1));
  }
}

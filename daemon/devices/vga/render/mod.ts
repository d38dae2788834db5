import { LINEAR_FRAME_BUFFER } from "../../../guest/memory_map.ts";
import { BANK_SIZE } from "../bank_window.ts";
import type { Card } from "../card.ts";
import { Clocking, Sequencer, type VgaRegisters } from "../registers.ts";
import { FRAME_BUFFER_SIZE } from "../video_memory.ts";
import { scanExtended } from "./extended.ts";
import { painterFor } from "./painters.ts";
import type { Frame, Picture, Size } from "./picture.ts";
import { paintPointer } from "./pointer.ts";
import { rasterSize, scanRaster } from "./raster.ts";

export function pictureSize(registers: VgaRegisters): Size {
  return registers.extension ?? rasterSize(registers);
}

function sourceOf({ registers: { extension }, memory, vdm }: Card): Int32Array {
  if (!extension || extension.depth === 4) return memory.planes.dwords;
  const { buffer, byteOffset } = vdm.memory.view(LINEAR_FRAME_BUFFER, FRAME_BUFFER_SIZE);
  return new Int32Array(buffer, byteOffset, FRAME_BUFFER_SIZE / 4);
}

/** Brings the card up to date with guest memory, and returns all the video memory that the picture shows. */
export function prepareFrame(card: Card): Int32Array {
  card.followDataArea();
  card.memory.flush();
  const { extension } = card.registers, source = sourceOf(card);
  if (!extension) return source.subarray(0, BANK_SIZE);
  const { start, pitch, height, depth } = extension, unit = depth === 4 ? 1 : 4;
  return source.subarray(Math.floor(start / unit), Math.ceil((start + pitch * height) / unit));
}

/** Draws the screen, after `prepareFrame`. */
export function render(card: Card, moment: Omit<Frame, "registers" | "planes">, pixels: Int32Array): Picture {
  const { registers } = card, { width, height } = pictureSize(registers);
  const picture = { width, height, pixels };
  if (registers.sequencer[Sequencer.CLOCKING] & Clocking.SCREEN_OFF) pixels.fill(0, 0, width * height);
  else if (registers.extension) scanExtended(registers, registers.extension, sourceOf(card), pixels);
  else {
    const frame = { ...moment, registers, planes: card.memory.planes.dwords };
    scanRaster(frame, painterFor, pixels);
  }
  const pointer = card.vdm.service("mouse").pointer();
  if (pointer) paintPointer(picture, registers, pointer);
  return picture;
}

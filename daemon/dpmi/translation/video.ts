/** The calls of INT 10h that take or return a pointer. */
import type { DpmiServer } from "../server.ts";
import {
  type Argument,
  byFunction,
  each,
  input,
  passing,
  returning,
  type Translation,
  update,
} from "./buffers.ts";
import { callPointingAt, isConventional, keeping, pointedAt } from "./lasting.ts";

export const VIDEO_VECTOR = 0x10;

const PALETTE_SIZE = 17;
const STATE_INFO_SIZE = 64;
const STATE_UNIT = 64;
const HALF_FONT_SIZE = 128 * 8;
const VBE_INFO_SIZE = 256;
const STRING_HAS_ATTRIBUTES = 2;

function video(...args: Argument[]): Translation {
  return passing(VIDEO_VECTOR, ...args);
}

const colours = (bytesEach: number) => ({ regs }: DpmiServer) => Math.min(regs.cx, 256) * bytesEach;

/** Functions 1Ch and 4F04h say how much room a state takes when their subfunction is 0. */
function stateTransfer(subfunction: "al" | "dl"): Translation {
  const transfer = video(update("es:bx", (server) =>
    server.query(({ regs }) => {
      regs[subfunction] = regs.bx = 0;
      server.machine.callInterrupt(VIDEO_VECTOR);
      return regs.bx * STATE_UNIT;
    })));
  return (server) => (server.regs[subfunction] === 0 ? video() : transfer)(server);
}

/** A caller that asks for version 2 gets pointers into its own buffer, so that is used if real mode can reach it. */
function describeController(server: DpmiServer): void {
  const wantsVersion2 = server.memory.text(pointedAt(server, "es:di", 4), 4) === "VBE2";
  const size = wantsVersion2 ? 2 * VBE_INFO_SIZE : VBE_INFO_SIZE, address = pointedAt(server, "es:di", size);
  if (isConventional(address, size)) callPointingAt(server, VIDEO_VECTOR, "es:di", address);
  else video(update("es:di", size))(server);
}

export const translateVideo = byFunction([
  [0x1002, video(input("es:dx", PALETTE_SIZE))],
  [0x1009, video(update("es:dx", PALETTE_SIZE))],
  [0x1012, video(input("es:dx", colours(3)))],
  [0x1017, video(update("es:dx", colours(3)))],
  ...each([0x1100, 0x1110], video(input("es:bp", ({ regs }) => regs.cx * regs.bh))),
  [0x1120, keeping(VIDEO_VECTOR, "es:bp", () => HALF_FONT_SIZE)],
  [0x1121, keeping(VIDEO_VECTOR, "es:bp", ({ regs }) => 256 * regs.cx)],
  [0x1130, returning(VIDEO_VECTOR, "es:bp")],
  [0x4f00, describeController],
  [0x4f01, video(update("es:di", VBE_INFO_SIZE))],
  [0x4f04, stateTransfer("dl")],
  [0x4f09, video(update("es:di", colours(4)))],
  [0x4f0a, returning(VIDEO_VECTOR, "es:di")],
], [
  [0x13, video(input("es:bp", ({ regs }) => regs.cx * (regs.al & STRING_HAS_ATTRIBUTES ? 2 : 1)))],
  [0x1b, video(update("es:di", STATE_INFO_SIZE))],
  [0x1c, stateTransfer("al")],
]);

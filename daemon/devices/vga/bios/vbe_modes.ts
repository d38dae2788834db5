import { BANK_SIZE } from "../bank_window.ts";
import { PLANE_SIZE } from "../planar.ts";
import type { Extension } from "../registers.ts";
import { FRAME_BUFFER_SIZE } from "../video_memory.ts";

export type VbeMode = Pick<Extension, "mode" | "width" | "height" | "depth">;

const DEPTHS = [4, 8, 15, 16, 32, 24];

/** Width and height, then the mode's number at each of the `DEPTHS`. VESA assigned those below 120h. */
const NUMBERS = [
  [320, 200, 0, 0x150, 0x10d, 0x10e, 0x10f, 0x180],
  [320, 240, 0, 0x151, 0x160, 0x168, 0x170, 0x181],
  [400, 300, 0, 0x152, 0x161, 0x169, 0x171, 0x182],
  [512, 384, 0, 0x153, 0x162, 0x16a, 0x172, 0x183],
  [640, 400, 0, 0x100, 0x163, 0x16b, 0x173, 0x184],
  [640, 480, 0, 0x101, 0x110, 0x111, 0x112, 0x185],
  [800, 600, 0x102, 0x103, 0x113, 0x114, 0x115, 0x186],
  [1024, 768, 0x104, 0x105, 0x116, 0x117, 0x118, 0x187],
  [1280, 1024, 0x106, 0x107, 0x119, 0x11a, 0x11b, 0x188],
];

export const VBE_MODES: ReadonlyMap<number, VbeMode> = new Map(
  NUMBERS.flatMap(([width, height, ...numbers]) =>
    numbers.flatMap((mode, i) => mode ? [[mode, { mode, width, height, depth: DEPTHS[i] }] as const] : [])
  ),
);

/** An eighth in a planar mode, where addresses count the bytes of one plane. */
export function bytesPerPixel(depth: number): number {
  return depth === 4 ? 1 / 8 : Math.ceil(depth / 8);
}

export function addressSpace({ depth }: VbeMode): number {
  return depth === 4 ? PLANE_SIZE : FRAME_BUFFER_SIZE;
}

export function extensionFor(mode: VbeMode, linear: boolean): Extension {
  return { ...mode, linear, pitch: mode.width * bytesPerPixel(mode.depth), start: 0, bank: 0 };
}

/** Makes the change if the picture and the bank stay inside video memory, and says whether it did. */
export function fitExtension(
  extension: Extension,
  change: Partial<Pick<Extension, "pitch" | "start" | "bank">>,
): boolean {
  const { pitch = extension.pitch, start = extension.start, bank = extension.bank } = change;
  const space = addressSpace(extension), lineBytes = extension.width * bytesPerPixel(extension.depth);
  if (
    pitch < lineBytes || start + pitch * (extension.height - 1) + lineBytes > space ||
    bank * BANK_SIZE >= space
  ) return false;
  Object.assign(extension, change);
  return true;
}

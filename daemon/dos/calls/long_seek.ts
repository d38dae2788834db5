/** INT 21h/7142h: the seek with 64 bits that Enhanced DR-DOS brought in. */
import { struct } from "../../guest/struct.ts";
import { Whence } from "../../host/stream_descriptors.ts";
import { Errors } from "../errors.ts";
import { DiskFile } from "../files/disk_file.ts";
import type { Kernel } from "../kernel.ts";

const LongPosition = struct({ low: [0, "u32"], high: [4, "u32"] });
export const LONG_POSITION_SIZE = 8;

/** CL says from where to count. DS:DX holds the signed distance, and gets the new position. */
export function longSeek(kernel: Kernel): void {
  const { bx, cl: whence } = kernel.regs, file = kernel.files.get(bx);
  if (whence > Whence.END) throw Errors.invalidFunction;
  const given = LongPosition.at(kernel.memory, kernel.address("ds", "dx"));
  const position = file instanceof DiskFile
    ? file.longSeek((given.high | 0) * 2 ** 32 + given.low, whence)
    : file.seek(given.low, whence);
  Object.assign(given, { low: position >>> 0, high: Math.floor(position / 2 ** 32) });
}

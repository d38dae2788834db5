/** The file control block, and the names in it. */
import { struct } from "../../../guest/struct.ts";
import { findDevice } from "../../devices/chain.ts";
import { Errors } from "../../errors.ts";
import { type Drive, driveLetter } from "../../files/drives.ts";
import { fromFcbName, toFcbName } from "../../files/names.ts";
import type { Kernel } from "../../kernel.ts";

export const Fcb = struct({
  drive: [0x00, "u8"],
  name: [0x01, 11],
  stem: [0x01, 8],
  extension: [0x09, 3],
  block: [0x0c, "u16"],
  recordSize: [0x0e, "u16"],
  size: [0x10, "u32"],
  date: [0x14, "u16"],
  time: [0x16, "u16"],
  /** The next three are DOS's own. This is a number of `FcbFiles`, or 0 for a device. */
  file: [0x18, "u32"],
  /** Digests of the stamp and the size as DOS last set them, which show whether the program changed them. */
  stampDigest: [0x1c, "u16"],
  sizeDigest: [0x1e, "u16"],
  record: [0x20, "u8"],
  randomRecord: [0x21, "u32"],
  newName: [0x11, 11],
  searchPosition: [0x0c, "u32"],
  searchDirectory: [0x10, "u32"],
});
export type FcbView = ReturnType<typeof Fcb.at>;

/** An extended FCB has a prefix that starts with this byte, and ends with attributes. */
export const EXTENDED = 0xff, PREFIX_SIZE = 7;
export const DEFAULT_RECORD_SIZE = 128;
/** The `sizeDigest` of an FCB through which nothing has been written. */
export const UNWRITTEN = 0;

const MALFORMED = /^[ .]|^$|[^ -\xff]|["+,/:;<=>[\\\]|]/;

/** The FCB at DS:DX. */
export function fcbOf(kernel: Kernel): { fcb: FcbView; attributes: number; isExtended: boolean } {
  const { memory } = kernel, address = kernel.address("ds", "dx");
  const isExtended = memory.u8(address) === EXTENDED;
  const attributes = isExtended ? memory.u8(address + PREFIX_SIZE - 1) : 0;
  return { fcb: Fcb.at(memory, address + (isExtended ? PREFIX_SIZE : 0)), attributes, isExtended };
}

/** 16 bits that are never `UNWRITTEN`. */
export function digest(value: number): number {
  return value % 0xffff + 1;
}

export function driveOf({ drives }: Kernel, fcb: FcbView): Drive {
  const drive = fcb.drive === 0 ? drives.current : drives.find(fcb.drive - 1);
  if (!drive) throw Errors.pathNotFound;
  return drive;
}

/** Programs put `*` into FCBs themselves, and DOS takes it. */
export function withStarsSpelledOut(name: string): string {
  return toFcbName(fromFcbName(name));
}

export function pathOf(kernel: Kernel, fcb: FcbView, name = fcb.name): string {
  const text = fromFcbName(name);
  if (MALFORMED.test(text) && text !== "." && text !== "..") throw Errors.pathNotFound;
  return `${driveLetter(driveOf(kernel, fcb).index)}:${text}`;
}

export function deviceOf({ memory }: Kernel, name: string): number | undefined {
  return findDevice(memory, fromFcbName(name));
}

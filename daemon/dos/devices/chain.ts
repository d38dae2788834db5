/** The chain of device headers in guest memory. A device is named by the far pointer to its header. */
import { farPointer, farToLinear, type Memory } from "../../cpu/memory.ts";
import { DOS_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { Info } from "../files/open_file.ts";
import { Data, DATA_SEGMENT } from "../layout.ts";
import { Attribute, DeviceHeader, type SftView } from "../structures.ts";

export const NUL_DEVICE = farPointer(DATA_SEGMENT, Data.NUL);
export const END_OF_CHAIN = 0xffff_ffff;
export const DeviceAttribute = { STDIN: 0x01, NUL: 0x04, IOCTL: 0x4000, CHARACTER: 0x8000 } as const;
/** The bits that say which standard device it is, which IOCTL shows too. */
const SHOWN_ATTRIBUTES = 0x1f;
/** Ends the walk of a chain that a program has made circular. */
const MAX_DEVICES = 200;

export function deviceAt(memory: Memory, pointer: number): ReturnType<typeof DeviceHeader.at> {
  return DeviceHeader.at(memory, farToLinear(pointer));
}

export function isBuiltInDevice(pointer: number): boolean {
  return pointer === NUL_DEVICE || pointer >>> 16 === DOS_ROM_SEGMENT;
}

/** The character device that a path's last name stands for, with any extension or a colon. */
export function findDevice(memory: Memory, path: string): number | undefined {
  const name = /(?:^|[\\/:])([^\\/:. ]{1,8}) *(?:\.[^\\/:]*|(?<=[^\\/:]{2}):)?$/.exec(path)?.[1]
    .toUpperCase();
  if (name === undefined) return undefined;
  const first = name.charCodeAt(0), nameOffset = DeviceHeader.offsetOf("name");
  let pointer = NUL_DEVICE;
  for (let count = 0; (pointer & 0xffff) !== 0xffff && count < MAX_DEVICES; count++) {
    if (memory.u8(farToLinear(pointer) + nameOffset) === first) {
      const device = deviceAt(memory, pointer);
      if (device.attributes & DeviceAttribute.CHARACTER && device.name === name.padEnd(8)) return pointer;
    }
    pointer = memory.u32(farToLinear(pointer));
  }
}

/** Fills in an SFT entry for a device. */
export function describeDevice(memory: Memory, entry: SftView, pointer: number): void {
  const { attributes, name } = deviceAt(memory, pointer);
  entry.driver = pointer;
  entry.info = (attributes & SHOWN_ATTRIBUTES) | Info.DEVICE | (pointer === NUL_DEVICE ? 0 : Info.FRESH);
  entry.attributes = Attribute.DEVICE;
  entry.name = name.padEnd(11);
}

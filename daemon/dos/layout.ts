/** Where the kernel keeps its structures. Those with a well-known offset have the one of DOS 5. */
import { linear } from "../cpu/memory.ts";
import { DOS_ROM_SEGMENT } from "../guest/memory_map.ts";

export const DATA_SEGMENT = 0x70;
export const Data = { VARIABLES: 0, LIST_OF_LISTS: 0x26, NUL: 0x48, SFT: 0xcc, SWAP_AREA: 0x320 } as const;
export const SWAP_AREA_SIZE = 0x78c;
export const FIRST_MCB = DATA_SEGMENT + ((Data.SWAP_AREA + SWAP_AREA_SIZE + 15) >> 4);

/** The process that stands where the first COMMAND.COM would: the parent of each request's program. */
export const ROOT_PSP = FIRST_MCB + 1;

/** Offsets in the ROM's segment. The large tables are here, so that they take no conventional memory. */
export const High = {
  COUNTRY_TABLES: 0x400,
  CDS: 0x800,
  MEDIA_ID: 0x1140,
  FCB_TABLE: 0x1150,
  DRIVER_REQUEST: 0x1160,
  DRIVER_BYTE: 0x1190,
  FCB_DEVICE: 0x11a0,
  DRIVER_ARGUMENTS: 0x1200,
  SFT: 0x1400,
  DPB: 0x4f00,
  ROOT_STACK_TOP: 0x6000,
  INPUT_BYTES: 0x6000,
  OUTPUT_BYTES: 0x7000,
} as const;

export const DRIVE_COUNT = 26;
export const SFT_ENTRIES = 255;
export const LOW_SFT_ENTRIES = 5;

export function dataAddress(offset: number): number {
  return linear(DATA_SEGMENT, offset);
}

export function highAddress(offset: number): number {
  return linear(DOS_ROM_SEGMENT, offset);
}

/** What `--dos-version` and the quirks table override. */
export const DOS_VERSION = { major: 7, minor: 10 } as const;

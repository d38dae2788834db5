/** DOS's structures in guest memory. A far pointer is a "u32". */
import { linear, type Memory } from "../cpu/memory.ts";
import { struct } from "../guest/struct.ts";

/** The directory at the start of `roms/dos.asm`: offsets in its segment. */
export const KernelRom = struct({
  con: [0, "u16"],
  clock: [2, "u16"],
  lastDevice: [4, "u16"],
  strategy: [6, "u16"],
  interrupt: [8, "u16"],
  breakHandler: [10, "u16"],
  errorHandler: [12, "u16"],
  rawDisk: [14, "u16"],
  cpmEntry: [16, "u16"],
  caseMap: [18, "u16"],
  askAboutBreak: [20, "u16"],
  dosEntry: [22, "u16"],
  inputWindow: [24, "u16"],
  outputWindow: [26, "u16"],
});

/** From the start of DOS's data segment. */
export const KernelVariables = struct({
  swapAreaFormat: [0x04, "u8"],
  shareRetries: [0x1a, "u16"],
  shareDelay: [0x1c, "u16"],
  firstMcb: [0x24, "u16"],
  verify: [0x2ff, "u8"],
  switchCharacter: [0x301, "u8"],
  strategy: [0x302, "u8"],
});

export const ListOfLists = struct({
  firstDpb: [0x00, "u32"],
  firstSft: [0x04, "u32"],
  clockDevice: [0x08, "u32"],
  consoleDevice: [0x0c, "u32"],
  sectorSize: [0x10, "u16"],
  diskBuffers: [0x12, "u32"],
  cds: [0x16, "u32"],
  fcbTable: [0x1a, "u32"],
  blockDevices: [0x20, "u8"],
  lastDrive: [0x21, "u8"],
  bootDrive: [0x43, "u8"],
  is386: [0x44, "u8"],
  umbLinked: [0x63, "u8"],
  firstUpperMcb: [0x66, "u16"],
  searchStart: [0x68, "u16"],
});

/** The swappable data area. */
export const SwapArea = struct({
  inCriticalError: [0x00, "u8"],
  inDos: [0x01, "u8"],
  errorDrive: [0x02, "u8"],
  errorLocus: [0x03, "u8"],
  errorCode: [0x04, "u16"],
  errorAction: [0x06, "u8"],
  errorClass: [0x07, "u8"],
  errorPointer: [0x08, "u32"],
  dta: [0x0c, "u32"],
  psp: [0x10, "u16"],
  /** The errorlevel, and above it the way in which the program ended. */
  returnCode: [0x14, "u16"],
  drive: [0x16, "u8"],
  breakChecking: [0x17, "u8"],
});
export const ALWAYS_SWAPPED = 0x1a;

export const Mcb = struct({ kind: [0, "u8"], owner: [1, "u16"], size: [3, "u16"], name: [8, 8] });

export const Psp = struct({
  exitCode: [0x00, 2],
  memoryEnd: [0x02, "u16"],
  cpmOpcode: [0x05, "u8"],
  cpmTarget: [0x06, "u32"],
  terminateAddress: [0x0a, "u32"],
  breakHandler: [0x0e, "u32"],
  errorHandler: [0x12, "u32"],
  parent: [0x16, "u16"],
  handles: [0x18, 20],
  environment: [0x2c, "u16"],
  savedStack: [0x2e, "u32"],
  handleCount: [0x32, "u16"],
  handleTable: [0x34, "u32"],
  previous: [0x38, "u32"],
  version: [0x40, "u16"],
  dispatchCode: [0x50, 3],
  firstFcb: [0x5c, 16],
  secondFcb: [0x6c, 16],
  tail: [0x80, 128],
});
export type PspView = ReturnType<typeof Psp.at>;
export const PSP_PARAGRAPHS = 16;

export function pspAt(memory: Memory, segment: number): PspView {
  return Psp.at(memory, linear(segment));
}

export const SftBlock = struct({ next: [0, "u32"], count: [4, "u16"] });
export const SFT_HEADER_SIZE = 6;

export const SftEntry = struct({
  references: [0x00, "u16"],
  mode: [0x02, "u16"],
  attributes: [0x04, "u8"],
  info: [0x05, "u16"],
  driver: [0x07, "u32"],
  cluster: [0x0b, "u16"],
  /** The time, and above it the date. */
  stamp: [0x0d, "u32"],
  size: [0x11, "u32"],
  position: [0x15, "u32"],
  name: [0x20, 11],
  owner: [0x31, "u16"],
});
export type SftView = ReturnType<typeof SftEntry.at>;
export const SFT_ENTRY_SIZE = 0x3b;

/** A drive's current directory structure. */
export const Cds = struct({
  path: [0x00, 67],
  flags: [0x43, "u16"],
  dpb: [0x45, "u32"],
  cluster: [0x49, "u32"],
  rootLength: [0x4f, "u16"],
});
export const CDS_SIZE = 0x58;

export const DeviceHeader = struct({
  next: [0, "u32"],
  attributes: [4, "u16"],
  strategy: [6, "u16"],
  interrupt: [8, "u16"],
  name: [10, 8],
});

/** DOS's interrupts. */
export const Vector = {
  END_PROGRAM: 0x20,
  DOS: 0x21,
  TERMINATE: 0x22,
  BREAK: 0x23,
  ERROR: 0x24,
  READ_SECTORS: 0x25,
  WRITE_SECTORS: 0x26,
  STAY_RESIDENT: 0x27,
  IDLE: 0x28,
  FAST_OUTPUT: 0x29,
  MULTIPLEX: 0x2f,
} as const;

/** The room for a path in the calls for long names, with its closing zero. */
export const MAX_PATH = 260;

export const Attribute = {
  READ_ONLY: 0x01,
  HIDDEN: 0x02,
  SYSTEM: 0x04,
  VOLUME: 0x08,
  DIRECTORY: 0x10,
  ARCHIVE: 0x20,
  DEVICE: 0x40,
} as const;

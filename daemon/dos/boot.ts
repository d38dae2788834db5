/** What DOS leaves in a new VDM's memory. */
import { farPointer } from "../cpu/memory.ts";
import { DOS_ROM_SEGMENT, MEMORY_ROM_SEGMENT } from "../guest/memory_map.ts";
import { readRom } from "../guest/rom.ts";
import { writeVector } from "../guest/vectors.ts";
import { Strategy } from "./arena.ts";
import { describeDevice, deviceAt, DeviceAttribute, END_OF_CHAIN, NUL_DEVICE } from "./devices/chain.ts";
import { StandardEntry } from "./files/file_table.ts";
import { Access } from "./files/open_mode.ts";
import type { Kernel } from "./kernel.ts";
import { Data, DATA_SEGMENT, DRIVE_COUNT, High, highAddress, ROOT_PSP } from "./layout.ts";
import { fillPsp } from "./process/psp.ts";
import { PSP_PARAGRAPHS, SftBlock, Vector } from "./structures.ts";

const JUMP_FAR = 0xea;
/** Where CALL 5 arrives: at vector 30h with A20 off, and in the HMA with it on. */
const CPM_JUMPS = [0xc0, 0x10_00c0];

function inRom(offset: number): number {
  return farPointer(DOS_ROM_SEGMENT, offset);
}

function linkDevices({ memory, rom, lists }: Kernel): void {
  for (let offset = rom.con; offset !== rom.lastDevice;) {
    const device = deviceAt(memory, inRom(offset));
    offset = device.next & 0xffff;
    device.next = inRom(offset);
  }
  const ems = farPointer(MEMORY_ROM_SEGMENT, 0);
  deviceAt(memory, inRom(rom.lastDevice)).next = deviceAt(memory, ems).name === "EMMXXXX0"
    ? ems
    : END_OF_CHAIN;
  const nul = deviceAt(memory, NUL_DEVICE);
  nul.next = lists.consoleDevice = inRom(rom.con);
  nul.attributes = DeviceAttribute.CHARACTER | DeviceAttribute.NUL;
  nul.name = "NUL     ";
  lists.clockDevice = inRom(rom.clock);
}

function setVectors({ memory, rom }: Kernel): void {
  writeVector(memory, Vector.DOS, inRom(rom.dosEntry));
  writeVector(memory, Vector.BREAK, inRom(rom.breakHandler));
  writeVector(memory, Vector.ERROR, inRom(rom.errorHandler));
  writeVector(memory, Vector.READ_SECTORS, inRom(rom.rawDisk));
  writeVector(memory, Vector.WRITE_SECTORS, inRom(rom.rawDisk));
  for (const address of CPM_JUMPS) {
    memory.setU8(address, JUMP_FAR);
    memory.setU32(address + 1, inRom(rom.cpmEntry));
  }
}

function fillLists({ memory, lists, variables }: Kernel): void {
  lists.firstDpb = lists.diskBuffers = END_OF_CHAIN;
  lists.firstSft = farPointer(DATA_SEGMENT, Data.SFT);
  lists.sectorSize = 512;
  lists.cds = inRom(High.CDS);
  lists.fcbTable = inRom(High.FCB_TABLE);
  SftBlock.at(memory, highAddress(High.FCB_TABLE)).next = END_OF_CHAIN;
  lists.lastDrive = DRIVE_COUNT;
  lists.bootDrive = 3;
  lists.is386 = variables.swapAreaFormat = variables.shareDelay = 1;
  variables.shareRetries = 3;
  variables.switchCharacter = "/".charCodeAt(0);
}

function openStandardEntries({ memory, files, rom }: Kernel): void {
  files.format();
  const con = inRom(rom.con), aux = deviceAt(memory, con).next, prn = deviceAt(memory, aux).next;
  // These references are the kernel's own, so that the entries are never freed.
  for (let index = 0; index < StandardEntry.COUNT; index++) {
    const entry = files.entry(index);
    entry.references = 1;
    entry.mode = Access.READ_WRITE;
    entry.owner = ROOT_PSP;
    if (index < StandardEntry.STREAMS) describeDevice(memory, entry, [aux, con, prn][index]);
    else entry.name = ["STDIN", "STDOUT", "STDERR"][index - StandardEntry.STREAMS].padEnd(11);
  }
}

export function boot(kernel: Kernel): void {
  const { arena, memory } = kernel;
  memory.write(highAddress(0), readRom("dos"));
  fillLists(kernel);
  linkDevices(kernel);
  setVectors(kernel);
  openStandardEntries(kernel);
  arena.format();
  arena.allocateIn(false, PSP_PARAGRAPHS, ROOT_PSP, Strategy.FIRST);
  arena.header(ROOT_PSP).name = "COMMAND";
  fillPsp(kernel, ROOT_PSP, {
    memoryEnd: ROOT_PSP + PSP_PARAGRAPHS,
    parent: ROOT_PSP,
    environment: 0,
    handles: "",
  });
  kernel.swapArea.psp = ROOT_PSP;
}

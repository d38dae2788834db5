/** Drives and their sizes. No drive has sectors that a program could reach. */
import { farPointer, farToLinear } from "../../cpu/memory.ts";
import { diskSpace, Open } from "../../host/files.ts";
import { DOS_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { struct } from "../../guest/struct.ts";
import { END_OF_CHAIN, NUL_DEVICE } from "../devices/chain.ts";
import { attempt, Errors } from "../errors.ts";
import { type Drive, volumePath } from "../files/drives.ts";
import { volumeLabel } from "../files/search.ts";
import { withDescriptor } from "../files/volume.ts";
import type { Kernel } from "../kernel.ts";
import { DRIVE_COUNT, High, highAddress } from "../layout.ts";
import { Cds, CDS_SIZE } from "../structures.ts";
import { type Rows, subfunctions, Trait } from "./rows.ts";

const SECTOR = 512, SECTORS_PER_CLUSTER = 64;
/** Just under 2 GiB, so that a product in signed 32 bits holds. */
const MAX_CLUSTERS = 0xffef;
/** Just under 1 GiB, so that sums of free space and file sizes hold too. */
const MAX_FREE_CLUSTERS = 0x7fff;
const FIXED_DISK = 0xf8;

const Dpb = struct({
  drive: [0x00, "u8"],
  sectorSize: [0x02, "u16"],
  lastSectorInCluster: [0x04, "u8"],
  clusterShift: [0x05, "u8"],
  reservedSectors: [0x06, "u16"],
  fats: [0x08, "u8"],
  rootEntries: [0x09, "u16"],
  firstDataSector: [0x0b, "u16"],
  lastCluster: [0x0d, "u16"],
  fatSectors: [0x0f, "u16"],
  rootSector: [0x11, "u16"],
  driver: [0x13, "u32"],
  media: [0x17, "u8"],
  next: [0x19, "u32"],
  searchStart: [0x1d, "u16"],
  freeClusters: [0x1f, "u16"],
});
const DPB_SIZE = 0x40;

/** What 7302h returns: a length, then a DPB that goes on with FAT32's fields. */
const ExtendedDpb = struct({
  length: [0x00, "u16"],
  infoSector: [0x27, "u16"],
  backupBootSector: [0x29, "u16"],
  firstDataSector: [0x2b, "u32"],
  lastCluster: [0x2f, "u32"],
  fatSectors: [0x33, "u32"],
});
const EXTENDED_DPB = { start: 2, length: 0x3d, common: 0x21 } as const;
const NONE = 0xffff;

/** The BIOS parameter block of a boot sector. */
const Bpb = struct({
  sectorSize: [0x00, "u16"],
  sectorsPerCluster: [0x02, "u8"],
  reservedSectors: [0x03, "u16"],
  fats: [0x05, "u8"],
  rootEntries: [0x06, "u16"],
  sectors: [0x08, "u16"],
  media: [0x0a, "u8"],
  fatSectors: [0x0b, "u16"],
  manySectors: [0x15, "u32"],
});
const DIRECTORY_ENTRY_SIZE = 32;

export const MediaId = struct({
  level: [0, "u16"],
  serial: [2, "u32"],
  label: [6, 11],
  fileSystem: [0x11, 8],
});

const ExtendedSpace = struct({
  size: [0x00, "u32"],
  sectorsPerCluster: [0x04, "u32"],
  sectorSize: [0x08, "u32"],
  freeClusters: [0x0c, "u32"],
  clusters: [0x10, "u32"],
  freeSectors: [0x14, "u32"],
  sectors: [0x18, "u32"],
  freeUnits: [0x1c, "u32"],
  units: [0x20, "u32"],
});
const EXTENDED_SPACE_SIZE = 0x2c;

/** In clusters, on the file system of the drive's current directory. */
function space({ volume, directory }: Drive, maxTotal = MAX_CLUSTERS, maxFree = MAX_FREE_CLUSTERS) {
  const bytes = withDescriptor(volume.open(volumePath(directory), Open.PATH), diskSpace);
  if (typeof bytes === "number") return { total: 1, free: 0 };
  const clusters = (size: number, limit: number) =>
    Math.min(Math.floor(size / SECTOR / SECTORS_PER_CLUSTER), limit);
  return {
    total: clusters(bytes.total, maxTotal),
    free: volume.readOnly ? 0 : clusters(bytes.free, maxFree),
  };
}

function selectDrive({ regs, drives }: Kernel): void {
  drives.select(regs.dl);
  regs.al = DRIVE_COUNT;
}

function getAllocation({ regs, memory, drives }: Kernel, number: number): void {
  regs.dx = space(drives.numbered(number)).total;
  memory.setU8(highAddress(High.MEDIA_ID), FIXED_DISK);
  [regs.al, regs.cx, regs.ds, regs.bx] = [SECTORS_PER_CLUSTER, SECTOR, DOS_ROM_SEGMENT, High.MEDIA_ID];
}

function dpbPointer(drive: Drive): number {
  return farPointer(DOS_ROM_SEGMENT, High.DPB + drive.index * DPB_SIZE);
}

/** Fills in the chain of drive parameter blocks, for a program that is about to look. */
export function publishDrives({ memory, drives, lists }: Kernel): void {
  let next = END_OF_CHAIN;
  for (const drive of drives.all().reverse()) {
    const { total, free } = space(drive);
    Object.assign(Dpb.at(memory, farToLinear(dpbPointer(drive))), {
      drive: drive.index,
      sectorSize: SECTOR,
      lastSectorInCluster: SECTORS_PER_CLUSTER - 1,
      clusterShift: Math.log2(SECTORS_PER_CLUSTER),
      reservedSectors: 1,
      fats: 2,
      rootEntries: 512,
      lastCluster: total + 1,
      driver: NUL_DEVICE,
      media: FIXED_DISK,
      next,
      freeClusters: free,
    });
    next = Cds.at(memory, highAddress(High.CDS + drive.index * CDS_SIZE)).dpb = dpbPointer(drive);
  }
  lists.firstDpb = next;
  lists.blockDevices = drives.all().length;
}

function getDpb(kernel: Kernel, number: number): void {
  const { regs } = kernel, pointer = dpbPointer(kernel.drives.numbered(number));
  publishDrives(kernel);
  [regs.al, regs.ds, regs.bx] = [0, pointer >>> 16, pointer];
}

function getExtendedDpb(kernel: Kernel): void {
  const { regs, memory } = kernel, { start, length, common } = EXTENDED_DPB;
  const source = farToLinear(dpbPointer(kernel.drives.numbered(regs.dl))),
    target = kernel.address("es", "di");
  if (regs.cx < start + length) throw Errors.invalidData;
  publishDrives(kernel);
  const { firstDataSector, lastCluster, fatSectors } = Dpb.at(memory, source);
  memory.fill(target, start + length, 0);
  for (let i = 0; i < common; i++) memory.setU8(target + start + i, memory.u8(source + i));
  Object.assign(ExtendedDpb.at(memory, target), {
    length,
    infoSector: NONE,
    backupBootSector: NONE,
    firstDataSector,
    lastCluster,
    fatSectors,
  });
}

/** Works out a disk's layout, for the tools that read disk images or bring a disk of their own. */
function translateBpb(kernel: Kernel): void {
  const { memory, regs } = kernel, bpb = Bpb.at(memory, kernel.address("ds", "si"));
  const { sectorSize, sectorsPerCluster, reservedSectors, fats, rootEntries, media, fatSectors } = bpb;
  const rootSector = reservedSectors + fats * fatSectors;
  const firstDataSector = rootSector + Math.ceil(rootEntries * DIRECTORY_ENTRY_SIZE / (sectorSize || SECTOR));
  const clusterShift = 31 - Math.clz32(sectorsPerCluster || 1);
  Object.assign(Dpb.at(memory, regs.linear("es", regs.bp)), {
    sectorSize,
    lastSectorInCluster: sectorsPerCluster - 1,
    clusterShift,
    reservedSectors,
    fats,
    rootEntries,
    firstDataSector,
    lastCluster: ((bpb.sectors || bpb.manySectors) - firstDataSector >>> clusterShift) + 1,
    fatSectors,
    rootSector,
    media,
    searchStart: 0,
    freeClusters: NONE,
  });
}

function getFreeSpace({ regs, drives }: Kernel): void {
  const drive = attempt(() => drives.numbered(regs.dl));
  regs.ax = drive ? SECTORS_PER_CLUSTER : 0xffff;
  if (!drive) return;
  ({ total: regs.dx, free: regs.bx } = space(drive));
  regs.cx = SECTOR;
}

function getExtendedSpace(kernel: Kernel): void {
  const { regs, memory } = kernel, drive = attempt(() => kernel.paths.parse(kernel.string()).drive);
  if (!drive) throw Errors.invalidDrive;
  if (regs.cx < EXTENDED_SPACE_SIZE) throw Errors.invalidData;
  const limit = Math.floor(0xffff_ffff / SECTORS_PER_CLUSTER), { total, free } = space(drive, limit, limit);
  memory.fill(kernel.address("es", "di"), EXTENDED_SPACE_SIZE, 0);
  Object.assign(ExtendedSpace.at(memory, kernel.address("es", "di")), {
    size: EXTENDED_SPACE_SIZE,
    sectorsPerCluster: SECTORS_PER_CLUSTER,
    sectorSize: SECTOR,
    freeClusters: free,
    clusters: total,
    freeSectors: free * SECTORS_PER_CLUSTER,
    sectors: total * SECTORS_PER_CLUSTER,
    freeUnits: free,
    units: total,
  });
}

export function serialNumber(drive: Drive): number {
  return 0xd05d_0000 + drive.index;
}

export function getMediaId(kernel: Kernel): void {
  const drive = kernel.drives.numbered(kernel.regs.bl);
  Object.assign(MediaId.at(kernel.memory, kernel.address("ds", "dx")), {
    level: 0,
    serial: serialNumber(drive),
    label: volumeLabel(drive).padEnd(11),
    fileSystem: "FAT16   ",
  });
}

function refuse(): void {
  throw Errors.accessDenied;
}

export const DISK_CALLS: Rows = [
  [0x0d, "flush_buffers", ({ console }) => console.flush(), "", Trait.NO_CARRY],
  [0x0e, "select_drive", selectDrive, "dl", Trait.NO_CARRY],
  [0x19, "get_drive", ({ regs, drives }) => regs.al = drives.current.index, "-> al", Trait.NO_CARRY],
  [0x1b, "get_default_allocation", (kernel) => getAllocation(kernel, 0), "-> al cx dx", Trait.NO_CARRY],
  [
    0x1c,
    "get_allocation",
    (kernel) => getAllocation(kernel, kernel.regs.dl),
    "dl -> al cx dx",
    Trait.NO_CARRY,
  ],
  [0x1f, "get_default_dpb", (kernel) => getDpb(kernel, 0), "-> al", Trait.NO_CARRY],
  [0x32, "get_dpb", (kernel) => getDpb(kernel, kernel.regs.dl), "dl -> al", Trait.NO_CARRY],
  [0x36, "get_free_space", getFreeSpace, "dl -> ax bx cx dx", Trait.NO_CARRY],
  [0x53, "translate_bpb", translateBpb, "si bp", Trait.NO_CARRY],
  subfunctions(0x69, "media_id", [[0x00, "get", getMediaId, "bl"], [0x01, "set", refuse, "bl"]]),
  subfunctions(0x73, "fat32", [
    [0x02, "get_extended_dpb", getExtendedDpb, "dl"],
    [0x03, "get_extended_free_space", getExtendedSpace, "ds:dx"],
    [0x05, "raw_access", refuse],
  ]),
];

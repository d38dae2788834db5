/** INT 2Fh/12xxh: the services that DOS offers to its own extensions, such as redirectors. */
import { Flag } from "../../cpu/layout.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { DOS_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { currentLocale } from "../country/locale.ts";
import { deviceAt, NUL_DEVICE } from "../devices/chain.ts";
import { dosCall } from "../dispatch.ts";
import { attempt, Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { DATA_SEGMENT, DRIVE_COUNT, High, highAddress, SFT_ENTRIES } from "../layout.ts";
import { Cds, CDS_SIZE, SftEntry } from "../structures.ts";
import { publishDrives } from "./disks.ts";

const SLASH = 0x2f, BACKSLASH = 0x5c, COLON = 0x3a, BEFORE_A = 0x60, LOWER_CASE = 0x20;
const LONGEST_STRING = 0xfffe;
/** The count of references of an SFT entry that is about to be freed. */
const BUSY = 0xffff;
const PHYSICAL_DRIVE = 0x4000;

export function installed({ regs }: Kernel): void {
  regs.al = 0xff;
}

/** Some of these calls take a byte on the stack. */
function pushed({ regs, memory }: Kernel): number {
  return memory.u8(regs.linear("ss", regs.sp));
}

function stringAt(kernel: Kernel, segment: "ds" | "es"): string {
  return kernel.memory.text(kernel.address(segment, segment === "ds" ? "si" : "di"), LONGEST_STRING);
}

function normalized(kernel: Kernel, name: string): string {
  return currentLocale(kernel).capitalize(name).replaceAll("/", "\\");
}

/** These calls end with a CMP, and callers have come to test any of its flags. */
function setFlagsOfComparison({ regs }: Kernel, left: number, right: number, signBit = 0x8000): void {
  const result = (left - right) & (signBit * 2 - 1), ones = (result & 0xff).toString(2).replaceAll("0", "");
  const flags = [
    [Flag.CARRY, left < right],
    [Flag.PARITY, ones.length % 2 === 0],
    [Flag.ADJUST, (left & 0x0f) < (right & 0x0f)],
    [Flag.ZERO, result === 0],
    [Flag.SIGN, result >= signBit],
    [Flag.OVERFLOW, ((left ^ right) & (left ^ result) & signBit) !== 0],
  ] as const;
  regs.flags = flags.reduce((all, [flag, isSet]) => isSet ? all | flag : all & ~flag, regs.flags);
}

function normalizeSeparator(kernel: Kernel): void {
  const { regs } = kernel, byte = pushed(kernel);
  regs.al = byte === SLASH ? BACKSLASH : byte;
  setFlagsOfComparison(kernel, byte, byte <= SLASH ? SLASH : BACKSLASH, 0x80);
}

function capitalize(kernel: Kernel): void {
  kernel.regs.al = currentLocale(kernel).capitalize(String.fromCharCode(pushed(kernel))).charCodeAt(0);
}

function copyName(kernel: Kernel): void {
  const { regs } = kernel, name = `${normalized(kernel, stringAt(kernel, "ds"))}\0`;
  kernel.memory.setText(kernel.address("es", "di"), name);
  regs.si += name.length;
  regs.di += name.length;
}

function compareNames(kernel: Kernel): void {
  kernel.regs.zero =
    normalized(kernel, stringAt(kernel, "ds")) === normalized(kernel, stringAt(kernel, "es"));
}

function comparePointers(kernel: Kernel): void {
  const { ds, si, es, di } = kernel.regs;
  if (si !== di) setFlagsOfComparison(kernel, si, di);
  else setFlagsOfComparison(kernel, ds, es);
}

function dropReference(kernel: Kernel): void {
  const entry = SftEntry.at(kernel.memory, kernel.address("es", "di"));
  kernel.regs.ax = entry.references;
  entry.references = entry.references - 1 || BUSY;
}

/** Points ES:DI at something in one of DOS's two segments, or else in a process. */
function pointEsDi({ regs }: Kernel, address: number): void {
  const segment = address >= highAddress(High.SFT) ? DOS_ROM_SEGMENT : address >> 4;
  [regs.es, regs.di, regs.carry] = [segment, address - segment * 16, false];
}

function getSftEntry(kernel: Kernel): void {
  const { regs } = kernel;
  if (regs.bx >= SFT_ENTRIES) regs.carry = true;
  else pointEsDi(kernel, kernel.files.entry(regs.bx).address);
}

function getHandleSlot(kernel: Kernel): void {
  const { regs } = kernel, slot = kernel.files.slot(regs.bx);
  if (slot >= 0) pointEsDi(kernel, slot);
  else [regs.al, regs.carry] = [Errors.invalidHandle.code, true];
}

function getCds(kernel: Kernel): void {
  const { regs } = kernel, drive = pushed(kernel);
  regs.carry = drive >= DRIVE_COUNT;
  if (regs.carry) return;
  publishDrives(kernel);
  [regs.ds, regs.si] = [DOS_ROM_SEGMENT, High.CDS + drive * CDS_SIZE];
}

/** A CDS at the root of the drive whose letter is on the stack. Without such a drive it is marked unused. */
function makeTemporaryCds(kernel: Kernel): void {
  const { regs, memory } = kernel, letter = String.fromCharCode(pushed(kernel));
  const index = pushed(kernel) - "A".charCodeAt(0), exists = kernel.drives.find(index) !== undefined;
  publishDrives(kernel);
  Object.assign(Cds.at(memory, highAddress(High.DRIVER_ARGUMENTS)), {
    path: `${letter}:\\`,
    flags: exists ? PHYSICAL_DRIVE : 0,
    dpb: exists ? Cds.at(memory, highAddress(High.CDS + index * CDS_SIZE)).dpb : 0,
    cluster: 0,
    rootLength: 2,
  });
  [regs.es, regs.di, regs.carry] = [DOS_ROM_SEGMENT, High.DRIVER_ARGUMENTS, !exists];
}

function checkDrive(kernel: Kernel): void {
  kernel.regs.carry = !attempt(() => kernel.drives.numbered(pushed(kernel)));
}

/** AL is 0 without a drive, and FFh for the one letter that would also give 0. */
function takeDrive(kernel: Kernel): void {
  const { regs } = kernel, [letter, colon] = kernel.memory.view(kernel.address("ds", "si"), 2);
  regs.al = 0;
  if (letter === 0 || colon !== COLON) return;
  regs.al = (letter | LOWER_CASE) - BEFORE_A || 0xff;
  regs.si += 2;
}

/** CL counts years from 1980. */
function getDaysOfFebruary({ regs }: Kernel): void {
  regs.al = regs.cl % 4 === 0 ? 29 : 28;
}

function sumBytes(kernel: Kernel): void {
  const { regs } = kernel;
  for (; regs.cx > 0; regs.cx--, regs.si++) regs.dx += kernel.memory.u8(kernel.address("ds", "si"));
}

/** Takes the bytes at DS:SI from DX for as long as they fit, and counts them in CX: days to a month and day. */
function subtractBytes(kernel: Kernel): void {
  const { regs } = kernel;
  for (let count = 0; count <= 0xffff; count++, regs.cx++) {
    regs.ax = kernel.memory.u8(kernel.address("ds", "si"));
    regs.si++;
    if (regs.dx < regs.ax) return;
    regs.dx -= regs.ax;
  }
}

function getDeviceChain({ regs, memory }: Kernel): void {
  const { next } = deviceAt(memory, NUL_DEVICE);
  [regs.bx, regs.ax] = [next >>> 16, next];
}

/** A service that is an INT 21h call, whose AX comes from the registers. */
function asCall(ax: (regs: Kernel["regs"]) => number): (kernel: Kernel) => void {
  return (kernel) => {
    kernel.regs.ax = ax(kernel.regs);
    kernel.continueInRom(kernel.rom.dosEntry);
  };
}

function writeCharacter(kernel: Kernel): void {
  kernel.files.find(1)?.writeByte(pushed(kernel));
}

export const INTERNAL_CALLS: readonly CallRow<Kernel>[] = [
  [0x1200, "dos_installed", installed, "-> al"],
  [0x1203, "get_data_segment", ({ regs }) => regs.ds = DATA_SEGMENT, "-> ds"],
  [0x1204, "normalize_separator", normalizeSeparator, "-> al"],
  [0x1205, "write_character", writeCharacter],
  [0x1208, "drop_reference", dropReference, "es di -> ax"],
  [0x1211, "copy_name", copyName, "ds:si"],
  [0x1212, "string_length", (kernel) => kernel.regs.cx = stringAt(kernel, "es").length + 1, "es:di -> cx"],
  [0x1213, "capitalize", capitalize, "-> al"],
  [0x1214, "compare_pointers", comparePointers, "ds si es di"],
  [0x1216, "get_sft_entry", getSftEntry, "bx -> es di"],
  [0x1217, "get_cds", getCds, "-> ds si"],
  [0x1219, "check_drive", checkDrive, "->"],
  [0x121a, "take_drive", takeDrive, "ds:si -> al"],
  [0x121b, "get_days_of_february", getDaysOfFebruary, "cl -> al"],
  [0x121c, "sum_bytes", sumBytes, "cx dx -> dx"],
  [0x121d, "subtract_bytes", subtractBytes, "cx dx -> cx dx"],
  [0x121e, "compare_names", compareNames, "ds:si es:di"],
  [0x121f, "make_temporary_cds", makeTemporaryCds, "-> es di"],
  [0x1220, "get_handle_slot", getHandleSlot, "bx -> es di"],
  [0x1221, "true_name", asCall(() => dosCall("true_name"))],
  [0x1224, "wait_to_retry", ({ machine }) => machine.caller.wait([], 1)],
  [0x1225, "string_length", (kernel) => kernel.regs.cx = stringAt(kernel, "ds").length + 1, "ds:si -> cx"],
  [0x1226, "open", asCall(({ cl }) => dosCall("open") | cl)],
  [0x1227, "close", asCall(() => dosCall("close"))],
  [0x1228, "seek", asCall(({ bp }) => dosCall("seek") | bp & 0xff)],
  [0x1229, "read", asCall(() => dosCall("read"))],
  [0x122b, "ioctl", asCall(({ bp }) => dosCall("ioctl") | bp & 0xff)],
  [0x122c, "get_device_chain", getDeviceChain, "-> bx ax"],
  [0x122d, "get_last_error", ({ regs, swapArea }) => regs.ax = swapArea.errorCode, "-> ax"],
];

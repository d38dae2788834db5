/** Date and time, versions, vectors, errors, and the pointers into DOS's own data. */
import { farPointer } from "../../cpu/memory.ts";
import { struct } from "../../guest/struct.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { Data, DATA_SEGMENT, DOS_VERSION, SWAP_AREA_SIZE } from "../layout.ts";
import { demandedVersion } from "../process/quirks.ts";
import { ALWAYS_SWAPPED, SwapArea } from "../structures.ts";
import { publishDrives } from "./disks.ts";
import { type Rows, subfunctions } from "./rows.ts";

const ErrorRegisters = struct({
  code: [0, "u16"],
  action: [2, "u8"],
  errorClass: [3, "u8"],
  locus: [5, "u8"],
});
const MICROSOFT = 0xff;

function now({ machine }: Kernel): Date {
  return new Date(machine.service("realTimeClock").localMs);
}

function setClock({ machine, regs }: Kernel, time: Date, isValid: boolean): void {
  if (isValid) machine.service("realTimeClock").localMs = time.getTime();
  regs.al = isValid ? 0 : 0xff;
}

function getDate(kernel: Kernel): void {
  const { regs } = kernel, time = now(kernel);
  [regs.cx, regs.dh, regs.dl, regs.al] = [
    time.getUTCFullYear(),
    time.getUTCMonth() + 1,
    time.getUTCDate(),
    time.getUTCDay(),
  ];
}

function setDate(kernel: Kernel): void {
  const { cx: year, dh: month, dl: day } = kernel.regs, time = now(kernel);
  time.setUTCFullYear(year, month - 1, day);
  setClock(
    kernel,
    time,
    year >= 1980 && year <= 2099 && time.getUTCMonth() === month - 1 && time.getUTCDate() === day,
  );
}

function getTime(kernel: Kernel): void {
  const { regs } = kernel, time = now(kernel);
  [regs.ch, regs.cl, regs.dh] = [time.getUTCHours(), time.getUTCMinutes(), time.getUTCSeconds()];
  regs.dl = time.getUTCMilliseconds() / 10;
}

function setTime(kernel: Kernel): void {
  const { ch: hours, cl: minutes, dh: seconds, dl: hundredths } = kernel.regs, time = now(kernel);
  time.setUTCHours(hours, minutes, seconds, hundredths * 10);
  setClock(kernel, time, hours < 24 && minutes < 60 && seconds < 60 && hundredths < 100);
}

function getVersion(kernel: Kernel): void {
  const { regs } = kernel;
  regs.bx = regs.al === 1 ? 0 : MICROSOFT << 8;
  regs.cx = 0;
  regs.ax = demandedVersion(kernel) ?? (kernel.psp.version || DOS_VERSION.major | (DOS_VERSION.minor << 8));
}

function getTrueVersion({ regs, machine }: Kernel): void {
  ({ major: regs.bl, minor: regs.bh } = machine.options.dosVersion ?? DOS_VERSION);
  regs.dx = 0;
}

function exchangeBreakChecking({ regs, swapArea }: Kernel): void {
  [regs.dl, swapArea.breakChecking] = [swapArea.breakChecking, regs.dl & 1];
}

export function pointEsBx({ regs }: Kernel, pointer: number): void {
  regs.es = pointer >>> 16;
  regs.bx = pointer;
}

function pointToData(offset: number) {
  return (kernel: Kernel) => pointEsBx(kernel, farPointer(DATA_SEGMENT, offset));
}

function getListOfLists(kernel: Kernel): void {
  publishDrives(kernel);
  pointEsBx(kernel, farPointer(DATA_SEGMENT, Data.LIST_OF_LISTS));
}

function getExtendedError({ regs, swapArea }: Kernel): void {
  regs.ax = swapArea.errorCode;
  [regs.bh, regs.bl, regs.ch] = [swapArea.errorClass, swapArea.errorAction, swapArea.errorLocus];
}

function setExtendedError(kernel: Kernel): void {
  const { swapArea } = kernel,
    { code, action, errorClass, locus } = ErrorRegisters.at(kernel.memory, kernel.address("ds", "dx"));
  [swapArea.errorCode, swapArea.errorAction, swapArea.errorClass, swapArea.errorLocus] = [
    code,
    action,
    errorClass,
    locus,
  ];
}

function getSwapArea({ regs }: Kernel): void {
  [regs.ds, regs.si, regs.cx, regs.dx] = [DATA_SEGMENT, Data.SWAP_AREA, SWAP_AREA_SIZE, ALWAYS_SWAPPED];
}

function getSwitchCharacter({ regs, variables }: Kernel): void {
  regs.dl = variables.switchCharacter;
  regs.al = 0;
}

function setSwitchCharacter({ regs, variables }: Kernel): void {
  variables.switchCharacter = regs.dl;
  regs.al = 0;
}

function getDeviceAvailability({ regs }: Kernel): void {
  regs.dl = 0xff;
  regs.al = 0;
}

/** No name is defined, which CH = 0 says. */
function getMachineName(kernel: Kernel): void {
  kernel.memory.setText(kernel.address("ds", "dx"), " ".repeat(15) + "\0");
  kernel.regs.cx = 0;
}

function endOfRedirections(): void {
  throw Errors.noMoreFiles;
}

function unknownSubfunction({ regs }: Kernel): void {
  regs.al = 0xff;
}

export const SYSTEM_CALLS: Rows = [
  [
    0x25,
    "set vector",
    ({ regs, memory }) => memory.setU32(regs.al * 4, farPointer(regs.ds, regs.dx)),
    "al ds dx",
  ],
  [0x2a, "get date", getDate, "-> cx dh dl"],
  [0x2b, "set date", setDate, "cx dh dl -> al"],
  [0x2c, "get time", getTime, "-> cx dx"],
  [0x2d, "set time", setTime, "cx dx -> al"],
  [0x2e, "set verify", ({ regs, variables }) => variables.verify = regs.al & 1, "al"],
  [0x30, "get version", getVersion, "-> ax"],
  subfunctions(0x33, "system values", [
    [0x00, "get break checking", ({ regs, swapArea }) => regs.dl = swapArea.breakChecking, "-> dl"],
    [0x01, "set break checking", ({ regs, swapArea }) => swapArea.breakChecking = regs.dl & 1, "dl"],
    [0x02, "exchange break checking", exchangeBreakChecking, "dl -> dl"],
    [0x05, "get boot drive", ({ regs, lists }) => regs.dl = lists.bootDrive, "-> dl"],
    [0x06, "get true version", getTrueVersion, "-> bx"],
  ], unknownSubfunction),
  [0x34, "get InDOS address", pointToData(Data.SWAP_AREA + SwapArea.offsetOf("inDos")), "-> es bx"],
  [0x35, "get vector", (kernel) => pointEsBx(kernel, kernel.memory.u32(kernel.regs.al * 4)), "al -> es bx"],
  subfunctions(0x37, "switch character", [
    [0x00, "get", getSwitchCharacter, "-> dl"],
    [0x01, "set", setSwitchCharacter, "dl"],
    [0x02, "get device availability", getDeviceAvailability, "-> dl"],
  ], unknownSubfunction),
  [0x52, "get list of lists", getListOfLists, "-> es bx"],
  [0x54, "get verify", ({ regs, variables }) => regs.al = variables.verify, "-> al"],
  [0x59, "get extended error", getExtendedError, "-> ax bx ch"],
  subfunctions(0x5d, "server calls", [
    [0x06, "get swappable data area", getSwapArea, "-> ds si cx dx"],
    [0x0a, "set extended error", setExtendedError],
  ]),
  subfunctions(0x5e, "network", [[0x00, "get machine name", getMachineName]]),
  subfunctions(0x5f, "redirections", [[0x02, "get redirection", endOfRedirections, "bx"]]),
];

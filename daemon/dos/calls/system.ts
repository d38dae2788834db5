/** Date and time, versions, vectors, errors, and the pointers into DOS's own data. */
import { farPointer } from "../../cpu/memory.ts";
import { struct } from "../../guest/struct.ts";
import { readVector, writeVector } from "../../guest/vectors.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { Data, DATA_SEGMENT, DOS_VERSION, SWAP_AREA_SIZE } from "../layout.ts";
import { demandedVersion } from "../process/quirks.ts";
import { ALWAYS_SWAPPED, SwapArea } from "../structures.ts";
import { publishDrives } from "./disks.ts";
import { type Rows, subfunctions, Trait, withTraits } from "./rows.ts";

/** The registers that the calls of 5Dh take. */
const ParameterList = struct({
  ax: [0x00, "u16"],
  bx: [0x02, "u16"],
  cx: [0x04, "u16"],
  dx: [0x06, "u16"],
  si: [0x08, "u16"],
  di: [0x0a, "u16"],
  ds: [0x0c, "u16"],
  es: [0x0e, "u16"],
});
const SERVER_CALLS = 0x5d;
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
  regs.al = 0;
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
  const { swapArea } = kernel, { ax, bx, cx } = ParameterList.at(kernel.memory, kernel.address("ds", "dx"));
  swapArea.errorCode = ax;
  [swapArea.errorClass, swapArea.errorAction, swapArea.errorLocus] = [bx >> 8, bx, cx >> 8];
}

/** Makes a call with the registers of a list, as a network's server does for its clients. */
function callForClient(kernel: Kernel): void {
  const { ax, bx, cx, dx, si, di, ds, es } = ParameterList.at(kernel.memory, kernel.address("ds", "dx"));
  if (ax >> 8 === SERVER_CALLS) throw Errors.invalidFunction;
  Object.assign(kernel.regs, { ax, bx, cx, dx, si, di, ds, es });
  kernel.continueInRom(kernel.rom.dosEntry);
}

function commitAll({ files }: Kernel): void {
  for (const [, file] of files.openFiles()) file.commit();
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

/** Since DOS 3, devices need no \DEV before their names, and that cannot be changed. */
function getDeviceAvailability({ regs }: Kernel): void {
  regs.dl = 0xff;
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

const WITHOUT_CARRY: Rows = [
  [
    0x25,
    "set_vector",
    ({ regs, memory }) => writeVector(memory, regs.al, farPointer(regs.ds, regs.dx)),
    "al ds dx",
  ],
  [0x2a, "get_date", getDate, "-> cx dh dl"],
  [0x2b, "set_date", setDate, "cx dh dl -> al"],
  [0x2c, "get_time", getTime, "-> cx dx", Trait.KEEPS_BUFFERS],
  [0x2d, "set_time", setTime, "cx dx -> al"],
  [0x2e, "set_verify", ({ regs, variables }) => variables.verify = regs.al & 1, "al"],
  [0x30, "get_version", getVersion, "-> ax"],
  subfunctions(0x33, "system_values", [
    [0x00, "get_break_checking", ({ regs, swapArea }) => regs.dl = swapArea.breakChecking, "-> dl"],
    [0x01, "set_break_checking", ({ regs, swapArea }) => swapArea.breakChecking = regs.dl & 1, "dl"],
    [0x02, "exchange_break_checking", exchangeBreakChecking, "dl -> dl"],
    [0x05, "get_boot_drive", ({ regs, lists }) => regs.dl = lists.bootDrive, "-> dl"],
    [0x06, "get_true_version", getTrueVersion, "-> bx"],
  ], unknownSubfunction),
  [
    0x34,
    "get_indos_address",
    pointToData(Data.SWAP_AREA + SwapArea.offsetOf("inDos")),
    "-> es bx",
  ],
  [
    0x35,
    "get_vector",
    (kernel) => pointEsBx(kernel, readVector(kernel.memory, kernel.regs.al)),
    "al -> es bx",
  ],
  subfunctions(0x37, "switch_character", [
    [0x00, "get", getSwitchCharacter, "-> dl"],
    [0x01, "set", setSwitchCharacter, "dl"],
    [0x02, "get_device_availability", getDeviceAvailability, "-> dl"],
    [0x03, "set_device_availability", () => {}, "dl"],
  ], unknownSubfunction),
  [0x52, "get_list_of_lists", getListOfLists, "-> es bx"],
  [0x54, "get_verify", ({ regs, variables }) => regs.al = variables.verify, "-> al"],
  [0x59, "get_extended_error", getExtendedError, "-> ax bx ch"],
];

export const SYSTEM_CALLS: Rows = [
  ...withTraits(Trait.NO_CARRY, WITHOUT_CARRY),
  subfunctions(SERVER_CALLS, "server_calls", [
    [0x00, "call", callForClient],
    [0x01, "commit_all", commitAll],
    [0x06, "get_swappable_data_area", getSwapArea, "-> ds si cx dx"],
    [0x0a, "set_extended_error", setExtendedError],
  ]),
  subfunctions(0x5e, "network", [[0x00, "get_machine_name", getMachineName]]),
  subfunctions(0x5f, "redirections", [[0x02, "get_redirection", endOfRedirections, "bx"]]),
];

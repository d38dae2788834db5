/** INT 21h. */
import { bytesOf } from "../common/bytes_of.ts";
import { CHARACTER_CALLS } from "./calls/characters.ts";
import { COUNTRY_CALLS } from "./calls/country.ts";
import { DIRECTORY_CALLS } from "./calls/directories.ts";
import { DISK_CALLS } from "./calls/disks.ts";
import { FCB_CALLS } from "./calls/fcb.ts";
import { HANDLE_CALLS } from "./calls/handles.ts";
import { IOCTL_CALLS } from "./calls/ioctl.ts";
import { LONG_NAME_CALLS } from "./calls/long_names.ts";
import { MEMORY_CALLS } from "./calls/memory.ts";
import { PROCESS_CALLS } from "./calls/processes.ts";
import { numbersByName, tableOf, Trait, traitsOf } from "./calls/rows.ts";
import { SYSTEM_CALLS } from "./calls/system.ts";
import { checkBreak } from "./devices/console_file.ts";
import { BREAK, DosError, Errors } from "./errors.ts";
import type { Kernel } from "./kernel.ts";

const ROWS = [
  ...CHARACTER_CALLS,
  ...COUNTRY_CALLS,
  ...DIRECTORY_CALLS,
  ...DISK_CALLS,
  ...FCB_CALLS,
  ...HANDLE_CALLS,
  ...IOCTL_CALLS,
  ...LONG_NAME_CALLS,
  ...MEMORY_CALLS,
  ...PROCESS_CALLS,
  ...SYSTEM_CALLS,
];
const CALLS = tableOf("21", ROWS);
const NUMBERS = numbersByName(ROWS);

/** An unknown function leaves the flags alone, as in DOS. */
const TRAITS = new Uint8Array(256).fill(Trait.NO_CARRY);
for (const row of ROWS) TRAITS[row[0]] = traitsOf(row);

const SHARE_ERRORS = [Errors.sharingViolation, Errors.lockViolation, Errors.failedByHandler];

/** The value of AX for a call, by the names in its rows: "close", or "long_names/find_first". */
export function dosCall(name: string): number {
  const number = NUMBERS.get(name);
  if (number === undefined) throw new Error(`DOS has no call named ${name}`);
  return number;
}

/** Sends the guest to the ROM, which asks INT 23h and then repeats the call or ends the program. */
function enterBreakHandler(kernel: Kernel): void {
  const { console } = kernel;
  if (console.stream(1).kind === "terminal" || console.stream(2).kind === "terminal") {
    console.write(bytesOf("^C\r\n"), 2);
  }
  kernel.continueInRom(kernel.rom.askAboutBreak);
}

function recover(kernel: Kernel, traits: number, error: unknown): void {
  const { regs } = kernel;
  if (error === BREAK) return enterBreakHandler(kernel);
  if (!(error instanceof DosError)) throw error;
  kernel.recordError(error);
  if (traits & Trait.NO_CARRY) {
    regs.al = 0xff;
    return;
  }
  const isHidden = !(traits & Trait.SHARE_ERRORS) && SHARE_ERRORS.includes(error);
  regs.ax = isHidden ? Errors.accessDenied.code : error.code;
  regs.carry = true;
}

export function dispatch(kernel: Kernel): void {
  const { regs } = kernel, call = regs.ah, traits = TRAITS[call];
  const settles = !(traits & Trait.KEEPS_BUFFERS);
  kernel.addressWrap.end();
  const movesByte = kernel.byteWindows.beforeCall(call);
  try {
    if (settles) kernel.hostFiles.settle();
    if (!(traits & Trait.NO_CARRY)) {
      regs.carry = false;
      const checks = kernel.console.breakIsOverdue || (settles && kernel.swapArea.breakChecking);
      if (checks && !(traits & Trait.NO_BREAK)) checkBreak(kernel);
    }
    if (!CALLS.dispatch(kernel.machine, call, kernel)) regs.al = 0;
    else if (movesByte) kernel.byteWindows.afterByteCall();
  } catch (error) {
    recover(kernel, traits, error);
  }
}

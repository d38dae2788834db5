/** INT 21h. */
import { CallTable } from "../guest/call_table.ts";
import { DOS_ROM_SEGMENT } from "../guest/memory_map.ts";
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
import { SYSTEM_CALLS } from "./calls/system.ts";
import { bytesOf, checkBreak } from "./devices/console_file.ts";
import { BREAK, DosError, Errors } from "./errors.ts";
import type { Kernel } from "./kernel.ts";

const CALLS = new CallTable<Kernel>("dos", "21", [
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
]);

/** The call reports by the carry flag; the older ones leave the flags alone. */
const USES_CARRY = 1;
/** The call can neither see nor change a file in a way that buffered transfers would notice. */
const KEEPS_BUFFERS = 2;
const TRAITS = new Uint8Array(256);
for (let call = 0x38; call <= 0x6c; call++) TRAITS[call] = USES_CARRY;
TRAITS[0x71] = TRAITS[0x73] = USES_CARRY;
for (const call of [0x50, 0x51, 0x52, 0x53, 0x54, 0x55, 0x59, 0x61, 0x62, 0x64, 0x6b]) TRAITS[call] = 0;
for (
  const call of [
    0x01,
    0x02,
    0x06,
    0x07,
    0x08,
    0x09,
    0x0b,
    0x14,
    0x15,
    0x1a,
    0x2c,
    0x3f,
    0x40,
    0x44,
    0x48,
    0x4a,
  ]
) {
  TRAITS[call] |= KEEPS_BUFFERS;
}

/** Sends the guest to the ROM, which asks INT 23h and then repeats the call or ends the program. */
function enterBreakHandler(kernel: Kernel): void {
  const { machine: { cpu }, regs, console } = kernel;
  if (console.stream(1).kind === "terminal" || console.stream(2).kind === "terminal") {
    console.write(bytesOf("^C\r\n"), 2);
  }
  for (const value of [regs.flags & 0xffff, regs.cs, regs.ip]) cpu.push(value, 2);
  regs.cs = DOS_ROM_SEGMENT;
  regs.ip = kernel.rom.askAboutBreak;
}

function recover(kernel: Kernel, call: number, error: unknown): void {
  const { regs } = kernel;
  if (error === BREAK) return enterBreakHandler(kernel);
  if (!(error instanceof DosError)) throw error;
  kernel.recordError(error);
  if (call < 0x38) {
    regs.al = 0xff;
    return;
  }
  // The calls of DOS 2 know none of the codes that came with SHARE.
  const isHidden = (error === Errors.sharingViolation || error === Errors.lockViolation) && call < 0x5c;
  regs.ax = isHidden ? Errors.accessDenied.code : error.code;
  regs.carry = true;
}

export function dispatch(kernel: Kernel): void {
  const { regs } = kernel, call = regs.ah, traits = TRAITS[call];
  kernel.addressWrap.end();
  const movesByte = kernel.byteWindows.beforeCall(call);
  try {
    if (traits & USES_CARRY) regs.carry = false;
    if (kernel.console.breakIsOverdue && traits & USES_CARRY && call !== 0x4c) checkBreak(kernel);
    if (!(traits & KEEPS_BUFFERS)) {
      kernel.hostFiles.settle();
      if (call > 0x0c && call !== 0x33 && traits & USES_CARRY && kernel.swapArea.breakChecking) {
        checkBreak(kernel);
      }
    }
    if (!CALLS.dispatch(kernel.machine, call, kernel)) {
      if (traits & USES_CARRY) throw Errors.invalidFunction;
      regs.al = 0;
    } else if (movesByte) kernel.byteWindows.afterByteCall();
  } catch (error) {
    recover(kernel, call, error);
  }
}

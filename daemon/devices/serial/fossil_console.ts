/** The FOSSIL functions that concern no port, but the keyboard, the screen and the timer. */
import { CallTable } from "../../guest/call_table.ts";
import type { Vdm } from "../../vdd/vdd.ts";
import { NOTHING } from "./fossil_calls.ts";

const Video = { SET_CURSOR: 0x0200, GET_CURSOR: 0x0300, TELETYPE: 0x0e00 } as const;
const Keyboard = { READ: 0x0000, PEEK: 0x0100 } as const;

/** Calls the BIOS for page 0, and gives the registers that it returns, while the caller's stay. */
function callBios(vdm: Vdm, vector: number, ax: number): { ax: number; dx: number; zero: boolean } {
  return vdm.preserving(() => {
    const { regs } = vdm;
    [regs.ax, regs.bx] = [ax, 0x0007];
    vdm.callInterrupt(vector);
    return { ax: regs.ax, dx: regs.dx, zero: regs.zero };
  });
}

function peekKey(vdm: Vdm): void {
  const { ax, zero } = callBios(vdm, 0x16, Keyboard.PEEK);
  vdm.regs.ax = zero ? NOTHING : ax;
}

export const MACHINE_CALLS = new CallTable<Vdm>("bios", "14", [
  [0x07, "timer_parameters", ({ regs }) => [regs.al, regs.ah, regs.dx] = [0x1c, 18, 55], "-> ax dx"],
  [0x0d, "peek_key", peekKey, "-> ax"],
  [0x0e, "read_key", (vdm) => vdm.regs.ax = callBios(vdm, 0x16, Keyboard.READ).ax, "-> ax"],
  [0x11, "set_cursor", (vdm) => callBios(vdm, 0x10, Video.SET_CURSOR), "dx"],
  [0x12, "get_cursor", (vdm) => vdm.regs.dx = callBios(vdm, 0x10, Video.GET_CURSOR).dx, "-> dx"],
  [0x13, "write_ansi", (vdm) => callBios(vdm, 0x29, vdm.regs.al), "al"],
  [0x15, "write_bios", (vdm) => callBios(vdm, 0x10, Video.TELETYPE | vdm.regs.al), "al"],
  [0x16, "refuse_timer_routine", ({ regs }) => regs.ax = NOTHING, "al -> ax"],
  [0x17, "reboot", (vdm) => vdm.callInterrupt(0x19), "al"],
]);

import type { CallRow } from "../../guest/call_table.ts";
import { applyCoprocessorMode } from "../clients.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { Host } from "../host.ts";

/** 0.90, as the hosts that programs were tested with report, whatever 1.0 calls they have. */
export const VERSION = 90;
export const CPU_TYPE = 4;

const HOST_IS_32_BIT = 1;
const INTERRUPTS_RUN_IN_REAL_MODE = 2;
const EXCEPTIONS_RESTART = 2;
const COPROCESSOR_PRESENT = 4;
const COPROCESSOR_TYPE = 4;

function getVersion({ regs }: Host): void {
  regs.ax = VERSION;
  regs.bx = HOST_IS_32_BIT | INTERRUPTS_RUN_IN_REAL_MODE;
  regs.cl = CPU_TYPE;
  regs.dx = 0x0870; // the first vectors of the two interrupt controllers
}

function getCapabilities(host: Host): void {
  const regs = host.regs, versionAndName = "\x01\x00dosd\0";
  host.memory.setText(host.buffer(versionAndName.length), versionAndName);
  regs.ax = EXCEPTIONS_RESTART;
  regs.cx = regs.dx = 0;
}

function getCoprocessor({ regs, client }: Host): void {
  regs.ax = client.coprocessor | COPROCESSOR_PRESENT | (COPROCESSOR_TYPE << 4);
}

function setCoprocessor(host: Host): void {
  if (host.regs.bx > 3) throw new DpmiError(Failure.BAD_VALUE);
  host.client.coprocessor = host.regs.bx;
  applyCoprocessorMode(host);
}

export const hostInfoCalls: readonly CallRow<Host>[] = [
  [0x0400, "get_version", getVersion, "-> ax bx"],
  [0x0401, "get_capabilities", getCapabilities, "-> ax"],
  [0x0e00, "get_coprocessor_status", getCoprocessor, "-> ax"],
  [0x0e01, "set_coprocessor_emulation", setCoprocessor, "bx ->"],
];

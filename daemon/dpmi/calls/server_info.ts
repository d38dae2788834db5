import type { CallRow } from "../../guest/call_table.ts";
import { applyCoprocessorMode } from "../clients.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";

/** 0.90, as the servers that programs were tested with report, whatever 1.0 calls they have. */
export const VERSION = 90;
export const CPU_TYPE = 4;

const SERVER_IS_32_BIT = 1;
const INTERRUPTS_RUN_IN_REAL_MODE = 2;
const EXCEPTIONS_RESTART = 2;
const COPROCESSOR_PRESENT = 4;
const COPROCESSOR_TYPE = 4;

function getVersion({ regs }: DpmiServer): void {
  regs.ax = VERSION;
  regs.bx = SERVER_IS_32_BIT | INTERRUPTS_RUN_IN_REAL_MODE;
  regs.cl = CPU_TYPE;
  regs.dx = 0x0870; // the first vectors of the two interrupt controllers
}

function getCapabilities(server: DpmiServer): void {
  const regs = server.regs, versionAndName = "\x01\x00dosd\0";
  server.memory.setText(server.buffer(versionAndName.length), versionAndName);
  regs.ax = EXCEPTIONS_RESTART;
  regs.cx = regs.dx = 0;
}

function getCoprocessor({ regs, client }: DpmiServer): void {
  regs.ax = client.coprocessor | COPROCESSOR_PRESENT | (COPROCESSOR_TYPE << 4);
}

function setCoprocessor(server: DpmiServer): void {
  if (server.regs.bx > 3) throw new DpmiError(Failure.BAD_VALUE);
  server.client.coprocessor = server.regs.bx;
  applyCoprocessorMode(server);
}

export const serverInfoCalls: readonly CallRow<DpmiServer>[] = [
  [0x0400, "get_version", getVersion, "-> ax bx"],
  [0x0401, "get_capabilities", getCapabilities, "-> ax"],
  [0x0e00, "get_coprocessor_status", getCoprocessor, "-> ax"],
  [0x0e01, "set_coprocessor_emulation", setCoprocessor, "bx ->"],
];

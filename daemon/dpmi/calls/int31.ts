import { CallTable } from "../../guest/call_table.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import { debuggingCalls } from "./debugging.ts";
import { descriptorCalls } from "./descriptors.ts";
import { dosMemoryCalls } from "./dos_memory.ts";
import { serverInfoCalls } from "./server_info.ts";
import { interruptCalls } from "./interrupts.ts";
import { linearMemoryCalls } from "./linear_memory.ts";
import { pageAttributeCalls } from "./page_attributes.ts";
import { realModeCalls } from "./real_mode.ts";
import { sharedMemoryCalls } from "./shared_memory.ts";
import { vendorCalls } from "./vendor.ts";

const CALLS = new CallTable<DpmiServer>("dos", "31", [
  ...descriptorCalls,
  ...dosMemoryCalls,
  ...interruptCalls,
  ...realModeCalls,
  ...serverInfoCalls,
  ...linearMemoryCalls,
  ...pageAttributeCalls,
  ...sharedMemoryCalls,
  ...vendorCalls,
  ...debuggingCalls,
]);

export function int31(server: DpmiServer): boolean {
  server.regs.carry = false;
  if (!CALLS.dispatch(server.machine, server.regs.ax, server)) throw new DpmiError(Failure.UNSUPPORTED);
  return true;
}

import { CallTable } from "../../guest/call_table.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { Host } from "../host.ts";
import { debuggingCalls } from "./debugging.ts";
import { descriptorCalls } from "./descriptors.ts";
import { dosMemoryCalls } from "./dos_memory.ts";
import { hostInfoCalls } from "./host_info.ts";
import { interruptCalls } from "./interrupts.ts";
import { linearMemoryCalls } from "./linear_memory.ts";
import { realModeCalls } from "./real_mode.ts";
import { sharedMemoryCalls } from "./shared_memory.ts";
import { vendorCalls } from "./vendor.ts";

const CALLS = new CallTable<Host>("dos", "31", [
  ...descriptorCalls,
  ...dosMemoryCalls,
  ...interruptCalls,
  ...realModeCalls,
  ...hostInfoCalls,
  ...linearMemoryCalls,
  ...sharedMemoryCalls,
  ...vendorCalls,
  ...debuggingCalls,
]);

export function int31(host: Host): boolean {
  host.regs.carry = false;
  if (!CALLS.dispatch(host.machine, host.regs.ax, host)) throw new DpmiError(Failure.UNSUPPORTED);
  return true;
}

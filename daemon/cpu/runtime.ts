import { wrapIp } from "./access/interpreter.ts";
import { checkAccess } from "./access/segments.ts";
import { anySegmentWraps } from "./access/windows.ts";
import { createHandlers } from "./interpreter/handlers.ts";
import { REGION_SLOTS } from "./jit/tables.ts";
import { beginNative, endNative } from "./native/crossing.ts";
import { clearMarks, nextDifference, setMarks } from "./native/slab_routines.ts";
import { runCallee, runLoop } from "./run_loop.ts";
import { isMapped } from "./semantics/bulk.ts";
import { DIRECT_FUNCTIONS, offerPortWrite } from "./semantics/direct_hook.ts";
import { callouts } from "./semantics/callouts.ts";
import { loadDescriptor, updateMode } from "./semantics/segments.ts";
import { ModuleBuilder } from "./wasm/module.ts";

/** What the runtime module exports, besides the routines that compiled regions import. */
export interface Runtime {
  run(): void;
  attend(): number;
  step(): void;
  stepAndTrap(): void;
  wrapIp(): void;
  beginNative(wrapping: boolean): void;
  endNative(): void;
  openWindow(segment: number, wrapping: boolean): void;
  anySegmentWraps(): number;
  descriptorAddress(selector: number): number;
  nextDifference(guest: number, slab: number, offset: number, end: number): number;
  setMarks(map: number, slab: number, offset: number, end: number): void;
  clearMarks(map: number, slab: number, offset: number, end: number): void;
  updateMode(): void;
  loadDescriptor(segment: number, selector: number): number;
  checkAccess(segment: number, offset: number, length: number, write: number): void;
  isMapped(address: number, length: number): number;
  readonly regions: WebAssembly.Table;
  readonly direct: WebAssembly.Table;
}

/** Generates the module with the run loop, the interpreter and the routines of the other tiers. */
export function buildRuntime(): Uint8Array<ArrayBuffer> {
  const handlers = createHandlers();
  return new ModuleBuilder(Object.values(callouts)).build([
    runLoop,
    runCallee,
    wrapIp,
    updateMode,
    loadDescriptor,
    checkAccess,
    isMapped,
    offerPortWrite,
    nextDifference,
    setMarks,
    clearMarks,
    beginNative,
    endNative,
    anySegmentWraps,
  ], [
    { name: "handlers", size: handlers.length, entries: handlers },
    { name: "regions", size: REGION_SLOTS, entries: [] },
    { name: "direct", size: DIRECT_FUNCTIONS.length, entries: [] },
  ]);
}

/** NTVDM's three calls for third-party VDDs: `C4 C4 58` and a fourth byte. */
import { failure, RequestEnd } from "../../request/outcome.ts";
import { hex } from "../../common/hex.ts";
import { CallTable } from "../../guest/call_table.ts";
import { Bop } from "../../guest/memory_map.ts";
import type { Vdd, Vdm } from "../../vdd/vdd.ts";

/** A module that the user has named, as the guest may ask for it. */
export interface Module {
  /** Its file's name in lower case, without the extension. */
  readonly id: string;
  /** Undefined, after a warning, for a module that could not be loaded. */
  open(): { vdd: Vdd; view: Vdm } | undefined;
  /** Says that the guest has taken (1) or given back (-1) a handle. */
  count(change: 1 | -1): void;
}

declare module "../../vdd/services.ts" {
  interface Services {
    vddModules: Map<string, Module>;
  }
}

const RegisterError = { NO_MODULE: 1, NO_DISPATCH: 2, NO_INIT: 3, NO_MEMORY: 4 } as const;
const MAX_HANDLES = 256;

function handlesOf(vdm: Vdm) {
  return vdm.state(() => new Map<number, { id: string; dispatch: string }>());
}

function textAt(vdm: Vdm, segment: "ds" | "es", offset: number): string {
  return vdm.memory.text(vdm.regs.linear(segment, vdm.cpuMode === "protected32" ? offset : offset & 0xffff));
}

function isInstance(value: unknown): boolean {
  return value instanceof Object && value.constructor !== Object;
}

/** Runs a module's own code, so that what it throws is reported under its name. */
export function runAs(vdd: Vdd, action: () => void): void {
  try {
    action();
  } catch (error) {
    // The machine also throws to end a request, and to leave nested calls.
    if (error instanceof RequestEnd || (!(error instanceof Error) && isInstance(error))) throw error;
    const [message] = (error instanceof Error ? error.message : String(error)).split("\n");
    throw Object.assign(failure(`${vdd.name} failed: ${message}`), { cause: error });
  }
}

function routineOf({ routines = {} }: Vdd, name: string): ((vdm: Vdm) => void) | undefined {
  return Object.hasOwn(routines, name) && typeof routines[name] === "function" ? routines[name] : undefined;
}

function answer({ regs }: Vdm, ax: number, failed = true): void {
  regs.ax = ax;
  regs.carry = failed;
}

function registerModule(vdm: Vdm): void {
  const { regs } = vdm, handles = handlesOf(vdm);
  // The name only chooses among the modules that are loaded; it is never used as a path.
  const id = textAt(vdm, "ds", regs.esi).toLowerCase().replace(/^.*[\\/:]|\.dll$/g, "");
  const module = vdm.service("vddModules").get(id), opened = module?.open();
  if (!module || !opened) return answer(vdm, RegisterError.NO_MODULE);
  const dispatch = textAt(vdm, "ds", regs.ebx);
  if (!routineOf(opened.vdd, dispatch)) return answer(vdm, RegisterError.NO_DISPATCH);
  const init = regs.es === 0 && regs.di === 0 ? () => {} : routineOf(opened.vdd, textAt(vdm, "es", regs.edi));
  if (!init) return answer(vdm, RegisterError.NO_INIT);
  let handle = 1;
  while (handles.has(handle)) handle++;
  if (handle > MAX_HANDLES) return answer(vdm, RegisterError.NO_MEMORY);
  handles.set(handle, { id, dispatch });
  module.count(1);
  runAs(opened.vdd, () => init(opened.view));
  answer(vdm, handle, false);
}

function registration(vdm: Vdm) {
  const entry = handlesOf(vdm).get(vdm.regs.ax) ??
    vdm.fail(`the program used ${hex(vdm.regs.ax, 4)}h as a VDD handle, which it is not`);
  return { ...entry, module: vdm.service("vddModules").get(entry.id) };
}

function unregisterModule(vdm: Vdm): void {
  registration(vdm).module?.count(-1);
  handlesOf(vdm).delete(vdm.regs.ax);
}

function dispatchCall(vdm: Vdm): void {
  const { id, dispatch, module } = registration(vdm);
  const { vdd, view } = module?.open() ??
    vdm.fail(`a resident program needs the VDD ${id}; give it with --vdd`);
  const routine = routineOf(vdd, dispatch) ?? vdm.fail(`VDD ${vdd.name} no longer has a routine ${dispatch}`);
  runAs(vdd, () => routine(view));
}

const CALLS = new CallTable<Vdm>("bios", "VDD", [
  [0, "register_module", registerModule, "ds:si ds:bx -> ax"],
  [1, "unregister_module", unregisterModule, "ax"],
  [2, "dispatch_call", dispatchCall, "ax"],
]);

export const moduleCalls: Vdd = {
  name: "module calls",
  attach(vdm) {
    vdm.provide("vddModules", () => new Map());
    vdm.hookBop(Bop.VDD, () => {
      const code = vdm.memory.u8(vdm.regs.linear("cs", vdm.regs.eip++));
      if (!CALLS.dispatch(vdm, code, vdm)) {
        vdm.fail(`C4 C4 58 ${hex(code, 2)} is not one of the three VDD calls`);
      }
    });
  },
};

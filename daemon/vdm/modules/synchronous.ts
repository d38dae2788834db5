/**
 * No promise settles while a program runs. An async hook would seem to do nothing, and what it threw
 * would surface in some later request, so it is refused as it is registered.
 */
import type { Vdm } from "../../vdd/vdd.ts";

const TAKE_HOOKS = ["hookPorts", "hookMemory", "hookInterrupt", "hookBop", "at", "watch", "on"] as const;

function isAsync(value: unknown): boolean {
  return typeof value === "function" && value.constructor.name === "AsyncFunction";
}

/** Throws if one of the values is an async function. */
export function requireSynchronous(members: object): void {
  for (const [name, value] of Object.entries(members)) {
    if (isAsync(value)) throw new Error(`${name} is async, and a VDD's functions must be synchronous`);
  }
}

/** Makes a module's view of the machine check each hook that it is given. */
export function refuseAsyncHooks(view: Vdm): void {
  for (const method of TAKE_HOOKS) {
    const register = view[method].bind(view) as (...args: unknown[]) => unknown;
    const checked = (...args: unknown[]) => {
      const hook = args.at(-1);
      requireSynchronous(
        typeof hook === "object" ? { ...hook } : { [`the function given to ${method}()`]: hook },
      );
      return register(...args);
    };
    Object.assign(view, { [method]: checked });
  }
}

/** Makes loaded modules known to RegisterModule, and decides when each one attaches. */
import type { Vdd, Vdm, VdmEvents } from "../../vdd/vdd.ts";
import { type Module, runAs } from "./calls.ts";
import { refuseAsyncHooks } from "./synchronous.ts";

function offer(vdm: Vdm, module: Module): void {
  const modules = vdm.service("vddModules");
  if (!modules.has(module.id)) modules.set(module.id, module);
}

/** A module given by `--vdd`. */
export function attachedAlways(id: string, vdd: Vdd): Vdd {
  return {
    name: vdd.name,
    attach(view) {
      offer(view, { id, open: () => ({ vdd, view }), count() {} });
      refuseAsyncHooks(view);
      vdd.attach(view);
    },
  };
}

/** Attaches a device, and returns its listeners for "boot" and "start" to be called by hand. */
function attachLate(vdd: Vdd, view: Vdm): Record<"boot" | "start", (() => void)[]> {
  const early = { boot: [], start: [] } as ReturnType<typeof attachLate>;
  const on = <E extends keyof VdmEvents>(event: E, listener: VdmEvents[E]) => {
    if (event in early) early[event as keyof typeof early].push(listener as () => void);
    else view.on(event, listener);
  };
  vdd.attach(
    new Proxy(view, {
      get(target, key: keyof Vdm) {
        const value = key === "on" ? on : target[key];
        return typeof value === "function" ? value.bind(target) : value;
      },
    }),
  );
  return early;
}

/** A module from a VDD directory: as a DLL on NT, it is part of the machine only while it is registered. */
export function attachedOnDemand(id: string, vdd: Vdd): Vdd {
  return {
    name: vdd.name,
    attach(view) {
      const use = view.state(() => ({ handles: 0, booted: false }), "registration");
      let attached = false;
      const ensureAttached = () => {
        if (attached) return;
        attached = true;
        refuseAsyncHooks(view);
        runAs(vdd, () => {
          const { boot, start } = attachLate(vdd, view);
          for (const listener of use.booted ? start : [...boot, ...start]) listener();
          use.booted = true;
        });
      };
      const count = (change: number) => {
        use.handles += change;
        ensureAttached();
      };
      offer(view, { id, open: () => ({ vdd, view }), count });
      if (use.handles > 0) view.on("start", ensureAttached);
    },
  };
}

export function unloadable(id: string, message: string): Vdd {
  return {
    name: `${id} (not loaded)`,
    attach: (view) => offer(view, { id, open: () => void view.warn(message), count() {} }),
  };
}

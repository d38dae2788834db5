import type { Options, Outcome, PortHook, Vdd, Vdm } from "../../mod.ts";

const counter = (vdm: Vdm) => vdm.state(() => ({ count: 0 }));

function describe({ printer, serial, codepage, cpu }: Readonly<Options>): string {
  return [
    printer && "command" in printer && printer.command[0],
    serial && "file" in serial,
    codepage,
    typeof cpu,
  ].join();
}

export default {
  // Built-in devices must not take the plain names that a module may have chosen.
  name: "printer",
  attach(vdm) {
    const port: PortHook = {
      readByte: () => ++counter(vdm).count,
      writeByte: (_, ms) => void vdm.at(vdm.now() + ms, () => vdm.raiseIrq(3)),
    };
    // Nor the I/O ports of a dongle, or of a UART of the module's own.
    vdm.hookPorts(0x378, 0x37a, port);
    vdm.hookPorts(0x3f8, 0x3ff, port);
    vdm.hookInterrupt(0x14, () => void (vdm.regs.ax = 0x1234));
    vdm.hookBop(
      0x80,
      () => vdm.preserving(() => (vdm.regs.ax = 0x0200, vdm.regs.dl = 0x2a, vdm.callInterrupt(0x21))),
    );
    vdm.on(
      "programStart",
      ({ path }) => vdm.warn(`${path.slice(-7)} ${vdm.cpuMode} ${describe(vdm.options)}`),
    );
    vdm.on("finish", ({ status }: Outcome) => vdm.warn(`status ${status} ${vdm.host.env("MARK")}`));
  },
  routines: {
    Dispatch(vdm) {
      const { regs, memory } = vdm;
      memory.setText(regs.linear("ds", regs.dx), `${vdm.service("dma").isMasked(1)}$`);
    },
  },
} satisfies Vdd;

/** Gives DOS programs the host's hash functions. `sha256.asm` is its client. */
import { createHash } from "node:crypto";
import type { Vdd, Vdm } from "../../mod.ts";

/** What has been added so far. It is plain data, so it follows the VDM from command to command. */
const pending = (vdm: Vdm) => vdm.state(() => ({ chunks: [] as Uint8Array[] }));

/** DX = 0: adds the CX bytes at DS:SI. DX = 1: writes the digest to ES:DI in hex, and its length to CX. */
function dispatch(vdm: Vdm): void {
  const { regs, memory } = vdm, { chunks } = pending(vdm);
  regs.carry = regs.dx > 1;
  if (regs.dx === 0) chunks.push(memory.view(regs.linear("ds", regs.si), regs.cx).slice());
  else if (regs.dx === 1) {
    const hash = createHash("sha256");
    for (const chunk of chunks.splice(0)) hash.update(chunk);
    const digest = hash.digest("hex");
    memory.setText(regs.linear("es", regs.di), digest);
    regs.cx = digest.length;
  }
}

export default {
  name: "digest",
  attach(vdm) {
    // A status port, to show that a VDD can be hardware too: 1 while data is pending.
    vdm.hookPorts(0x2e0, 0x2e0, { readByte: () => Number(pending(vdm).chunks.length > 0) });
  },
  routines: {
    Init: (vdm) => void pending(vdm).chunks.splice(0),
    Dispatch: dispatch,
  },
} satisfies Vdd;

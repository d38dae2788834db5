/** The INT 21h calls that move more than a buffer's worth, or that use the disk transfer area. */
import { farPointer, farToLinear, linear } from "../../cpu/memory.ts";
import { Data, DATA_SEGMENT } from "../../dos/layout.ts";
import { Psp, SwapArea, Vector } from "../../dos/structures.ts";
import type { DpmiServer } from "../server.ts";
import { type FarAddress, PrivateArea } from "../state.ts";
import { BUFFER_SIZE, bufferAddress, type Translation, withDosBlock } from "./buffers.ts";

const DEFAULT_DTA = Psp.offsetOf("tail");
const DTA_ROOM = PrivateArea.WAIT_FLAG - PrivateArea.DTA;

/** Functions 3Fh and 40h, a buffer at a time. A 32-bit client gives its count in ECX and gets it in EAX. */
export function transfer(direction: "read" | "write"): Translation {
  return (server) => {
    const { regs, memory } = server, { ah, cx, dx } = regs;
    const count = server.wide("cx"), buffer = bufferAddress(server);
    const data = server.descriptors.resolve(regs.ds, server.wide("dx"), count);
    let done = 0;
    server.inRealMode(() => {
      do {
        const wanted = Math.min(count - done, BUFFER_SIZE);
        if (direction === "write") memory.copy(buffer, data + done, wanted);
        regs.ah = ah;
        regs.cx = wanted;
        regs.dx = PrivateArea.BUFFER;
        server.machine.callInterrupt(Vector.DOS);
        if (regs.carry) return;
        const moved = Math.min(regs.ax, wanted);
        if (direction === "read") memory.copy(data + done, buffer, moved);
        done += moved;
        if (moved < wanted) return;
      } while (done < count);
    });
    regs.cx = cx;
    regs.dx = dx;
    regs[server.client.is32 ? "eax" : "ax"] = regs.carry ? regs.ax : done;
  };
}

/** Function 09h, of any length. */
export function printString(server: DpmiServer): void {
  const { regs, memory, descriptors } = server, dx = regs.dx, ah = regs.ah;
  const text = memory.text(descriptors.resolve(regs.ds, server.wide("dx"), 1), 0x10000, "$".charCodeAt(0));
  server.inRealMode(() => {
    for (let done = 0; done < text.length; done += BUFFER_SIZE - 1) {
      memory.setText(bufferAddress(server), `${text.slice(done, done + BUFFER_SIZE - 1)}$`);
      regs.ah = ah;
      regs.dx = PrivateArea.BUFFER;
      server.machine.callInterrupt(Vector.DOS);
    }
  });
  regs.dx = dx;
}

function dtaOf({ client }: DpmiServer): FarAddress {
  return client.dta ?? { selector: client.pspSelector, offset: DEFAULT_DTA };
}

export function setDta(server: DpmiServer): void {
  server.client.dta = { selector: server.regs.ds, offset: server.wide("dx") };
}

export function getDta(server: DpmiServer): void {
  const { selector, offset } = dtaOf(server);
  server.regs.es = server.descriptors.isLoadable(selector) ? selector : 0;
  server.setWide("bx", offset);
}

/** Runs a call with a copy of the client's DTA. The real-mode DTA is put back, for calls made through 0300h. */
export function withDta(size: (server: DpmiServer) => number, call: Translation): Translation {
  return (server) => {
    const { selector, offset } = dtaOf(server), length = size(server);
    const dta = server.descriptors.resolve(selector, offset, length);
    const through = (copy: number) => {
      const dos = SwapArea.at(server.memory, linear(DATA_SEGMENT, Data.SWAP_AREA)), previous = dos.dta;
      server.memory.copy(farToLinear(copy), dta, length);
      dos.dta = copy;
      call(server);
      dos.dta = previous;
      server.memory.copy(dta, farToLinear(copy), length);
    };
    if (length <= DTA_ROOM) through(farPointer(server.client.privateSegment, PrivateArea.DTA));
    else withDosBlock(server, length, (segment) => through(farPointer(segment, 0)));
  };
}

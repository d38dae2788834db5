/** The INT 21h calls that move more than a buffer's worth, or that use the disk transfer area. */
import type { Host } from "../host.ts";
import { type FarAddress, PrivateArea } from "../state.ts";
import { BUFFER_SIZE, bufferAddress, type Translation } from "./buffers.ts";

const DEFAULT_DTA = 0x80;

/** Functions 3Fh and 40h, a buffer at a time. A 32-bit client gives its count in ECX and gets it in EAX. */
export function transfer(direction: "read" | "write"): Translation {
  return (host) => {
    const { regs, memory } = host, { ah, cx, dx } = regs;
    const count = host.wide("cx"), buffer = bufferAddress(host);
    const data = host.descriptors.resolve(regs.ds, host.wide("dx"), count);
    let done = 0;
    host.inRealMode(() => {
      do {
        const wanted = Math.min(count - done, BUFFER_SIZE);
        if (direction === "write") memory.copy(buffer, data + done, wanted);
        regs.ah = ah;
        regs.cx = wanted;
        regs.dx = PrivateArea.BUFFER;
        host.machine.callInterrupt(0x21);
        if (regs.carry) return;
        const moved = Math.min(regs.ax, wanted);
        if (direction === "read") memory.copy(data + done, buffer, moved);
        done += moved;
        if (moved < wanted) return;
      } while (done < count);
    });
    regs.cx = cx;
    regs.dx = dx;
    regs[host.client.is32 ? "eax" : "ax"] = regs.carry ? regs.ax : done;
  };
}

/** Function 09h, of any length. */
export function printString(host: Host): void {
  const { regs, memory, descriptors } = host, dx = regs.dx, ah = regs.ah;
  const text = memory.text(descriptors.resolve(regs.ds, host.wide("dx"), 1), 0x10000, "$".charCodeAt(0));
  host.inRealMode(() => {
    for (let done = 0; done < text.length; done += BUFFER_SIZE - 1) {
      memory.setText(bufferAddress(host), `${text.slice(done, done + BUFFER_SIZE - 1)}$`);
      regs.ah = ah;
      regs.dx = PrivateArea.BUFFER;
      host.machine.callInterrupt(0x21);
    }
  });
  regs.dx = dx;
}

function dtaOf({ client }: Host): FarAddress {
  return client.dta ?? { selector: client.pspSelector, offset: DEFAULT_DTA };
}

export function setDta(host: Host): void {
  host.client.dta = { selector: host.regs.ds, offset: host.wide("dx") };
}

export function getDta(host: Host): void {
  const { selector, offset } = dtaOf(host);
  host.regs.es = host.descriptors.isLoadable(selector) ? selector : 0;
  host.setWide("bx", offset);
}

/** Sets DOS's own DTA, and returns the one before. */
function exchangeRealDta(host: Host, [segment, offset]: readonly number[]): number[] {
  const { regs, machine } = host;
  return host.inRealMode(() =>
    machine.preserving(() => {
      regs.ah = 0x2f;
      machine.callInterrupt(0x21);
      const previous = [regs.es, regs.bx];
      regs.ah = 0x1a;
      regs.ds = segment;
      regs.dx = offset;
      machine.callInterrupt(0x21);
      return previous;
    })
  );
}

/** Runs a search with a copy of the client's DTA. The real-mode DTA is put back, for calls made through 0300h. */
export function withDta(size: (host: Host) => number, search: Translation): Translation {
  return (host) => {
    const { selector, offset } = dtaOf(host), length = size(host);
    const dta = host.descriptors.resolve(selector, offset, length),
      copy = bufferAddress(host, PrivateArea.DTA);
    host.memory.copy(copy, dta, length);
    const previous = exchangeRealDta(host, [host.client.privateSegment, PrivateArea.DTA]);
    search(host);
    exchangeRealDta(host, previous);
    host.memory.copy(dta, copy, length);
  };
}

/** The video and mouse calls that take pointers. */
import { DPMI_ROM_SEGMENT } from "../../guest/memory_map.ts";
import type { DpmiServer } from "../server.ts";
import { Stub, stubOffset } from "../stubs.ts";
import { input, passing, translate, type Translation, update } from "./buffers.ts";

const colors = ({ regs }: DpmiServer) => Math.min(regs.cx, 256) * 3;
const font = passing(0x10, input("es:bp", ({ regs }) => regs.cx * regs.bh));
const writeString = passing(0x10, input("es:bp", ({ regs }) => regs.cx * (regs.al & 2 ? 2 : 1)));

const VIDEO = new Map<number, Translation>([
  [0x1002, passing(0x10, input("es:dx", 17))],
  [0x1009, passing(0x10, update("es:dx", 17))],
  [0x1012, passing(0x10, input("es:dx", colors))],
  [0x1017, passing(0x10, update("es:dx", colors))],
  [0x1100, font],
  [0x1110, font],
  ...[0x1300, 0x1301, 0x1302, 0x1303].map((call) => [call, writeString] as const),
  [0x1b00, passing(0x10, update("es:di", 64))],
]);

export function translateVideo(server: DpmiServer): boolean {
  return translate(server, VIDEO.get(server.regs.ax));
}

/** Functions 0Ch and 14h: the driver gets the client's stub, which calls the handler at ES:(E)DX. */
function setMouseHandler(server: DpmiServer): void {
  const { regs, client } = server, { ax, dx } = regs, previous = client.mouseHandler;
  const handler = regs.es < 4 ? undefined : { selector: regs.es, offset: server.wide("dx") };
  client.mouseHandler = handler;
  server.inRealMode(() => {
    regs.es = handler ? DPMI_ROM_SEGMENT : 0;
    regs.dx = handler ? stubOffset(Stub.MOUSE, client.id) : 0;
    server.machine.callInterrupt(0x33);
  });
  regs.dx = dx;
  if (ax !== 0x14) return;
  regs.es = previous?.selector ?? 0;
  server.setWide("dx", previous?.offset ?? 0);
}

/** Functions 16h and 17h take as many bytes as function 15h says. */
function mouseStateSize(server: DpmiServer): number {
  const regs = server.regs, { ax, bx } = regs;
  regs.ax = 0x15;
  server.inRealMode(() => server.machine.callInterrupt(0x33));
  const size = regs.bx;
  regs.ax = ax;
  regs.bx = bx;
  return size;
}

const MOUSE = new Map<number, Translation>([
  [0x09, passing(0x33, input("es:dx", 64))],
  [0x0c, setMouseHandler],
  [0x14, setMouseHandler],
  [0x16, passing(0x33, update("es:dx", mouseStateSize))],
  [0x17, passing(0x33, input("es:dx", mouseStateSize))],
]);

export function translateMouse(server: DpmiServer): boolean {
  return translate(server, MOUSE.get(server.regs.ax));
}

/** The calls of INT 33h that take or return a pointer. */
import { DPMI_ROM_SEGMENT } from "../../guest/memory_map.ts";
import type { DpmiServer } from "../server.ts";
import type { FarAddress } from "../state.ts";
import { Stub, stubOffset } from "../stubs.ts";
import { byFunction, each, input, passing, returning, update } from "./buffers.ts";

export const MOUSE_VECTOR = 0x33;

const Call = { SET_HANDLER: 0x0c, SWAP_HANDLER: 0x14, GET_STATE_SIZE: 0x15 } as const;
const POINTER_SHAPE_SIZE = 64;

/** Gives real mode the client's stub of that kind in place of the handler at ES:`offset`, which is returned. */
export function passHandler(
  server: DpmiServer,
  vector: number,
  offset: "bx" | "dx",
  kind: number,
): FarAddress | undefined {
  const { regs, client } = server, before = regs[offset];
  const handler = regs.es < 4 ? undefined : { selector: regs.es, offset: server.wide(offset) };
  server.inRealMode(() => {
    regs.es = handler ? DPMI_ROM_SEGMENT : 0;
    regs[offset] = handler ? stubOffset(kind, client.id) : 0;
    server.machine.callInterrupt(vector);
  });
  regs[offset] = before;
  return handler;
}

function setHandler(server: DpmiServer): void {
  const { regs, client } = server, call = regs.ax, previous = client.mouseHandler;
  client.mouseHandler = passHandler(server, MOUSE_VECTOR, "dx", Stub.MOUSE);
  if (call !== Call.SWAP_HANDLER) return;
  regs.es = previous?.selector ?? 0;
  server.setWide("dx", previous?.offset ?? 0);
}

function stateSize(server: DpmiServer): number {
  return server.query(({ regs }) => {
    regs.ax = Call.GET_STATE_SIZE;
    server.machine.callInterrupt(MOUSE_VECTOR);
    return regs.bx;
  });
}

export const translateMouse = byFunction([
  [0x09, passing(MOUSE_VECTOR, input("es:dx", POINTER_SHAPE_SIZE))],
  ...each([Call.SET_HANDLER, Call.SWAP_HANDLER], setHandler),
  // A large pointer: two masks of CH rows, each BH words wide.
  [0x12, passing(MOUSE_VECTOR, input("es:dx", ({ regs }) => regs.bh * regs.ch * 4))],
  [0x16, passing(MOUSE_VECTOR, update("es:dx", stateSize))],
  [0x17, passing(MOUSE_VECTOR, input("es:dx", stateSize))],
  [0x1f, returning(MOUSE_VECTOR, "es:bx")],
  ...each([0x4d, 0x6d], returning(MOUSE_VECTOR, "es:di")),
]);

/** The calls of INT 13h and 15h that take or return a pointer. */
import { biosData } from "../../bios/data_area.ts";
import { pair } from "../calls/pairs.ts";
import type { DpmiServer } from "../server.ts";
import { PrivateArea } from "../state.ts";
import { Stub } from "../stubs.ts";
import { bufferAddress, byFunction, input, output, passing, returning, update } from "./buffers.ts";
import { callPointingAt, isConventional, pointedAt } from "./lasting.ts";
import { passHandler } from "./mouse.ts";

export const DISK_VECTOR = 0x13;
export const SYSTEM_VECTOR = 0x15;

const SECTOR_SIZE = 512;
const MOVE_TABLE_SIZE = 0x30;
const WAIT_IS_OVER = 0x80;
const WAIT_FLAG_CHECK_MS = 1;

const sectors = ({ regs }: DpmiServer) => regs.al * SECTOR_SIZE;

export const translateDisk = byFunction([], [
  [0x02, passing(DISK_VECTOR, output("es:bx", sectors))],
  [0x03, passing(DISK_VECTOR, input("es:bx", sectors))],
  [0x08, returning(DISK_VECTOR, "es:di")],
]);

/** Function 8300h sets a bit at ES:BX later. A flag in extended memory follows one in the private area. */
function eventWait(server: DpmiServer): void {
  const { machine, memory, regs, client } = server, flag = pointedAt(server, "es:bx", 1);
  if (isConventional(flag, 1)) return callPointingAt(server, SYSTEM_VECTOR, "es:bx", flag);
  const standIn = bufferAddress(server, PrivateArea.WAIT_FLAG), data = biosData(memory);
  const due = machine.now() + pair(regs, "cx", "dx") / 1000;
  callPointingAt(server, SYSTEM_VECTOR, "es:bx", standIn);
  if (regs.carry) return;
  memory.setU8(standIn, 0);
  const follow = () => {
    if (server.clientWithId(client.id) !== client) return;
    if (memory.u8(standIn) & WAIT_IS_OVER) memory.setU8(flag, memory.u8(flag) | WAIT_IS_OVER);
    else if (data.waitActive) machine.at(machine.now() + WAIT_FLAG_CHECK_MS, follow);
  };
  machine.at(due, follow);
}

function setPointingDeviceHandler(server: DpmiServer): void {
  server.client.pointingDeviceHandler = passHandler(server, SYSTEM_VECTOR, "bx", Stub.POINTING_DEVICE);
}

/** Function C1h returns a segment alone. */
function getExtendedDataArea(server: DpmiServer): void {
  const { regs } = server, ebx = regs.ebx;
  returning(SYSTEM_VECTOR, "es:bx")(server);
  regs.ebx = ebx;
}

export const translateSystem = byFunction([
  [0x8300, eventWait],
  [0xc207, setPointingDeviceHandler],
  [0xe820, passing(SYSTEM_VECTOR, update("es:di", ({ regs }) => regs.cx))],
], [
  [0x87, passing(SYSTEM_VECTOR, input("es:si", MOVE_TABLE_SIZE))],
  [0xc0, returning(SYSTEM_VECTOR, "es:bx")],
  [0xc1, getExtendedDataArea],
]);

import type { CallRow } from "../../guest/call_table.ts";
import { struct } from "../../guest/struct.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";
import { closeSharedBlock, handlesNamed, openSharedBlock, sharedHandle } from "../shared_blocks.ts";
import { pair } from "./pairs.ts";

const Request = struct({
  wantedSize: [0x00, "u32"],
  size: [0x04, "u32"],
  handle: [0x08, "u32"],
  linearAddress: [0x0c, "u32"],
  nameOffset: [0x10, "u32"],
  nameSelector: [0x14, "u16"],
});
const REQUEST_SIZE = 0x1c;
/** With its zero. */
const MAX_NAME_SIZE = 128;

const Lock = { NO_WAIT: 1, SHARED: 2 } as const;
const Unlock = { SHARED: 1, PENDING: 2 } as const;

function nameAt({ descriptors, memory }: DpmiServer, selector: number, offset: number): string {
  for (let name = ""; name.length < MAX_NAME_SIZE;) {
    const code = memory.u8(descriptors.resolve(selector, offset + name.length, 1));
    if (code === 0) return name;
    name += String.fromCharCode(code);
  }
  throw new DpmiError(Failure.BAD_VALUE);
}

function allocate(server: DpmiServer): void {
  const request = Request.at(server.memory, server.buffer(REQUEST_SIZE));
  const name = nameAt(server, request.nameSelector, request.nameOffset);
  const handle = openSharedBlock(server, name, request.wantedSize);
  const { address, size } = sharedHandle(server, handle);
  Object.assign(request, { handle, linearAddress: address, size });
}

/** Another client cannot run while this one waits, so a wait would never end. */
function lock(server: DpmiServer): void {
  const regs = server.regs, handle = sharedHandle(server, pair(regs, "si", "di"));
  const kind = regs.dx & Lock.SHARED ? "shared" : "exclusive";
  for (const { clientId, locks } of handlesNamed(server, handle.name)) {
    const blocks = locks.exclusive > 0 || (locks.shared > 0 && kind === "exclusive");
    if (clientId === handle.clientId || !blocks) continue;
    if (!(regs.dx & Lock.NO_WAIT)) throw new DpmiError(Failure.DEADLOCK);
    throw new DpmiError(locks.exclusive > 0 ? Failure.HELD_EXCLUSIVELY : Failure.HELD_SHARED);
  }
  handle.locks[kind]++;
}

function unlock(server: DpmiServer): void {
  const regs = server.regs, { locks } = sharedHandle(server, pair(regs, "si", "di"));
  const kind = regs.dx & Unlock.SHARED ? "shared" : "exclusive";
  if (regs.dx & Unlock.PENDING || locks[kind] === 0) throw new DpmiError(Failure.WRONG_STATE);
  locks[kind]--;
}

export const sharedMemoryCalls: readonly CallRow<DpmiServer>[] = [
  [0x0d00, "allocate_shared_memory", allocate, "es edi ->"],
  [
    0x0d01,
    "free_shared_memory",
    (server) => closeSharedBlock(server, pair(server.regs, "si", "di")),
    "si di ->",
  ],
  [0x0d02, "lock_shared_memory", lock, "si di dx ->"],
  [0x0d03, "unlock_shared_memory", unlock, "si di dx ->"],
];

import { Flag } from "../../cpu/layout.ts";
import { linear } from "../../cpu/memory.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { DPMI_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { readVector } from "../../guest/vectors.ts";
import { copyGeneral, handlerFlags, saveGeneral, saveModeState } from "../context.ts";
import { SERVER_CODE } from "../descriptors.ts";
import { DpmiError, Failure } from "../errors.ts";
import { loadGeneral, REAL_REGISTERS_SIZE, realModeState, storeRealRegisters } from "../real_registers.ts";
import type { DpmiServer } from "../server.ts";
import { PrivateArea } from "../state.ts";
import { Entry, MAX_CALLBACKS, realStub, Stub, stubOffset } from "../stubs.ts";
import { pair, setPair } from "./pairs.ts";

function callRealMode(server: DpmiServer, kind: "interrupt" | "far" | "iret"): void {
  const { regs, cpu, memory, client } = server;
  const block = server.buffer(REAL_REGISTERS_SIZE);
  const target = realModeState(cpu, block);
  const onServerStack = target.ss === 0 && target.esp === 0;
  const argumentBytes = regs.cx * 2;
  if (argumentBytes > (onServerStack ? PrivateArea.STACK_TOP / 2 : target.esp || 0x10000)) {
    throw new DpmiError(Failure.BAD_VALUE);
  }
  const argumentsAt = server.descriptors.resolve(regs.ss, cpu.stack32 ? regs.esp : regs.sp, argumentBytes);
  if (kind === "interrupt") {
    const handler = readVector(server.memory, regs.bl);
    target.cs = handler >>> 16;
    target.eip = handler & 0xffff;
  }

  const caller = saveModeState(regs), general = saveGeneral(regs);
  const slot = server.expectReturn(() => {
    storeRealRegisters(cpu, block);
    copyGeneral(regs, general);
    server.enterProtected(caller);
  });
  if (onServerStack) {
    target.ss = client.privateSegment;
    target.esp = server.takeRealStack(argumentBytes);
  }
  if (argumentBytes > 0) {
    target.esp = (target.esp - argumentBytes) & 0xffff;
    memory.copy(linear(target.ss, target.esp), argumentsAt, argumentBytes);
  }
  // Clients often leave the flags field unset, and a stray trap flag would single-step the call.
  const flags = target.flags & ~Flag.TRAP;
  target.flags = kind === "far" ? flags : handlerFlags(flags);
  loadGeneral(cpu, block);
  server.enterReal(target);
  if (kind !== "far") cpu.push(flags, 2);
  server.pushReturn(slot);
}

function allocateCallback(server: DpmiServer): void {
  const { regs, client, state } = server;
  let index = 0;
  while (state.callbacks.has(index)) index++;
  if (index === MAX_CALLBACKS) throw new DpmiError(Failure.NO_CALLBACK);
  state.callbacks.set(index, {
    clientId: client.id,
    handler: { selector: regs.ds, offset: server.wide("si") },
    registers: { selector: regs.es, offset: server.wide("di") },
    stackSelector: server.descriptors.create(client, 0, 0xffff),
  });
  setPair(regs, "cx", "dx", realStub(Stub.CALLBACK, index));
}

function freeCallback(server: DpmiServer): void {
  const address = pair(server.regs, "cx", "dx"), callbacks = server.state.callbacks;
  for (const [index, callback] of callbacks) {
    if (realStub(Stub.CALLBACK, index) !== address) continue;
    server.descriptors.free(callback.stackSelector);
    callbacks.delete(index);
    return server.reloadSegments();
  }
  throw new DpmiError(Failure.BAD_CALLBACK);
}

/** Returns an entry point's real-mode address in BX:CX, and its protected-mode address in SI:(E)DI. */
function returnEntry(server: DpmiServer, entry: number): void {
  const regs = server.regs, offset = stubOffset(Stub.ENTRY, entry);
  regs.bx = DPMI_ROM_SEGMENT;
  regs.cx = offset;
  regs.si = SERVER_CODE;
  server.setWide("di", offset);
}

/** There is nothing to save. But most servers have something, and some clients mishandle a size of 0. */
const STATE_SIZE = 4;

function getSaveStateAddresses(server: DpmiServer): void {
  server.regs.ax = STATE_SIZE;
  returnEntry(server, Entry.SAVE_STATE);
}

export const realModeCalls: readonly CallRow<DpmiServer>[] = [
  [0x0300, "real_mode_interrupt", (server) => callRealMode(server, "interrupt"), "bl"],
  [0x0301, "real_mode_call", (server) => callRealMode(server, "far"), "cx"],
  [0x0302, "real_mode_iret_call", (server) => callRealMode(server, "iret"), "cx"],
  [0x0303, "allocate_callback", allocateCallback, "ds esi -> cx dx"],
  [0x0304, "free_callback", freeCallback, "cx dx ->"],
  [0x0305, "get_save_state_addresses", getSaveStateAddresses, "-> ax"],
  [0x0306, "get_raw_switch_addresses", (server) => returnEntry(server, Entry.RAW_SWITCH), "-> bx cx si edi"],
];

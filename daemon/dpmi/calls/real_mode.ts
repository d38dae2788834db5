import { Flag } from "../../cpu/layout.ts";
import { linear } from "../../cpu/memory.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { DPMI_ROM_SEGMENT } from "../../guest/memory_map.ts";
import {
  copyGeneral,
  handlerFlags,
  REAL_REGISTERS_SIZE,
  realPlace,
  RealRegisters,
  saveGeneral,
  savePlace,
  storeRealRegisters,
} from "../context.ts";
import { HOST_CODE } from "../descriptors.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { Host } from "../host.ts";
import { PrivateArea } from "../state.ts";
import { Entry, MAX_CALLBACKS, realStub, Stub, stubOffset } from "../stubs.ts";
import { realVector } from "../vectors.ts";
import { pair, setPair } from "./pairs.ts";

function callRealMode(host: Host, kind: "interrupt" | "far" | "iret"): void {
  const { regs, cpu, memory, client } = host;
  const block = RealRegisters.at(memory, host.buffer(REAL_REGISTERS_SIZE));
  const target = realPlace(block);
  const onHostStack = target.ss === 0 && target.esp === 0;
  const argumentBytes = regs.cx * 2;
  if (argumentBytes > (onHostStack ? PrivateArea.STACK_TOP / 2 : target.esp || 0x10000)) {
    throw new DpmiError(Failure.BAD_VALUE);
  }
  const argumentsAt = host.descriptors.resolve(regs.ss, cpu.stack32 ? regs.esp : regs.sp, argumentBytes);
  if (kind === "interrupt") {
    const handler = realVector(host, regs.bl);
    target.cs = handler >>> 16;
    target.eip = handler & 0xffff;
  }

  const caller = savePlace(regs), general = saveGeneral(regs);
  const slot = host.expectReturn(() => {
    storeRealRegisters(block, regs);
    copyGeneral(regs, general);
    host.enterProtected(caller);
  });
  if (onHostStack) {
    target.ss = client.privateSegment;
    target.esp = host.takeRealStack(argumentBytes);
  }
  if (argumentBytes > 0) {
    target.esp = (target.esp - argumentBytes) & 0xffff;
    memory.copy(linear(target.ss, target.esp), argumentsAt, argumentBytes);
  }
  // Clients often leave the flags field unset, and a stray trap flag would single-step the call.
  const flags = target.flags & ~Flag.TRAP;
  target.flags = kind === "far" ? flags : handlerFlags(flags);
  copyGeneral(regs, block);
  host.enterReal(target);
  if (kind !== "far") cpu.push(flags, 2);
  host.pushReturn(slot);
}

function allocateCallback(host: Host): void {
  const { regs, client, state } = host;
  let index = 0;
  while (state.callbacks.has(index)) index++;
  if (index === MAX_CALLBACKS) throw new DpmiError(Failure.NO_CALLBACK);
  state.callbacks.set(index, {
    clientId: client.id,
    handler: { selector: regs.ds, offset: host.wide("si") },
    registers: { selector: regs.es, offset: host.wide("di") },
    stackSelector: host.descriptors.create(client, 0, 0xffff),
  });
  setPair(regs, "cx", "dx", realStub(Stub.CALLBACK, index));
}

function freeCallback(host: Host): void {
  const address = pair(host.regs, "cx", "dx"), callbacks = host.state.callbacks;
  for (const [index, callback] of callbacks) {
    if (realStub(Stub.CALLBACK, index) !== address) continue;
    host.descriptors.free(callback.stackSelector);
    callbacks.delete(index);
    return host.reloadSegments();
  }
  throw new DpmiError(Failure.BAD_CALLBACK);
}

/** Returns an entry point's real-mode address in BX:CX, and its protected-mode address in SI:(E)DI. */
function returnEntry(host: Host, entry: number): void {
  const regs = host.regs, offset = stubOffset(Stub.ENTRY, entry);
  regs.bx = DPMI_ROM_SEGMENT;
  regs.cx = offset;
  regs.si = HOST_CODE;
  host.setWide("di", offset);
}

function getSaveStateAddresses(host: Host): void {
  host.regs.ax = 0;
  returnEntry(host, Entry.SAVE_STATE);
}

export const realModeCalls: readonly CallRow<Host>[] = [
  [0x0300, "real_mode_interrupt", (host) => callRealMode(host, "interrupt"), "bl"],
  [0x0301, "real_mode_call", (host) => callRealMode(host, "far"), "cx"],
  [0x0302, "real_mode_iret_call", (host) => callRealMode(host, "iret"), "cx"],
  [0x0303, "allocate_callback", allocateCallback, "ds esi -> cx dx"],
  [0x0304, "free_callback", freeCallback, "cx dx ->"],
  [0x0305, "get_save_state_addresses", getSaveStateAddresses, "-> ax"],
  [0x0306, "get_raw_switch_addresses", (host) => returnEntry(host, Entry.RAW_SWITCH), "-> bx cx si edi"],
];

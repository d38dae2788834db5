import { Exception } from "../cpu/layout.ts";
import { struct } from "../guest/struct.ts";
import { captureFault, type ModeState, saveModeState } from "./context.ts";
import { SERVER_CODE } from "./descriptors.ts";
import { reportFault } from "./fault_report.ts";
import type { DpmiServer } from "./server.ts";
import { enterInterruptHandler, reflect } from "./reflection.ts";
import { Stub, stubOffset } from "./stubs.ts";

/** The DPMI 1.0 frame. It lies above the 0.9 frame, which is padded to 32 bytes for a 16-bit client. */
const ExtendedFrame = struct({
  returnAddress: [0x00, "u32"],
  returnSelector: [0x04, "u32"],
  errorCode: [0x08, "u32"],
  eip: [0x0c, "u32"],
  cs: [0x10, "u32"],
  flags: [0x14, "u32"],
  esp: [0x18, "u32"],
  ss: [0x1c, "u32"],
  es: [0x20, "u32"],
  ds: [0x24, "u32"],
  fs: [0x28, "u32"],
  gs: [0x2c, "u32"],
  cr2: [0x30, "u32"],
  pageTableEntry: [0x34, "u32"],
});
const EXTENDED_FRAME_SIZE = 0x38;
const SHORT_FRAME_SPACE = 0x20;
const NMI = 2;

/** With no handler, these become protected-mode interrupts; the traps among them go on to real mode. */
const TRAPS = new Set<number>([Exception.DEBUG, NMI, Exception.BREAKPOINT, Exception.OVERFLOW]);
const BECOME_INTERRUPTS = new Set([...TRAPS, Exception.DIVIDE, Exception.BOUND, Exception.NO_FPU]);

function extendedFrameAt(server: DpmiServer, distance: number) {
  const { regs, cpu } = server;
  const offset = (cpu.stack32 ? regs.esp : regs.sp) + distance;
  return ExtendedFrame.at(server.memory, server.descriptors.resolve(regs.ss, offset, EXTENDED_FRAME_SIZE));
}

/** Pops the 0.9 frame, from the error code on, and goes where it says. Returns the error code. */
function leaveByShortFrame(server: DpmiServer, highEsp = 0): number {
  const cpu = server.cpu, size = server.wordSize, modeState = saveModeState(server.regs);
  const errorCode = cpu.pop(size);
  modeState.eip = cpu.pop(size);
  modeState.cs = cpu.pop(size) & 0xffff;
  modeState.flags = size === 4 ? cpu.pop(4) : (modeState.flags & ~0xffff) | cpu.pop(2);
  modeState.esp = cpu.pop(size) + (size === 2 ? highEsp : 0);
  modeState.ss = cpu.pop(size) & 0xffff;
  server.enterProtected(modeState);
  return errorCode;
}

function leaveByExtendedFrame(server: DpmiServer, distance: number): number {
  const { eip, cs, flags, esp, ss, es, ds, fs, gs, errorCode } = extendedFrameAt(server, distance);
  const modeState = { eip, cs, flags, esp, ss, es, ds, fs, gs };
  for (const name of ["cs", "ss", "es", "ds", "fs", "gs"] as const) modeState[name] &= 0xffff;
  server.enterProtected(modeState);
  return errorCode;
}

function pushFrames(server: DpmiServer, modeState: ModeState, errorCode: number, slot: number): void {
  const { cpu, regs } = server, size = server.wordSize;
  regs.esp -= EXTENDED_FRAME_SIZE;
  const back = stubOffset(Stub.EXTENDED_RETURN, slot);
  const { eip, cs, flags, esp, ss, es, ds, fs, gs } = modeState;
  const returnAddress = size === 4 ? [back, SERVER_CODE] : [(SERVER_CODE << 16) | back, 0];
  // In the order of `ExtendedFrame`. Overlay managers take a fault for each segment that they load.
  const fields = [
    returnAddress[0],
    returnAddress[1],
    errorCode,
    eip,
    cs,
    flags,
    esp,
    ss,
    es,
    ds,
    fs,
    gs,
    cpu.cr2,
    0,
  ];
  const { address } = extendedFrameAt(server, 0);
  for (let i = 0; i < fields.length; i++) server.memory.setU32(address + i * 4, fields[i]);
  regs.esp -= SHORT_FRAME_SPACE - 8 * size;
  for (const item of [ss, esp, flags, cs, eip, errorCode]) {
    cpu.push(item, size);
  }
  server.pushReturn(slot);
}

function actByDefault(server: DpmiServer, vector: number, errorCode: number): void {
  const handler = BECOME_INTERRUPTS.has(vector) ? server.client.interrupts.get(vector) : undefined;
  if (handler) enterInterruptHandler(server, vector, handler);
  else if (TRAPS.has(vector)) reflect(server, vector);
  else reportFault(server, vector, errorCode);
}

export function raiseException(server: DpmiServer, vector: number, errorCode: number): void {
  const handler = server.client.exceptions.get(vector);
  if (!handler) return actByDefault(server, vector, errorCode);
  const modeState = saveModeState(server.regs);
  // Handlers often jump out instead of returning, so a fault on any other stack starts anew.
  const isFirst = !server.faultInHand || !server.isOnLockedStack;
  if (isFirst) server.faultInHand = captureFault(server.cpu, vector, errorCode, modeState);
  const slot = server.expectReturn((extendedFrame) => {
    if (isFirst) server.faultInHand = undefined;
    if (extendedFrame) leaveByExtendedFrame(server, -2 * server.wordSize);
    else leaveByShortFrame(server, modeState.esp - (modeState.esp & 0xffff));
  });
  server.enterHandler(handler);
  pushFrames(server, modeState, errorCode, slot);
}

/** A handler has chained to the server's. */
export function defaultException(server: DpmiServer, vector: number, extendedFrame: boolean): void {
  let errorCode: number;
  if (extendedFrame) {
    errorCode = leaveByExtendedFrame(server, SHORT_FRAME_SPACE);
  } else {
    server.cpu.pop(server.wordSize);
    server.cpu.pop(server.wordSize);
    errorCode = leaveByShortFrame(server);
  }
  if (!server.isOnLockedStack) server.faultInHand = undefined;
  actByDefault(server, vector, errorCode);
}

/** Whether real mode has nothing to offer for an exception that has come this far as an interrupt. */
export function isFatalAsInterrupt(vector: number): boolean {
  return vector === Exception.DIVIDE || vector === Exception.NO_FPU;
}

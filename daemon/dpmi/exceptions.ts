import { Exception } from "../cpu/layout.ts";
import { struct } from "../guest/struct.ts";
import { type Place, savePlace } from "./context.ts";
import { HOST_CODE } from "./descriptors.ts";
import { reportFault } from "./fault_report.ts";
import type { Host } from "./host.ts";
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

/** With no handler, these become protected-mode interrupts; the traps among them go on to real mode. */
const BECOME_INTERRUPTS = new Set([0, 1, 2, 3, 4, 5, 7]);
const TRAPS = new Set([1, 2, 3, 4]);

function extendedFrameAt(host: Host, distance: number) {
  const { regs, cpu } = host;
  const offset = (cpu.stack32 ? regs.esp : regs.sp) + distance;
  return ExtendedFrame.at(host.memory, host.descriptors.resolve(regs.ss, offset, EXTENDED_FRAME_SIZE));
}

/** Pops the 0.9 frame, from the error code on, and goes where it says. Returns the error code. */
function leaveByShortFrame(host: Host, highEsp = 0): number {
  const cpu = host.cpu, size = host.wordSize, place = savePlace(host.regs);
  const errorCode = cpu.pop(size);
  place.eip = cpu.pop(size);
  place.cs = cpu.pop(size) & 0xffff;
  place.flags = size === 4 ? cpu.pop(4) : (place.flags & ~0xffff) | cpu.pop(2);
  place.esp = cpu.pop(size) + (size === 2 ? highEsp : 0);
  place.ss = cpu.pop(size) & 0xffff;
  host.enterProtected(place);
  return errorCode;
}

function leaveByExtendedFrame(host: Host, distance: number): number {
  const { eip, cs, flags, esp, ss, es, ds, fs, gs, errorCode } = extendedFrameAt(host, distance);
  const place = { eip, cs, flags, esp, ss, es, ds, fs, gs };
  for (const name of ["cs", "ss", "es", "ds", "fs", "gs"] as const) place[name] &= 0xffff;
  host.enterProtected(place);
  return errorCode;
}

function pushFrames(host: Host, place: Place, errorCode: number, slot: number): void {
  const { cpu, regs } = host, size = host.wordSize;
  regs.esp -= EXTENDED_FRAME_SIZE;
  const back = stubOffset(Stub.EXTENDED_RETURN, slot);
  Object.assign(extendedFrameAt(host, 0), place, {
    returnAddress: size === 4 ? back : (HOST_CODE << 16) | back,
    returnSelector: size === 4 ? HOST_CODE : 0,
    errorCode,
    cr2: cpu.cr2,
    pageTableEntry: 0,
  });
  regs.esp -= SHORT_FRAME_SPACE - 8 * size;
  for (const item of [place.ss, place.esp, place.flags, place.cs, place.eip, errorCode]) cpu.push(item, size);
  host.pushReturn(slot);
}

function actByDefault(host: Host, vector: number, errorCode: number): void {
  const handler = BECOME_INTERRUPTS.has(vector) ? host.client.interrupts.get(vector) : undefined;
  if (handler) enterInterruptHandler(host, vector, handler);
  else if (TRAPS.has(vector)) reflect(host, vector);
  else reportFault(host, vector, errorCode);
}

export function raiseException(host: Host, vector: number, errorCode: number): void {
  const handler = host.client.exceptions.get(vector);
  if (!handler) return actByDefault(host, vector, errorCode);
  const place = savePlace(host.regs);
  const slot = host.expectReturn((extendedFrame) => {
    if (extendedFrame) leaveByExtendedFrame(host, -2 * host.wordSize);
    else leaveByShortFrame(host, place.esp - (place.esp & 0xffff));
  });
  host.enterHandler(handler);
  pushFrames(host, place, errorCode, slot);
}

/** A handler has chained to the host's. */
export function defaultException(host: Host, vector: number, extendedFrame: boolean): void {
  let errorCode: number;
  if (extendedFrame) {
    errorCode = leaveByExtendedFrame(host, SHORT_FRAME_SPACE);
  } else {
    host.cpu.pop(host.wordSize);
    host.cpu.pop(host.wordSize);
    errorCode = leaveByShortFrame(host);
  }
  actByDefault(host, vector, errorCode);
}

/** Whether real mode has nothing to offer for an exception that has come this far as an interrupt. */
export function isFatalAsInterrupt(vector: number): boolean {
  return vector === Exception.DIVIDE || vector === Exception.NO_FPU;
}

/** Routes what happens in protected mode, and the host's stubs, to their handlers. */
import { Exception, GUEST_SIZE } from "../cpu/layout.ts";
import { CpuFault } from "../cpu/processor.ts";
import type { ProtectedModeHost } from "../machine/machine.ts";
import { int31 } from "./calls/int31.ts";
import { multiplex, vendorEntry } from "./calls/vendor.ts";
import { DpmiError } from "./errors.ts";
import { defaultException, isFatalAsInterrupt, raiseException } from "./exceptions.ts";
import { reportFault } from "./fault_report.ts";
import type { Host } from "./host.ts";
import { emulatePrivileged } from "./privileged.ts";
import {
  enterInterruptHandler,
  hardwareInterrupt,
  passUp,
  rawSwitch,
  reflect,
  runCallback,
  runMouseHandler,
} from "./reflection.ts";
import { Entry, Stub } from "./stubs.ts";
import { translateMouse, translateVideo } from "./translation/bios.ts";
import { translateDos } from "./translation/dos.ts";

/** The interrupts that the host serves itself. False leaves a call to real mode. */
const SERVICES = new Map<number, (host: Host) => boolean>([
  [0x10, translateVideo],
  [0x21, translateDos],
  [0x2f, multiplex],
  [0x31, int31],
  [0x33, translateMouse],
  // The kernel debugger's interface. In real mode this vector points to a disk table, not to code.
  [0x41, () => true],
]);

function defaultInterrupt(host: Host, vector: number): void {
  try {
    if (SERVICES.get(vector)?.(host)) return;
  } catch (error) {
    if (!(error instanceof DpmiError)) throw error;
    host.regs.ax = error.code;
    host.regs.carry = true;
    return;
  }
  if (isFatalAsInterrupt(vector)) reportFault(host, vector, 0);
  else reflect(host, vector);
}

function softwareInterrupt(host: Host, vector: number): void {
  const handler = host.client.interrupts.get(vector);
  if (handler) enterInterruptHandler(host, vector, handler);
  else defaultInterrupt(host, vector);
}

function runEntry(host: Host, entry: number): void {
  if (entry === Entry.RAW_SWITCH) return rawSwitch(host);
  // The state that function 0305h would save is in the host's continuations already.
  host.leaveStub(false);
  if (entry === Entry.VENDOR) vendorEntry(host);
}

const PROTECTED_ONLY = new Set<number>([
  Stub.INTERRUPT,
  Stub.EXCEPTION,
  Stub.EXTENDED_EXCEPTION,
  Stub.EXTENDED_RETURN,
]);
const REAL_ONLY = new Set<number>([Stub.CALLBACK, Stub.PASS_UP, Stub.MOUSE]);

function runStub(host: Host, kind: number, index: number): void {
  if ((host.cpu.protectedMode ? REAL_ONLY : PROTECTED_ONLY).has(kind)) {
    host.machine.crash("a call to the DPMI host in the wrong CPU mode");
  }
  switch (kind) {
    case Stub.INTERRUPT:
      // Loaders jump here to end the program, with no frame on the stack.
      if (index !== 0x21 || host.regs.ah !== 0x4c) host.leaveStub(true);
      return defaultInterrupt(host, index);
    case Stub.EXCEPTION:
    case Stub.EXTENDED_EXCEPTION:
      return defaultException(host, index, kind === Stub.EXTENDED_EXCEPTION);
    case Stub.RETURN:
    case Stub.EXTENDED_RETURN:
      return host.returned(index, kind === Stub.EXTENDED_RETURN);
    case Stub.CALLBACK:
      return runCallback(host, index);
    case Stub.PASS_UP:
      return passUp(host, index);
    case Stub.MOUSE:
      return runMouseHandler(host, index);
    default:
      return runEntry(host, index);
  }
}

/** Turns a fault that the host meets on a client's behalf (a bad selector, a full stack) into the client's own. */
function recover(host: Host, error: unknown, mayRaise: boolean): void {
  if (error instanceof DpmiError) host.machine.crash(`the DPMI host cannot go on (${error.message})`);
  if (!(error instanceof CpuFault)) throw error;
  if (!mayRaise || !host.cpu.protectedMode) return reportFault(host, error.vector, error.errorCode);
  try {
    raiseException(host, error.vector, error.errorCode);
  } catch (second) {
    recover(host, second, false);
  }
}

export function stubIdentity(host: Pick<Host, "regs" | "memory">): [kind: number, index: number] {
  const at = Math.min(host.regs.linear("cs", host.regs.eip), GUEST_SIZE - 2);
  return [host.memory.u8(at), host.memory.u8(at + 1)];
}

/** Ends each visit to the host. */
function resumeWatching(host: Host): void {
  if (host.watchpoints.points.size === 0 || !host.cpu.protectedMode) return;
  try {
    if (host.watchpoints.hitsNextInstruction()) raiseException(host, Exception.DEBUG, 0);
  } catch (error) {
    recover(host, error, false);
  }
  if (host.cpu.protectedMode) host.watchpoints.startStep();
}

export function handleStub(host: Host, kind: number, index: number): void {
  host.watchpoints.suspend();
  try {
    runStub(host, kind, index);
  } catch (error) {
    // After a failed switch there is no sound place for a handler to return to.
    recover(host, error, kind === Stub.INTERRUPT);
  }
  resumeWatching(host);
}

export function protectedModeHost(host: Host): ProtectedModeHost {
  return {
    inRealMode: (action) => host.inRealMode(action),
    softwareInterrupt(vector) {
      host.watchpoints.suspend();
      try {
        softwareInterrupt(host, vector);
      } catch (error) {
        recover(host, error, true);
      }
      resumeWatching(host);
    },
    hardwareInterrupt(vector) {
      host.watchpoints.suspend();
      let taken = true;
      try {
        taken = hardwareInterrupt(host, vector);
      } catch (error) {
        recover(host, error, false);
      }
      resumeWatching(host);
      return taken;
    },
    exception(vector, errorCode) {
      const isStep = vector === Exception.DEBUG, reportsStep = host.watchpoints.suspend(isStep);
      try {
        const emulated = vector === Exception.PROTECTION && errorCode === 0 && emulatePrivileged(host);
        if (isStep ? reportsStep : !emulated) raiseException(host, vector, errorCode);
      } catch (error) {
        recover(host, error, false);
      }
      resumeWatching(host);
    },
  };
}

/** Routes what happens in protected mode, and the server's stubs, to their handlers. */
import { EMS_VECTOR } from "../bios/memory/mod.ts";
import { Exception, GUEST_SIZE } from "../cpu/layout.ts";
import { CpuFault } from "../cpu/processor.ts";
import { dosCall } from "../dos/dispatch.ts";
import { Vector } from "../dos/structures.ts";
import type { ProtectedModeServer } from "../machine/machine.ts";
import { int31 } from "./calls/int31.ts";
import { vendorEntry } from "./calls/vendor.ts";
import { DpmiError, NestingTooDeep } from "./errors.ts";
import { defaultException, isFatalAsInterrupt, raiseException } from "./exceptions.ts";
import { reportFault, reportFirstFault } from "./fault_report.ts";
import type { DpmiServer } from "./server.ts";
import { emulatePrivileged } from "./privileged.ts";
import {
  enterInterruptHandler,
  hardwareInterrupt,
  passUp,
  rawSwitch,
  reflect,
  runCallback,
  runMouseHandler,
  runPointingDeviceHandler,
} from "./reflection.ts";
import { Entry, Stub } from "./stubs.ts";
import { transferSectors, translateDos } from "./translation/dos.ts";
import { translateEms } from "./translation/ems.ts";
import { MOUSE_VECTOR, translateMouse } from "./translation/mouse.ts";
import { translateMultiplex } from "./translation/multiplex.ts";
import { DISK_VECTOR, SYSTEM_VECTOR, translateDisk, translateSystem } from "./translation/system.ts";
import { translateVideo, VIDEO_VECTOR } from "./translation/video.ts";
import { xmsEntry } from "./translation/xms.ts";

const EXIT = dosCall("exit");
const DPMI_VECTOR = 0x31;
/** The kernel debugger's interface. In real mode this vector points to a disk table, not to code. */
const DEBUGGER_VECTOR = 0x41;

/** The interrupts that the server serves itself. False leaves a call to real mode. */
const SERVICES = new Map<number, (server: DpmiServer) => boolean>([
  [VIDEO_VECTOR, translateVideo],
  [DISK_VECTOR, translateDisk],
  [SYSTEM_VECTOR, translateSystem],
  [Vector.DOS, translateDos],
  [Vector.READ_SECTORS, transferSectors(Vector.READ_SECTORS)],
  [Vector.WRITE_SECTORS, transferSectors(Vector.WRITE_SECTORS)],
  [Vector.MULTIPLEX, translateMultiplex],
  [DPMI_VECTOR, int31],
  [MOUSE_VECTOR, translateMouse],
  [DEBUGGER_VECTOR, () => true],
  [EMS_VECTOR, translateEms],
]);

function defaultInterrupt(server: DpmiServer, vector: number): void {
  try {
    if (SERVICES.get(vector)?.(server)) return;
  } catch (error) {
    if (!(error instanceof DpmiError)) throw error;
    server.regs.ax = error.code;
    server.regs.carry = true;
    return;
  }
  if (isFatalAsInterrupt(vector)) reportFault(server, vector, 0);
  else reflect(server, vector);
}

function softwareInterrupt(server: DpmiServer, vector: number): void {
  const handler = server.client.interrupts.get(vector);
  if (handler) enterInterruptHandler(server, vector, handler);
  else defaultInterrupt(server, vector);
}

function runEntry(server: DpmiServer, entry: number): void {
  if (entry === Entry.RAW_SWITCH) return rawSwitch(server);
  // The state that function 0305h would save is in the server's continuations already.
  server.leaveStub(false);
  if (entry === Entry.VENDOR) vendorEntry(server);
  else if (entry === Entry.XMS) xmsEntry(server);
}

const PROTECTED_ONLY = new Set<number>([
  Stub.INTERRUPT,
  Stub.EXCEPTION,
  Stub.EXTENDED_EXCEPTION,
  Stub.EXTENDED_RETURN,
]);
const REAL_ONLY = new Set<number>([Stub.CALLBACK, Stub.PASS_UP, Stub.MOUSE, Stub.POINTING_DEVICE]);

function runStub(server: DpmiServer, kind: number, index: number): void {
  if ((server.cpu.protectedMode ? REAL_ONLY : PROTECTED_ONLY).has(kind)) {
    server.machine.crash("a call to the DPMI server in the wrong CPU mode");
  }
  switch (kind) {
    case Stub.INTERRUPT:
      // Loaders jump here to end the program, with no frame on the stack.
      if (index !== Vector.DOS || server.regs.ah !== EXIT >> 8) server.leaveStub(true);
      return defaultInterrupt(server, index);
    case Stub.EXCEPTION:
    case Stub.EXTENDED_EXCEPTION:
      return defaultException(server, index, kind === Stub.EXTENDED_EXCEPTION);
    case Stub.RETURN:
    case Stub.EXTENDED_RETURN:
      return server.returned(index, kind === Stub.EXTENDED_RETURN);
    case Stub.CALLBACK:
      return runCallback(server, index);
    case Stub.PASS_UP:
      return passUp(server, index);
    case Stub.MOUSE:
      return runMouseHandler(server, index);
    case Stub.POINTING_DEVICE:
      return runPointingDeviceHandler(server, index);
    default:
      return runEntry(server, index);
  }
}

/** Turns a fault that the server meets on a client's behalf (a bad selector, a full stack) into the client's own. */
function recover(server: DpmiServer, error: unknown, mayRaise: boolean): void {
  if (error instanceof DpmiError) server.machine.crash(`the DPMI server cannot go on (${error.message})`);
  if (error instanceof NestingTooDeep) {
    reportFirstFault(server);
    server.machine.crash(error.message);
  }
  if (!(error instanceof CpuFault)) throw error;
  if (!mayRaise || !server.cpu.protectedMode) return reportFault(server, error.vector, error.errorCode);
  try {
    raiseException(server, error.vector, error.errorCode);
  } catch (second) {
    recover(server, second, false);
  }
}

export function stubIdentity(server: Pick<DpmiServer, "regs" | "memory">): [kind: number, index: number] {
  const at = Math.min(server.regs.linear("cs", server.regs.eip), GUEST_SIZE - 2);
  return [server.memory.u8(at), server.memory.u8(at + 1)];
}

/** Ends each visit to the server. */
function resumeWatching(server: DpmiServer): void {
  if (server.watchpoints.points.size === 0 || !server.cpu.protectedMode) return;
  try {
    if (server.watchpoints.hitsNextInstruction()) raiseException(server, Exception.DEBUG, 0);
  } catch (error) {
    recover(server, error, false);
  }
  if (server.cpu.protectedMode) server.watchpoints.startStep();
}

export function handleStub(server: DpmiServer, kind: number, index: number): void {
  server.watchpoints.suspend();
  try {
    runStub(server, kind, index);
  } catch (error) {
    // After a failed switch a handler has nowhere safe to return to.
    recover(server, error, kind === Stub.INTERRUPT);
  }
  resumeWatching(server);
}

export function protectedModeServer(server: DpmiServer): ProtectedModeServer {
  return {
    inRealMode: (action) => server.inRealMode(action),
    softwareInterrupt(vector) {
      server.watchpoints.suspend();
      try {
        softwareInterrupt(server, vector);
      } catch (error) {
        recover(server, error, true);
      }
      resumeWatching(server);
    },
    hardwareInterrupt(vector) {
      server.watchpoints.suspend();
      let taken = true;
      try {
        taken = hardwareInterrupt(server, vector);
      } catch (error) {
        recover(server, error, false);
      }
      resumeWatching(server);
      return taken;
    },
    exception(vector, errorCode) {
      const isStep = vector === Exception.DEBUG, reportsStep = server.watchpoints.suspend(isStep);
      try {
        const emulated = vector === Exception.PROTECTION && errorCode === 0 && emulatePrivileged(server);
        if (isStep ? reportsStep : !emulated) raiseException(server, vector, errorCode);
      } catch (error) {
        recover(server, error, false);
      }
      resumeWatching(server);
    },
  };
}

/** Interrupts and calls that cross from one mode to the other. */
import { Flag } from "../cpu/layout.ts";
import { linear } from "../cpu/memory.ts";
import { Vector } from "../dos/structures.ts";
import { readVector } from "../guest/vectors.ts";
import { copyGeneral, handlerFlags, saveGeneral, saveModeState } from "./context.ts";
import {
  loadGeneral,
  REAL_REGISTERS_SIZE,
  realModeState,
  RealRegisters,
  storeRealRegisters,
} from "./real_registers.ts";
import type { DpmiServer } from "./server.ts";
import type { Client, FarAddress } from "./state.ts";
import { PASSED_UP } from "./stubs.ts";

const PACKET_WORDS = 4;
/** Under the frame of INT 24h lie the nine registers and the frame of the INT 21h call that failed. */
const CRITICAL_ERROR_WORDS = 12;

function jumpReal(server: DpmiServer, pointer: number): void {
  server.regs.cs = pointer >>> 16;
  server.regs.ip = pointer;
}

function callRealHandler(server: DpmiServer, vector: number, resume: () => void): void {
  const slot = server.expectReturn(resume);
  server.enterRealOnServerStack();
  server.cpu.push(server.regs.flags, 2);
  server.pushReturn(slot);
  jumpReal(server, server.client.takenVectors.get(vector) ?? readVector(server.memory, vector));
}

/** Passes a software interrupt to real mode: general registers and result flags go both ways. */
export function reflect(server: DpmiServer, vector: number): void {
  const caller = saveModeState(server.regs);
  callRealHandler(server, vector, () => server.returnWithFlags(caller));
}

/** Runs a client's handler on its locked stack, from either mode. `resume` must restore the mode. */
function startHandler(
  server: DpmiServer,
  client: Client,
  handler: FarAddress,
  resume: () => void,
  pushArguments: () => void,
): void {
  const before = server.current;
  server.current = client;
  const slot = server.expectReturn(() => {
    resume();
    server.current = before;
  });
  server.enterHandler(handler);
  pushArguments();
  server.pushReturn(slot);
}

/** As `startHandler`, for one that ends with IRET. */
function callHandler(
  server: DpmiServer,
  client: Client,
  handler: FarAddress,
  resume: () => void,
  below: number[] = [],
): void {
  startHandler(server, client, handler, resume, () => {
    for (const word of below) server.cpu.push(word, 2);
    server.cpu.push(server.regs.flags, server.wordSize);
  });
}

/** The top of the real-mode stack, in the order in which it was pushed. */
function stackWords({ regs, memory }: DpmiServer, length: number): number[] {
  return Array.from({ length }, (_, i) => memory.u16(linear(regs.ss, regs.sp + i * 2))).reverse();
}

/** Returns the function that puts back the present mode and all registers. */
function suspend(server: DpmiServer): () => void {
  const modeState = saveModeState(server.regs), general = saveGeneral(server.regs);
  const wasProtected = server.cpu.protectedMode, client = server.current;
  return () => {
    server.current = client;
    copyGeneral(server.regs, general);
    if (wasProtected) server.enterProtected(modeState);
    else server.enterReal(modeState);
  };
}

/** An IRQ goes to the newest client that has a handler for it, in whichever mode it arrives. */
export function hardwareInterrupt(server: DpmiServer, vector: number): boolean {
  const client = server.state.clients.findLast((client) => client.interrupts.has(vector));
  if (client) callHandler(server, client, client.interrupts.get(vector)!, suspend(server));
  else if (server.cpu.protectedMode) callRealHandler(server, vector, suspend(server));
  else return false;
  return true;
}

/** A real-mode INT 1Ch, 23h or 24h has reached the stub of a client that handles it in protected mode. */
export function passUp(server: DpmiServer, index: number): void {
  const { regs } = server;
  const vector = PASSED_UP[index % PASSED_UP.length];
  const client = server.clientWithId(Math.floor(index / PASSED_UP.length));
  const handler = client?.interrupts.get(vector), previous = client?.takenVectors.get(vector);
  if (!client || !handler) {
    return previous === undefined ? server.leaveStub(true) : jumpReal(server, previous);
  }

  server.leaveStub(true);
  const modeState = saveModeState(regs), bp = regs.bp;
  if (vector !== Vector.ERROR) {
    return callHandler(server, client, handler, () => server.enterReal(modeState));
  }
  const words = stackWords(server, CRITICAL_ERROR_WORDS);
  regs.bp = server.descriptors.forSegment(client, bp);
  callHandler(server, client, handler, () => {
    regs.bp = bp;
    server.enterReal(modeState);
  }, words);
}

/** Real-mode code has called the address that function 0303h gave out. */
export function runCallback(server: DpmiServer, index: number): void {
  const { regs, memory, descriptors } = server;
  const callback = server.state.callbacks.get(index) ??
    server.machine.crash("a call to a freed DPMI callback");
  const { selector, offset } = callback.registers;
  const block = RealRegisters.at(memory, descriptors.resolve(selector, offset, REAL_REGISTERS_SIZE));
  const { ss, sp } = regs;
  storeRealRegisters(server.cpu, block.address);
  block.cs = regs.cs;
  block.ip = regs.ip;
  block.ss = ss;
  block.sp = sp;

  const outerStack = descriptors.base(callback.stackSelector);
  descriptors.setBase(callback.stackSelector, linear(ss));
  callHandler(server, server.clientWithId(callback.clientId)!, callback.handler, () => {
    const result = server.buffer(REAL_REGISTERS_SIZE);
    if (server.state.callbacks.get(index) === callback) {
      descriptors.setBase(callback.stackSelector, outerStack);
    }
    loadGeneral(server.cpu, result);
    server.enterReal(realModeState(server.cpu, result));
  });
  regs.ds = callback.stackSelector;
  regs.esi = sp;
  regs.es = selector;
  regs.edi = offset;
}

/** The mouse driver has called the stub that stands for a protected-mode event handler. */
export function runMouseHandler(server: DpmiServer, clientId: number): void {
  server.leaveStub(false);
  const client = server.clientWithId(clientId);
  // The frame suits both RETF and IRET, and programs differ in which they use.
  if (client?.mouseHandler) callHandler(server, client, client.mouseHandler, suspend(server));
}

/** The BIOS has called the stub that stands for a PS/2 mouse handler, with the packet on the stack. */
export function runPointingDeviceHandler(server: DpmiServer, clientId: number): void {
  server.leaveStub(false);
  const client = server.clientWithId(clientId);
  if (!client?.pointingDeviceHandler) return;
  const packet = stackWords(server, PACKET_WORDS);
  startHandler(server, client, client.pointingDeviceHandler, suspend(server), () => {
    for (const word of packet) server.cpu.push(word, server.wordSize);
  });
}

/** The switch of function 0306h, in either direction. */
export function rawSwitch(server: DpmiServer): void {
  const regs = server.regs;
  const modeState = {
    ds: regs.ax,
    es: regs.cx,
    ss: regs.dx,
    esp: regs.bx,
    cs: regs.si,
    eip: regs.di,
    fs: 0,
    gs: 0,
    flags: regs.flags,
  };
  if (server.cpu.protectedMode) return server.enterReal(modeState);
  server.current = server.clientWithId(server.descriptors.ownerOf(modeState.cs)) ?? server.current;
  server.noteRealStack();
  modeState.esp = server.wide("bx");
  modeState.eip = server.wide("di");
  server.enterProtected(modeState);
}

/** Starts the client's own handler of a software interrupt, on the client's stack. */
export function enterInterruptHandler(server: DpmiServer, vector: number, handler: FarAddress): void {
  const { cpu, regs } = server, size = server.wordSize, flags = regs.flags;
  cpu.push(flags, size);
  cpu.push(regs.cs, size);
  cpu.push(regs.eip, size);
  // DPMI leaves interrupts enabled, except for the vectors that exceptions are passed on to.
  regs.flags = vector < 8 ? handlerFlags(flags) : flags & ~Flag.TRAP;
  regs.cs = handler.selector;
  regs.eip = handler.offset;
}

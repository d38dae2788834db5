/** Interrupts and calls that cross from one mode to the other. */
import { Flag } from "../cpu/layout.ts";
import { linear } from "../cpu/memory.ts";
import {
  copyGeneral,
  handlerFlags,
  REAL_REGISTERS_SIZE,
  realPlace,
  RealRegisters,
  saveGeneral,
  savePlace,
  storeRealRegisters,
} from "./context.ts";
import type { Host } from "./host.ts";
import type { Client, FarAddress } from "./state.ts";
import { PASSED_UP } from "./stubs.ts";
import { realVector } from "./vectors.ts";

const CRITICAL_ERROR = 0x24;
/** Under the frame of INT 24h lie the nine registers and the frame of the INT 21h call that failed. */
const CRITICAL_ERROR_WORDS = 12;

function jumpReal(host: Host, pointer: number): void {
  host.regs.cs = pointer >>> 16;
  host.regs.ip = pointer;
}

function callRealHandler(host: Host, vector: number, resume: () => void): void {
  const slot = host.expectReturn(resume);
  host.enterRealOnHostStack();
  host.cpu.push(host.regs.flags, 2);
  host.pushReturn(slot);
  jumpReal(host, host.client.takenVectors.get(vector) ?? realVector(host, vector));
}

/** Passes a software interrupt to real mode: general registers and result flags go both ways. */
export function reflect(host: Host, vector: number): void {
  const caller = savePlace(host.regs);
  callRealHandler(host, vector, () => host.returnWithFlags(caller));
}

/** Runs a client's handler on its locked stack, from either mode. `resume` must restore the mode. */
function callHandler(
  host: Host,
  client: Client,
  handler: FarAddress,
  resume: () => void,
  below: number[] = [],
): void {
  const before = host.current;
  host.current = client;
  const slot = host.expectReturn(() => {
    resume();
    host.current = before;
  });
  host.enterHandler(handler);
  for (const word of below) host.cpu.push(word, 2);
  host.cpu.push(host.regs.flags, host.wordSize);
  host.pushReturn(slot);
}

/** Returns the function that puts back the present mode and all registers. */
function suspend(host: Host): () => void {
  const place = savePlace(host.regs), general = saveGeneral(host.regs);
  const wasProtected = host.cpu.protectedMode;
  return () => {
    copyGeneral(host.regs, general);
    if (wasProtected) host.enterProtected(place);
    else host.enterReal(place);
  };
}

/** An IRQ goes to the newest client that has a handler for it, in whichever mode it arrives. */
export function hardwareInterrupt(host: Host, vector: number): boolean {
  const client = host.state.clients.findLast((client) => client.interrupts.has(vector));
  if (client) callHandler(host, client, client.interrupts.get(vector)!, suspend(host));
  else if (host.cpu.protectedMode) callRealHandler(host, vector, suspend(host));
  else return false;
  return true;
}

/** A real-mode INT 1Ch, 23h or 24h has reached the stub of a client that handles it in protected mode. */
export function passUp(host: Host, index: number): void {
  const { regs, memory } = host;
  const vector = PASSED_UP[index % PASSED_UP.length];
  const client = host.clientWithId(Math.floor(index / PASSED_UP.length));
  const handler = client?.interrupts.get(vector), previous = client?.takenVectors.get(vector);
  if (!client || !handler) return previous === undefined ? host.leaveStub(true) : jumpReal(host, previous);

  host.leaveStub(true);
  const place = savePlace(regs), bp = regs.bp;
  if (vector !== CRITICAL_ERROR) return callHandler(host, client, handler, () => host.enterReal(place));
  const words = Array.from(
    { length: CRITICAL_ERROR_WORDS },
    (_, i) => memory.u16(linear(regs.ss, regs.sp + i * 2)),
  );
  regs.bp = host.descriptors.forSegment(client, bp);
  callHandler(host, client, handler, () => {
    regs.bp = bp;
    host.enterReal(place);
  }, words.reverse());
}

/** Real-mode code has called the address that function 0303h gave out. */
export function runCallback(host: Host, index: number): void {
  const { regs, memory, descriptors } = host;
  const callback = host.state.callbacks.get(index) ?? host.machine.crash("a call to a freed DPMI callback");
  const { selector, offset } = callback.registers;
  const block = RealRegisters.at(memory, descriptors.resolve(selector, offset, REAL_REGISTERS_SIZE));
  const { ss, sp } = regs;
  storeRealRegisters(block, regs);
  block.cs = regs.cs;
  block.ip = regs.ip;
  block.ss = ss;
  block.sp = sp;

  const outerStack = descriptors.base(callback.stackSelector);
  descriptors.setBase(callback.stackSelector, linear(ss));
  callHandler(host, host.clientWithId(callback.clientId)!, callback.handler, () => {
    const result = RealRegisters.at(memory, host.buffer(REAL_REGISTERS_SIZE));
    if (host.state.callbacks.get(index) === callback) descriptors.setBase(callback.stackSelector, outerStack);
    copyGeneral(regs, result);
    host.enterReal(realPlace(result));
  });
  regs.ds = callback.stackSelector;
  regs.esi = sp;
  regs.es = selector;
  regs.edi = offset;
}

/** The mouse driver has called the stub that stands for a protected-mode event handler. */
export function runMouseHandler(host: Host, clientId: number): void {
  host.leaveStub(false);
  const client = host.clientWithId(clientId);
  // The frame suits both RETF and IRET, and programs differ in which they use.
  if (client?.mouseHandler) callHandler(host, client, client.mouseHandler, suspend(host));
}

/** The switch of function 0306h, in either direction. */
export function rawSwitch(host: Host): void {
  const regs = host.regs;
  const place = {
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
  if (host.cpu.protectedMode) {
    host.enterReal(place);
    if (host.beforeRawSwitch) host.current = host.beforeRawSwitch.client;
    host.beforeRawSwitch = undefined;
    return;
  }
  const owner = host.clientWithId(host.descriptors.ownerOf(place.cs));
  if (owner && owner !== host.current) {
    host.beforeRawSwitch = { client: host.current };
    host.current = owner;
  }
  host.noteRealStack();
  place.esp = host.wide("bx");
  place.eip = host.wide("di");
  host.enterProtected(place);
}

/** Starts the client's own handler of a software interrupt, on the client's stack. */
export function enterInterruptHandler(host: Host, vector: number, handler: FarAddress): void {
  const { cpu, regs } = host, size = host.wordSize, flags = regs.flags;
  cpu.push(flags, size);
  cpu.push(regs.cs, size);
  cpu.push(regs.eip, size);
  // DPMI leaves interrupts enabled, except for the vectors that exceptions are passed on to.
  regs.flags = vector < 8 ? handlerFlags(flags) : flags & ~Flag.TRAP;
  regs.cs = handler.selector;
  regs.eip = handler.offset;
}

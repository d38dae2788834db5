import { Exception } from "../cpu/layout.ts";
import { hex } from "../common/hex.ts";
import { captureFault, type Fault } from "./context.ts";
import type { DpmiServer } from "./server.ts";
import { ring0Instruction } from "./privileged.ts";
import { ABORT_OFFSET } from "./stubs.ts";

const CODE_BYTES = 8;

const NAMES: Readonly<Record<number, string>> = {
  [Exception.DIVIDE]: "divide error",
  [Exception.BOUND]: "bound range exceeded",
  [Exception.INVALID_OPCODE]: "invalid opcode",
  [Exception.NO_FPU]: "coprocessor not available",
  [Exception.NOT_PRESENT]: "segment not present",
  [Exception.STACK]: "stack fault",
  [Exception.PROTECTION]: "general protection fault",
  [Exception.PAGE]: "page fault",
  [Exception.FPU]: "floating-point error",
};

function describe({ vector, errorCode, cr2 }: Fault): string {
  const name = `${NAMES[vector] ?? "exception"} in protected mode (exception ${hex(vector, 2)}h`;
  if (vector === Exception.PAGE) return `${name}, address ${hex(cr2, 8)})`;
  return errorCode ? `${name}, error code ${hex(errorCode, 4)})` : `${name})`;
}

function describeLocation({ descriptors, memory }: DpmiServer, { registers: { cs, eip } }: Fault): string {
  const code = descriptors.ownerOf(cs) < 0 ? [] : memory.view((descriptors.base(cs) + eip) >>> 0, CODE_BYTES);
  return `${hex(cs, 4)}:${hex(eip, 8)} (${Array.from(code, (byte) => hex(byte, 2)).join(" ")})`;
}

function printRegisters({ descriptors, machine }: DpmiServer, { registers }: Fault): void {
  const values = (...names: (keyof typeof registers)[]) =>
    names.map((name) => `${name}=${hex(registers[name], 8)}`).join(" ");
  const segments = (["cs", "ss", "ds", "es", "fs", "gs"] as const).map((name) => {
    const selector = registers[name], start = `${name}=${hex(selector, 4)}`;
    if (descriptors.ownerOf(selector) < 0) return start;
    return `${start} base=${hex(descriptors.base(selector), 8)} limit=${hex(descriptors.limit(selector), 8)}`;
  });
  machine.warn(values("eax", "ebx", "ecx", "edx", "esi"));
  machine.warn(values("edi", "ebp", "esp", "eip", "flags"));
  for (const first of [0, 2, 4]) machine.warn(segments.slice(first, first + 2).join("  "));
}

/** When an exception's handler fails, the exception that started it is the one to look into. */
export function reportFirstFault(server: DpmiServer): void {
  const fault = server.faultInHand;
  if (!fault) return;
  server.faultInHand = undefined;
  printRegisters(server, fault);
  server.machine.warn(`${describe(fault)} at ${describeLocation(server, fault)}; then, in its handler:`);
}

/** Prints the registers and ends the client's program. Its parent, if it has one, goes on. */
export function reportFault(server: DpmiServer, vector: number, errorCode: number): void {
  const { machine, regs, programs, client } = server, fault = captureFault(server.cpu, vector, errorCode);
  const instruction = vector === Exception.PROTECTION ? ring0Instruction(server) : undefined;
  const cause = instruction
    ? `${instruction} needs ring 0, and dosd runs protected mode at ring 3 only (DPMI)`
    : describe(fault);
  if (server.isOnLockedStack) reportFirstFault(server);
  printRegisters(server, fault);
  const program = programs.at(-1);
  if (programs.length < 2 || program?.psp !== client.psp) return machine.crash(cause);

  machine.warn(`${program.path}: ${cause} at ${describeLocation(server, fault)}`);
  server.abandonCalls(client);
  server.memory.write(0, client.firstVectors);
  server.enterRealOnServerStack();
  regs.ip = ABORT_OFFSET;
}

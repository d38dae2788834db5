import { disassemble } from "../cpu/disassembler.ts";
import { Exception, EXCEPTION_NAMES } from "../cpu/layout.ts";
import { hex } from "../common/hex.ts";
import { captureFault, type Fault } from "./context.ts";
import { Rights } from "./descriptors.ts";
import type { DpmiServer } from "./server.ts";
import { ring0Instruction } from "./privileged.ts";
import { ABORT_OFFSET } from "./stubs.ts";

function describe({ vector, errorCode, cr2 }: Fault): string {
  const name = `${EXCEPTION_NAMES[vector] ?? "exception"} in protected mode (exception ${hex(vector, 2)}h`;
  if (vector === Exception.PAGE) return `${name}, address ${hex(cr2, 8)})`;
  return errorCode ? `${name}, error code ${hex(errorCode, 4)})` : `${name})`;
}

function describeLocation({ descriptors, memory }: DpmiServer, { modeState: { cs, eip } }: Fault): string {
  const location = `${hex(cs, 4)}:${hex(eip, 8)}`;
  if (descriptors.ownerOf(cs) < 0) return location;
  const code32 = (descriptors.rights(cs) & Rights.BIG) !== 0;
  const { bytes, text } = disassemble(memory.bytes, (descriptors.base(cs) + eip) >>> 0, eip, code32);
  return `${location} (${bytes}${text ? `: ${text}` : ""})`;
}

function printRegisters({ descriptors, machine }: DpmiServer, { modeState, general }: Fault): void {
  const registers = { ...modeState, ...general };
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

import { Exception } from "../cpu/layout.ts";
import { hex } from "../common/hex.ts";
import type { DpmiServer } from "./server.ts";
import { ring0Instruction } from "./privileged.ts";
import { ABORT_OFFSET } from "./stubs.ts";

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

function describe(server: DpmiServer, vector: number, errorCode: number): string {
  const instruction = vector === Exception.PROTECTION ? ring0Instruction(server) : undefined;
  if (instruction) return `${instruction} needs ring 0, and dosd runs protected mode at ring 3 only (DPMI)`;
  const name = `${NAMES[vector] ?? "exception"} in protected mode (exception ${hex(vector, 2)}h`;
  if (vector === Exception.PAGE) return `${name}, address ${hex(server.cpu.cr2, 8)})`;
  return errorCode ? `${name}, error code ${hex(errorCode, 4)})` : `${name})`;
}

function registerLines({ regs, descriptors }: DpmiServer): string[] {
  const values = (
    names: readonly ("eax" | "ebx" | "ecx" | "edx" | "esi" | "edi" | "ebp" | "esp" | "eip" | "flags")[],
  ) => names.map((name) => `${name}=${hex(regs[name], 8)}`).join(" ");
  const segments = (["cs", "ss", "ds", "es", "fs", "gs"] as const).map((name) => {
    const selector = regs[name], start = `${name}=${hex(selector, 4)}`;
    if (descriptors.ownerOf(selector) < 0) return start;
    return `${start} base=${hex(descriptors.base(selector), 8)} limit=${hex(descriptors.limit(selector), 8)}`;
  });
  return [
    values(["eax", "ebx", "ecx", "edx", "esi"]),
    values(["edi", "ebp", "esp", "eip", "flags"]),
    ...[0, 2, 4].map((first) => segments.slice(first, first + 2).join("  ")),
  ];
}

/** Prints the registers and ends the client's program. Its parent, if it has one, goes on. */
export function reportFault(server: DpmiServer, vector: number, errorCode: number): void {
  const { machine, regs, programs, client } = server, cause = describe(server, vector, errorCode);
  for (const line of registerLines(server)) machine.warn(line);
  const program = programs.at(-1);
  if (programs.length < 2 || program?.psp !== client.psp) return machine.crash(cause);

  const code = server.memory.view(regs.linear("cs", regs.eip), 8);
  const bytes = Array.from(code, (byte) => hex(byte, 2)).join(" ");
  machine.warn(`${program.path}: ${cause} at ${hex(regs.cs, 4)}:${hex(regs.eip, 8)} (${bytes})`);
  server.abandonCalls(client);
  server.memory.write(0, client.firstVectors);
  server.enterRealOnHostStack();
  regs.ip = ABORT_OFFSET;
}

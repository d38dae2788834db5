/** Runs single-instruction tests that were recorded from real hardware. */
import { Buffer } from "node:buffer";
import { gunzipSync } from "node:zlib";
import type { Cpu } from "../../daemon/cpu/cpu.ts";
import { Stop } from "../../daemon/cpu/layout.ts";
import { bareCpu, runToHalt, TIERS } from "../support/bare_cpu.ts";

const REGISTERS = ["ax", "bx", "cx", "dx", "cs", "ss", "ds", "es", "sp", "bp", "si", "di", "ip"] as const;
const MEMORY_SIZE = 0x11_0000;

interface MachineState {
  regs: Record<typeof REGISTERS[number] | "flags", number>;
  ram: [address: number, byte: number][];
}

interface Vector {
  file: string;
  idx: number;
  name: string;
  initial: MachineState;
  final: MachineState;
  flags_mask: number;
  flags_mask_386?: number;
  exception?: { flag_address: number };
  skip_386?: unknown;
}

export interface Tally {
  passed: number;
  skipped: number;
  failures: string[];
}

const blank = new Uint8Array(MEMORY_SIZE);

/** What differs from the recording, if anything. Memory is blank before and after. */
function difference(cpu: Cpu, tier: typeof TIERS[number], vector: Vector): string | undefined {
  const { regs, memory } = cpu, { initial, final } = vector;
  cpu.reset();
  cpu.configure({ tier, fastFpu: false });
  for (const [address, byte] of initial.ram) memory.setU8(address, byte);
  for (const name of REGISTERS) regs[name] = initial.regs[name];
  regs.flags = initial.regs.flags & 0x0fff;

  const problems: string[] = [];
  try {
    if (runToHalt(cpu, 1_000_000) !== Stop.HALT) problems.push("no HLT was reached");
  } catch (error) {
    problems.push(String(error));
  }
  const compare = (what: string, actual: number, expected: number, mask = 0xffff): void => {
    if ((actual ^ expected) & mask) {
      problems.push(`${what} is ${actual.toString(16)}, not ${expected.toString(16)}`);
    }
  };
  const expected = { ...initial.regs, ...final.regs },
    mask = vector.flags_mask_386 ?? vector.flags_mask & 0x0fff;
  for (const name of REGISTERS) compare(name, regs[name], expected[name]);
  compare("flags", regs.flags, expected.flags, mask);
  for (const [address, byte] of new Map([...initial.ram, ...final.ram])) {
    const inFlags = address - (vector.exception?.flag_address ?? -2);
    compare(
      `[${address.toString(16)}]`,
      memory.u8(address),
      byte,
      inFlags === 0 ? mask : inFlags === 1 ? mask >> 8 : 0xff,
    );
    memory.write(address, [0]);
  }
  if (Buffer.compare(memory.view(0, MEMORY_SIZE), blank) !== 0) {
    problems.push(
      `stray write at ${memory.view(0, MEMORY_SIZE).findIndex((byte) => byte !== 0).toString(16)}`,
    );
    memory.fill(0, MEMORY_SIZE, 0);
  }
  return problems.length > 0 ? `${tier}: ${problems.join(", ")}` : undefined;
}

/** A vector passes if it does so on all tiers. The file is JSON lines, plain or gzipped. */
export function runVectors(path: string): Tally {
  const data = Deno.readFileSync(path);
  const text = new TextDecoder().decode(data[0] === 0x1f && data[1] === 0x8b ? gunzipSync(data) : data);
  const cpus = TIERS.map((tier) => bareCpu(tier));
  const tally: Tally = { passed: 0, skipped: 0, failures: [] };
  text.split("\n").forEach((line, index) => {
    if (line.trim() === "") return;
    try {
      const vector: Vector = JSON.parse(line);
      if (vector.skip_386) return void tally.skipped++;
      const problems = TIERS.flatMap((tier, index) => difference(cpus[index], tier, vector) ?? []);
      if (problems.length === 0) tally.passed++;
      else tally.failures.push(`${vector.file} #${vector.idx} ${vector.name}: ${problems.join("; ")}`);
    } catch (error) {
      tally.failures.push(`line ${index + 1} is not a vector: ${error}`);
    }
  });
  return tally;
}

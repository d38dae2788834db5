import assert from "node:assert/strict";
import { type RunOptions, Workspace } from "./workspace.ts";

export interface ProbeOptions extends RunOptions {
  /** Options for `dos`. */
  args?: string[];
  workspace?: Workspace;
  /** The body of the `attach` of a VDD to run with. */
  device?: string;
}

/** A device whose port 2F0h reads as the machine's time in tenths of a millisecond; see `emit_time`. */
export const STOPWATCH = "vdm.hookPorts(0x2f0, 0x2f1, { readWord: () => vdm.now() * 10 });";

export function elapsedMs(from: number, to: number): number {
  return (to - from & 0xffff) / 10;
}

/** Writes NAME.js. `routines` is the inside of an object literal. */
export function writeVdd(workspace: Workspace, name: string, attach: string, routines = ""): void {
  const id = name.replace(/.*\//, "");
  workspace.write(
    `${name}.js`,
    `export default { name: "${id}", attach(vdm) { ${attach} }, routines: { ${routines} } };`,
  );
}

/** Measures again where a busy host has spoilt a measurement of time. */
export function eventually(measure: () => void, attempts = 8): void {
  try {
    measure();
  } catch (error) {
    if (attempts <= 1) throw error;
    eventually(measure, attempts - 1);
  }
}

/** Assembles a program that uses tests/programs/probe.inc. What follows a line `---` is not run through. */
export function assembleProbe(workspace: Workspace, name: string, source: string): void {
  let inMacro = false;
  const lines = `${source}\n---`.split("\n").map((line, number) => {
    const mark = inMacro ? "" : `%assign LINE ${number}\n`;
    inMacro = line.includes("%macro") || inMacro && !line.includes("%endmacro");
    return mark + (line.trim() === "---" ? "jmp probe_done" : line);
  });
  workspace.assemble(name, `%include "probe.inc"\n${lines.join("\n")}`);
}

/** Runs such a program, fails at the first `expect` that does not hold, and returns the emitted words. */
export function probe(source: string, options: ProbeOptions = {}): number[] {
  const { workspace = new Workspace(), device } = options, args = [...options.args ?? []];
  if (device !== undefined) {
    writeVdd(workspace, "device", device);
    args.push("--vdd", "device.js");
  }
  assembleProbe(workspace, "probe.com", source);
  const { status, stderr, bytes } = workspace.dos(["--timeout", "60", ...args, "probe.com"], options);
  const words = [...new Uint16Array(Uint8Array.from(bytes).buffer, 0, bytes.length >> 1)];
  if (status === 1) {
    const [line, ax] = words.slice(-2), lines = source.split("\n").slice(0, line + 1);
    assert.fail(`with AX=${ax.toString(16)}, the last of these lines failed:\n${lines.slice(-4).join("\n")}`);
  }
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  return words;
}

export function assertNear(actual: number, expected: number, tolerance: number): void {
  const close = Math.abs(actual - expected) <= Math.abs(expected) * tolerance;
  assert.ok(close, `${actual} is not within ${tolerance * 100}% of ${expected}`);
}

import assert from "node:assert/strict";
import { type RunOptions, Workspace } from "./workspace.ts";

export interface ProbeOptions extends RunOptions {
  /** Options for `dos`. */
  args?: string[];
  workspace?: Workspace;
}

const LINES_BEFORE_SOURCE = 2;

/** Assembles a program that uses tests/programs/probe.inc. What follows a line `---` is not run through. */
export function assembleProbe(workspace: Workspace, name: string, source: string): void {
  const program = `${source}\n---`.replaceAll(/^ *---$/gm, "jmp probe_done");
  workspace.assemble(name, `%include "probe.inc"\n${program}`);
}

/** Runs such a program, fails at the first `expect` that does not hold, and returns the emitted words. */
export function probe(source: string, options: ProbeOptions = {}): number[] {
  const { workspace = new Workspace(), args = [] } = options;
  assembleProbe(workspace, "probe.com", source);
  const { status, stderr, bytes } = workspace.dos(["--timeout", "60", ...args, "probe.com"], options);
  const words = [...new Uint16Array(Uint8Array.from(bytes).buffer, 0, bytes.length >> 1)];
  if (status === 1) {
    const [line, ax] = words.slice(-2), lines = source.split("\n").slice(0, line - LINES_BEFORE_SOURCE);
    assert.fail(`with AX=${ax.toString(16)}, the last of these lines failed:\n${lines.slice(-4).join("\n")}`);
  }
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  return words;
}

export function assertNear(actual: number, expected: number, tolerance: number): void {
  const close = Math.abs(actual - expected) <= Math.abs(expected) * tolerance;
  assert.ok(close, `${actual} is not within ${tolerance * 100}% of ${expected}`);
}

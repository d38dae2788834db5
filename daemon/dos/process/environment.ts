/** Environment blocks. Their text is "NAME=value\0" for each variable, as a DOS string. */
import { linear, type Memory } from "../../cpu/memory.ts";
import { Errors } from "../errors.ts";

export const MAX_ENVIRONMENT = 32768;
/** Blocks come in these steps, so that small changes do not move the program that follows. */
const STEP = 512;

export function readEnvironment(memory: Memory, segment: number): string {
  if (segment === 0) return "";
  const start = linear(segment), { bytes } = memory;
  let end = start;
  while (bytes[end] !== 0) {
    end = bytes.indexOf(0, end) + 1;
    if (end - start >= MAX_ENVIRONMENT) throw Errors.badEnvironment;
  }
  return memory.text(start, end - start, -1);
}

export function variableIn(environment: string, name: string): string | undefined {
  return environment.split("\0").find((entry) => entry.startsWith(name + "="))?.slice(name.length + 1);
}

/** The variables, their end, a count of one and the program's path. */
export function environmentBlock(variables: string, programPath: string): string {
  return `${variables || "\0"}\0\x01\0${programPath}\0`;
}

export function paddedParagraphs(block: string): number {
  return Math.ceil(block.length / STEP) * STEP / 16;
}

export function writeEnvironment(memory: Memory, segment: number, block: string): void {
  memory.fill(linear(segment), paddedParagraphs(block) * 16, 0);
  memory.setText(linear(segment), block);
}

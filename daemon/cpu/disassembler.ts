/** Instructions as text, in Intel's operand order, from the same rows that run them. */
import { hex } from "../common/hex.ts";
import { decode, type Instruction, relativeTarget } from "./decoder.ts";
import type { Processor } from "./processor.ts";
import { BYTE_NAMES, SEGMENT_NAMES, WORD_NAMES } from "./registers.ts";
import { Repeat } from "./semantics/context.ts";
import { type OperandSpec, sizeOf } from "./semantics/operands.ts";

const CONDITION_NAMES = "o no b ae e ne be a s ns p np l ge le g".split(" ");
const WIDTH_NAMES: Readonly<Record<number, string>> = {
  1: "byte",
  2: "word",
  4: "dword",
  8: "qword",
  10: "tword",
};
/** The names that differ with a 32-bit operand size. */
const WIDE_NAMES: Readonly<Record<string, string>> = {
  cbw: "cwde",
  cwd: "cdq",
  pusha: "pushad",
  popa: "popad",
  pushf: "pushfd",
  popf: "popfd",
  iret: "iretd",
};

function registerName(index: number, size: number): string {
  return size === 1 ? BYTE_NAMES[index] : (size === 4 ? "e" : "") + WORD_NAMES[index];
}

function constant(value: number, size: number): string {
  const unsigned = size === 4 ? value >>> 0 : value & ((1 << size * 8) - 1);
  return unsigned < 10 ? String(unsigned) : `0x${hex(unsigned, 1)}`;
}

function memory(instruction: Instruction, width: number | undefined): string {
  const { address, address32, segmentOverride } = instruction, size = address32 ? 4 : 2;
  const displacement = address ? instruction.displacement : instruction.immediate;
  const terms: string[] = [];
  if (address?.base !== undefined) terms.push(registerName(address.base, size));
  if (address?.index !== undefined) {
    terms.push(registerName(address.index, size) + (address.scale ? `*${1 << address.scale}` : ""));
  }
  let text = terms.join("+");
  if (text === "") text = constant(displacement, size);
  else if (displacement < 0 && address?.displacementSize === 1) text += `-${constant(-displacement, size)}`;
  else if (displacement !== 0) text += `+${constant(displacement, size)}`;
  const segment = segmentOverride === undefined ? "" : `${SEGMENT_NAMES[segmentOverride]}:`;
  return `${width ? `${WIDTH_NAMES[width]} ` : ""}[${segment}${text}]`;
}

function operand(instruction: Instruction, spec: OperandSpec, position: number, ip: number): string {
  const { row, modRm, address } = instruction, size = sizeOf(spec, instruction.size);
  switch (spec[0]) {
    case "E":
      if (!address) return registerName(modRm & 7, size);
      return memory(instruction, row.operands.some((other) => /^[c-gs]s$/.test(other)) ? 2 : size);
    case "M":
      return memory(instruction, row.width as number | undefined);
    case "O":
      return memory(instruction, size);
    case "G":
      return registerName((modRm >> 3) & 7, size);
    case "Z":
      return registerName(row.opcode & 7, size);
    case "A":
      return registerName(0, size);
    case "I": {
      const isSecond = row.encoded.length === 2 && position === 1;
      return constant(isSecond ? instruction.secondImmediate : instruction.immediate, size);
    }
    case "J":
      return constant(relativeTarget(instruction, ip), 4);
    case "r":
      return spec === "rm" ? `st${modRm & 7}` : String((modRm >> 3) & 7);
    default:
      return spec.toLowerCase();
  }
}

function mnemonic({ row, size, repeat, segmentOverride }: Instruction): string {
  if (row.condition !== undefined) return row.name + CONDITION_NAMES[row.condition];
  const isString = row.width !== undefined && row.operands.length === 0;
  if (!isString) return size === 4 && WIDE_NAMES[row.name] || row.name;
  const words: string[] = segmentOverride === undefined ? [] : [SEGMENT_NAMES[segmentOverride]];
  if (repeat === Repeat.WHILE_NOT_EQUAL) words.push("repne");
  else if (repeat === Repeat.WHILE_EQUAL) words.push(row.counted ? "repe" : "rep");
  return [...words, row.name + WIDTH_NAMES[row.width === "v" ? size : 1][0]].join(" ");
}

export function formatInstruction(instruction: Instruction, ip: number): string {
  const { row } = instruction;
  const operands = row.operands.map((spec, position) => operand(instruction, spec, position, ip));
  const isFarPointer = row.flow !== "next" && row.encoded.length === 2;
  return `${mnemonic(instruction)} ${isFarPointer ? operands.reverse().join(":") : operands.join(", ")}`
    .trim();
}

/** The bytes of the instruction at `start` and its text, or only some bytes if it is invalid. */
export function disassemble(
  bytes: Uint8Array,
  start: number,
  ip: number,
  code32: boolean,
): { bytes: string; text: string | undefined } {
  const instruction = decode(bytes, start, code32), invalidLength = 6;
  const own = bytes.subarray(start, start + (instruction?.length ?? invalidLength));
  return {
    bytes: Array.from(own, (byte) => hex(byte, 2)).join(" "),
    text: instruction && formatInstruction(instruction, ip),
  };
}

/** CS:IP, `distance` bytes from EIP, and the instruction there: "1234:0100 (F7 F3: div bx)". */
export function describeCode({ regs, memory, code32 }: Processor, distance = 0): string {
  const ip = (regs.eip + distance) >>> 0;
  const { bytes, text } = disassemble(memory.bytes, regs.linear("cs", ip), ip, code32);
  return `${hex(regs.cs, 4)}:${hex(ip, code32 ? 8 : 4)} (${bytes}${text ? `: ${text}` : ""})`;
}

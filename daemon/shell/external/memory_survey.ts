/** What MEM finds out. Sizes are in bytes. */
import { linear } from "../../cpu/memory.ts";
import { Arena, SYSTEM_OWNER } from "../../dos/arena.ts";
import { ROOT_PSP } from "../../dos/layout.ts";
import { pspAt } from "../../dos/structures.ts";
import { CONVENTIONAL_END_SEGMENT } from "../../guest/memory_map.ts";
import { Vector } from "../call_numbers.ts";
import type { Shell } from "../shell.ts";

const FREE = 0;
const EMS_COUNT_PAGES = 0x4200, EMS_PAGE_SIZE = 0x4000;
const PARAGRAPH = 16;

export interface Block {
  segment: number;
  size: number;
  isUpper: boolean;
  /** Undefined if the block is free, or is MEM's own. */
  owner?: string;
  kind: "Program" | "Environment" | "Data" | "-- Free --";
}

export interface Amount {
  total: number;
  free: number;
}

/** DOS's memory as it will be once MEM has ended. */
export function surveyBlocks({ machine: { memory }, psp }: Shell): Block[] {
  const arena = new Arena(memory), blocks: Block[] = [];
  for (const { address, owner, size: paragraphs, name } of arena.blocks()) {
    const segment = address / PARAGRAPH, size = (paragraphs + 1) * PARAGRAPH, last = blocks.at(-1);
    // This one only spans the video memory.
    if (segment === CONVENTIONAL_END_SEGMENT - 1) continue;
    const isUpper = segment >= CONVENTIONAL_END_SEGMENT;
    if (owner === FREE || owner === psp) {
      if (last && last.owner === undefined && last.isUpper === isUpper) last.size += size;
      else blocks.push({ segment, size, isUpper, kind: "-- Free --" });
      continue;
    }
    const isSystem = owner === SYSTEM_OWNER || owner === ROOT_PSP;
    const title = (owner === SYSTEM_OWNER ? name : isSystem ? "" : arena.header(owner).name).split("\0")[0]
      .trimEnd();
    const isEnvironment = owner !== SYSTEM_OWNER && pspAt(memory, owner).environment === segment + 1;
    const kind = owner === segment + 1 ? "Program" : isEnvironment ? "Environment" : "Data";
    blocks.push({ segment, size, isUpper, kind, owner: /^[!-~]+$/.test(title) ? title : "SYSTEM" });
  }
  return [
    { segment: 0, size: linear(blocks[0].segment), isUpper: false, owner: "SYSTEM", kind: "Data" },
    ...blocks,
  ];
}

export function amountOf(blocks: Block[]): Amount {
  const sum = (some: Block[]) => some.reduce((bytes, { size }) => bytes + size, 0);
  return { total: sum(blocks), free: sum(blocks.filter(({ owner }) => owner === undefined)) };
}

/** The most that one program can have. */
export function largestFree(blocks: Block[]): number {
  return Math.max(
    0,
    ...blocks.filter(({ owner }) => owner === undefined).map(({ size }) => size - PARAGRAPH),
  );
}

export function expandedMemory({ dos }: Shell): Amount | undefined {
  const { ah, bx, dx } = dos.query(EMS_COUNT_PAGES, {}, Vector.EMS);
  return ah === 0 ? { total: dx * EMS_PAGE_SIZE, free: bx * EMS_PAGE_SIZE } : undefined;
}

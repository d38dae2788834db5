import { linear, type Memory } from "../cpu/memory.ts";
import { CONVENTIONAL_END_SEGMENT, UMB_END_SEGMENT, UMB_START_SEGMENT } from "../guest/memory_map.ts";
import { Errors } from "./errors.ts";
import { Data, dataAddress, FIRST_MCB } from "./layout.ts";
import { KernelVariables, ListOfLists, Mcb } from "./structures.ts";

type Block = ReturnType<typeof Mcb.at>;

const MORE = 0x4d, LAST = 0x5a;
/** The block that spans the video memory and leads to the upper memory blocks. */
const BRIDGE = CONVENTIONAL_END_SEGMENT - 1;

export const SYSTEM_OWNER = 8;
export const Strategy = { FIRST: 0, BEST: 1, LAST: 2, UPPER_ONLY: 0x40, UPPER_FIRST: 0x80 } as const;

function dataSegment(block: Block): number {
  return (block.address >> 4) + 1;
}

/** Conventional and upper memory as a chain of memory control blocks. Sizes are in paragraphs. */
export class Arena {
  readonly #variables;
  readonly #lists;

  constructor(private readonly memory: Memory) {
    this.#variables = KernelVariables.at(memory, dataAddress(Data.VARIABLES));
    this.#lists = ListOfLists.at(memory, dataAddress(Data.LIST_OF_LISTS));
  }

  format(): void {
    this.#make(FIRST_MCB, LAST, 0, BRIDGE - FIRST_MCB - 1);
    this.#make(BRIDGE, MORE, SYSTEM_OWNER, UMB_START_SEGMENT - BRIDGE - 1).name = "SC";
    this.#make(UMB_START_SEGMENT, LAST, 0, UMB_END_SEGMENT - UMB_START_SEGMENT - 1);
    this.#variables.firstMcb = this.#lists.searchStart = FIRST_MCB;
    this.#lists.firstUpperMcb = BRIDGE;
  }

  get strategy(): number {
    return this.#variables.strategy;
  }
  set strategy(value: number) {
    this.#variables.strategy = value;
  }

  get upperLinked(): boolean {
    return (this.#lists.umbLinked & 1) !== 0;
  }
  set upperLinked(linked: boolean) {
    if (linked === this.upperLinked) return;
    const last = this.#chain(false).at(-1)!;
    if (dataSegment(last) + last.size !== BRIDGE) throw Errors.invalidFunction;
    last.kind = linked ? MORE : LAST;
    this.#lists.umbLinked = Number(linked);
  }

  /** The control block of the memory at `segment`. */
  header(segment: number): Block {
    return Mcb.at(this.memory, linear((segment - 1) & 0xffff));
  }

  isBlock(segment: number): boolean {
    const { kind } = this.header(segment);
    return kind === MORE || kind === LAST;
  }

  /** All blocks, the upper ones too. */
  blocks(): Block[] {
    return [...this.#chain(false), ...this.#chain(true)];
  }

  /** The size of the largest block that `allocate` could give. */
  largest(strategy = this.strategy): number {
    let size = 0;
    for (const upper of this.#areas(strategy)) {
      for (const block of this.#chain(upper)) if (block.owner === 0) size = Math.max(size, block.size);
    }
    return size;
  }

  /** The new block's segment, or undefined. */
  allocate(size: number, owner: number, strategy = this.strategy): number | undefined {
    for (const upper of this.#areas(strategy)) {
      const segment = this.allocateIn(upper, size, owner, strategy & 3);
      if (segment !== undefined) return segment;
    }
  }

  /** Allocates in one area, whether or not it is linked. */
  allocateIn(upper: boolean, size: number, owner: number, fit: number): number | undefined {
    let chosen: Block | undefined;
    for (const block of this.#chain(upper)) {
      if (block.owner !== 0 || block.size < size) continue;
      if (!chosen || fit >= Strategy.LAST || (fit === Strategy.BEST && block.size < chosen.size)) {
        chosen = block;
      }
    }
    if (!chosen) return undefined;
    if (chosen.size > size) {
      if (fit >= Strategy.LAST) chosen = this.#split(chosen, chosen.size - size - 1);
      else this.#split(chosen, size);
    }
    chosen.owner = owner;
    chosen.name = "";
    return dataSegment(chosen);
  }

  free(segment: number): void {
    this.#checked(segment).owner = 0;
  }

  /** Returns the new size. As in DOS, a block that cannot grow enough grows as far as it can. */
  resize(segment: number, size: number): number {
    const block = this.#checked(segment);
    this.#absorbFreeBlocks(block);
    if (block.size > size) this.#split(block, size);
    return block.size;
  }

  freeAllOf(owner: number): void {
    for (const block of this.blocks()) if (block.owner === owner) block.owner = 0;
  }

  wipeFreeBlocks(): void {
    for (const block of this.blocks()) {
      if (block.owner === 0) this.memory.fill(linear(dataSegment(block)), block.size * 16, 0);
    }
  }

  #areas(strategy: number): boolean[] {
    if (!this.upperLinked) return [false];
    if (strategy & Strategy.UPPER_ONLY) return [true];
    return strategy & Strategy.UPPER_FIRST || (strategy & 3) >= Strategy.LAST ? [true, false] : [false, true];
  }

  #checked(segment: number): Block {
    if (!this.isBlock(segment)) throw Errors.invalidBlock;
    return this.header(segment);
  }

  /** One area's blocks, with neighbouring free ones joined. */
  #chain(upper: boolean): Block[] {
    const blocks: Block[] = [];
    let block: Block | undefined = this.#at(upper ? BRIDGE : this.#variables.firstMcb);
    for (; block; block = this.#next(block)) {
      if (block.owner === 0) this.#absorbFreeBlocks(block);
      blocks.push(block);
    }
    return blocks;
  }

  #at(segment: number): Block {
    const block = Mcb.at(this.memory, linear(segment));
    const kind = block.kind;
    if ((kind !== MORE && kind !== LAST) || segment + block.size >= 0xffff) throw Errors.arenaDestroyed;
    return block;
  }

  #next(block: Block): Block | undefined {
    const segment = dataSegment(block) + block.size;
    return block.kind === LAST || segment === BRIDGE ? undefined : this.#at(segment);
  }

  #absorbFreeBlocks(block: Block): void {
    for (let next = this.#next(block); next?.owner === 0; next = this.#next(block)) {
      block.size += next.size + 1;
      block.kind = next.kind;
    }
  }

  /** Cuts a block to `size` and returns the free rest. */
  #split(block: Block, size: number): Block {
    const rest = this.#make(dataSegment(block) + size, block.kind, 0, block.size - size - 1);
    block.kind = MORE;
    block.size = size;
    return rest;
  }

  #make(segment: number, kind: number, owner: number, size: number): Block {
    const block = Mcb.at(this.memory, linear(segment));
    block.kind = kind;
    block.owner = owner;
    block.size = size;
    return block;
  }
}

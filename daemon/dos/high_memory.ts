/** The HMA as DOS 7 shares it out: a chain of blocks in segment FFFFh, each behind a header of one paragraph. */
import type {} from "../bios/memory/xms.ts";
import { linear } from "../cpu/memory.ts";
import { struct } from "../guest/struct.ts";
import type { Machine } from "../machine/machine.ts";

export const HMA_SEGMENT = 0xffff;
export const FIRST_HMA_HEADER = 0x10;
export const HmaOwner = { FREE: 0, DOS: 1, KERNEL: 0xffff } as const;

const Header = struct({ signature: [0, 2], owner: [2, "u16"], size: [4, "u16"], next: [6, "u16"] });
const SIGNATURE = "MS", PARAGRAPH = 16, SEGMENT_END = 0x1_0000;
/** The first block is the kernel's, for the jump at FFFF:00D0 to which CALL 5 leads. */
const SECOND_HEADER = 0xe0;

export interface HmaBlock {
  /** Of the first byte after the header. */
  readonly offset: number;
  readonly size: number;
  readonly owner: number;
}

function inParagraphs(bytes: number): number {
  return Math.ceil(bytes / PARAGRAPH) * PARAGRAPH;
}

function freeBetween(header: number, end: number): HmaBlock {
  return { offset: header + PARAGRAPH, size: end - header - PARAGRAPH, owner: HmaOwner.FREE };
}

const EMPTY: readonly HmaBlock[] = [
  { ...freeBetween(FIRST_HMA_HEADER, SECOND_HEADER), owner: HmaOwner.KERNEL },
  freeBetween(SECOND_HEADER, SEGMENT_END),
];

/** DOS holds the HMA only while it has given some of it out. Otherwise a program can get all of it from XMS. */
export class HighMemory {
  constructor(private readonly machine: Machine) {}

  /** Makes the chain ready to be read. False while a program has the whole HMA. */
  open(): boolean {
    const holder = this.machine.service("hma").holder();
    if (holder === "program") return false;
    if (holder === "nobody") this.#store(EMPTY);
    this.machine.cpu.a20 = true;
    return true;
  }

  largestFree(): HmaBlock | undefined {
    const free = this.#blocks().filter(({ owner, size }) => owner === HmaOwner.FREE && size > 0);
    return free.sort((a, b) => b.size - a.size)[0];
  }

  allocate(bytes: number, owner: number): HmaBlock | undefined {
    const room = this.largestFree();
    return room && this.#reshape(room, room.size, bytes, owner);
  }

  /** A block does not move; it can grow into a free one that follows it. */
  resize(offset: number, bytes: number): HmaBlock | undefined {
    const block = this.#given(offset);
    if (!block) return undefined;
    const next = this.#blocks().find((other) => other.offset > offset);
    const room = block.size + (next?.owner === HmaOwner.FREE ? PARAGRAPH + next.size : 0);
    return this.#reshape(block, room, bytes, block.owner);
  }

  free(offset: number): void {
    const block = this.#given(offset);
    if (block) this.#reshape(block, block.size, block.size, HmaOwner.FREE);
  }

  #given(offset: number): HmaBlock | undefined {
    return this.#blocks().slice(1).find((block) => block.offset === offset && block.owner !== HmaOwner.FREE);
  }

  /** Makes the `room` bytes at a block into one of `bytes`, and a free one of the rest. */
  #reshape({ offset }: HmaBlock, room: number, bytes: number, owner: number): HmaBlock | undefined {
    const block = { offset, size: inParagraphs(bytes), owner }, end = offset + room;
    if (block.size > room) return undefined;
    const rest = block.size < room ? [freeBetween(offset + block.size, end)] : [];
    const others = this.#blocks().filter((other) => other.offset < offset || other.offset > end);
    const blocks = [...others, block, ...rest].sort((a, b) => a.offset - b.offset);
    this.#store(blocks);
    this.machine.service("hma").holdForDos(blocks.slice(1).some((one) => one.owner !== HmaOwner.FREE));
    return block;
  }

  /** The chain as far as it is sound, with free neighbours joined. */
  #blocks(): HmaBlock[] {
    if (!this.open()) return [];
    const blocks: HmaBlock[] = [];
    for (let at = FIRST_HMA_HEADER; at < SEGMENT_END;) {
      const { signature, owner, size, next } = Header.at(this.machine.memory, linear(HMA_SEGMENT, at));
      const end = at + PARAGRAPH + size, last = blocks.at(-1);
      if (signature !== SIGNATURE || end !== (next || SEGMENT_END)) break;
      if (owner !== HmaOwner.FREE || last?.owner !== owner) {
        blocks.push({ offset: at + PARAGRAPH, size, owner });
      } else blocks[blocks.length - 1] = freeBetween(last.offset - PARAGRAPH, end);
      at = end;
    }
    return blocks;
  }

  #store(blocks: readonly HmaBlock[]): void {
    const { memory } = this.machine;
    for (const { offset, size, owner } of blocks) {
      const address = linear(HMA_SEGMENT, offset - PARAGRAPH), next = (offset + size) % SEGMENT_END;
      memory.fill(address, PARAGRAPH, 0);
      Object.assign(Header.at(memory, address), { signature: SIGNATURE, owner, size, next });
    }
  }
}

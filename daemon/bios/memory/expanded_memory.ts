/**
 * The handles, pages and page frame of EMS. The CPU has no paging, so mapping a page copies it into the
 * frame, and that copy is the true one until the page is mapped out again.
 */
import { linear } from "../../cpu/memory.ts";
import type { AccessSize } from "../../cpu/processor.ts";
import type { Machine } from "../../machine/machine.ts";
import { EMS_FRAME_SEGMENT } from "../../guest/memory_map.ts";
import type { Cancel } from "../../vdd/vdd.ts";
import { refuse } from "./refusal.ts";
import { resizeExtended } from "./xms.ts";

export const EmsError = {
  BAD_HANDLE: 0x83,
  BAD_FUNCTION: 0x84,
  OUT_OF_HANDLES: 0x85,
  MAP_IS_SAVED: 0x86,
  MORE_THAN_EXIST: 0x87,
  MORE_THAN_FREE: 0x88,
  ZERO_PAGES: 0x89,
  BAD_LOGICAL_PAGE: 0x8a,
  BAD_PHYSICAL_PAGE: 0x8b,
  ALREADY_SAVED: 0x8d,
  NOT_SAVED: 0x8e,
  BAD_SUBFUNCTION: 0x8f,
  BAD_ATTRIBUTE: 0x90,
  NOT_SUPPORTED: 0x91,
  MOVED_WITH_OVERLAP: 0x92,
  BEYOND_HANDLE: 0x93,
  FRAME_OVERLAP: 0x94,
  BAD_OFFSET: 0x95,
  OVER_ONE_MB: 0x96,
  EXCHANGE_OVERLAP: 0x97,
  BAD_MEMORY_TYPE: 0x98,
  NO_REGISTER_SETS: 0x9c,
  NO_SUCH_NAME: 0xa0,
  BAD_NAME: 0xa1,
  WRAPS: 0xa2,
  CORRUPT_ARRAY: 0xa3,
  ACCESS_DENIED: 0xa4,
} as const;

export const PAGE_SIZE = 0x4000;
export const FRAME_PAGES = 4;
export const MAX_HANDLES = 255;
export const NO_NAME = "\0".repeat(8);
const NO_PAGE = 0xffff;
/** LIM 4.0's limit of 32 MB. */
const MAX_PAGES = 2048;
const FRAME = linear(EMS_FRAME_SEGMENT);

/** A handle in the high word and a logical page in the low one, or `UNMAPPED`. */
export type PageId = number;
export const UNMAPPED: PageId = 0xffff_ffff;

export interface Handle {
  address: number;
  pages: number;
  name: string;
  savedMap?: PageId[];
}

function powerOn() {
  return {
    handles: new Map<number, Handle>([[0, { address: 0, pages: 0, name: NO_NAME }]]),
    frame: new Array<PageId>(FRAME_PAGES).fill(UNMAPPED),
    /** For the calls that are meant for an operating system. */
    system: { enabled: true, key: 0, contextPointer: 0 },
  };
}

export function frameAddress(slot: number): number {
  return FRAME + slot * PAGE_SIZE;
}

export class ExpandedMemory {
  readonly state: ReturnType<typeof powerOn>;
  #stopMirroring?: Cancel;

  constructor(readonly machine: Machine) {
    this.state = machine.state(powerOn, "ems");
  }

  get regs() {
    return this.machine.regs;
  }

  get totalPages(): number {
    return Math.min(MAX_PAGES, Math.floor(this.machine.extended.statistics().total / PAGE_SIZE));
  }

  get freePages(): number {
    let unused = this.totalPages;
    for (const { pages } of this.state.handles.values()) unused -= pages;
    return Math.min(unused, Math.floor(this.machine.extended.statistics().largest / PAGE_SIZE));
  }

  handle(number = this.regs.dx): Handle {
    return this.state.handles.get(number) ?? refuse(EmsError.BAD_HANDLE);
  }

  allocate(pages: number): number {
    let number = 1;
    while (this.state.handles.has(number)) number++;
    if (number >= MAX_HANDLES) refuse(EmsError.OUT_OF_HANDLES);
    const handle = { address: 0, pages: 0, name: NO_NAME };
    this.#setSize(handle, pages);
    this.state.handles.set(number, handle);
    return number;
  }

  resize(number: number, pages: number): void {
    this.#setSize(this.handle(number), pages);
    this.state.frame = this.state.frame.map((page) => this.#exists(page) ? page : UNMAPPED);
    this.#mirrorAliases();
  }

  pageId(handle: number, logical: number): PageId {
    const { pages } = this.handle(handle);
    if (logical === NO_PAGE) return UNMAPPED;
    return logical < pages ? handle * 0x10000 + logical : refuse(EmsError.BAD_LOGICAL_PAGE);
  }

  /** A page that has been freed since its id was saved leaves the slot unmapped. */
  map(slot: number, page: PageId): void {
    const { frame } = this.state;
    if (slot >= FRAME_PAGES) refuse(EmsError.BAD_PHYSICAL_PAGE);
    if (frame[slot] === page) return;
    this.#store(frame[slot]);
    if (this.#exists(page)) this.#store(page);
    else page = UNMAPPED;
    frame[slot] = page;
    this.#load(slot);
    this.#mirrorAliases();
  }

  /** Brings a handle's own memory up to date with the frame. */
  flush(handle: number): void {
    for (const page of this.state.frame) if (page >>> 16 === handle) this.#store(page);
  }

  /** Shows a change to a handle's own memory in the frame. */
  refresh(address: number, length: number): void {
    this.state.frame.forEach((page, slot) => {
      if (page === UNMAPPED) return;
      const home = this.#home(page), from = Math.max(address, home);
      const to = Math.min(address + length, home + PAGE_SIZE);
      if (from < to) this.machine.memory.copy(frameAddress(slot) + from - home, from, to - from);
    });
  }

  #setSize(handle: Handle, pages: number): void {
    if (pages > this.totalPages) refuse(EmsError.MORE_THAN_EXIST);
    if (pages - handle.pages > this.freePages) refuse(EmsError.MORE_THAN_FREE);
    handle.address = resizeExtended(this.machine, handle.address, pages * PAGE_SIZE) ??
      refuse(EmsError.MORE_THAN_FREE);
    handle.pages = pages;
  }

  #exists(page: PageId): boolean {
    return (page & 0xffff) < (this.state.handles.get(page >>> 16)?.pages ?? 0);
  }

  #home(page: PageId): number {
    return this.handle(page >>> 16).address + (page & 0xffff) * PAGE_SIZE;
  }

  #load(slot: number): void {
    const page = this.state.frame[slot];
    if (page !== UNMAPPED) this.machine.memory.copy(frameAddress(slot), this.#home(page), PAGE_SIZE);
  }

  #store(page: PageId): void {
    const { frame } = this.state, { memory } = this.machine, first = frame.indexOf(page);
    if (page === UNMAPPED || first < 0) return;
    const home = this.#home(page);
    if (first === frame.lastIndexOf(page)) return memory.copy(home, frameAddress(first), PAGE_SIZE);
    // A write by DOS, such as a file read, has reached only one of the copies.
    const stored = memory.writable(home, PAGE_SIZE), before = stored.slice();
    frame.forEach((other, slot) => {
      if (other !== page) return;
      const copy = memory.view(frameAddress(slot), PAGE_SIZE);
      for (let i = 0; i < PAGE_SIZE; i++) if (copy[i] !== before[i]) stored[i] = copy[i];
    });
    this.refresh(home, PAGE_SIZE);
  }

  #isAliased(page: PageId): boolean {
    return page !== UNMAPPED && this.state.frame.indexOf(page) !== this.state.frame.lastIndexOf(page);
  }

  /** While one page is in the frame twice, the CPU's writes have to reach both copies. */
  #mirrorAliases(): void {
    if (!this.state.frame.some((page) => this.#isAliased(page))) {
      this.#stopMirroring?.();
      this.#stopMirroring = undefined;
      return;
    }
    const { memory } = this.machine;
    this.#stopMirroring ??= this.machine.hookMemory(FRAME, FRAME_PAGES * PAGE_SIZE, {
      read: (address, size) =>
        size === 1 ? memory.u8(address) : size === 2 ? memory.u16(address) : memory.u32(address),
      write: (address, size, value) => this.#writeMirrored(address, size, value),
    });
  }

  #writeMirrored(address: number, size: AccessSize, value: number): void {
    const { memory } = this.machine, { frame } = this.state;
    for (let at = address; at < address + size; at++, value >>>= 8) {
      const page = frame[Math.floor((at - FRAME) / PAGE_SIZE)] ?? UNMAPPED, offset = at % PAGE_SIZE;
      memory.setU8(at, value);
      if (!this.#isAliased(page)) continue;
      memory.setU8(this.#home(page) + offset, value);
      frame.forEach((other, slot) => other === page && memory.setU8(frameAddress(slot) + offset, value));
    }
  }
}

import { Exception, GUEST_SIZE } from "../cpu/layout.ts";
import { linear, type Memory } from "../cpu/memory.ts";
import { CpuFault, type Processor } from "../cpu/processor.ts";
import { DPMI_ROM_SEGMENT } from "../guest/memory_map.ts";
import { struct } from "../guest/struct.ts";
import { DpmiError, Failure } from "./errors.ts";
import type { Client, ServerState } from "./state.ts";

const Descriptor = struct({
  limitLow: [0, "u16"],
  baseLow: [2, "u16"],
  baseMiddle: [4, "u8"],
  /** The access byte, then the limit's top four bits, then the size and granularity bits. */
  rights: [5, "u16"],
  baseHigh: [7, "u8"],
});

export const Rights = {
  DATA: 0xf3,
  CODE: 0xfb,
  LDT: 0x82,
  WRITABLE: 0x02,
  EXPAND_DOWN: 0x04,
  EXECUTABLE: 0x08,
  /** Not a system descriptor, and of privilege level 3. */
  USER: 0x70,
  PRESENT: 0x80,
  LIMIT_HIGH: 0x0f00,
  BIG: 0x4000,
  PAGES: 0x8000,
} as const;

export const DESCRIPTOR_SIZE = 8;
export const LDT_ENTRIES = 8192;
export const LDT_SIZE = LDT_ENTRIES * DESCRIPTOR_SIZE;
export const GDT_SIZE = 0x48;
/** Function 000Dh alone hands out the entries below this one. */
const FIRST_GENERAL_ENTRY = 16;

const LDT_SELECTOR = 0x08;
export const SERVER_CODE = 0x13;
/** Programs load 40h in protected mode too, and expect the BIOS data area. */
const BIOS_DATA = 0x40;

const IN_LDT = 4;

function selectorOf(entry: number): number {
  return entry * DESCRIPTOR_SIZE + 7;
}

/** The GDT, and the LDT that all clients share. */
export class Descriptors {
  readonly #memory: Memory;
  readonly #ldt: number;
  readonly #owners: Uint8Array;

  constructor(cpu: Processor, state: ServerState) {
    this.#memory = cpu.memory;
    this.#ldt = state.tables;
    this.#owners = state.owners;
    this.define(LDT_SELECTOR, this.#ldt, LDT_SIZE - 1, Rights.LDT);
    this.define(SERVER_CODE, linear(DPMI_ROM_SEGMENT), 0xfff, Rights.CODE);
    this.define(BIOS_DATA, linear(BIOS_DATA), 0xffff, Rights.DATA);
    const gdt = { start: this.#ldt + LDT_SIZE, length: GDT_SIZE };
    cpu.setDescriptorTables(gdt, { start: this.#ldt, length: LDT_SIZE }, LDT_SELECTOR);
  }

  /** The first of `count` consecutive empty data descriptors. */
  allocate(client: Client, count = 1): number {
    if (count === 0) throw new DpmiError(Failure.BAD_VALUE);
    for (let entry = FIRST_GENERAL_ENTRY, run = 0; entry < LDT_ENTRIES; entry++) {
      run = this.#owners[entry] ? 0 : run + 1;
      if (run < count) continue;
      const first = selectorOf(entry - count + 1);
      this.claim(client, first, count);
      return first;
    }
    throw new DpmiError(Failure.NO_DESCRIPTOR);
  }

  /** Allocates these very descriptors. */
  claim(client: Client, selector: number, count = 1): void {
    if (!(selector & IN_LDT)) throw new DpmiError(Failure.BAD_SELECTOR);
    const first = selector >> 3, end = first + count;
    if (end > LDT_ENTRIES || this.#owners.subarray(first, end).some((owner) => owner !== 0)) {
      throw new DpmiError(Failure.NO_DESCRIPTOR);
    }
    for (let entry = first; entry < end; entry++) {
      this.#owners[entry] = client.id + 1;
      this.define(selectorOf(entry), 0, 0, Rights.DATA | (client.is32 ? Rights.BIG : 0));
    }
  }

  create(client: Client, base: number, limit: number, rights: number = Rights.DATA): number {
    const selector = this.allocate(client);
    this.define(selector, base, limit, rights);
    return selector;
  }

  /** The lasting selector for a real-mode segment. */
  forSegment(client: Client, segment: number): number {
    const known = client.segmentSelectors.get(segment);
    if (known && this.ownerOf(known) === client.id && this.base(known) === linear(segment)) return known;
    const selector = this.create(client, linear(segment), 0xffff);
    client.segmentSelectors.set(segment, selector);
    return selector;
  }

  /** The real-mode segment that a selector stands for. */
  toSegment(selector: number): number {
    const base = this.base(this.readable(selector));
    if (base % 16 !== 0 || base > linear(0xffff)) throw new DpmiError(Failure.BAD_SELECTOR);
    return base >> 4;
  }

  free(selector: number): void {
    this.#owners[selector >> 3] = 0;
    this.#memory.fill(this.addressOf(selector), DESCRIPTOR_SIZE, 0);
  }

  freeAll(client: Client): void {
    const owner = client.id + 1;
    for (let entry = 0; (entry = this.#owners.indexOf(owner, entry)) >= 0;) this.free(selectorOf(entry));
  }

  /** The id of the client that has a selector, or -1. */
  ownerOf(selector: number): number {
    return selector & IN_LDT ? this.#owners[selector >> 3] - 1 : -1;
  }

  /** Returns a selector that a client may change, and fails the call for any other. */
  changeable(selector: number): number {
    if (this.ownerOf(selector) < 0) throw new DpmiError(Failure.BAD_SELECTOR);
    return selector;
  }

  /** As `changeable`, but the server's public selectors pass too. */
  readable(selector: number): number {
    return (selector | 3) === SERVER_CODE || (selector & ~3) === BIOS_DATA
      ? selector
      : this.changeable(selector);
  }

  addressOf(selector: number): number {
    return this.#ldt + (selector & IN_LDT ? 0 : LDT_SIZE) + (selector & ~7);
  }

  define(selector: number, base: number, limit: number, rights: number): void {
    this.setRights(selector, rights);
    this.setBase(selector, base);
    this.setLimit(selector, limit);
  }

  base(selector: number): number {
    const descriptor = this.#at(selector);
    return (descriptor.baseLow | (descriptor.baseMiddle << 16) | (descriptor.baseHigh << 24)) >>> 0;
  }

  setBase(selector: number, base: number): void {
    const descriptor = this.#at(selector);
    descriptor.baseLow = base;
    descriptor.baseMiddle = base >>> 16;
    descriptor.baseHigh = base >>> 24;
  }

  limit(selector: number): number {
    const { limitLow, rights } = this.#at(selector);
    const units = limitLow | ((rights & Rights.LIMIT_HIGH) << 8);
    return rights & Rights.PAGES ? units * 0x1000 + 0xfff : units;
  }

  /** A limit of 1 MiB or more is rounded up to the end of its page. */
  setLimit(selector: number, limit: number): void {
    const descriptor = this.#at(selector);
    const inPages = limit > 0xfffff;
    const units = inPages ? limit >>> 12 : limit;
    descriptor.limitLow = units;
    descriptor.rights = (descriptor.rights & ~(Rights.LIMIT_HIGH | Rights.PAGES)) |
      ((units >> 8) & Rights.LIMIT_HIGH) | (inPages ? Rights.PAGES : 0);
  }

  rights(selector: number): number {
    return this.#at(selector).rights & ~Rights.LIMIT_HIGH;
  }

  setRights(selector: number, rights: number): void {
    const descriptor = this.#at(selector);
    descriptor.rights = (descriptor.rights & Rights.LIMIT_HIGH) | (rights & ~Rights.LIMIT_HIGH);
  }

  /** Whether a data segment register could take the selector. */
  isLoadable(selector: number): boolean {
    if (!(selector & IN_LDT) && selector >= GDT_SIZE) return false;
    const rights = this.#at(selector).rights, needed = Rights.PRESENT | Rights.USER;
    return (rights & needed) === needed &&
      (rights & (Rights.EXECUTABLE | Rights.WRITABLE)) !== Rights.EXECUTABLE;
  }

  /** The linear address of a client's buffer. A bad one faults, as it would in a server made of x86 code. */
  resolve(selector: number, offset: number, length: number): number {
    if (length === 0) return 0;
    if (!this.isLoadable(selector)) throw new CpuFault(Exception.PROTECTION, selector & ~3);
    const expandsDown =
      (this.rights(selector) & (Rights.EXECUTABLE | Rights.EXPAND_DOWN)) === Rights.EXPAND_DOWN;
    const limit = this.limit(selector);
    const address = (this.base(selector) + offset) >>> 0;
    if ((expandsDown ? offset <= limit : offset + length - 1 > limit) || address + length > GUEST_SIZE) {
      throw new CpuFault(Exception.PROTECTION, 0);
    }
    return address;
  }

  #at(selector: number) {
    return Descriptor.at(this.#memory, this.addressOf(selector));
  }
}

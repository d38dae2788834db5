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

/** Every call and mode switch reads descriptors, so they are reached by offset and not through views. */
const LIMIT_LOW = Descriptor.offsetOf("limitLow"), BASE_LOW = Descriptor.offsetOf("baseLow");
const BASE_MIDDLE = Descriptor.offsetOf("baseMiddle"), BASE_HIGH = Descriptor.offsetOf("baseHigh");
export const RIGHTS = Descriptor.offsetOf("rights");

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
/** Function 000Dh alone hands out the entries below this one, and each client has its own. */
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
  readonly #clients: readonly Client[];

  constructor(cpu: Processor, state: ServerState) {
    this.#memory = cpu.memory;
    this.#ldt = state.tables;
    this.#owners = state.owners;
    this.#clients = state.clients;
    this.define(LDT_SELECTOR, this.#ldt, LDT_SIZE - 1, Rights.LDT);
    this.define(SERVER_CODE, linear(DPMI_ROM_SEGMENT), 0xfff, Rights.CODE);
    this.define(BIOS_DATA, linear(BIOS_DATA), 0xffff, Rights.DATA);
    const gdt = { start: this.#ldt + LDT_SIZE, length: GDT_SIZE };
    cpu.setDescriptorTables(gdt, { start: this.#ldt, length: LDT_SIZE }, LDT_SELECTOR);
  }

  /** The first of `count` consecutive empty data descriptors. */
  allocate(client: Client, count = 1): number {
    if (count === 0) throw new DpmiError(Failure.BAD_VALUE);
    for (let entry = FIRST_GENERAL_ENTRY; (entry = this.#owners.indexOf(0, entry)) >= 0;) {
      const run = this.#freeRun(entry, count);
      if (run === count) return this.#take(client, entry, count);
      entry += run;
    }
    throw new DpmiError(Failure.NO_DESCRIPTOR);
  }

  /** Allocates these very descriptors. */
  claim(client: Client, selector: number, count = 1): void {
    if (!(selector & IN_LDT)) throw new DpmiError(Failure.BAD_SELECTOR);
    if (selector >> 3 < FIRST_GENERAL_ENTRY && this.ownerOf(selector) !== client.id) this.#displace(selector);
    if (this.#freeRun(selector >> 3, count) < count) throw new DpmiError(Failure.NO_DESCRIPTOR);
    this.#take(client, selector >> 3, count);
  }

  /** Puts back the descriptors that other clients have displaced. */
  restoreDisplaced(client: Client): void {
    for (const [selector, bytes] of client.displaced) {
      this.#displace(selector);
      this.#take(client, selector >> 3, 1);
      this.#memory.write(this.addressOf(selector), bytes);
    }
    client.displaced.clear();
  }

  #displace(selector: number): void {
    const owner = this.#clients.find(({ id }) => id === this.ownerOf(selector));
    owner?.displaced.set(selector | 3, this.#memory.view(this.addressOf(selector), DESCRIPTOR_SIZE).slice());
    this.free(selector);
  }

  #freeRun(first: number, most: number): number {
    let run = 0;
    while (run < most && this.#owners[first + run] === 0) run++;
    return run;
  }

  #take(client: Client, first: number, count: number): number {
    for (let entry = first; entry < first + count; entry++) {
      this.#owners[entry] = client.id + 1;
      this.#clear(selectorOf(entry), Rights.DATA | (client.is32 ? Rights.BIG : 0));
    }
    return selectorOf(first);
  }

  #clear(selector: number, rights: number): void {
    const address = this.addressOf(selector);
    this.#memory.setU32(address, 0);
    this.#memory.setU32(address + 4, 0);
    this.#memory.setU16(address + RIGHTS, rights);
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
    this.#clear(selector, 0);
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
    const memory = this.#memory, at = this.addressOf(selector);
    return (memory.u16(at + BASE_LOW) | (memory.u8(at + BASE_MIDDLE) << 16) |
      (memory.u8(at + BASE_HIGH) << 24)) >>> 0;
  }

  setBase(selector: number, base: number): void {
    const memory = this.#memory, at = this.addressOf(selector);
    memory.setU16(at + BASE_LOW, base);
    memory.setU8(at + BASE_MIDDLE, base >>> 16);
    memory.setU8(at + BASE_HIGH, base >>> 24);
  }

  limit(selector: number): number {
    const at = this.addressOf(selector), rights = this.#memory.u16(at + RIGHTS);
    const units = this.#memory.u16(at + LIMIT_LOW) | ((rights & Rights.LIMIT_HIGH) << 8);
    return rights & Rights.PAGES ? units * 0x1000 + 0xfff : units;
  }

  /** A limit of 1 MiB or more is rounded up to the end of its page. */
  setLimit(selector: number, limit: number): void {
    const at = this.addressOf(selector), inPages = limit > 0xfffff, units = inPages ? limit >>> 12 : limit;
    const kept = this.rights(selector) & ~Rights.PAGES;
    this.#memory.setU16(at + LIMIT_LOW, units);
    this.#memory.setU16(
      at + RIGHTS,
      kept | ((units >> 8) & Rights.LIMIT_HIGH) | (inPages ? Rights.PAGES : 0),
    );
  }

  rights(selector: number): number {
    return this.#memory.u16(this.addressOf(selector) + RIGHTS) & ~Rights.LIMIT_HIGH;
  }

  setRights(selector: number, rights: number): void {
    const at = this.addressOf(selector) + RIGHTS;
    this.#memory.setU16(at, (this.#memory.u16(at) & Rights.LIMIT_HIGH) | (rights & ~Rights.LIMIT_HIGH));
  }

  /** Whether a data segment register could take the selector. */
  isLoadable(selector: number): boolean {
    if (!(selector & IN_LDT) && selector >= GDT_SIZE) return false;
    const rights = this.rights(selector), needed = Rights.PRESENT | Rights.USER;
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
}

import type { Memory } from "../../cpu/memory.ts";
import type { CallRow } from "../../guest/call_table.ts";
import { struct } from "../../guest/struct.ts";
import { DESCRIPTOR_SIZE, RIGHTS, Rights } from "../descriptors.ts";
import { DpmiError, Failure } from "../errors.ts";
import type { DpmiServer } from "../server.ts";

/** An item of functions 000Eh and 000Fh; the descriptor follows the selector. */
const ListItem = struct({ selector: [0, "u16"], descriptor: [2, DESCRIPTOR_SIZE] });
const LIST_ITEM_SIZE = 10;

/** A client may make code and data descriptors of its own privilege level, and nothing else. */
function checkAccess(access: number): void {
  if (access & Rights.PRESENT && (access & Rights.USER) !== Rights.USER) {
    throw new DpmiError(Failure.BAD_VALUE);
  }
}

/** Quicker than `memory.copy`, which is made for blocks. */
function copyDescriptor(memory: Memory, to: number, from: number): void {
  const low = memory.u32(from), high = memory.u32(from + 4);
  memory.setU32(to, low);
  memory.setU32(to + 4, high);
}

function allocate({ regs, descriptors, client }: DpmiServer): void {
  regs.ax = descriptors.allocate(client, regs.cx);
}

function free(server: DpmiServer): void {
  const { regs, descriptors } = server, selector = descriptors.changeable(regs.bx) | 3;
  if (selector === regs.ss || selector === server.client.lockedStack.selector) {
    throw new DpmiError(Failure.BAD_SELECTOR);
  }
  if (selector === regs.cs) throw new DpmiError(Failure.BAD_SELECTOR);
  descriptors.free(selector);
  server.reloadSelector(selector);
}

function segmentToDescriptor({ regs, descriptors, client }: DpmiServer): void {
  regs.ax = descriptors.forSegment(client, regs.bx);
}

function getBase({ regs, descriptors }: DpmiServer): void {
  const base = descriptors.base(descriptors.readable(regs.bx));
  regs.cx = base >>> 16;
  regs.dx = base;
}

function setBase(server: DpmiServer): void {
  const { regs, descriptors } = server;
  descriptors.setBase(descriptors.changeable(regs.bx), regs.cx * 0x10000 + regs.dx);
  server.reloadSelector(regs.bx);
}

function setLimit(server: DpmiServer): void {
  const { regs, descriptors } = server,
    selector = descriptors.changeable(regs.bx),
    limit = regs.cx * 0x10000 + regs.dx;
  if (limit > 0xfffff && (limit & 0xfff) !== 0xfff) throw new DpmiError(Failure.BAD_VALUE);
  descriptors.setLimit(selector, limit);
  server.reloadSelector(selector);
}

function setRights(server: DpmiServer): void {
  const { regs, descriptors } = server, selector = descriptors.changeable(regs.bx);
  checkAccess(regs.cl);
  descriptors.setRights(selector, regs.cx);
  server.reloadSelector(selector);
}

function createAlias({ regs, descriptors, memory, client }: DpmiServer): void {
  const original = descriptors.readable(regs.bx), alias = descriptors.allocate(client);
  copyDescriptor(memory, descriptors.addressOf(alias), descriptors.addressOf(original));
  const rights = descriptors.rights(original);
  if (rights & Rights.EXECUTABLE) descriptors.setRights(alias, (rights & 0xff00) | Rights.DATA);
  regs.ax = alias;
}

function read({ descriptors, memory }: DpmiServer, selector: number, to: number): void {
  copyDescriptor(memory, to, descriptors.addressOf(descriptors.readable(selector)));
}

function write(server: DpmiServer, selector: number, from: number): void {
  const { descriptors, memory } = server, to = descriptors.addressOf(descriptors.changeable(selector));
  checkAccess(memory.u8(from + RIGHTS));
  copyDescriptor(memory, to, from);
  server.reloadSelector(selector);
}

function one(transfer: typeof read): (server: DpmiServer) => void {
  return (server) => transfer(server, server.regs.bx, server.buffer(DESCRIPTOR_SIZE));
}

/** After a failure CX says how many were done. */
function several(transfer: typeof read): (server: DpmiServer) => void {
  return (server) => {
    const regs = server.regs, count = regs.cx, list = server.buffer(count * LIST_ITEM_SIZE);
    for (regs.cx = 0; regs.cx < count; regs.cx++) {
      const item = ListItem.at(server.memory, list + regs.cx * LIST_ITEM_SIZE);
      transfer(server, item.selector, item.address + ListItem.offsetOf("descriptor"));
    }
  };
}

/** Reserved calls that Windows programs make: nothing is ever swapped out. */
function lockSelector({ regs, descriptors }: DpmiServer): void {
  descriptors.changeable(regs.bx);
}

export const descriptorCalls: readonly CallRow<DpmiServer>[] = [
  [0x0000, "allocate_descriptors", allocate, "cx -> ax"],
  [0x0001, "free_descriptor", free, "bx ->"],
  [0x0002, "segment_to_descriptor", segmentToDescriptor, "bx -> ax"],
  [0x0003, "selector_increment", ({ regs }) => regs.ax = DESCRIPTOR_SIZE, "-> ax"],
  [0x0004, "lock_selector", lockSelector, "bx ->"],
  [0x0005, "unlock_selector", lockSelector, "bx ->"],
  [0x0006, "get_base", getBase, "bx -> cx dx"],
  [0x0007, "set_base", setBase, "bx cx dx ->"],
  [0x0008, "set_limit", setLimit, "bx cx dx ->"],
  [0x0009, "set_rights", setRights, "bx cx ->"],
  [0x000a, "create_alias", createAlias, "bx -> ax"],
  [0x000b, "get_descriptor", one(read), "bx ->"],
  [0x000c, "set_descriptor", one(write), "bx ->"],
  [
    0x000d,
    "allocate_specific_descriptor",
    (server) => server.descriptors.claim(server.client, server.regs.bx),
    "bx ->",
  ],
  [0x000e, "get_descriptors", several(read), "cx -> cx"],
  [0x000f, "set_descriptors", several(write), "cx -> cx"],
];

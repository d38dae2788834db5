/** Carries a protected-mode caller's pointer arguments through the buffer in its private area. */
import { linear } from "../../cpu/memory.ts";
import { DpmiError } from "../errors.ts";
import type { DpmiServer, PointerRegister } from "../server.ts";
import { PrivateArea } from "../state.ts";

export const BUFFER_SIZE = PrivateArea.END - PrivateArea.BUFFER;
const MAX_PATH = 261;
const INSUFFICIENT_MEMORY = 8;

export type Pointer = `${"ds" | "es"}:${PointerRegister}`;
export type Translation = (server: DpmiServer) => void;

/** A number of bytes, or how to find it; `start` gives the linear address of the caller's data. */
type Size = number | ((server: DpmiServer, start: () => number) => number);

export interface Argument {
  readonly segment: "ds" | "es";
  readonly offset: PointerRegister;
  /** The number of bytes that go down to real mode. */
  readonly sent: Size;
  /** The room for results, and the number of them that come back if the call succeeds. */
  readonly room: Size;
  readonly received: Size;
}

function split(pointer: Pointer) {
  return { segment: pointer.slice(0, 2) as "ds" | "es", offset: pointer.slice(3) as PointerRegister };
}

const textSize: Size = (server, start) => server.memory.text(start(), MAX_PATH).length + 1;

export function input(pointer: Pointer, size: Size = textSize): Argument {
  return { ...split(pointer), sent: size, room: 0, received: 0 };
}

export function output(pointer: Pointer, room: Size, received: Size = room): Argument {
  return { ...split(pointer), sent: 0, room, received };
}

export function textOutput(pointer: Pointer): Argument {
  return output(pointer, MAX_PATH, textSize);
}

/** A string that the call makes longer. */
export function textUpdate(pointer: Pointer): Argument {
  return { ...textOutput(pointer), sent: textSize };
}

/** Also for a result that the call may fill only in part. */
export function update(pointer: Pointer, size: Size): Argument {
  return { ...split(pointer), sent: size, room: size, received: size };
}

export function bufferAddress(server: DpmiServer, offset: number = PrivateArea.BUFFER): number {
  return linear(server.client.privateSegment, offset);
}

function measure(server: DpmiServer, size: Size, start: () => number): number {
  return typeof size === "number" ? size : size(server, start);
}

/**
 * Makes a real-mode call with copies of the arguments; the caller's pointer registers stay as they were.
 * Returns how far the call moved each pointer.
 */
export function callWith(server: DpmiServer, vector: number, args: readonly Argument[]): number[] {
  const { regs, memory, descriptors } = server;
  let next: number = PrivateArea.BUFFER;
  const copies = args.map((argument) => {
    const selector = regs[argument.segment], offset = server.wide(argument.offset), at = next;
    const start = () => descriptors.resolve(selector, offset, 1);
    const sent = measure(server, argument.sent, start);
    next += Math.max(sent, measure(server, argument.room, start));
    if (next > PrivateArea.END) throw new DpmiError(INSUFFICIENT_MEMORY);
    memory.copy(bufferAddress(server, at), descriptors.resolve(selector, offset, sent), sent);
    return { argument, selector, offset, at };
  });
  for (const { argument, at } of copies) regs[argument.offset] = at;
  server.inRealMode(() => server.machine.callInterrupt(vector));
  return copies.map(({ argument, selector, offset, at }) => {
    const moved = regs[argument.offset] - at, copy = bufferAddress(server, at);
    regs[argument.offset] = offset;
    // Calls that have no error result leave the carry flag as it was, so a copy that was sent always comes back.
    const wanted = argument.sent !== 0 || !regs.carry;
    const received = wanted
      ? Math.min(measure(server, argument.received, () => copy), PrivateArea.END - at)
      : 0;
    memory.copy(descriptors.resolve(selector, offset, received), copy, received);
    return moved;
  });
}

export function passing(vector: number, ...args: Argument[]): Translation {
  return (server) => void callWith(server, vector, args);
}

/** For a call that returns a real-mode pointer: the caller gets a selector for its segment. */
export function returning(vector: number, pointer: Pointer): Translation {
  const { segment, offset } = split(pointer);
  return (server) => {
    const { regs, client } = server;
    const result = server.inRealMode(() => {
      server.machine.callInterrupt(vector);
      return regs[segment];
    });
    if (result === client.privateSegment) return;
    regs[segment] = server.descriptors.forSegment(client, result);
    server.setWide(offset, regs[offset]);
  };
}

/** Runs the translation that a table has for a call, if it has one. */
export function translate(server: DpmiServer, translation: Translation | undefined): boolean {
  translation?.(server);
  return translation !== undefined;
}

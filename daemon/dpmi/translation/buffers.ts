/** Carries a protected-mode caller's pointer arguments through the buffer in its private area. */
import { linear } from "../../cpu/memory.ts";
import { MAX_PATH } from "../../dos/structures.ts";
import { allocateDos, freeDos } from "../calls/dos_memory.ts";
import { Errors } from "../../dos/errors.ts";
import { DpmiError } from "../errors.ts";
import type { PointerRegister } from "../pointer_registers.ts";
import type { DpmiServer } from "../server.ts";
import { PrivateArea } from "../state.ts";

export const BUFFER_SIZE = PrivateArea.END - PrivateArea.BUFFER;
const SEGMENT_SIZE = 0x10000;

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

export function split(pointer: Pointer) {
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
  return output(pointer, MAX_PATH + 1, textSize);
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

/** Runs `action` with `size` bytes of conventional memory: the usual buffer, or else a block from DOS. */
export function withBuffer<T>(
  server: DpmiServer,
  size: number,
  action: (segment: number, offset: number) => T,
): T {
  if (size <= BUFFER_SIZE) return action(server.client.privateSegment, PrivateArea.BUFFER);
  return withDosBlock(server, size, (segment) => action(segment, 0));
}

export function withDosBlock<T>(server: DpmiServer, size: number, action: (segment: number) => T): T {
  if (size > SEGMENT_SIZE) throw new DpmiError(Errors.outOfMemory.code);
  const segment = allocateDos(server, size), result = action(segment);
  freeDos(server, segment);
  return result;
}

/**
 * Makes a real-mode call with copies of the arguments; the caller's pointer registers stay as they were.
 * Returns how far the call moved each pointer.
 */
export function callWith(server: DpmiServer, vector: number, args: readonly Argument[]): number[] {
  const { regs, memory, descriptors } = server;
  let total = 0;
  const copies = args.map((argument) => {
    const selector = regs[argument.segment], offset = server.wide(argument.offset), at = total;
    const start = () => descriptors.resolve(selector, offset, 1);
    const sent = measure(server, argument.sent, start),
      room = Math.max(sent, measure(server, argument.room, start));
    total += room;
    return { argument, selector, offset, at, room, sent, from: descriptors.resolve(selector, offset, sent) };
  });
  return withBuffer(server, total, (segment, first) => {
    for (const { argument, at, from, sent } of copies) {
      memory.copy(linear(segment, first + at), from, sent);
      regs[argument.offset] = first + at;
    }
    server.inRealMode(() => {
      regs.ds = regs.es = segment;
      server.machine.callInterrupt(vector);
    });
    return copies.map(({ argument, selector, offset, at, room }) => {
      const moved = regs[argument.offset] - first - at, copy = linear(segment, first + at);
      regs[argument.offset] = offset;
      // Calls that have no error result leave the carry flag as it was, so a copy that was sent always comes back.
      const wanted = argument.sent !== 0 || !regs.carry;
      const received = wanted ? Math.min(measure(server, argument.received, () => copy), room) : 0;
      if (received > 0) memory.copy(descriptors.resolve(selector, offset, received), copy, received);
      return moved;
    });
  });
}

export function passing(vector: number, ...args: Argument[]): Translation {
  return (server) => void callWith(server, vector, args);
}

/** Makes a real-mode call that returns a pointer: the caller gets a selector for its segment. */
export function callReturning(server: DpmiServer, pointer: Pointer, call: () => void): void {
  const { regs, client } = server, { segment, offset } = split(pointer);
  const result = server.inRealMode(() => {
    call();
    return regs[segment];
  });
  if (result === client.privateSegment) return;
  regs[segment] = server.descriptors.forSegment(client, result);
  server.setWide(offset, regs[offset]);
}

export function returning(vector: number, pointer: Pointer): Translation {
  return (server) => callReturning(server, pointer, () => server.machine.callInterrupt(vector));
}

/** A program seldom checks for the failure of such a call, so the user is told. */
export function warnOfRefusal({ machine }: DpmiServer, call: string, why: string): void {
  machine.warn(`${call} fails in protected mode: ${why}`);
}

/** Runs the translation that a table has for a call, if it has one. */
function translate(server: DpmiServer, translation: Translation | undefined): boolean {
  translation?.(server);
  return translation !== undefined;
}

export function each(calls: number[], translation: Translation): [number, Translation][] {
  return calls.map((call) => [call, translation]);
}

/** Serves an interrupt whose calls are told apart by AX, or else by AH. */
export function byFunction(
  byAx: [number, Translation][],
  byAh: [number, Translation][] = [],
): (server: DpmiServer) => boolean {
  const wide = new Map(byAx), narrow = new Map(byAh);
  return (server) => translate(server, wide.get(server.regs.ax) ?? narrow.get(server.regs.ah));
}

/**
 * The exact rules for going through a segment, on which the checks of all tiers in this folder fall back. Each check
 * must see to it that a linear address is below `GUEST_SIZE`.
 */
import { Exception, GUEST_SIZE, Seg, SegmentField, State } from "../layout.ts";
import { Attribute, expandsDown, isReadable, isWritable } from "../semantics/attributes.ts";
import { callouts } from "../semantics/callouts.ts";
import { segmentState, setState, state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { call, select, Type, type Val } from "../wasm/expr.ts";
import { add, and, eq, eqz, geU, gtU, leU, ltS, ltU, ne, or, orAll, sub } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";

const { I32 } = Type;
const { BASE, LIMIT, ATTRIBUTES } = SegmentField;

/** The values of `SegmentField.LOW`, and of a span, for a descriptor. */
export function spanOf(code: Code, base: Val, limit: Val, attributes: Val): { low: Val; span: Val } {
  const down = code.let(expandsDown(attributes));
  const low = code.let(select(down, add(limit, 1), 0));
  const high = code.let(select(down, select(and(attributes, Attribute.BIG), -1, 0xffff), limit));
  const tooSmall = or(ltU(sub(high, low), 2), and(down, geU(limit, high)));
  const inSegment = code.let(sub(sub(high, low), 2)),
    inMemory = code.let(sub(GUEST_SIZE - 3, add(base, low)));
  const least = select(ltU(inSegment, inMemory), inSegment, inMemory);
  const span = code.let(select(or(tooSmall, gtU(inMemory, GUEST_SIZE - 3)), 0, least));
  return { low, span };
}

/** (segment, offset, length, is a write): the exact check of an access. */
export const permits = routine(
  "permits",
  [I32, I32, I32, I32],
  [I32],
  (code, segment, offset, length, write) => {
    const attributes = code.let(segmentState(segment, ATTRIBUTES));
    const limit = segmentState(segment, LIMIT);
    const last = code.let(add(offset, sub(length, 1)));
    const aboveLimit = and(gtU(offset, limit), leU(last, select(and(attributes, Attribute.BIG), -1, 0xffff)));
    const inRange = and(geU(last, offset), select(expandsDown(attributes), aboveLimit, leU(last, limit)));
    const allowed = select(write, isWritable(attributes), isReadable(attributes));
    code.return(and(and(inRange, allowed), ne(attributes, 0)));
  },
);

/** Raises a page fault unless the bytes are inside the guest's memory. */
export function checkLinear(code: Code, address: Val, length: Val): void {
  code.ifRarely(gtU(address, sub(GUEST_SIZE, length)), () => {
    setState(code, State.CR2, address);
    code.call(callouts.raise, Exception.PAGE, 0);
  });
}

/** As `permits`, but it raises the fault, and the one for an address beyond memory. */
export const checkAccess = routine(
  "checkAccess",
  [I32, I32, I32, I32],
  [],
  (code, segment, offset, length, write) => {
    code.if(eqz(call(permits, segment, offset, length, write)), () => {
      code.call(callouts.raise, select(eq(segment, Seg.SS), Exception.STACK, Exception.PROTECTION), 0);
    });
    checkLinear(code, code.let(add(segmentState(segment, BASE), offset)), length);
  },
);

/**
 * (segment, offset, bytes, step, address mask, is a write): the lowest linear address of a string that
 * starts at `offset`, or -1 if it faults or wraps round.
 */
export const locateString = routine(
  "locateString",
  [I32, I32, I32, I32, I32, I32],
  [I32],
  (code, segment, offset, bytes, step, mask, write) => {
    const first = code.let(select(ltS(step, 0), sub(sub(offset, step), bytes), offset));
    const address = code.let(add(segmentState(segment, SegmentField.BASE), first));
    const last = code.let(add(address, sub(bytes, 1)));
    const refused = orAll(
      gtU(first, offset),
      gtU(add(first, sub(bytes, 1)), mask),
      eqz(call(permits, segment, first, bytes, write)),
      geU(or(address, last), GUEST_SIZE),
      and(or(address, last), sub(-1, state(State.A20_MASK))),
    );
    code.return(select(refused, -1, address));
  },
);

/** The checks of the WebAssembly JIT. One that fails hands the instruction to the interpreter. */
import type { Anchors, Relation } from "../jit/anchors.ts";
import type { Frame } from "../jit/frame.ts";
import { GUEST_SIZE, Mode, Seg, SegmentField, segmentField, State } from "../layout.ts";
import type { Access, Context } from "../semantics/context.ts";
import { segmentState, state } from "../semantics/state.ts";
import type { Val } from "../wasm/expr.ts";
import { add, and, geU, gtU, or, type Size, sub } from "../wasm/i32.ts";
import { i64 } from "../wasm/wide.ts";
import { spanField } from "./interpreter.ts";

type Checker = Context & { readonly block: { readonly frame: Frame; readonly anchors: Anchors } };

const REAL_SEGMENT_SIZE = 0x1_0000;

function isFlat(x: Checker, segment: number): boolean {
  return x.inMode(Mode.FLAT) !== 0 && (segment === Seg.DS || segment === Seg.SS || segment === Seg.ES);
}

function baseOf(x: Checker, segment: number): Val {
  return isFlat(x, segment) && x.inMode(Mode.ZERO_BASED) ? 0 : x.block.frame.segmentBase(segment);
}

/** Shares the check of an earlier access through the same register, or makes one that later accesses can share. */
export function locateByAnchor(
  x: Checker,
  segment: number,
  offset: Val,
  relation: Relation,
  size: Size,
  access: Access,
): Val | undefined {
  const { anchors } = x.block;
  if (!anchors.isCurrent(relation) || x.inMode(Mode.GENERAL)) {
    return;
  }
  const limited = x.inMode(Mode.PROTECTED) && !isFlat(x, segment);
  const span = access === "write" || !limited || segment === Seg.SS
    ? SegmentField.WRITE_SPAN
    : SegmentField.READ_SPAN;
  const key = segmentField(segment, span);
  const found = anchors.find(key, relation);
  if (found) return found.reach(relation, size);
  // A lone byte in real mode needs no check at all.
  if (size === 1 && !x.inMode(Mode.PROTECTED)) return;
  const anchor = anchors.create(key, relation, add(baseOf(x, segment), offset), limited ? 4 : size);
  if (!anchor) return;
  const { linear, low, length } = anchor;
  if (limited) {
    // The span leaves room for four bytes.
    const last = i64.add(i64.fromU(add(offset, low)), i64.fromS(sub(length, 4)));
    x.interpretIf(i64.geS(last, i64.fromU(state(key))));
  } else if (isFlat(x, segment)) x.interpretIf(gtU(add(linear, low), sub(GUEST_SIZE, length)));
  else x.interpretIf(gtU(add(offset, low), sub(REAL_SEGMENT_SIZE, length)));
  return anchor.reach(relation, size);
}

export function locate(x: Checker, segment: number, offset: Val, length: number, access: Access): Val {
  const general = x.inMode(Mode.GENERAL), flat = isFlat(x, segment);
  if (!x.inMode(Mode.PROTECTED)) {
    if (length > 1 || x.addressMask === -1) {
      x.interpretIf(gtU(offset, REAL_SEGMENT_SIZE - length));
    }
  } else if (!flat) {
    const span = segmentState(
      segment,
      spanField(access),
    );
    const first = general ? sub(offset, segmentState(segment, SegmentField.LOW)) : offset;
    x.interpretIf(or(geU(first, span), length > 4 ? geU(add(first, length - 4), span) : 0));
  }
  const address = x.code.let(
    and(add(baseOf(x, segment), offset), general ? state(State.A20_MASK) : -1),
  );
  if (flat) x.interpretIf(gtU(address, GUEST_SIZE - length));
  return address;
}

/** Works out what native code may reach through each segment register. `native.ts` trusts these numbers. */
import { GUEST_SIZE, Seg, SegmentField } from "../layout.ts";
import { GUEST_ADDRESS, WIDE_ACCESS, Window, WINDOWS } from "../native/layout.ts";
import { Attribute, expandsDown, isReadable, isWritable } from "../semantics/attributes.ts";
import { segmentState } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { select, Type, type Val, type Val64 } from "../wasm/expr.ts";
import { and, eq, eqz, mul, ne, or, sub } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { i64, joinHalves } from "../wasm/wide.ts";

const FOUR_GIB = 1n << 32n, NARROW_SIZE = 0x1_0000n;

function least(code: Code, first: Val64, second: Val64): Val64 {
  const [a, b] = [code.let(first), code.let(second)];
  return select(i64.ltS(a, b), a, b);
}

/** `end - start`, or 0 if that is negative. */
function between(code: Code, start: Val64, end: Val64): Val {
  const bytes = code.let(i64.sub(end, start));
  return code.let(select(i64.gtS(bytes, 0n), i64.low(bytes), 0));
}

/** The host address of a segment's offset 0. */
export function pointerOf(segment: Val): Val64 {
  return i64.add(i64.load(0, GUEST_ADDRESS), i64.fromU(segmentState(segment, SegmentField.BASE)));
}

/** (segment, whether the context is `WRAPPING`), in protected mode. */
export const openWindow = routine("openWindow", [Type.I32, Type.I32], [], (code, segment, wrapping) => {
  const field = (offset: number): Val => code.let(segmentState(segment, offset));
  const attributes = field(SegmentField.ATTRIBUTES),
    base = field(SegmentField.BASE),
    low = field(SegmentField.LOW);
  const afterLimit = code.let(i64.add(i64.fromU(field(SegmentField.LIMIT)), 1n));
  const down = code.let(expandsDown(attributes));
  const top = code.let(select(and(attributes, Attribute.BIG), FOUR_GIB, NARROW_SIZE));

  // The offsets from `start` to `end` are inside the segment, and unless it is wrapping, inside memory.
  const start = code.let(select(down, afterLimit, 0n)), end = code.variable(select(down, top, afterLimit));
  code.if(eqz(wrapping), () => {
    code.set(end, select(down, 0n, least(code, end, i64.sub(BigInt(GUEST_SIZE), i64.fromU(base)))));
  });
  // A 16-bit stack can then be searched for marks in full.
  code.if(eq(segment, Seg.SS), () => code.set(end, least(code, end, top)));

  const signed = (bytes: Val): Val => code.let(select(wrapping, bytes, sub(0, bytes)));
  const narrow = signed(between(code, start, least(code, end, NARROW_SIZE)));
  const wide = signed(between(code, start, i64.sub(end, BigInt(WIDE_ACCESS - 1))));
  const readable = code.let(and(isReadable(attributes), ne(attributes, 0))),
    writable = code.let(isWritable(attributes));
  const window = code.let(mul(segment, Window.SIZE));
  code.storeValue(
    window,
    select(wrapping, joinHalves(low, base), pointerOf(segment)),
    WINDOWS + Window.POINTER,
  );
  code.store(4, window, select(readable, narrow, 0), WINDOWS + Window.NARROW_READ);
  code.store(4, window, select(writable, narrow, 0), WINDOWS + Window.NARROW_WRITE);
  code.store(4, window, select(readable, wide, 0), WINDOWS + Window.WIDE_READ);
  code.store(4, window, select(writable, wide, 0), WINDOWS + Window.WIDE_WRITE);
  code.store(4, window, field(SegmentField.SELECTOR), WINDOWS + Window.SELECTOR);
  code.store(4, window, 0, WINDOWS + Window.RECORD);
});

/** Whether only `Context.WRAPPING` reaches all of some segment. */
export const anySegmentWraps = routine("anySegmentWraps", [], [Type.I32], (code) => {
  const wraps = (segment: number): Val => {
    const [base, limit] = [SegmentField.BASE, SegmentField.LIMIT].map((field) =>
      i64.fromU(segmentState(segment, field))
    );
    return or(
      expandsDown(segmentState(segment, SegmentField.ATTRIBUTES)),
      i64.geU(i64.add(base, limit), FOUR_GIB),
    );
  };
  code.return(Object.values(Seg).map(wraps).reduce(or));
});

/** Segment registers: descriptors, and the checks on loading one. */
import { spanOf } from "../access/segments.ts";
import { Exception, GUEST, Mode, Seg, SegmentField, State } from "../layout.ts";
import type { Code } from "../wasm/code.ts";
import { call, select, Type, type Val } from "../wasm/expr.ts";
import { add, and, bit, eq, eqz, gtU, load, or, orAll, shl, xor } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { Attribute, has, isReadable, isVisible, isWritable } from "./attributes.ts";
import type { Context } from "./context.ts";
import { segmentState, setSegmentState, setState, state } from "./state.ts";

const { I32 } = Type;
const { SELECTOR, BASE, LIMIT, ATTRIBUTES, LOW, READ_SPAN, WRITE_SPAN } = SegmentField;

/** Bits of the interpreter's prefix word that the mode decides; see `interpreter/express.ts` for the second. */
export const PREFIX_OPERAND_32 = 0x200, PREFIX_EXPRESS = 0x400, PREFIX_ADDRESS_32 = 0x800;
/** The modes that have an express loop, and the bits that tell them. */
export const EXPRESS_MODES = { 2: 0, 4: Mode.PROTECTED | Mode.CODE_32 | Mode.STACK_32 } as const;
export const EXPRESS_MODE_BITS = EXPRESS_MODES[4] | Mode.GENERAL;

/** The linear address of a selector's descriptor; 0 for a null selector or one beyond its table. */
export const descriptorAddress = routine("descriptorAddress", [I32], [I32], (code, selector) => {
  const local = and(selector, 4);
  const limit = select(local, state(State.LDT_LIMIT), state(State.GDT_LIMIT));
  code.if(or(eqz(and(selector, 0xfffc)), gtU(or(selector, 7), limit)), () => code.return(0));
  code.return(add(select(local, state(State.LDT_BASE), state(State.GDT_BASE)), and(selector, 0xfff8)));
});

export function descriptorAttributes(address: Val): Val {
  return and(load(2, address, GUEST + 5), 0xf0ff);
}

export function descriptorLimit(code: Code, address: Val): Val {
  const limit = code.let(or(load(2, address, GUEST), and(load(4, address, GUEST + 4), 0xf_0000)));
  return select(and(descriptorAttributes(address), Attribute.PAGES), or(shl(limit, 12), 0xfff), limit);
}

/** Works out `State.MODE`, and the masks that go with it, from the segment registers. */
export const updateMode = routine("updateMode", [], [], (code) => {
  const code32 = code.let(bit(segmentState(Seg.CS, ATTRIBUTES), 14));
  const stack32 = code.let(bit(segmentState(Seg.SS, ATTRIBUTES), 14));
  const data = [Seg.DS, Seg.ES, Seg.SS];
  const kind = Attribute.CODE | Attribute.REVERSED | Attribute.OPEN;
  const limited = (segment: number): Val =>
    or(
      add(segmentState(segment, LIMIT), 1),
      xor(and(segmentState(segment, ATTRIBUTES), kind), Attribute.OPEN),
    );
  const anyBase = orAll(...data.map((segment) => segmentState(segment, BASE)));
  const flatness = select(
    orAll(...data.map(limited)),
    0,
    select(anyBase, Mode.FLAT, Mode.FLAT | Mode.ZERO_BASED),
  );
  const anyLow = orAll(...Object.values(Seg).map((segment) => segmentState(segment, LOW)));
  const sizes = or(code32, shl(stack32, 1));
  const shape = or(flatness, select(anyLow, Mode.GENERAL, 0));
  setState(code, State.MODE, orAll(state(State.BASE_MODE), sizes, shape));
  setState(code, State.STACK_MASK, select(stack32, -1, 0xffff));
  const plainMode = code.let(and(state(State.MODE), EXPRESS_MODE_BITS));
  const express = select(
    or(eq(plainMode, EXPRESS_MODES[2]), eq(plainMode, EXPRESS_MODES[4])),
    PREFIX_EXPRESS,
    0,
  );
  setState(
    code,
    State.DEFAULT_PREFIXES,
    or(select(code32, PREFIX_OPERAND_32 | PREFIX_ADDRESS_32, 0), express),
  );
});

/** Loads a segment register in protected mode. The result is 0, or an exception with nothing changed. */
export const loadDescriptor = routine("loadDescriptor", [I32, I32], [I32], (code, segment, selector) => {
  const set = (field: number, value: Val): void => setSegmentState(code, segment, field, value);
  const failIf = (condition: Val, exception: Val = Exception.PROTECTION): void =>
    code.ifRarely(condition, () => code.return(exception));
  const isCode = eq(segment, Seg.CS), isStack = eq(segment, Seg.SS);

  code.if(eqz(and(selector, 0xfffc)), () => {
    failIf(or(isCode, isStack));
    for (const field of [BASE, LIMIT, ATTRIBUTES, LOW, READ_SPAN, WRITE_SPAN]) set(field, 0);
  }, () => {
    const address = code.let(call(descriptorAddress, selector));
    failIf(eqz(address));
    const attributes = code.let(descriptorAttributes(address));
    failIf(or(eqz(and(attributes, Attribute.USER)), eqz(isVisible(attributes))));
    const fitsStack = and(isWritable(attributes), has(selector, 3));
    const fits = select(isStack, fitsStack, isReadable(attributes));
    failIf(eqz(select(isCode, and(attributes, Attribute.CODE), fits)));
    failIf(eqz(and(attributes, Attribute.PRESENT)), select(isStack, Exception.STACK, Exception.NOT_PRESENT));

    code.store(1, address, or(attributes, Attribute.ACCESSED), GUEST + 5);
    code.if(isCode, () => code.set(selector, or(selector, 3)));
    const limit = code.let(descriptorLimit(code, address));
    const base = code.let(
      or(and(load(4, address, GUEST + 2), 0xff_ffff), shl(load(1, address, GUEST + 7), 24)),
    );
    const { low, span } = spanOf(code, base, limit, attributes);
    set(BASE, base);
    set(LIMIT, limit);
    set(ATTRIBUTES, or(attributes, Attribute.ACCESSED));
    set(LOW, low);
    set(READ_SPAN, select(isReadable(attributes), span, 0));
    set(WRITE_SPAN, select(isWritable(attributes), span, 0));
  });
  set(SELECTOR, selector);
  code.call(updateMode);
  code.return(0);
});

export function selectorOf(x: Context, segment: number): Val {
  return x.code.let(segmentState(segment, SELECTOR));
}

/** Loads a segment register in either mode. `segmentChanged` or `leave` must follow. */
export function loadSegment(x: Context, segment: number, selector: Val): void {
  x.code.if(x.inMode(Mode.PROTECTED), () => {
    const exception = x.code.let(call(loadDescriptor, segment, selector));
    x.raiseIf(exception, exception, and(selector, 0xfffc));
  }, () => {
    setSegmentState(x.code, segment, SELECTOR, selector);
    setSegmentState(x.code, segment, BASE, shl(selector, 4));
  });
}

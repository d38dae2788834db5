/** The control, status and tag words and the pointers to the last instruction, and their images in memory. */
import { GUEST, GUEST_SIZE } from "../layout.ts";
import { setState, setStateBits, state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { call, type Local, select, Type, type Val } from "../wasm/expr.ts";
import { add, and, eq, geU, load, ltU, mul, ne, or, shl, shrU, sub } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { i64 } from "../wasm/wide.ts";
import { evaluate, isNormal, isZero } from "./extended.ts";
import { RegisterStack } from "./register_stack.ts";
import { Control, Fpu, Head, OPCODE_IS_STORED, Slot, SLOT_MASK, Status } from "./state.ts";
import { readSlot, setStatus, statusWord, writeSlot } from "./unit.ts";

const { I32 } = Type;

const Tag = { VALID: 0, ZERO: 1, SPECIAL: 2, EMPTY: 3 } as const;
/** The fields of an environment, each of the operand size. Real mode splits addresses differently. */
const Field = { CONTROL: 0, STATUS: 1, TAGS: 2, CODE: 3, CODE_HIGH: 4, DATA: 5, DATA_HIGH: 6 } as const;
export const ENVIRONMENT_FIELDS = 7;
export const REGISTER_BYTES = 10;
const OPCODE_BITS = 0x7ff;
const LONGEST_INSTRUCTION = 15;

function forEachRegister(code: Code, body: (number: Local) => void): void {
  const number = code.variable(0);
  code.while(ltU(number, 8), () => {
    body(number);
    code.set(number, add(number, 1));
  });
}

function setVacancy(code: Code, number: Val, empty: Val): void {
  code.store(1, mul(number, Slot.SIZE), select(empty, Head.EMPTY >> 16, 0), Fpu.SLOTS + Slot.VACANCY);
}

export function setControl(code: Code, word: Val): void {
  setState(code, Fpu.CONTROL, or(and(word, Control.WRITABLE), Control.ALWAYS_SET));
}

export const initialize = routine("fpuInitialize", [], [], (code) => {
  code.fillMemory(Fpu.TOP, 0, Fpu.OUTPUT - Fpu.TOP);
  setState(code, Fpu.CODE_BASE, OPCODE_IS_STORED);
  setControl(code, Control.INITIAL);
  code.call(setStatus, 0);
  forEachRegister(code, (number) => setVacancy(code, number, 1));
});

/** Finding the opcode here, behind its prefixes, spares every instruction a store. */
const lastOpcode = routine("fpuLastOpcode", [], [I32], (code) => {
  code.if(eq(state(Fpu.CODE_BASE), OPCODE_IS_STORED), () => code.return(state(Fpu.OPCODE)));
  const start = code.let(add(state(Fpu.CODE_BASE), state(Fpu.CODE_OFFSET)));
  code.if(geU(start, GUEST_SIZE - LONGEST_INSTRUCTION - 1), () => code.return(0));
  const at = code.variable(start);
  const inPrefixes = and(ne(and(load(1, at, GUEST), 0xf8), 0xd8), ltU(at, add(start, LONGEST_INSTRUCTION)));
  code.while(inPrefixes, () => code.set(at, add(at, 1)));
  code.return(and(or(shl(load(1, at, GUEST), 8), load(1, at, GUEST + 1)), OPCODE_BITS));
});

function tagWord(code: Code): Val {
  const word = code.variable(0);
  forEachRegister(code, (number) => {
    const slot = mul(number, Slot.SIZE), { significand, head } = evaluate(code, readSlot, slot);

    const tag = select(
      isNormal(significand, head),
      Tag.VALID,
      select(isZero(significand, head), Tag.ZERO, Tag.SPECIAL),
    );
    const empty = load(1, slot, Fpu.SLOTS + Slot.VACANCY);
    code.set(word, or(word, shl(select(empty, Tag.EMPTY, tag), shl(number, 1))));
  });
  return word;
}

/** These routines take a checked guest address, the operand size, and whether the CPU is in protected mode. */
const IMAGE = [I32, I32, I32];

/** FNSTENV, which then masks all exceptions. */
export const storeEnvironment = routine("fpuStoreEnvironment", IMAGE, [], (code, at, size, isProtected) => {
  const put = (field: number, value: Val) => {
    const address = add(at, mul(size, field)), word = code.let(value);
    code.if(
      eq(size, 4),
      () => code.store(4, address, word, GUEST),
      () => code.store(2, address, word, GUEST),
    );
  };
  const putWord = (field: number, value: Val) => put(field, or(value, 0xffff_0000));
  putWord(Field.CONTROL, state(Fpu.CONTROL));
  putWord(Field.STATUS, statusWord());
  putWord(Field.TAGS, tagWord(code));
  const opcode = code.let(call(lastOpcode));
  code.if(isProtected, () => {
    put(Field.CODE, state(Fpu.CODE_OFFSET));
    put(Field.CODE_HIGH, or(state(Fpu.CODE_SELECTOR), shl(opcode, 16)));
    put(Field.DATA, state(Fpu.DATA_OFFSET));
    putWord(Field.DATA_HIGH, state(Fpu.DATA_SELECTOR));
  }, () => {
    const putLinear = (field: number, selector: number, offset: number, lowBits: Val) => {
      const linear = code.let(add(shl(state(selector), 4), state(offset)));
      putWord(field, linear);
      put(field + 1, or(shl(shrU(linear, 16), 12), lowBits));
    };
    putLinear(Field.CODE, Fpu.CODE_SELECTOR, Fpu.CODE_OFFSET, opcode);
    putLinear(Field.DATA, Fpu.DATA_SELECTOR, Fpu.DATA_OFFSET, 0);
  });
  setStateBits(code, Fpu.CONTROL, Status.EXCEPTIONS);
  code.call(setStatus, state(Fpu.STATUS));
});

export const loadEnvironment = routine("fpuLoadEnvironment", IMAGE, [], (code, at, size, isProtected) => {
  const getWord = (field: number) => load(2, add(at, mul(size, field)), GUEST);
  // Nothing may be read beyond the last field, so a narrow one is read twice.
  const lastWord = (field: number) => load(2, add(at, sub(mul(size, field + 1), 2)), GUEST);
  const get = (field: number) => or(getWord(field), select(eq(size, 4), shl(lastWord(field), 16), 0));
  setControl(code, get(Field.CONTROL));
  setState(code, Fpu.TOP, and(shrU(get(Field.STATUS), 6), SLOT_MASK));
  code.call(setStatus, and(getWord(Field.STATUS), ~Status.TOP));
  forEachRegister(code, (number) => {
    setVacancy(code, number, eq(and(shrU(get(Field.TAGS), shl(number, 1)), 3), Tag.EMPTY));
  });
  const loadPointer = (field: number, selector: number, offset: number) => {
    const linear = or(getWord(field), shl(shrU(get(field + 1), 12), 16));
    setState(code, offset, select(isProtected, get(field), linear));
    setState(code, selector, select(isProtected, getWord(field + 1), 0));
  };
  loadPointer(Field.CODE, Fpu.CODE_SELECTOR, Fpu.CODE_OFFSET);
  loadPointer(Field.DATA, Fpu.DATA_SELECTOR, Fpu.DATA_OFFSET);
  setState(code, Fpu.OPCODE, and(shrU(get(Field.CODE_HIGH), select(isProtected, 16, 0)), OPCODE_BITS));
  setState(code, Fpu.CODE_BASE, OPCODE_IS_STORED);
});

/** The registers follow the environment, from ST(0) on. */
function forEachImage(code: Code, at: Val, size: Val, body: (slot: Val, address: Val) => void): void {
  const stack = new RegisterStack(code).begin(), first = add(at, mul(size, ENVIRONMENT_FIELDS));
  forEachRegister(code, (index) => body(stack.slot(index), add(first, mul(index, REGISTER_BYTES))));
}

export const saveAll = routine("fpuSave", IMAGE, [], (code, at, size, isProtected) => {
  code.call(storeEnvironment, at, size, isProtected);
  forEachImage(code, at, size, (slot, address) => {
    const { significand, head } = evaluate(code, readSlot, slot);
    code.storeValue(address, significand, GUEST);
    code.store(2, address, head, GUEST + 8);
  });
  code.call(initialize);
});

export const restoreAll = routine("fpuRestore", IMAGE, [], (code, at, size, isProtected) => {
  code.call(loadEnvironment, at, size, isProtected);
  forEachImage(code, at, size, (slot, address) => {
    const vacancy = code.let(load(1, slot, Fpu.SLOTS + Slot.VACANCY));
    code.call(writeSlot, slot, i64.load(address, GUEST), load(2, address, GUEST + 8));
    code.store(1, slot, vacancy, Fpu.SLOTS + Slot.VACANCY);
  });
});

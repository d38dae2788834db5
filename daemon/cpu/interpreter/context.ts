import { locate, locateBlock } from "../access/interpreter.ts";
import { Attention, Flag, GUEST, Seg, SegmentField, State, STORE_MAP } from "../layout.ts";
import { isMapped } from "../semantics/bulk.ts";
import { type Access, Context } from "../semantics/context.ts";
import { Flags } from "../semantics/flags.ts";
import { writeMapped } from "../semantics/direct_hook.ts";
import { callouts } from "../semantics/callouts.ts";
import type { Flow } from "../semantics/row.ts";
import { PREFIX_ADDRESS_32, PREFIX_EXPRESS, PREFIX_OPERAND_32 } from "../semantics/segments.ts";
import { requestStop, segmentState, setState, setStateBits, state } from "../semantics/state.ts";
import type { Code } from "../wasm/code.ts";
import { call, type Callee, type Local, select, Type, type Val } from "../wasm/expr.ts";
import {
  add,
  and,
  eq,
  eqz,
  gtU,
  load,
  load16S,
  load8S,
  maskOf,
  not,
  or,
  shl,
  shrU,
  type Size,
  sub,
} from "../wasm/i32.ts";

/**
 * The handler of an opcode: (the linear address after the opcode, prefixes, fuel). Handlers chain by tail
 * calls, each using one unit of fuel, up to the next transfer of control. The result is the fuel left.
 */
export const HANDLER: Callee = {
  name: "handler",
  params: [Type.I32, Type.I32, Type.I32],
  results: [Type.I32],
};
const HANDLER_TABLE = 0;

/** The rest of the prefix word. */
export const PrefixBits = { SEGMENT: 7, HAS_SEGMENT: 8, REPEAT_SHIFT: 4, REPEAT: 0x30 } as const;

/** Calls, as a tail call, the handler of the opcode at `pc`. `page` is 100h after 0F. */
export function dispatch(code: Code, pc: Val, prefixes: Val, fuel: Val, page = 0): void {
  const index = or(or(load(1, pc, GUEST), page), and(prefixes, PREFIX_OPERAND_32 | PREFIX_EXPRESS));
  code.callIndirect(HANDLER_TABLE, HANDLER, index, [add(pc, 1), prefixes, fuel], true);
}

/** The context of one arm of a handler: everything is decoded at run time, and the state is in memory. */
export class InterpreterContext extends Context {
  readonly addressMask: Val;
  readonly stackMask: Val = state(State.STACK_MASK);
  readonly dataSegment: Val;
  readonly repeat: Val;
  readonly singleStepping: Val = and(state(State.FLAG_CONTROL), Flag.TRAP);
  readonly ip: Val = state(State.EIP);
  protected readonly pc: Local;
  protected readonly prefixes: Local;
  protected readonly fuel: Local;

  /** `fetched` bytes from the handler's first parameter on are already decoded. */
  constructor(code: Code, readonly size: 2 | 4, readonly flow: Flow, protected fetched: number) {
    super(code, new Flags(code, false));
    [this.pc, this.prefixes, this.fuel] = code.params;
    this.addressMask = select(and(this.prefixes, PREFIX_ADDRESS_32), -1, 0xffff);
    this.dataSegment = overriddenSegment(this.prefixes, Seg.DS);
    this.repeat = shrU(and(this.prefixes, PrefixBits.REPEAT), PrefixBits.REPEAT_SHIFT);
  }

  get nextIp(): Val {
    return sub(add(this.pc, this.fetched), state(State.CODE_BASE));
  }

  inMode(bit: number): Val {
    return and(state(State.MODE), bit);
  }

  fetch(size: Size, signed: boolean): Val {
    const offset = GUEST + this.fetched;
    this.fetched += size;
    const extending = signed && size < 4 ? (size === 1 ? load8S : load16S) : undefined;
    return this.code.let(extending ? extending(this.pc, offset) : load(size, this.pc, offset));
  }

  fetchOffset(): Val {
    const offset = this.code.let(and(load(4, this.pc, GUEST + this.fetched), this.addressMask));
    this.code.set(this.pc, add(this.pc, select(eq(this.addressMask, -1), 4, 2)));
    return offset;
  }

  reg(index: Val, size: Size): Val {
    return this.code.let(load(size, size === 1 ? or(shl(and(index, 3), 2), shrU(index, 2)) : shl(index, 2)));
  }

  // Always a whole store: a wide load after a narrow store would stall.
  setReg(index: Val, size: Size, value: Val): void {
    if (size === 4) return this.code.store(4, shl(index, 2), value);
    const address = this.code.let(shl(size === 1 ? and(index, 3) : index, 2));
    const shift = size === 1 ? this.code.let(shl(and(index, 4), 1)) : 0;
    this.code.store(4, address, or(and(load(4, address), not(shl(maskOf(size), shift))), shl(value, shift)));
  }

  locate(segment: Val, offset: Val, size: Size, access: Access): Val {
    return locate(this.code, segment, offset, size, access);
  }

  loadAt(address: Val, size: Size): Val {
    return this.loadThroughHooks(address, size);
  }

  storeAt(address: Val, size: Size, value: Val): void {
    this.code.ifRarely(
      load(size, address, STORE_MAP),
      () => this.code.call(writeMapped, address, size, value),
      () => this.code.store(size, address, value, GUEST),
    );
  }

  locateBlock(segment: Val, offset: Val, length: number, access: Access): Val {
    const address = locateBlock(this.code, segment, offset, length, access);
    if (access === "write") {
      this.code.ifRarely(
        call(isMapped, address, length),
        () => this.code.call(callouts.overwriteCode, address, length),
      );
    }
    return address;
  }

  segmentChanged(): void {}

  raiseIf(condition: Val, exception: Val, errorCode: Val = 0): void {
    this.code.ifRarely(condition, () => {
      this.code.call(callouts.raise, exception, errorCode);
      this.code.unreachable();
    });
  }

  stopBeforeIf(condition: Val, reason: number): void {
    this.code.ifRarely(condition, () => {
      requestStop(this.code, reason, 0);
      this.leave(this.ip);
    });
  }

  stop(reason: number, detail: Val): void {
    requestStop(this.code, reason, detail);
    this.leave(this.nextIp);
  }

  attendIf(condition: Val, attention: number): void {
    this.code.if(condition, () => {
      setStateBits(this.code, State.ATTENTION, attention);
      this.leave(this.nextIp);
    });
  }

  shadowNext(alsoTrap: boolean): void {
    this.attendIf(1, Attention.STEP | (alsoTrap ? Attention.NO_TRAP : 0));
  }

  charge(instructions: Val): void {
    setState(this.code, State.BUDGET, sub(state(State.BUDGET), instructions));
  }

  jump(target: Val): void {
    if (this.flow === "indirectJump" || this.flow === "indirectCall") {
      setState(this.code, State.INDIRECT_SITE, add(state(State.CODE_BASE), this.ip));
    }
    this.leave(target);
  }

  branch(condition: Val, target: Val): void {
    this.leave(select(condition, target, this.nextIp));
  }

  leave(target: Val): void {
    setState(this.code, State.EIP, target);
    this.code.return(sub(this.fuel, 1));
  }

  /** Goes on to the instruction that follows. */
  proceed(): void {
    const { code } = this;
    const nextIp = code.let(this.nextIp), fuel = code.let(sub(this.fuel, 1));
    setState(code, State.EIP, nextIp);
    code.ifRarely(eqz(fuel), () => code.return(0));
    code.ifRarely(gtU(nextIp, segmentState(Seg.CS, SegmentField.LIMIT)), () => code.return(fuel));
    dispatch(code, code.let(add(this.pc, this.fetched)), code.let(state(State.DEFAULT_PREFIXES)), fuel);
  }
}

export function overriddenSegment(prefixes: Val, usual: Val): Val {
  return select(and(prefixes, PrefixBits.HAS_SEGMENT), and(prefixes, PrefixBits.SEGMENT), usual);
}

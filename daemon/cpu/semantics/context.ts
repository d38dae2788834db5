import { GUEST, Reg, Seg, State } from "../layout.ts";
import type { Code } from "../wasm/code.ts";
import { call, type Val } from "../wasm/expr.ts";
import { add, and, load, ltU, merge, type Size, sub } from "../wasm/i32.ts";
import type { Flags } from "./flags.ts";
import { readHooked } from "./direct_hook.ts";
import { callouts } from "./callouts.ts";
import { state } from "./state.ts";

export type Access = "read" | "write";

export const Repeat = { NONE: 0, WHILE_NOT_EQUAL: 1, WHILE_EQUAL: 2 } as const;

/**
 * What an instruction's meaning is written against. The interpreter implements it with values decoded at
 * run time; the JIT with constants, which fold.
 *
 * One rule makes both tiers precise: **whatever can fault comes before any change to registers or flags.**
 * The JIT handles nothing unusual itself. On a fault, or a store to compiled code, it leaves, and the
 * interpreter starts the instruction again. So stores come first, and must be safe to repeat.
 */
export abstract class Context {
  /** The operand size that the prefixes give. */
  abstract readonly size: 2 | 4;
  /** FFFFh or FFFFFFFFh. */
  abstract readonly addressMask: Val;
  abstract readonly stackMask: Val;
  /** DS, or the override. */
  abstract readonly dataSegment: Val;
  /** See `Repeat`. */
  abstract readonly repeat: Val;
  /** Whether TF was set when the instruction began. */
  abstract readonly singleStepping: Val;
  /** The offsets of this instruction and of the next. */
  abstract readonly ip: Val;
  abstract readonly nextIp: Val;

  /** `known` is what earlier instructions of the basic block have established: nothing, in the interpreter. */
  constructor(readonly code: Code, readonly flags: Flags, readonly known: Map<string, Val> = new Map()) {}

  /** Not zero if the bit of `Mode` is set. A constant in the JIT. */
  abstract inMode(bit: number): Val;

  /** The next bytes of the instruction. */
  abstract fetch(size: Size, signed: boolean): Val;
  /** The same for an offset of the address size. */
  abstract fetchOffset(): Val;

  /** A register's value now, zero-extended. With size 1, indices 4 to 7 are AH to BH. */
  abstract reg(index: Val, size: Size): Val;
  /** `value` must be zero-extended. */
  abstract setReg(index: Val, size: Size, value: Val): void;

  /** Checks an access against its segment and gives the linear address. */
  abstract locate(segment: Val, offset: Val, size: Size, access: Access): Val;
  abstract loadAt(address: Val, size: Size): Val;
  abstract storeAt(address: Val, size: Size, value: Val): void;
  /**
   * Checks `length` bytes, and for a write makes way for it. They can then be accessed directly, at the
   * result plus the offset `GUEST`. Device hooks do not see this.
   */
  abstract locateBlock(segment: Val, offset: Val, length: number, access: Access): Val;

  /** Says that a segment register was loaded. The mode may be another now, so this comes last. */
  abstract segmentChanged(segment: number): void;

  /** Whether `interpretIf` can start the instruction again, so that its stores so far are repeated. */
  readonly restarts: boolean = false;
  /** In the JIT, hands this instruction to the interpreter; there it does nothing. */
  interpretIf(_condition: Val): void {}
  abstract raiseIf(condition: Val, exception: Val, errorCode?: Val): void;
  /** Returns from `Cpu.run` with a reason of `Stop`, before this instruction has done anything. */
  abstract stopBeforeIf(condition: Val, reason: number): void;
  /** Returns from `Cpu.run` after this instruction. */
  abstract stop(reason: number, detail: Val): void;
  /** Ends the instruction, and has the run loop look at these `Attention` bits before the next. */
  abstract attendIf(condition: Val, attention: number): void;
  /** Ends the instruction, and holds back interrupts until after the next; with `alsoTrap`, single steps too. */
  abstract shadowNext(alsoTrap: boolean): void;
  /** Counts further instructions against the budget. */
  abstract charge(instructions: Val): void;

  /** A near transfer, of the kind that the row's `flow` names. */
  abstract jump(target: Val): void;
  abstract branch(condition: Val, target: Val): void;
  /** Goes on at `target` by way of the run loop: for a far transfer, or to start the instruction again. */
  abstract leave(target: Val): void;

  load(segment: Val, offset: Val, size: Size): Val {
    return this.loadAt(this.locate(segment, offset, size, "read"), size);
  }

  store(segment: Val, offset: Val, size: Size, value: Val): void {
    this.storeAt(this.locate(segment, offset, size, "write"), size, value);
  }

  writePort(port: Val, size: Size, value: Val): void {
    this.code.call(callouts.writePort, port, size, value);
  }

  /** `loadAt` for a machine in which a device may have hooked memory. */
  protected loadThroughHooks(address: Val, size: Size): Val {
    const value = this.code.variable(load(size, address, GUEST));
    this.code.ifRarely(ltU(sub(address, state(State.HOOK_START)), state(State.HOOK_LENGTH)), () => {
      this.code.set(value, call(readHooked, address, size));
    });
    return value;
  }

  /** Guest memory with no checks, for tables that the CPU reads by itself. */
  peek(address: Val, size: Size): Val {
    return this.code.let(load(size, address, GUEST));
  }

  /** A register as the address size or the stack size has it. */
  maskedReg(index: number, mask: Val): Val {
    if (typeof mask === "number") return this.reg(index, mask === 0xffff ? 2 : 4);
    return this.code.let(and(this.reg(index, 4), mask));
  }

  setMaskedReg(index: number, mask: Val, value: Val): void {
    if (typeof mask === "number") this.setReg(index, mask === 0xffff ? 2 : 4, and(value, mask));
    else this.setReg(index, 4, merge(this.reg(index, 4), value, mask));
  }

  /** An offset `bytes` further on, wrapped by the mask of the address size or the stack size. */
  offsetBy(offset: Val, bytes: Val, mask: Val): Val {
    return this.code.let(and(add(offset, bytes), mask));
  }

  /** A view of the stack whose pushes and pops move SP only at `commit`. */
  stack(top: Val = this.maskedReg(Reg.SP, this.stackMask)): Stack {
    return new Stack(this, top);
  }

  push(value: Val): void {
    this.stack().push(value).commit();
  }
}

export class Stack {
  constructor(readonly x: Context, public top: Val) {}

  move(bytes: Val): this {
    this.top = this.x.offsetBy(this.top, bytes, this.x.stackMask);
    return this;
  }

  push(value: Val, size: Size = this.x.size): this {
    this.move(-size).x.store(Seg.SS, this.top, size, value);
    return this;
  }

  pop(size: Size = this.x.size): Val {
    const value = this.x.load(Seg.SS, this.top, size);
    this.move(size);
    return value;
  }

  commit(): void {
    this.x.setMaskedReg(Reg.SP, this.x.stackMask, this.top);
  }
}

import { Proofs } from "../access/proofs.ts";
import { type Instruction, relativeTarget } from "../decoder.ts";
import { State } from "../layout.ts";
import type { Arena } from "./arena.ts";
import { Address, type Assembler, Condition, RBP, RCX, RSP } from "./assembler.ts";
import { FlagKeeper } from "./flag_keeper.ts";
import { type FpuFacts, NO_FPU_FACTS } from "./fpu_facts.ts";
import type { Gateway } from "./gateway.ts";
import type { Image } from "./image.ts";
import { at, CODE, Context, DEBT, directoryOf, Exit, Field, HOLD, PAGE_SIZE, Slab, SLABS } from "./layout.ts";
import { Kind } from "./plain_steps.ts";
import { SideExits } from "./side_exits.ts";
import type { Step } from "./trace_reader.ts";

const LONGEST_CALL = 16;

/** Emits the native form of the emitter's present instruction. */
export type Form = (e: Emitter) => void;

/** How control passes. The host predicts the guest's returns because they are its own calls and returns. */
export type Transfer = "jump" | "call" | "return";

/**
 * What the forms are written against: one trace's code, its ways out, and its ways to other traces.
 *
 * One rule makes native code precise: **every check comes before any change to registers or flags.** A check
 * that fails leaves, and the interpreter starts the instruction again. So stores must be safe to repeat.
 */
export class Emitter {
  readonly a: Assembler;
  readonly exits: SideExits;
  readonly flags = new FlagKeeper();
  readonly proofs = new Proofs();
  fpu: FpuFacts = NO_FPU_FACTS;
  image!: Image;
  steps: readonly Step[] = [];
  index = 0;
  step!: Step;
  instruction!: Instruction;
  /** Pairs of a jump's site and the offset that it is to lead to. */
  jumps: number[] = [];
  /** The branch whose poll has been made ahead of it. */
  polledStep: Step | undefined;
  /** The first step that has not been counted against the budget. */
  #uncharged = 0;
  /** Where the present step's checks lead while they use the flags, or 0. */
  #coldExit = 0;

  constructor(readonly arena: Arena) {
    this.a = arena.hot;
    this.exits = new SideExits(this.a, () => arena.gateway.leaveForCheck);
  }

  get gateway(): Gateway {
    return this.arena.gateway;
  }

  begin(image: Image, steps: readonly Step[]): void {
    this.image = image;
    this.steps = steps;
    this.flags.begin();
    this.proofs.clear();
    this.fpu = NO_FPU_FACTS;
    this.polledStep = undefined;
    this.#uncharged = 0;
  }

  select(index: number): void {
    this.index = index;
    this.#coldExit = 0;
    this.step = this.steps[index];
    this.instruction = this.step.instruction;
  }

  /** Whether the context has any of these bits. */
  assumes(bits: number): boolean {
    return (this.image.context & bits) !== 0;
  }

  get ip(): number {
    return this.image.pageStart + this.step.offset;
  }

  get nextIp(): number {
    return this.image.pageStart + this.step.next;
  }

  /** Hands the instruction to the interpreter. */
  interpret(): void {
    this.flags.restore(this.a);
    this.a.movImmediate(4, RBP, this.ip);
    this.a.jump(this.gateway.leaveToInterpret);
    this.exits.land(false);
  }

  /** Leaves by the host's flags, which must be free. */
  leaveIf(condition: number): void {
    const { cold } = this.arena;
    if (this.#coldExit === 0) {
      this.#coldExit = cold.position;
      this.flags.restore(cold);
      cold.movImmediate(4, RBP, this.ip);
      cold.jump(this.gateway.leaveForCheck);
    }
    this.a.jumpIf(condition, this.#coldExit);
  }

  leaveIfZero(ip: number = this.ip): void {
    if (!this.flags.areFree) return this.exits.add(ip, 8);
    this.a.binary("test", 4, RCX, RCX);
    this.leaveIf(Condition.EQUAL);
  }

  /** RCX must be below 2^32, so that its upper half is zero unless it is negative. */
  leaveUnlessNegative(ip: number = this.ip): void {
    if (this.flags.areFree) {
      this.a.binary("test", 8, RCX, RCX);
      return this.leaveIf(Condition.NOT_SIGN);
    }
    this.a.swapBytes(8, RCX);
    this.exits.add(ip, 4);
  }

  /** The routine is one of the gateway's that may leave, and so gets the guest's IP in EBP. */
  callUnlessZero(field: Address, routine: number): void {
    const { a } = this, { cold } = this.arena;
    if (this.flags.areFree) {
      a.binaryImmediate("cmp", 4, field, 0);
      a.jumpIf(Condition.NOT_EQUAL, cold.position);
      this.flags.restore(cold);
      this.#callWithIp(cold, routine);
      cold.jump(a.position);
      return;
    }
    a.mov(4, RCX, field);
    a.reserve(LONGEST_CALL);
    const isZero = a.skipIfZero();
    this.#callWithIp(a, routine);
    a.landShort(isZero);
  }

  #callWithIp(a: Assembler, routine: number): void {
    a.movImmediate(4, RBP, this.ip);
    a.call(routine);
  }

  /** Counts the steps before `end` against the budget. */
  charge(end: number): void {
    if (end > this.#uncharged) this.a.lea(8, DEBT, new Address(DEBT, end - this.#uncharged));
    this.#uncharged = end;
  }

  /** A loop that starts at this IP is charged as a whole each time round. */
  #chargeFrom(loopStart: number | undefined): void {
    if (loopStart === undefined || this.assumes(Context.PACED)) return;
    const first = this.steps.findIndex(({ offset }) => offset === loopStart - this.image.pageStart);
    if (first >= 0) this.#uncharged = first;
  }

  /** Leaves if the budget is spent. Every way round a loop has a jump back or an indirect one, and so a poll. */
  poll(loopStart?: number): void {
    if (this.polledStep === this.step) return;
    this.#chargeFrom(loopStart);
    this.charge(this.index + 1);
    this.a.mov(8, RCX, DEBT);
    this.leaveUnlessNegative();
  }

  /** To be called between the checks and the operation of a step that sets all flags: a poll is cheapest there. */
  pollAhead(): void {
    const branch = this.steps[this.index + 1];
    if (branch?.effects.kind !== Kind.BRANCH || branch.isTarget || this.assumes(Context.PACED)) return;
    const target = relativeTarget(branch.instruction, this.nextIp);
    if (target > this.nextIp) return;
    this.#chargeFrom(target);
    this.a.binaryImmediate("add", 8, DEBT, this.index + 2 - this.#uncharged);
    this.#uncharged = this.index + 2;
    this.leaveIf(Condition.NOT_SIGN);
    this.polledStep = branch;
  }

  #isInPage(ip: number): boolean {
    return ip >= this.image.pageStart && ip < this.image.pageStart + PAGE_SIZE;
  }

  /** A guest's calls need not return, so each starts from the same depth of the host's stack. */
  #resetStack(): void {
    this.a.mov(8, RSP, at(Field.FRAME));
  }

  /** A near transfer to a known IP. */
  transferTo(ip: number, transfer: Transfer = "jump"): void {
    const { a } = this;
    if (this.#isInPage(ip)) {
      if (transfer === "call") this.#resetStack();
      this.jumps.push(transfer === "call" ? a.call() : a.jump(), ip - this.image.pageStart);
    } else if (this.assumes(Context.CODE_32)) {
      a.movImmediate(4, at(State.EIP), ip);
      a.movImmediate(4, RBP, ip & 0xffff);
      a.mov(4, RCX, at(directoryOf(this.image.context) + (ip >>> 16) * 4));
      this.transferThroughSlab(transfer);
    } else {
      a.movImmediate(4, RBP, ip);
      a.movImmediate(4, HOLD, Exit.MISS);
      a.jump(this.gateway.leave);
    }
  }

  branchTo(condition: number, ip: number): void {
    const { a } = this;
    if (this.#isInPage(ip)) return void this.jumps.push(a.jumpIf(condition), ip - this.image.pageStart);
    const notTaken = a.jumpIf(condition ^ 1);
    this.transferTo(ip);
    a.land(notTaken);
  }

  /** A near transfer to the IP in EBP, which in 16-bit code must be below 64 KiB. */
  transferIndirectly(transfer: Transfer): void {
    const { a } = this;
    if (!this.assumes(Context.CODE_32)) {
      return this.#transferThrough(at(SLABS + this.image.slab + Slab.ENTRIES, RBP, 2), transfer);
    }
    a.mov(4, at(State.EIP), RBP);
    a.movzx(RCX, 2, at(State.EIP + 2));
    a.movzx(RBP, 2, RBP);
    a.mov(4, RCX, at(directoryOf(this.image.context), RCX, 2));
    this.transferThroughSlab(transfer);
  }

  /** A transfer to the offset in EBP of the slab in ECX. */
  transferThroughSlab(transfer: Transfer): void {
    this.a.lea(4, RCX, new Address(RCX, 0, RBP, 2));
    this.#transferThrough(at(SLABS + Slab.ENTRIES, RCX), transfer);
  }

  #transferThrough(entry: Address, transfer: Transfer): void {
    const { a } = this;
    a.mov(4, RCX, entry);
    a.lea(8, RCX, at(CODE, RCX));
    if (transfer === "jump") return a.jumpThrough(RCX);
    if (transfer === "call") {
      this.#resetStack();
      return a.callThrough(RCX);
    }
    a.push(RCX);
    a.bare("ret");
  }
}

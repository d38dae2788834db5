import { locate, locateByAnchor } from "../access/wasm_jit.ts";
import type { Instruction } from "../decoder.ts";
import { Attention, GUEST, Mode, Reg, Seg, State, STORE_MAP, StoreMark } from "../layout.ts";
import { type Access, Context } from "../semantics/context.ts";
import { offerPortWrite, writeMapped } from "../semantics/direct_hook.ts";
import { PORT_COST } from "../semantics/callouts.ts";
import { type Address, createOperand } from "../semantics/operands.ts";
import { requestStop, setStateBits, state } from "../semantics/state.ts";
import { call, type Val } from "../wasm/expr.ts";
import {
  add,
  and,
  eqz,
  load,
  maskOf,
  ne,
  orAll,
  shl,
  signExtend,
  type Size,
  sub,
  truncate,
} from "../wasm/i32.ts";
import { AnchoredAddress, type Anchors, MAX_DISTANCE, type Relation } from "./anchors.ts";
import type { Frame } from "./frame.ts";
import type { Step } from "./graph.ts";
import { ipOf, originOf } from "./position.ts";

/** What the instructions of one block share. */
export interface BlockEmitter {
  readonly frame: Frame;
  /** The code segment's bytes start at `base`. */
  readonly bytes: Uint8Array;
  readonly base: number;
  readonly known: Map<string, Val>;
  readonly anchors: Anchors;
  /** Passes control on, inside the region where it can. */
  transfer(target: Val): void;
  branch(condition: Val, taken: number, next: number): void;
  /** The same after CS has been loaded. */
  transferFar(target: Val): void;
}

const CODE_BITS = ~(StoreMark.HOOKED * 0x0101_0101);

function split(address: Val): [at: Val, distance: number] {
  return address instanceof AnchoredAddress ? [address.linear, address.distance] : [address, 0];
}

/** The context of one instruction in a region: its encoding is constant, and the registers are locals. */
export class JitContext extends Context {
  readonly size: 2 | 4;
  readonly addressMask: number;
  readonly stackMask: number;
  readonly dataSegment: number;
  readonly repeat: number;
  readonly singleStepping = 0;
  override readonly restarts = true;
  readonly ip: number;
  readonly nextIp: number;
  readonly #frame: Frame;
  readonly #instruction: Instruction;
  /** What is known of this instruction's temporaries. */
  readonly #relations = new Map<Val, Relation>();
  #fetched: number;

  constructor(readonly block: BlockEmitter, readonly step: Step, readonly flagsLiveBefore: number) {
    super(block.frame.code, block.frame.flags, block.known);
    const instruction = this.#instruction = step.instruction!;
    this.#frame = block.frame;
    this.#fetched = instruction.headLength;
    this.size = instruction.size;
    this.addressMask = instruction.address32 ? -1 : 0xffff;
    this.stackMask = block.frame.mode & Mode.STACK_32 ? -1 : 0xffff;
    this.dataSegment = instruction.segmentOverride ?? Seg.DS;
    this.repeat = instruction.repeat;
    this.ip = ipOf(step.position);
    this.nextIp = this.ip + instruction.length;
  }

  emit(): void {
    const { row, modRm: byte } = this.#instruction;
    const modRm = { reg: (byte >> 3) & 7, rm: byte & 7, address: this.#address() };
    row.meaning(this, ...row.operands.map((spec) => createOperand(this, spec, row.opcode, modRm)));
  }

  #address(): Address | undefined {
    const { address: form, address32, segmentOverride } = this.#instruction;
    if (!form) return undefined;
    const { base, index, scale, displacementSize } = form;
    const size = address32 ? 4 : 2;
    const register = (reg: number | undefined): Val =>
      reg === undefined ? 0 : this.#frame.register(reg, size, true);
    const displacement = displacementSize && this.fetch(displacementSize, true);
    const isField = base !== undefined && index === undefined && typeof displacement === "number" &&
      Math.abs(displacement) < MAX_DISTANCE;
    const offset = isField
      ? this.offsetBy(this.reg(base, size), displacement, this.addressMask)
      : this.code.let(truncate(add(add(register(base), shl(register(index), scale)), displacement), size));
    return { segment: segmentOverride ?? form.segment, offset, fromStackPointer: +(base === Reg.SP) };
  }

  inMode(bit: number): number {
    return this.#frame.mode & bit;
  }

  fetch(size: Size, signed: boolean): Val {
    const ip = this.ip + this.#fetched;
    let value: Val = 0;
    if ((this.step.volatileBytes >> this.#fetched) & ((1 << size) - 1)) {
      value = this.peek(add(this.#frame.segmentBase(Seg.CS), ip), size);
    } else {
      const at = this.block.base + originOf(this.step.position) + ip;
      for (let i = size - 1; i >= 0; i--) value = (value << 8) | this.block.bytes[at + i];
    }
    this.#fetched += size;
    return signed ? signExtend(value, size) : value;
  }

  fetchOffset(): Val {
    return this.fetch(this.#instruction.address32 ? 4 : 2, false);
  }

  /** Anchors go by 16-bit offsets in real mode and 32-bit ones in protected mode. */
  get #anchorSize(): Size {
    return this.inMode(Mode.PROTECTED) ? 4 : 2;
  }

  get #isUnconditional(): boolean {
    return this.code.depth === this.#frame.blockDepth;
  }

  reg(index: number, size: Size): Val {
    const value = this.code.let(this.#frame.register(index, size));
    if (size === this.#anchorSize) this.#relations.set(value, this.block.anchors.current(index));
    return value;
  }

  setReg(index: number, size: Size, value: Val): void {
    const known = size === this.#anchorSize && this.#isUnconditional;
    this.block.anchors.assigned(
      size === 1 ? index & 3 : index,
      known ? this.#relations.get(value) : undefined,
    );
    this.#frame.setRegister(index, size, value);
  }

  override setMaskedReg(index: number, mask: number, value: Val): void {
    if (mask === maskOf(this.#anchorSize) && this.#relations.has(value)) {
      this.setReg(index, this.#anchorSize, value);
    } else super.setMaskedReg(index, mask, value);
  }

  override offsetBy(offset: Val, bytes: Val, mask: number): Val {
    const relation = mask === maskOf(this.#anchorSize) ? this.#relations.get(offset) : undefined;
    if (relation && bytes === 0) return offset;
    const result = super.offsetBy(offset, bytes, mask);
    if (relation && typeof bytes === "number") {
      this.#relations.set(result, { ...relation, delta: relation.delta + bytes });
    }
    return result;
  }

  locate(segment: number, offset: Val, size: Size, access: Access): Val {
    const relation = this.#isUnconditional ? this.#relations.get(offset) : undefined;
    return (relation && locateByAnchor(this, segment, offset, relation, size, access)) ??
      locate(this, segment, offset, size, access);
  }

  loadAt(address: Val, size: Size): Val {
    if (this.inMode(Mode.GENERAL)) return this.loadThroughHooks(address, size);
    const [at, distance] = split(address);
    return this.code.let(load(size, at, GUEST + distance));
  }

  storeAt(address: Val, size: Size, value: Val): void {
    const [at, distance] = split(address);
    const store = (): void => this.code.store(size, at, value, GUEST + distance);
    if (!this.inMode(Mode.GENERAL)) {
      this.interpretIf(load(size, at, STORE_MAP + distance));
      return store();
    }
    const marks = this.code.let(load(size, address, STORE_MAP));
    this.code.if(marks, () => {
      this.interpretIf(and(marks, CODE_BITS));
      this.code.call(writeMapped, address, size, value);
    }, store);
  }

  override writePort(port: Val, size: Size, value: Val): void {
    this.interpretIf(eqz(call(offerPortWrite, port, size, value)));
    this.charge(PORT_COST);
  }

  locateBlock(segment: number, offset: Val, length: number, access: Access): Val {
    const address = locate(this, segment, offset, length, access);
    if (access === "write") {
      const size = length >= 4 ? 4 : length >= 2 ? 2 : 1;
      const marks = Array.from(
        { length: Math.ceil(length / size) },
        (_, index) => load(size, address, STORE_MAP + Math.min(index * size, length - size)),
      );
      this.interpretIf(orAll(...marks));
    }
    return address;
  }

  segmentChanged(segment: number): void {
    this.#frame.reloadSegment(segment);
    this.block.anchors.clear();
    if (this.inMode(Mode.PROTECTED)) {
      this.attendIf(
        ne(state(State.MODE), this.#frame.mode),
        segment === Seg.SS ? Attention.STEP : Attention.LEAVE,
      );
    }
  }

  override interpretIf(condition: Val): void {
    this.code.ifRarely(condition, () => {
      if (this.flagsLiveBefore) this.flags.materialize();
      this.#frame.leave(this.ip, true);
    });
  }

  raiseIf(condition: Val): void {
    this.interpretIf(condition);
  }

  stopBeforeIf(condition: Val): void {
    this.interpretIf(condition);
  }

  stop(reason: number, detail: Val): void {
    requestStop(this.code, reason, detail);
    this.#exitTo(this.nextIp);
  }

  attendIf(condition: Val, attention: number): void {
    this.code.ifRarely(condition, () => {
      setStateBits(this.code, State.ATTENTION, attention);
      this.#exitTo(this.nextIp);
    });
  }

  // A region takes interrupts only at the heads of loops and at its exits.
  shadowNext(): void {}

  charge(instructions: Val): void {
    this.code.set(this.#frame.budget, sub(this.#frame.budget, instructions));
  }

  jump(target: Val): void {
    this.block.transfer(target);
  }

  branch(condition: Val, target: number): void {
    this.block.branch(condition, target >>> 0, this.nextIp);
  }

  leave(target: Val): void {
    // INTO stands in the middle of a block.
    if (this.#instruction.row.flow === "next") this.#exitTo(target);
    else this.block.transferFar(target);
  }

  #exitTo(ip: Val): void {
    this.flags.materialize();
    this.#frame.leave(ip, false);
  }
}

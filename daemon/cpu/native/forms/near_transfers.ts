/** Jumps, calls and returns within a code segment. */
import { moveStack, stackTop } from "../../access/native.ts";
import { relativeTarget } from "../../decoder.ts";
import { Address, Condition, RBP, RCX, type Register } from "../assembler.ts";
import type { Emitter } from "../emitter.ts";
import { Context, GUEST_CX, HOLD, PAGE_SIZE } from "../layout.ts";
import { readOperand } from "../operands.ts";
import { pushConstant, unbalances } from "./stack.ts";

/** More than any transfer takes. */
const LONGEST_TRANSFER = 64;

/** The target of a relative transfer, after the poll that one backwards needs. */
function polledTarget(e: Emitter): number {
  const target = relativeTarget(e.instruction, e.ip);
  if (target <= e.ip) e.poll(target);
  return target;
}

export function branch(e: Emitter): void {
  e.branchTo(e.instruction.row.condition!, polledTarget(e));
}

/** LOOP, LOOPE, LOOPNE and JCXZ. */
export function branchOnCount(e: Emitter): void {
  const { a, instruction: { row: { name }, address32 } } = e,
    width = address32 ? 4 : 2,
    target = polledTarget(e);
  if (name !== "jcxz") a.lea(width, GUEST_CX, new Address(GUEST_CX, -1));
  a.movzx(RCX, width, GUEST_CX);
  a.reserve(LONGEST_TRANSFER);
  let notTaken = a.skipIfZero();
  if (name === "jcxz") {
    const taken = notTaken;
    notTaken = a.skip();
    a.landShort(taken);
  }
  if (name === "loope" || name === "loopne") {
    e.branchTo(name === "loope" ? Condition.EQUAL : Condition.NOT_EQUAL, target);
  } else e.transferTo(target);
  a.landShort(notTaken);
}

/** 16-bit code has only one page. */
export function checkTarget(e: Emitter, target: Register): void {
  if (e.instruction.size === 2 || e.assumes(Context.CODE_32)) return;
  e.a.lea(8, RCX, new Address(target, -PAGE_SIZE));
  e.leaveUnlessNegative();
}

export function jump(e: Emitter): void {
  if (e.instruction.row.flow === "jump") return e.transferTo(polledTarget(e));
  e.poll();
  readOperand(e, RBP, e.instruction.size);
  checkTarget(e, RBP);
  e.transferIndirectly("jump");
}

export function call(e: Emitter): void {
  if (e.instruction.row.flow === "call") {
    const target = polledTarget(e);
    pushConstant(e, e.nextIp);
    // A call of the next instruction only asks for its address, and never returns.
    if (target !== e.nextIp) e.transferTo(target, "call");
    return;
  }
  e.poll();
  readOperand(e, HOLD, e.instruction.size);
  checkTarget(e, HOLD);
  pushConstant(e, e.nextIp);
  e.a.mov(4, RBP, HOLD);
  e.transferIndirectly("call");
}

export function returnNear(e: Emitter): void {
  const { size, immediate } = e.instruction, released = immediate & 0xffff;
  if (unbalances(e, released)) return e.interpret();
  e.poll();
  e.a.movzx(RBP, size, stackTop(e, size));
  checkTarget(e, RBP);
  moveStack(e, size + released);
  e.transferIndirectly("return");
}

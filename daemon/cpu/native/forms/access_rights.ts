/** LAR, which some extenders run on every segment register at every interrupt. */
import { descriptorEnd } from "../../access/native.ts";
import { Flag } from "../../layout.ts";
import { Attribute, RIGHTS_MASK } from "../../semantics/attributes.ts";
import { Condition, RBP, RCX } from "../assembler.ts";
import type { Emitter } from "../emitter.ts";
import { restoreFlags, saveFlags } from "../host_flags.ts";
import { Context, HOLD, HOST_REGISTERS } from "../layout.ts";
import { readOperand, registerField } from "../operands.ts";

/** In the second dword of a descriptor, and in what `saveFlags` keeps. */
const ORDINARY = (Attribute.USER | Attribute.RING_3) << 8, ACCESS_BYTE = 0xff00, SAVED_ZERO = Flag.ZERO << 8;

/** Descriptors that are neither empty nor ordinary segments of ring 3 are left to the interpreter. */
export function loadAccessRights(e: Emitter): void {
  const { a, arena: { cold }, instruction: { size } } = e;
  if (!e.assumes(Context.PROTECTED)) return e.interpret();
  readOperand(e, RCX, 2);
  saveFlags(a);
  a.binaryImmediate("and", 4, HOLD, ~SAVED_ZERO);
  const refusals: number[] = [];
  a.mov(4, RCX, descriptorEnd(e, refusals).plus(-4));
  a.binaryImmediate("test", 4, RCX, ACCESS_BYTE);
  refusals.push(a.jumpIf(Condition.EQUAL));

  a.mov(4, RBP, RCX);
  a.unary("not", 4, RBP);
  a.binaryImmediate("test", 4, RBP, ORDINARY);
  a.jumpIf(Condition.NOT_EQUAL, cold.position);
  cold.movImmediate(4, RBP, e.ip);
  cold.jump(e.gateway.leaveWithSavedFlags);

  a.binaryImmediate("and", 4, RCX, RIGHTS_MASK);
  a.mov(size, HOST_REGISTERS[registerField(e)], RCX);
  a.binaryImmediate("or", 4, HOLD, SAVED_ZERO);
  for (const site of refusals) a.land(site);
  restoreFlags(a);
}

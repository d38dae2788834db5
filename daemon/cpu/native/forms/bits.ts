/** Bit tests and scans. */
import { Flag } from "../../layout.ts";
import { FlagGroup } from "../../semantics/flags.ts";
import type { Row } from "../../semantics/row.ts";
import { AH, Condition, Opcode, RBP, RCX } from "../assembler.ts";
import type { Form } from "../emitter.ts";
import { restoreFlags, saveFlags } from "../host_flags.ts";
import { HOST_REGISTERS } from "../layout.ts";
import { readOperand, registerField } from "../operands.ts";
import { copyOf } from "./copies.ts";

export function testBit(row: Row): Form {
  const copy = copyOf(row);
  return (e) => {
    const { a } = e;
    // The host would follow the bit number far beyond the bytes that are checked.
    if (e.instruction.address && row.operands[1] === "Gv") return e.interpret();
    if (!(e.step.liveFlags & FlagGroup.OTHERS)) return void copy(e);
    saveFlags(a);
    copy(e);
    a.setIf(Condition.CARRY, RCX);
    restoreFlags(a, () => {
      a.binaryImmediate("and", 1, AH, ~Flag.CARRY);
      a.binary("or", 1, AH, RCX);
    });
  };
}

export function scanBits(row: Row): Form {
  const opcode = new Opcode(row);
  return (e) => {
    const { a, instruction: { size } } = e;
    readOperand(e, RCX, size);
    a.emit(opcode, 4, RBP, RCX);
    a.binaryImmediate("cmp", size, RCX, 0);
    a.moveIf(Condition.NOT_EQUAL, size, HOST_REGISTERS[registerField(e)], RBP);
  };
}

/** String instructions. The host's own would not wrap round or check, so each is a loop of plain moves. */
import { locate } from "../../access/native.ts";
import { Seg } from "../../layout.ts";
import { type Access, Repeat } from "../../semantics/context.ts";
import type { Row } from "../../semantics/row.ts";
import { Address, Condition, RAX, RCX, RDI, type Register, RSI, type Width } from "../assembler.ts";
import type { Emitter, Form } from "../emitter.ts";
import { at, DEBT, Field, GUEST_CX, HOLD } from "../layout.ts";
import { dataSegment } from "../operands.ts";

/** From this many elements on, the interpreter's bulk operation is worth the way there. */
const BULK_MINIMUM = 200;

function source(e: Emitter, width: Width): Address {
  return locate(e, dataSegment(e), new Address(RSI), e.instruction.address32, width, "read");
}

function target(e: Emitter, width: Width, access: Access): Address {
  return locate(e, Seg.ES, new Address(RDI), e.instruction.address32, width, access);
}

interface StringOperation {
  readonly uses: readonly Register[];
  readonly hasBulk?: boolean;
  element(e: Emitter, width: Width): void;
}

const OPERATIONS: Readonly<Record<string, StringOperation>> = {
  movs: {
    uses: [RSI, RDI],
    hasBulk: true,
    element(e, width) {
      e.a.movzx(HOLD, width, source(e, width));
      e.a.mov(width, target(e, width, "write"), HOLD);
    },
  },
  cmps: {
    uses: [RSI, RDI],
    element(e, width) {
      e.a.movzx(HOLD, width, source(e, width));
      e.a.binary("cmp", width, HOLD, target(e, width, "read"));
    },
  },
  stos: { uses: [RDI], hasBulk: true, element: (e, width) => e.a.mov(width, target(e, width, "write"), RAX) },
  lods: { uses: [RSI], element: (e, width) => e.a.mov(width, RAX, source(e, width)) },
  scas: { uses: [RDI], element: (e, width) => e.a.binary("cmp", width, RAX, target(e, width, "read")) },
};

export function stringForm(row: Row): Form {
  const { uses, hasBulk, element } = OPERATIONS[row.name];
  return (e) => {
    const { a, instruction: { size, repeat, address32 } } = e;
    const width = row.width === "v" ? size : 1, addressWidth = address32 ? 4 : 2;
    const once = (): void => {
      element(e, width);
      a.mov(4, RCX, at(Field.DIRECTION));
      for (const register of uses) a.lea(addressWidth, register, new Address(register, 0, RCX, width >> 1));
    };
    if (repeat === Repeat.NONE) return once();
    if (hasBulk) {
      a.movzx(RCX, addressWidth, GUEST_CX);
      a.lea(8, RCX, new Address(RCX, -BULK_MINIMUM));
      e.leaveUnlessNegative();
    }
    const start = a.jump();
    e.exits.land(false);
    const again = a.position;
    once();
    a.lea(addressWidth, GUEST_CX, new Address(GUEST_CX, -1));
    a.lea(8, DEBT, new Address(DEBT, 1));
    const ending = repeat === Repeat.WHILE_EQUAL ? Condition.NOT_EQUAL : Condition.EQUAL;
    const decided = row.counted ? a.jumpIf(ending) : undefined;
    a.land(start);
    a.movzx(RCX, addressWidth, GUEST_CX);
    a.reserve(8);
    const counted = a.skipIfZero();
    a.jump(again);
    e.exits.land(false);
    a.landShort(counted);
    if (decided) a.land(decided);
  };
}

/** The guest's arithmetic flags are the host's. These sequences set them aside, or change some of them. */
import { AH, type Assembler, CH, Condition, type Operand, RAX, RCX, type Width } from "./assembler.ts";
import { HOLD } from "./layout.ts";

/** AH gets the low byte of FLAGS, and AL gets OF. */
export function flagsToAx(a: Assembler): void {
  a.bare("lahf");
  a.setIf(Condition.OVERFLOW, RAX);
}

export function flagsFromAx(a: Assembler): void {
  // This overflows if AL is 1.
  a.binaryImmediate("add", 1, RAX, 0x7f);
  a.bare("sahf");
}

/** Keeps the flags in HOLD. */
export function saveFlags(a: Assembler): void {
  a.mov(4, HOLD, RAX);
  flagsToAx(a);
  a.exchange(RAX, HOLD);
}

/** `edit` may change the flags on their way back, as `flagsToAx` lays them out. */
export function restoreFlags(a: Assembler, edit?: () => void): void {
  a.exchange(RAX, HOLD);
  edit?.();
  flagsFromAx(a);
  a.mov(4, RAX, HOLD);
}

export function editFlags(a: Assembler, edit: () => void): void {
  a.mov(4, HOLD, RAX);
  flagsToAx(a);
  edit();
  flagsFromAx(a);
  a.mov(4, RAX, HOLD);
}

/** The interpreter's "given" flags: CF from CL, OF from CH, AF clear, and the others from a result. */
export function giveFlags(a: Assembler, width: Width, result: Operand): void {
  a.binaryImmediate("cmp", width, result, 0);
  editFlags(a, () => {
    a.binary("or", 1, AH, RCX);
    a.mov(1, RAX, CH);
  });
}

/** The code that all translations share: the way in, the ways out, and a few routines. */
import { ARITHMETIC_FLAGS, Flag, Seg, State } from "../layout.ts";
import { Status } from "../x87/state.ts";
import {
  Address,
  AH,
  type Assembler,
  CH,
  Condition,
  NONE,
  opcode,
  R12,
  R13,
  R14,
  R15,
  RAX,
  RBP,
  RBX,
  RCX,
  RDI,
  RSP,
} from "./assembler.ts";
import { flagsFromAx, flagsToAx, restoreFlags } from "./host_flags.ts";
import {
  at,
  CODE,
  DEBT,
  DS_POINTER,
  Exit,
  Field,
  FPU_IMAGE,
  HOLD,
  HOST_REGISTERS,
  SS_POINTER,
  STATE,
  Window,
  windowOf,
} from "./layout.ts";

/** Offsets in the code. The ways out take the guest's IP in EBP. */
export interface Gateway {
  /** A C function of the address of `BIAS`. */
  readonly enter: number;
  /** With an `Exit`, or the site of a jump, in HOLD. */
  readonly leave: number;
  readonly leaveForCheck: number;
  readonly leaveToInterpret: number;
  /** As `leaveForCheck`, after `saveFlags`. */
  readonly leaveWithSavedFlags: number;
  /** Gives EFLAGS in HOLD. */
  readonly readFlags: number;
  /** Takes EFLAGS from HOLD, or gives 0 in ECX and changes nothing. It keeps RBP. */
  readonly writeFlags: number;
  /** Sees to it that an x87 instruction can run, and cannot fault; else it leaves. */
  readonly attendFpu: number;
  /** The same, but it leaves unless all exceptions are masked. */
  readonly attendMaskedFpu: number;
  /** Works out `Field.FPU_CAREFUL` from the control word. */
  readonly noteFpuMasks: number;
}

const CALLEE_SAVED = [RBX, RBP, R12, R13, R14, R15];
const FNSAVE = opcode("fnsave M"), FRSTOR = opcode("frstor M");
const FNSTSW_AX = opcode("fnstsw"), FNSTCW = opcode("fnstcw Ew");
const OVERFLOW_BIT = Math.log2(Flag.OVERFLOW), DIRECTION_BIT = Math.log2(Flag.DIRECTION);

function emitLeave(a: Assembler): void {
  a.mov(8, RSP, at(Field.FRAME));
  a.mov(4, at(State.EIP), RBP);
  a.mov(4, at(Field.GATE), HOLD);
  HOST_REGISTERS.forEach((register, index) => a.mov(4, at(State.REGISTERS + index * 4), register));
  flagsToAx(a);
  a.mov(4, at(Field.FLAGS), RAX);
  a.unary("neg", 4, DEBT);
  a.mov(4, at(State.BUDGET), DEBT);
  a.mov(4, RCX, at(Field.FPU_LOADED));
  const unused = a.skipIfZero();
  // This also leaves the FPU as C code expects it.
  a.emit(FNSAVE, 4, 0, at(FPU_IMAGE));
  a.landShort(unused);
  for (const register of CALLEE_SAVED.toReversed()) a.pop(register);
  a.bare("ret");
}

function emitEnter(a: Assembler): void {
  for (const register of CALLEE_SAVED) a.push(register);
  a.mov(8, STATE, RDI);
  a.mov(8, at(Field.FRAME), RSP);
  a.movImmediate(4, at(Field.FPU_LOADED), 0);
  a.movImmediate(4, at(Field.FPU_CAREFUL), 1);
  a.movsxd(DEBT, at(State.BUDGET));
  a.unary("neg", 8, DEBT);
  a.mov(8, DS_POINTER, at(windowOf(Seg.DS) + Window.POINTER));
  a.mov(8, SS_POINTER, at(windowOf(Seg.SS) + Window.POINTER));
  a.mov(4, RAX, at(Field.FLAGS));
  flagsFromAx(a);
  HOST_REGISTERS.forEach((register, index) => a.mov(4, register, at(State.REGISTERS + index * 4)));
  a.mov(4, RCX, at(Field.GATE));
  a.lea(8, RCX, at(CODE, RCX));
  a.jumpThrough(RCX);
}

function emitReadFlags(a: Assembler): void {
  a.push(RAX);
  flagsToAx(a);
  a.movzx(RCX, 1, AH);
  a.movzx(HOLD, 1, RAX);
  a.shift("shl", 4, HOLD, OVERFLOW_BIT);
  a.binary("or", 4, HOLD, RCX);
  a.mov(4, RCX, at(Field.DIRECTION));
  a.binaryImmediate("and", 4, RCX, Flag.DIRECTION);
  a.binary("or", 4, HOLD, RCX);
  a.binary("or", 4, HOLD, at(Field.INTERRUPTS));
  a.binary("or", 4, HOLD, at(Field.SHOWN_FLAGS));
  flagsFromAx(a);
  a.pop(RAX);
  a.bare("ret");
}

function emitWriteFlags(a: Assembler): void {
  a.push(RAX);
  flagsToAx(a);
  a.mov(4, RCX, HOLD);
  a.binary("and", 4, RCX, at(Field.GUARDED_FLAGS));
  a.binary("cmp", 4, RCX, at(Field.GUARDED_VALUES));
  a.movImmediate(4, RCX, 0);
  const refused = a.skipIf(Condition.NOT_EQUAL);
  a.mov(4, RCX, HOLD);
  a.binaryImmediate("and", 4, RCX, Flag.INTERRUPT);
  a.mov(4, at(Field.INTERRUPTS), RCX);
  a.mov(4, RCX, HOLD);
  a.shift("shl", 4, RCX, 31 - DIRECTION_BIT);
  a.shift("sar", 4, RCX, 31);
  a.binaryImmediate("or", 4, RCX, 1);
  a.mov(4, at(Field.DIRECTION), RCX);
  a.mov(4, RAX, HOLD);
  a.binaryImmediate("and", 4, RAX, ARITHMETIC_FLAGS);
  a.shift("rol", 2, RAX, 8);
  a.shift("shr", 1, RAX, OVERFLOW_BIT - 8);
  a.landShort(refused);
  flagsFromAx(a);
  a.pop(RAX);
  a.bare("ret");
}

function emitNoteFpuMasks(a: Assembler): void {
  a.emit(FNSTCW, 4, 0, at(Field.SPILL));
  a.movzx(RCX, 1, at(Field.SPILL));
  a.unary("not", 4, RCX);
  // Only the six masks stay in CL.
  a.lea(4, RCX, new Address(NONE, 0, RCX, Math.clz32(Status.EXCEPTIONS) - 24));
  a.movzx(RCX, 1, RCX);
  a.mov(4, at(Field.FPU_CAREFUL), RCX);
  a.bare("ret");
}

/** An unmasked exception stays pending until the next x87 instruction, so the interpreter gets that one. */
function emitAttendFpu(a: Assembler, leaveForFpu: number, leaveForCheck: number, noteMasks: number): void {
  a.mov(4, RCX, at(Field.FPU_LOADED));
  const absent = a.skipIfZero(), check = a.position;
  a.mov(4, RCX, RAX);
  a.emit(FNSTSW_AX, 4, 0, RAX);
  a.exchange(RAX, RCX);
  a.movsx(RCX, 1, RCX);
  a.movzx(RCX, 1, CH);
  const nonePending = a.skipIfZero();
  a.jump(leaveForCheck);
  a.landShort(nonePending);
  a.bare("ret");

  a.landShort(absent);
  a.mov(4, RCX, at(Field.FPU_READY));
  const notReady = a.skipIfZero();
  a.emit(FRSTOR, 4, 0, at(FPU_IMAGE));
  a.mov(4, at(Field.FPU_LOADED), RCX);
  a.call(noteMasks);
  a.jump(check);
  a.landShort(notReady);
  a.jump(leaveForFpu);
}

function emitAttendMaskedFpu(a: Assembler, attendFpu: number, leaveForMasks: number): void {
  a.call(attendFpu);
  a.mov(4, RCX, at(Field.FPU_CAREFUL));
  const allMasked = a.skipIfZero();
  a.jump(leaveForMasks);
  a.landShort(allMasked);
  a.bare("ret");
}

/** Must be the first code: an empty entry in the tables leads to offset 0, with IP's low half in BP. */
export function emitGateway(a: Assembler): Gateway {
  const routine = (emit: (a: Assembler) => void): number => {
    const start = a.position;
    emit(a);
    return start;
  };
  a.mov(2, at(State.EIP), RBP);
  a.mov(4, RBP, at(State.EIP));
  a.movImmediate(4, HOLD, Exit.MISS);
  const leave = routine(emitLeave);
  const leaveFor = (reason: number): number =>
    routine(() => {
      a.movImmediate(4, HOLD, reason);
      a.jump(leave);
    });
  const leaveWithSavedFlags = routine(restoreFlags), leaveForCheck = leaveFor(Exit.CHECK);
  const leaveForFpu = leaveFor(Exit.FPU), noteFpuMasks = routine(emitNoteFpuMasks);
  const attendFpu = routine(() => emitAttendFpu(a, leaveForFpu, leaveForCheck, noteFpuMasks));
  const leaveForMasks = leaveFor(Exit.UNMASKED_FPU);
  return {
    leave,
    leaveForCheck,
    leaveWithSavedFlags,
    noteFpuMasks,
    leaveToInterpret: leaveFor(Exit.INTERPRET),
    enter: routine(emitEnter),
    readFlags: routine(emitReadFlags),
    writeFlags: routine(emitWriteFlags),
    attendFpu,
    attendMaskedFpu: routine(() => emitAttendMaskedFpu(a, attendFpu, leaveForMasks)),
  };
}

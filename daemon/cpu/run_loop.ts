/** The loop between blocks: it takes compiled code where there is some, and else the interpreter. */
import { locateCode } from "./access/interpreter.ts";
import { interpret } from "./interpreter/handlers.ts";
import {
  counterOffset,
  COUNTERS,
  edgeOffset,
  EDGES,
  ENTRIES,
  ENTRY_OFFSET_MASK,
  ENTRY_SIZE,
  EntryField,
  entryOffset,
  REGION_TABLE,
} from "./jit/tables.ts";
import { Attention, Exception, Flag, GUEST, Reg, State, Stop } from "./layout.ts";
import { requestStop, setState, setStateBits, state } from "./semantics/state.ts";
import type { Code, Label } from "./wasm/code.ts";
import { call, type Callee, Type, type Val } from "./wasm/expr.ts";
import { add, and, eqz, geU, leS, load, ne, or, orAll, signExtend, sub, xor } from "./wasm/i32.ts";
import { routine } from "./wasm/module.ts";

/** A compiled region; the parameter is the label to start at. */
export const REGION: Callee = { name: "region", params: [Type.I32], results: [] };

/** The most instructions that the interpreter runs without a look at the budget. */
const FUEL = 256;
/** Bounds the host's stack. */
const MAX_CALL_DEPTH = 24;
/** How far a chain of instructions that each hold back interrupts may overdraw the budget. */
export const OVERDRAFT = -1000;

function interpretFrom(code: Code, ip: Val, pc: Val, fuel: number): void {
  setState(code, State.CODE_BASE, sub(pc, ip));
  const used = code.let(sub(fuel, call(interpret, pc, fuel)));
  setState(code, State.BUDGET, sub(state(State.BUDGET), used));
}

/** Interprets one instruction. */
const step = routine("step", [], [], (code) => interpretFrom(code, ...locateCode(code), 1));

/** The same, with the trap that TF asks for. */
const stepAndTrap = routine("stepAndTrap", [], [], (code) => {
  const traps = code.let(and(state(State.FLAG_CONTROL), Flag.TRAP));
  code.call(step);
  code.if(traps, () => {
    code.if(eqz(and(state(State.ATTENTION), Attention.STOP | Attention.NO_TRAP)), () => {
      requestStop(code, Stop.EXCEPTION, Exception.DEBUG);
    });
  });
});

/** Serves `State.ATTENTION`; the result says whether the run is over. */
const attend = routine("attend", [], [Type.I32], (code) =>
  code.loop((again) => {
    const attention = code.let(state(State.ATTENTION));
    code.if(or(and(attention, Attention.STOP), leS(state(State.BUDGET), OVERDRAFT)), () => code.return(1));
    setState(code, State.ATTENTION, 0);
    const control = code.let(state(State.FLAG_CONTROL));
    code.if(eqz(and(attention, Attention.STEP)), () => {
      const interruptDue = and(ne(state(State.INTERRUPT_LINE), 0), ne(and(control, Flag.INTERRUPT), 0));
      code.if(or(interruptDue, leS(state(State.BUDGET), 0)), () => code.return(1));
      code.if(eqz(and(control, Flag.TRAP)), () => code.return(0));
    });
    code.call(stepAndTrap);
    code.br(again);
  }));

function recordIndirectTarget(code: Code, ip: Val): void {
  const site = code.let(state(State.INDIRECT_SITE));
  code.if(site, () => {
    const edge = code.let(edgeOffset(site, ip));
    code.store(4, edge, site, EDGES);
    code.store(4, edge, ip, EDGES + 4);
    setState(code, State.INDIRECT_SITE, 0);
  });
}

function enterRegion(code: Code, ip: Val, pc: Val, done: Label): void {
  const entry = code.variable(entryOffset(pc));
  code.loop((probe) => {
    const slot = code.let(load(2, entry, ENTRIES + EntryField.SLOT));
    code.if(slot, () => {
      const differs = (field: number, value: Val): Val => xor(load(4, entry, ENTRIES + field), value);
      const mode = state(State.MODE);
      code.if(
        orAll(differs(EntryField.ADDRESS, pc), differs(EntryField.IP, ip), differs(EntryField.MODE, mode)),
        () => {
          code.set(entry, and(add(entry, ENTRY_SIZE), ENTRY_OFFSET_MASK));
          code.br(probe);
        },
      );
      code.callIndirect(REGION_TABLE, REGION, slot, [load(2, entry, ENTRIES + EntryField.LABEL)]);
      code.br(done);
    });
  });
}

function countBlock(code: Code, ip: Val, pc: Val, done: Label): void {
  const counter = code.let(counterOffset(ip, load(4, pc, GUEST)));
  const count = code.let(add(load(2, counter, COUNTERS), 1));
  code.ifRarely(geU(count, state(State.HOT_THRESHOLD)), () => {
    requestStop(code, Stop.HOT, 0);
    code.br(done);
  });
  code.store(2, counter, count, COUNTERS);
}

/** Runs one region, or interprets one block. */
function advance(code: Code): void {
  code.block((done) => {
    const [ip, pc] = locateCode(code);
    code.if(state(State.HOT_THRESHOLD), () => {
      recordIndirectTarget(code, ip);
      enterRegion(code, ip, pc, done);
      countBlock(code, ip, pc, done);
    });
    interpretFrom(code, ip, pc, FUEL);
  });
}

/** Not zero when only the outermost loop can go on. */
function needsRunLoop(): Val {
  return or(state(State.ATTENTION), leS(state(State.BUDGET), 0));
}

/**
 * Runs the callee of a region's call, for as long as the return address is on the guest's stack. The region
 * goes on by itself if control is then where it expects; so the host CPU predicts the return, and nothing
 * is looked up for it. This may give up at any point: the state is whole, and the outer loops take over.
 */
export const runCallee = routine("runCallee", [], [], (code) => {
  const depth = code.let(state(State.CALL_DEPTH)), stackPointer = load(2, 0, State.REGISTERS + Reg.SP * 4);
  const atCall = code.let(stackPointer);
  code.ifRarely(geU(depth, MAX_CALL_DEPTH), () => code.return());
  setState(code, State.CALL_DEPTH, add(depth, 1));
  code.loop((next) =>
    code.if(eqz(needsRunLoop()), () => {
      advance(code);
      code.brIf(leS(signExtend(sub(stackPointer, atCall), 2), 0), next);
    })
  );
  setState(code, State.CALL_DEPTH, depth);
});

/** Runs until the budget is spent or something needs the host; `State.STOP` says which. */
export const runLoop = routine("run", [], [], (code) => {
  setState(code, State.STOP, Stop.BUDGET);
  setState(code, State.CALL_DEPTH, 0);
  setStateBits(code, State.ATTENTION, Attention.LEAVE);
  code.loop((next) => {
    code.if(state(State.ATTENTION), () => code.if(call(attend), () => code.return()));
    code.ifRarely(leS(state(State.BUDGET), 0), () => code.return());
    advance(code);
    code.br(next);
  });
});

/**
 * The interpreter's quick path. In plain real mode and in plain 32-bit mode, the opcodes that compilers
 * emit all the time share one function, so that going from one to the next is a jump and not a call, and
 * the mode is a constant. Anything else goes on to the opcode's own handler, which comes back here.
 */
import { locateOrGiveUp } from "../access/interpreter.ts";
import { Prefix, SEGMENT_PREFIXES } from "../instruction_set.ts";
import { GUEST, Seg, SegmentField, State, STORE_MAP } from "../layout.ts";
import { type Access, Repeat } from "../semantics/context.ts";
import type { Flow } from "../semantics/row.ts";
import { EXPRESS_MODE_BITS, EXPRESS_MODES, PREFIX_EXPRESS } from "../semantics/segments.ts";
import { segmentState, setState, state } from "../semantics/state.ts";
import type { Code, Label } from "../wasm/code.ts";
import type { Val } from "../wasm/expr.ts";
import { add, and, eqz, gtU, load, or, type Size, sub } from "../wasm/i32.ts";
import { type Routine, routine } from "../wasm/module.ts";
import { decodeAddressInline } from "./address.ts";
import { dispatch, HANDLER, InterpreterContext, PrefixBits } from "./context.ts";
import { executeOpcode, type Setting } from "./execute.ts";

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** ADD, OR, AND, SUB, XOR and CMP. */
const ARITHMETIC = [0x00, 0x08, 0x20, 0x28, 0x30, 0x38].flatMap((first) => range(first + 1, first + 5));
/** None of these can change the mode. */
const COMMON = [
  ...[...ARITHMETIC, 0x38, 0x68, 0x6a, 0x8d, 0xa8, 0xb0, 0xc2, 0xc3, 0xc6, 0xc7, 0xc9, 0xe8, 0xe9, 0xeb],
  ...[...range(0x40, 0x5f), ...range(0x70, 0x81), ...range(0x83, 0x85), ...range(0x88, 0x8b), 0x90],
  ...[...range(0x98, 0x99), ...range(0xa0, 0xa3), ...range(0xb1, 0xbf), 0xf6, 0xff],
];
const OPCODES = {
  2: [
    ...COMMON,
    0x06,
    0x07,
    0x0e,
    0x16,
    0x1e,
    0x1f,
    0x8c,
    0x8e,
    0x9a,
    0xaa,
    0xac,
    0xc4,
    0xca,
    0xcb,
    0xd1,
    0xe2,
  ],
  4: [...COMMON, 0xc1, ...range(0x180, 0x18f), 0x1b6, 0x1b7, 0x1be],
};

/** The places in the loop that an instruction goes on to. */
interface Exits {
  /** With `pc` at the next instruction. */
  readonly next: Label;
  /** Has the handler start this instruction again, with all its care. */
  readonly again: Label;
  readonly codeBase: Val;
}

class ExpressContext extends InterpreterContext {
  override readonly addressMask: number = this.size === 2 ? 0xffff : -1;
  override readonly stackMask: number = this.addressMask;
  override readonly repeat = Repeat.NONE;
  override readonly restarts = true;

  constructor(code: Code, size: 2 | 4, flow: Flow, fetched: number, readonly exits: Exits) {
    super(code, size, flow, fetched);
  }

  override get nextIp(): Val {
    return sub(add(this.pc, this.fetched), this.exits.codeBase);
  }

  override inMode(bit: number): Val {
    return bit & EXPRESS_MODE_BITS ? EXPRESS_MODES[this.size] & bit : super.inMode(bit);
  }

  override locate(segment: Val, offset: Val, size: Size, access: Access): Val {
    return locateOrGiveUp(this, segment, offset, size, access);
  }

  override loadAt(address: Val, size: Size): Val {
    return this.peek(address, size);
  }

  override storeAt(address: Val, size: Size, value: Val): void {
    this.interpretIf(load(size, address, STORE_MAP));
    this.code.store(size, address, value, GUEST);
  }

  override interpretIf(condition: Val): void {
    this.code.ifRarely(condition, () => this.code.br(this.exits.again));
  }

  override proceed(): void {
    this.code.set(this.pc, add(this.pc, this.fetched));
    this.code.br(this.exits.next);
  }
}

function dispatchCarefully(code: Code, pc: Val, prefixes: Val): void {
  dispatch(code, pc, code.let(and(prefixes, ~PREFIX_EXPRESS)), code.params[2]);
}

function decodeAndExecute(code: Code, size: 2 | 4, exits: Exits, fetch: Label): void {
  const [pc, prefixes] = code.params;
  const setting: Setting = {
    context: (flow, fetched) => new ExpressContext(code, size, flow, fetched, exits),
    address: (modRm) => decodeAddressInline(code, pc, modRm, size === 4),
  };
  const pages: (() => void)[][] = [[], []];
  for (const opcode of OPCODES[size]) {
    pages[opcode >> 8][opcode & 0xff] = () => {
      code.set(pc, add(pc, 1 + (opcode >> 8)));
      executeOpcode(code, opcode, setting);
    };
  }
  if (pages[1].length > 0) pages[0][Prefix.ESCAPE] = () => code.switch(load(1, pc, GUEST + 1), pages[1]);
  for (const [prefix, segment] of SEGMENT_PREFIXES) {
    pages[0][prefix] = () =>
      code.if(eqz(and(prefixes, PrefixBits.HAS_SEGMENT)), () => {
        code.set(prefixes, or(prefixes, segment | PrefixBits.HAS_SEGMENT));
        code.set(pc, add(pc, 1));
        code.br(fetch);
      });
  }
  code.switch(load(1, pc, GUEST), pages[0]);
  dispatchCarefully(code, pc, prefixes);
}

/** A handler for every opcode, in the mode that goes with this operand size. */
export function expressLoop(size: 2 | 4): Routine {
  return routine(`express_${size}`, HANDLER.params, HANDLER.results, (code, pc, prefixes, fuel) => {
    const codeBase = code.let(state(State.CODE_BASE));
    code.set(pc, sub(pc, 1));
    code.block((again) =>
      code.loop((fetch) => {
        code.block((next) => decodeAndExecute(code, size, { next, again, codeBase }, fetch));
        const ip = code.let(sub(pc, codeBase));
        setState(code, State.EIP, ip);
        code.set(fuel, sub(fuel, 1));
        code.ifRarely(eqz(fuel), () => code.return(0));
        code.ifRarely(gtU(ip, segmentState(Seg.CS, SegmentField.LIMIT)), () => code.return(fuel));
        code.set(prefixes, state(State.DEFAULT_PREFIXES));
        code.br(fetch);
      })
    );
    dispatchCarefully(code, code.let(add(codeBase, state(State.EIP))), state(State.DEFAULT_PREFIXES));
  });
}

/**
 * The CPU's path to the planes: latches, read modes and write modes. It is WebAssembly, which compiled
 * guest code calls for a fraction of the cost of JavaScript. One dword holds the four planes' bytes at one
 * address, so that each step works on all of them at once.
 */
import type { Code } from "../../cpu/wasm/code.ts";
import { Type, type Val } from "../../cpu/wasm/expr.ts";
import {
  add,
  and,
  eq,
  eqz,
  gtU,
  load,
  merge,
  mul,
  ne,
  not,
  or,
  orAll,
  shl,
  shrU,
  truncate,
  xor,
} from "../../cpu/wasm/i32.ts";
import { IMPORTS, ModuleBuilder, routine } from "../../cpu/wasm/module.ts";
import type { DirectHook, MemoryHook } from "../../vdd/vdd.ts";
import { BANK_SIZE } from "./bank_window.ts";
import { Graphics, Index, Port, Sequencer, type VgaRegisters } from "./registers.ts";

/** Four times a VGA's, for the 16-colour VBE modes. */
export const PLANE_SIZE = 4 * BANK_SIZE;

/** The module's memory. The register files are the card's own, so there is nothing to keep in step. */
const At = {
  BIAS: 0,
  LATCHES: 4,
  TAKES_PORTS: 8,
  sequencer: 16,
  graphics: 32,
  indices: 48,
  BLOCK: 64,
  PLANES: 64 + BANK_SIZE,
} as const;
const SHARED_FILES = ["sequencer", "graphics", "indices"] as const;
/** The least that the emitter's modules import; untouched pages cost nothing. */
const PAGES = 64;

const { I32 } = Type;
const COMPARE_ON_READ = 8;

function graphics(index: number): Val {
  return load(1, 0, At.graphics + index);
}

function inAllPlanes(byte: Val): Val {
  return mul(byte, 0x0101_0101);
}

/** A byte of ones for each of the four low bits. */
function planesOf(bits: Val): Val {
  return mul(and(mul(and(bits, 15), 0x0020_4081), 0x0101_0101), 0xff);
}

/** Emits `body` for each byte that the CPU moves, given its offset in the planes and its index. */
type EachByte = (body: (at: Val, index: Val) => void) => void;

/** Masked, so that no address traps; the module's memory has room for a block beyond the planes. */
function planesOffset(address: Val): Val {
  return shl(and(add(address, load(4, 0, At.BIAS)), PLANE_SIZE - 1), 2);
}

/** Without a loop, for which V8 would add a stack check. */
function bytesOfAccess(code: Code, address: Val, size: Val): EachByte {
  return (body) => {
    const at = code.let(planesOffset(address)), visit = (index: number) => body(add(at, index * 4), index);
    visit(0);
    code.if(gtU(size, 1), () => {
      visit(1);
      code.if(gtU(size, 2), () => [2, 3].forEach(visit));
    });
  };
}

function bytesOfBlock(code: Code, address: Val, length: Val): EachByte {
  return (body) => {
    const start = code.let(planesOffset(address)), index = code.variable(0);
    code.while(ne(index, length), () => {
      body(code.let(add(start, shl(index, 2))), index);
      code.set(index, add(index, 1));
    });
  };
}

const read = routine("read", [I32, I32], [I32], (code, address, size) => {
  const value = code.variable(0);
  bytesOfAccess(code, address, size)((at, index) => {
    const latches = code.let(load(4, at, At.PLANES));
    const deliver = (byte: Val) => code.set(value, or(value, shl(truncate(byte, 1), shl(index, 3))));
    code.store(4, 0, latches, At.LATCHES);
    code.ifRarely(and(graphics(Graphics.MODE), COMPARE_ON_READ), () => {
      const differences = code.let(
        and(
          xor(latches, planesOf(graphics(Graphics.COLOUR_COMPARE))),
          planesOf(graphics(Graphics.COLOUR_CARE)),
        ),
      );
      deliver(not(orAll(...[0, 8, 16, 24].map((bits) => shrU(differences, bits)))));
    }, () => deliver(shrU(latches, shl(graphics(Graphics.READ_MAP), 3))));
  });
  code.return(value);
});

function emitWrite(code: Code, eachByte: EachByte, byteAt: (index: Val) => Val): void {
  const mapMask = code.let(planesOf(load(1, 0, At.sequencer + Sequencer.MAP_MASK)));
  const latches = code.let(load(4, 0, At.LATCHES)), rotate = code.let(graphics(Graphics.ROTATE));
  const rotated = (byte: Val) => inAllPlanes(truncate(shrU(mul(byte, 0x101), and(rotate, 7)), 1));
  const withLatches = (source: Val, mask: Val) => {
    const data = code.variable(source);
    code.ifRarely(and(rotate, 0x18), () => {
      code.switch(and(shrU(rotate, 3), 3), [
        undefined,
        ...[and, or, xor].map((logic) => () => code.set(data, logic(data, latches))),
      ]);
    });
    return xor(latches, and(xor(latches, data), mask));
  };
  const storing = (dataFor: (byte: Val) => Val) => () => {
    eachByte((at, index) => {
      const data = dataFor(byteAt(index));
      code.store(4, at, merge(load(4, at, At.PLANES), data, mapMask), At.PLANES);
    });
    code.return();
  };

  const mode = code.let(and(graphics(Graphics.MODE), 3));
  code.if(eq(mode, 1), storing(() => latches));
  const bitMask = code.let(inAllPlanes(graphics(Graphics.BIT_MASK)));
  code.if(eq(mode, 2), storing((byte) => withLatches(planesOf(byte), bitMask)));
  const enabled = code.let(graphics(Graphics.ENABLE_SET_RESET));
  code.if(eqz(orAll(mode, rotate, enabled, not(bitMask))), storing(inAllPlanes));
  const setReset = code.let(planesOf(graphics(Graphics.SET_RESET))), forced = code.let(planesOf(enabled));
  code.if(mode, storing((byte) => withLatches(setReset, and(rotated(byte), bitMask))));
  storing((byte) => withLatches(merge(rotated(byte), setReset, forced), bitMask))();
}

const write = routine("write", [I32, I32, I32], [], (code, address, size, value) => {
  emitWrite(code, bytesOfAccess(code, address, size), (index) => truncate(shrU(value, shl(index, 3)), 1));
});

const writeBlock = routine("writeBlock", [I32, I32], [], (code, address, length) => {
  emitWrite(code, bytesOfBlock(code, address, length), (index) => load(1, index, At.BLOCK));
});

/** Takes the writes that drawing loops make, which change nothing but a register of this module's. */
const writePort = routine("writePort", [I32, I32, I32], [I32], (code, port, size, value) => {
  const serve = (
    indexPort: number,
    slot: number,
    indexMask: number,
    file: number,
    refuses: (index: Val) => Val,
  ) =>
    code.if(eq(and(port, ~1), indexPort), () => {
      const setRegister = (index: Val, data: Val) => {
        code.if(refuses(index), () => code.return(0));
        code.store(1, index, data, file);
      };
      code.if(and(port, 1), () => {
        code.if(ne(size, 1), () => code.return(0));
        setRegister(code.let(load(1, 0, At.indices + slot)), value);
        code.return(1);
      });
      const index = code.let(and(value, indexMask));
      code.if(eq(size, 4), () => code.return(0));
      code.if(eq(size, 2), () => setRegister(index, shrU(value, 8)));
      code.store(1, 0, index, At.indices + slot);
      code.return(1);
    });
  code.if(load(1, 0, At.TAKES_PORTS), () => {
    serve(
      Port.GRAPHICS_INDEX,
      Index.GRAPHICS,
      15,
      At.graphics,
      (index) => or(gtU(index, Graphics.BIT_MASK), eq(index, Graphics.MISCELLANEOUS)),
    );
    serve(Port.SEQUENCER_INDEX, Index.SEQUENCER, 7, At.sequencer, (index) => ne(index, Sequencer.MAP_MASK));
  });
  code.return(0);
});

type Exports = DirectHook & { writeBlock(address: number, length: number): void };

let compiled: WebAssembly.Module | undefined;

export class Planes {
  readonly dwords: Int32Array;
  /** Plane `p`'s byte at address `a` is `bytes[a * 4 + p]`. */
  readonly bytes: Uint8Array;
  readonly #memory = new WebAssembly.Memory({ initial: PAGES, maximum: PAGES });
  readonly #fields = new Int32Array(this.#memory.buffer, 0, 3);
  #hook?: MemoryHook;

  /** The register files that the module reads live in its memory until `release`. */
  constructor(readonly registers: VgaRegisters) {
    const { buffer } = this.#memory;
    this.dwords = new Int32Array(buffer, At.PLANES, PLANE_SIZE);
    this.bytes = new Uint8Array(buffer, At.PLANES, PLANE_SIZE * 4);
    for (const name of SHARED_FILES) {
      const file = new Uint8Array(buffer, At[name], registers[name].length);
      file.set(registers[name]);
      registers[name] = file;
    }
  }

  get hook(): MemoryHook {
    return this.#hook ??= this.#instantiate();
  }

  /** `bias`, added to a guest address, gives the address in the planes. */
  configure(bias: number, takesPorts: boolean): void {
    this.#fields[At.BIAS >> 2] = bias;
    this.#fields[At.TAKES_PORTS >> 2] = Number(takesPorts);
  }

  release(): void {
    for (const name of SHARED_FILES) this.registers[name] = this.registers[name].slice();
  }

  #instantiate(): MemoryHook {
    compiled ??= new WebAssembly.Module(new ModuleBuilder([]).build([read, write, writeBlock, writePort]));
    const memory = this.#memory, block = new Uint8Array(memory.buffer, At.BLOCK, BANK_SIZE);
    const direct = new WebAssembly.Instance(compiled, { [IMPORTS]: { memory } })
      .exports as unknown as Exports;
    return {
      direct,
      read: direct.read,
      write: direct.write,
      writeBlock(address, data) {
        block.set(data);
        direct.writeBlock(address, data.length);
      },
    };
  }
}

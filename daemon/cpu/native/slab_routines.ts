/** The passes over a whole image, as WebAssembly: they run at every EXEC, and must be quick from the first. */
import { StoreMark } from "../layout.ts";
import type { Code } from "../wasm/code.ts";
import { type Local, Type, type Val } from "../wasm/expr.ts";
import { add, and, geU, load, ltU, ne, sub } from "../wasm/i32.ts";
import { routine } from "../wasm/module.ts";
import { i64 } from "../wasm/wide.ts";
import { Slab } from "./layout.ts";

const { I32 } = Type;
/** All take these: the address of offset 0 in the guest or the store map, the slab's, and a range of offsets. */
const PARAMETERS = [I32, I32, I32, I32];

function marksAt(slab: Val, offset: Val) {
  return i64.load(add(slab, offset), Slab.MARKS);
}

/** The last word may reach past `end`, where an image has no marks. */
function forEachWord(code: Code, offset: Local, end: Val, body: () => void): void {
  code.while(ltU(offset, end), () => {
    body();
    code.set(offset, add(offset, 8));
  });
}

/** The first marked offset at which the guest's bytes are not the image's, or `end`. */
export const nextDifference = routine(
  "nextDifference",
  PARAMETERS,
  [I32],
  (code, guest, slab, offset, end) => {
    code.while(ltU(offset, end), () => {
      code.block((doubtful) =>
        code.while(geU(sub(end, offset), 8), () => {
          const mask = i64.mul(i64.shrU(marksAt(slab, offset), BigInt(Math.log2(StoreMark.NATIVE))), 0xffn);
          const difference = i64.xor(i64.load(add(guest, offset)), i64.load(add(slab, offset), Slab.BYTES));
          code.brIf(i64.ne(i64.and(difference, mask), 0n), doubtful);
          code.set(offset, add(offset, 8));
        })
      );
      code.if(geU(offset, end), () => code.return(end));
      const differs = ne(load(1, add(guest, offset)), load(1, add(slab, offset), Slab.BYTES));
      code.if(and(differs, ne(load(1, add(slab, offset), Slab.MARKS), 0)), () => code.return(offset));
      code.set(offset, add(offset, 1));
    });
    code.return(end);
  },
);

export const setMarks = routine("setMarks", PARAMETERS, [], (code, map, slab, offset, end) => {
  forEachWord(code, offset, end, () => {
    const at = code.let(add(map, offset));
    code.storeValue(at, i64.or(i64.load(at), marksAt(slab, offset)));
  });
});

export const clearMarks = routine("clearMarks", PARAMETERS, [], (code, map, slab, offset, end) => {
  forEachWord(code, offset, end, () => {
    const at = code.let(add(map, offset));
    code.storeValue(at, i64.and(i64.load(at), i64.xor(marksAt(slab, offset), -1n)));
  });
});

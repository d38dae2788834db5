import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { runVectors } from "../vectors/vectors.ts";

/** `DOSD_VECTORS` names the file; else it is looked for beside the checkout. */
const RECORDED = Deno.env.get("DOSD_VECTORS") ??
  fileURLToPath(new URL("../../../shared/cpu-vectors/80286-real.jsonl.gz", import.meta.url));

Deno.test("the recorded 80286 vectors pass on all tiers", { ignore: !existsSync(RECORDED) }, () => {
  const { passed, failures } = runVectors(RECORDED);
  assert.deepEqual(failures.slice(0, 10), []);
  assert.ok(passed > 0);
});

Deno.test("the vector runner tells a wrong register, flag or byte, and a stray write", () => {
  const regs = {
    ax: 1,
    bx: 0x500,
    cx: 0,
    dx: 0,
    cs: 0,
    ss: 0,
    ds: 0,
    es: 0,
    sp: 0,
    bp: 0,
    si: 0,
    di: 0,
    ip: 0,
    flags: 2,
  };
  const addToMemory = (final: object, more = {}) =>
    JSON.stringify({
      initial: { regs, ram: [[0, 0], [1, 7], [2, 0xf4]] },
      final,
      flags_mask: 0xffff,
      ...more,
    });
  const right = { regs: { ip: 3 }, ram: [[0x500, 1]] };
  const path = Deno.makeTempFileSync();
  Deno.writeTextFileSync(
    path,
    [
      addToMemory(right),
      addToMemory({ ...right, regs: { ip: 3, ax: 2 } }),
      addToMemory({ ...right, regs: { ip: 3, flags: 3 } }),
      addToMemory({ ...right, ram: [[0x500, 2]] }),
      addToMemory({ ...right, ram: [] }),
      addToMemory({}, { skip_386: ["lock"] }),
    ].join("\n"),
  );
  const { passed, skipped, failures } = runVectors(path);
  Deno.removeSync(path);
  assert.deepEqual([passed, skipped], [1, 1]);
  assert.deepEqual(failures.map((line) => line.match(/wasm: (\S+)/)?.[1]), ["ax", "flags", "[500]", "stray"]);
});

import { type Bench, type Figure, overhead, PROGRAMS } from "./bench.ts";

const KINDS = [[0, "on every turn"], [10, "every 10 turns"], [10000, "every 10,000 turns"]] as const;

/** Self-modifying code, where the JIT has the most to lose against the interpreter. */
export function* rewriting(bench: Bench): Generator<Figure> {
  for (const [kind, when] of KINDS) {
    bench.sh(`nasm -DKIND=${kind} -o rewrite.com '${PROGRAMS}rewrite.asm'`);
    const [jit, interpreter] = ["jit", "interpreter"].map((cpu) =>
      bench.timeDosd(`--cpu ${cpu} rewrite.com`, "")
    );
    yield overhead(`code rewritten ${when}`, jit, "the interpreter", interpreter);
  }
}

/** Memory comes back after many different programs have each been compiled. */
import assert from "node:assert/strict";
import { type Rig, sleep } from "./rig.ts";

const PROGRAMS = 200, LOOPS = 100, TURNS = 20_000, CALLERS = 4;
const REST_MS = 60_000, MOST_MEGABYTES = 150;

/** No two loops, in any of the programs, have the same bytes. */
function source(program: number): string {
  return `%assign n 0
    %rep ${LOOPS}
    mov cx, ${TURNS}
    loop%[n]: add ax, ${program * LOOPS} + n
    xor [8000h + 2 * n], ax
    rol dx, n % 15 + 1
    adc dx, ax
    dec cx
    jnz loop%[n]
    %assign n n + 1
    %endrep
    ret`;
}

export async function rest(rig: Rig, scale: number): Promise<string> {
  const count = Math.ceil(PROGRAMS * scale);
  for (let program = 1; program <= count; program++) rig.assemble(`p${program}.com`, source(program));
  assert.equal(await rig.script(`seq -f p%g ${count} | xargs -P${CALLERS} -n1 "$dos" || echo failed`), "");
  const before = rig.residentMegabytes();
  await sleep(REST_MS);
  const after = rig.residentMegabytes();
  const summary = `${before} MB after ${count} programs with ${
    count * LOOPS
  } hot loops, ${after} MB a minute later`;
  assert.ok(after < MOST_MEGABYTES, summary);
  return summary;
}

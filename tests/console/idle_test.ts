import assert from "node:assert/strict";
import { Doze } from "../../daemon/console/doze.ts";
import { IdleDetector } from "../../daemon/console/idle.ts";
import type { Machine } from "../../daemon/machine/machine.ts";
import { Workspace } from "../support/workspace.ts";

const TICKS = 9;
const workspace = new Workspace();

/** How often a program that waits half a second makes the traced call: a loop that spins, very often. */
function turnsOf(poll: string): number {
  workspace.assemble(
    "wait.com",
    `%include "console.inc"
          push 40h
          pop fs
          mov bp, [fs:6Ch]
    again: ${poll}
          call_int 10h, 400h
          mov ax, [fs:6Ch]
          sub ax, bp
          cmp ax, ${TICKS}
          jb again
          exit`,
  );
  const { status, stderr } = workspace.dos(["--trace", "bios", "wait.com"]);
  assert.equal(status, 0);
  return stderr.split("10/04").length - 1;
}

Deno.test("polling INT 16h, INT 28h, 2Fh/1680h, and HLT let the host sleep", () => {
  for (const poll of ["call_int 16h, 100h", "int 28h", "call_int 2Fh, 1680h", "hlt"]) {
    const turns = turnsOf(poll);
    assert.ok(turns > 0 && turns < 3000, `${poll}: ${turns} turns`);
  }
});

/** The share of ten seconds on a simulated clock that a program spends asleep. */
function shareAsleep(gap: number, turn: (memory: Uint8Array) => number | void): number {
  const bytes = new Uint8Array(0xa0000);
  let now = 0, asleep = 0, progress = 0;
  const machine = {
    instructions: 0,
    memory: { bytes },
    regs: { ebx: 0, ecx: 0, edx: 0, esi: 0, edi: 0, ebp: 0, linear: () => 0x20000 },
    extended: { statistics: () => ({ free: 1, total: 1 }) },
    now: () => now,
    idle(limitMs = Infinity) {
      asleep += Math.min(limitMs, 55);
      now += Math.min(limitMs, 55);
    },
  };
  const simulated = machine as unknown as Machine;
  const detector = new IdleDetector(simulated, () => progress, new Doze(simulated, () => false));
  for (; now < 10_000; now += 0.01 + gap / 100_000) {
    machine.instructions += gap;
    progress += turn(bytes) ?? 0;
    detector.polled();
  }
  return asleep / now;
}

Deno.test("a program sleeps while it waits, but not while it prints or computes between polls", () => {
  let turns = 0;
  const count = (memory: Uint8Array) => new DataView(memory.buffer).setUint32(0x20000, ++turns);
  assert.ok(shareAsleep(3000, () => {}) > 0.95, "an event loop");
  assert.ok(
    shareAsleep(300, (memory) => void (memory[0x20000] = ++turns % 5)) > 0.95,
    "with five polls a turn",
  );
  assert.ok(shareAsleep(8, count) > 0.95, "a bare loop that counts its turns");
  assert.equal(shareAsleep(8, () => 1), 0, "printing");
  assert.equal(shareAsleep(200, count), 0, "an interpreter that polls at each statement");
  assert.equal(shareAsleep(100_000, () => {}), 0, "long work in registers");
});

/** A program that does `turn` over and over, and `poll` once in each of so many ticks. */
function assembleSparsePoller(turn: string, poll: string, ticks: number): void {
  workspace.assemble(
    "sparse.com",
    `%include "console.inc"
          push 40h
          pop fs
          mov bp, ${ticks}
    tick: mov si, [fs:6Ch]
    spin: ${turn}
          cmp si, [fs:6Ch]
          je spin
          ${poll}
          dec bp
          jnz tick
          exit`,
  );
}

function firstMessageOf(program: string): string {
  return workspace.sh(`rm -f err; mkfifo err; dos --timeout 60 ${program} </dev/null 2>err &
    head -n 1 err; kill $!`).stdout;
}

Deno.test("a program that spins between its polls is found to wait, and one that works there is not", () => {
  assembleSparsePoller("nop", "call_int 16h, 100h", 2000);
  assert.match(firstMessageOf("sparse.com"), /^dos: the program may be waiting for a key/);
  assembleSparsePoller("inc dword [1000h]", "call_int 16h, 100h", 90);
  const { status, stderr } = workspace.dos(["sparse.com"]);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
});

Deno.test("a program that keeps polling an input that has ended is not left to hang in silence", () => {
  workspace.assemble("status.com", "again: mov ah, 0Bh\n int 21h\n jmp again");
  assert.match(firstMessageOf("status.com"), /^dos: the program may be waiting for a key/);
});

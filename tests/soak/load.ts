import assert from "node:assert/strict";
import type { Footprint, Rig } from "./rig.ts";

const CALLERS = 64;
const STAGES = 100;
/** V8 keeps compiled code and a larger young generation, and Deno opens a few things on first use. */
const SLACK = { descriptors: 4, threads: 2, megabytes: 40 };

/** Each caller checks every output and status, and prints the ones that are wrong. */
async function launch(rig: Rig, count: number, callers: number): Promise<number> {
  const each = Math.ceil(count / callers);
  const wrong = await rig.script(`for caller in $(seq ${callers}); do
    for ((n = 0; n < ${each}; n++)); do
      word=$caller.$n; got=$("$dos" tail $word 2>&1); status=$?
      [ "$got $status" = " $word $((\${#word} + 1))" ] || echo "$word gave $got, status $status"
    done &
  done; wait`);
  assert.ok(wrong === "", wrong.slice(0, 500));
  return each * callers;
}

function compare(before: Footprint, after: Footprint, slack = SLACK): string {
  const keys = ["descriptors", "threads", "megabytes"] as const;
  const summary = keys.map((key) => `${key} ${before[key]} -> ${after[key]}`).join(", ");
  assert.ok(keys.every((key) => after[key] <= before[key] + slack[key]), summary);
  return summary;
}

async function freshFootprint(rig: Rig): Promise<Footprint> {
  await launch(rig, 10, 1);
  const footprint = await rig.footprintAtRest();
  rig.stop();
  return footprint;
}

export async function load(rig: Rig, scale: number): Promise<string> {
  const before = await freshFootprint(rig);
  const count = await launch(rig, 20_000 * scale, CALLERS);
  assert.equal(rig.status("launches"), count, "one daemon ran each program once");
  return `${count} launches from ${CALLERS} callers; ${compare(before, await rig.footprintAtRest())}`;
}

/** The data is more than all the pipes hold, so that every stage runs at the same time. */
export async function pipeline(rig: Rig): Promise<string> {
  const before = await freshFootprint(rig);
  const stages = Array(STAGES).fill('"$dos" cat').join(" | ");
  assert.equal(
    await rig.script(`head -c 20000000 /dev/urandom > data; cat data | ${stages} | cmp - data`),
    "",
  );
  return `${STAGES} stages; ${compare(before, await rig.footprintAtRest(), { ...SLACK, megabytes: 80 })}`;
}

export async function flatMemory(rig: Rig, scale: number): Promise<string> {
  await launch(rig, 10_000 * scale, 2);
  const before = await rig.footprintAtRest();
  const count = await launch(rig, 100_000 * scale, 2);
  return `${count} further launches; ${
    compare(before, await rig.footprintAtRest(), { ...SLACK, megabytes: 15 })
  }`;
}

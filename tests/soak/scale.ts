import assert from "node:assert/strict";
import type { Rig } from "./rig.ts";

/** Ten times the size may take this many times as long: linear, with room for a noisy machine. */
const MOST_GROWTH = 25;
const MOST_MEGABYTES = 150;

interface Kind {
  readonly noun: string;
  readonly usual: number;
  /** Shell lines for the size `$n`. `run` must print that number. */
  readonly prepare?: string;
  readonly run: string;
}

const KINDS: readonly Kind[] = [
  { noun: "bytes through a pipe", usual: 100e6, run: 'head -c $n /dev/zero | "$dos" cat | wc -c' },
  {
    noun: "batch lines",
    usual: 10_000,
    prepare: `{ echo @echo off; seq $n | sed 's/.*/if not "%X%"=="&" echo &/'; } > long.bat`,
    run: '"$dos" long | wc -l',
  },
  {
    noun: "directory entries",
    usual: 10_000,
    prepare: "rm -rf many; mkdir many; cd many; seq -f 'a long name %.0f.txt' $n | xargs -d '\\n' touch",
    run: `"$dos" -c 'dir /b many' | wc -l`,
  },
];

function peakMegabytes(rig: Rig): number {
  return Number(/VmHWM:\s+(\d+)/.exec(Deno.readTextFileSync(`/proc/${rig.status("pid")}/status`))![1]) / 1024;
}

async function seconds(rig: Rig, { prepare = "", run }: Kind, size: number): Promise<number> {
  assert.equal(await rig.script(`n=${size}; ${prepare}`), "");
  const start = performance.now();
  assert.equal(await rig.script(`n=${size}; ${run}`), `${size}`);
  return (performance.now() - start) / 1000;
}

export async function tenTimesTheSize(rig: Rig, scale: number): Promise<string> {
  const summaries: string[] = [];
  for (const kind of KINDS) {
    rig.stop();
    await rig.script('"$dos" hi');
    const size = Math.ceil(kind.usual * scale);
    const usual = await seconds(rig, kind, size), before = peakMegabytes(rig);
    const large = await seconds(rig, kind, 10 * size), grown = peakMegabytes(rig) - before;
    const summary = `${10 * size} ${kind.noun}: ${(large / usual).toFixed(1)}x the time, ${
      grown.toFixed(0)
    } MB more`;
    assert.ok(large < usual * MOST_GROWTH && grown < MOST_MEGABYTES, summary);
    summaries.push(summary);
  }
  return summaries.join("; ");
}

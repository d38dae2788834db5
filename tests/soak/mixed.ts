/** Mixed real work from several callers, while shims, workers, viewers and the daemon are killed. */
import assert from "node:assert/strict";
import { dirname } from "node:path";
import { decodeHost, encodeHost } from "../../daemon/host/text.ts";
import { propertyRuns } from "../support/property.ts";
import { Random } from "../support/random.ts";
import { TEST_ENV, Workspace } from "../support/workspace.ts";
import { buildPrograms, type Job, makeJob } from "./jobs.ts";
import { type Rig, sleep } from "./rig.ts";
import { type Arena, HANG_MS, type RunningJob, STRIKES } from "./strikes.ts";

const LAUNCHES = 200_000, KILLS = 1000, CALLERS = 4;

function readOrNothing(path: string): string {
  try {
    return Deno.readTextFileSync(path);
  } catch {
    return "";
  }
}

/** Either the job's one right result, or a failure that says so and that a strike accounts for. */
function judge({ job, excused }: RunningJob, folder: string, output: Deno.CommandOutput): boolean {
  const { code, signal } = output, stdout = decodeHost(output.stdout), stderr = decodeHost(output.stderr);
  const what = `dos ${job.args.join(" ")} gave ${signal ?? code} ${JSON.stringify(stderr)}`;
  const files = Object.entries(job.outputs ?? {}).map(([name, right]) => ({
    name,
    right,
    found: readOrNothing(`${folder}/${name}`),
  }));
  if (signal || stderr !== "") {
    assert.ok(excused, `${what}, although nothing of its own was struck`);
    assert.ok(signal || (code === 125 && /^dos: [^\n]*\n$/.test(stderr)), what);
    assert.ok(job.stdout.startsWith(stdout), `${what}, after wrong output`);
    assert.ok(files.every(({ right, found }) => right.startsWith(found)), `${what}, and a wrong file`);
    return false;
  }
  assert.ok(
    code === (job.status ?? 0) && stdout === job.stdout,
    `${what} and ${JSON.stringify(stdout.slice(0, 80))}`,
  );
  for (const { name, right, found } of files) {
    assert.ok(found === right, `${what}, and ${name} has ${JSON.stringify(found.slice(0, 80))}`);
  }
  return true;
}

class Trial implements Arena {
  readonly running = new Set<RunningJob>();
  readonly kills = new Map<string, number>();
  launches = 0;
  finished = 0;
  readonly #scratch = new Workspace();
  #isOver = false;
  #hurts?: (job: RunningJob) => boolean;

  constructor(readonly rig: Rig, readonly wanted: { launches: number; kills: number }) {}

  async run(): Promise<void> {
    const { seed } = propertyRuns(1);
    const parts = [this.#strike(new Random(seed))];
    for (let caller = 1; caller <= CALLERS; caller++) {
      parts.push(this.#call(new Random(seed + caller * 7919)));
    }
    const ends = await Promise.allSettled(parts.map((part) => part.finally(() => this.#isOver = true)));
    for (const end of ends) if (end.status === "rejected") throw end.reason;
  }

  async hurting(matches: (job: RunningJob) => boolean, action: () => Promise<void>): Promise<void> {
    for (const job of this.running) job.excused ||= matches(job);
    this.#hurts = matches;
    await action();
    this.#hurts = undefined;
  }

  /** The kills are spread over the launches, which go on until the last kill is done. */
  async #strike(random: Random): Promise<void> {
    const names = Object.entries(STRIKES).flatMap(([name, [weight]]) => Array<string>(weight).fill(name));
    const { launches, kills } = this.wanted;
    for (let done = 1; done <= kills && !this.#isOver; done++) {
      while (this.launches < launches * done / kills && !this.#isOver) await sleep(1 + random.below(20));
      // However short the trial, each kind comes once.
      const name = Object.keys(STRIKES)[done - 1] ?? random.pick(names);
      while (!this.#isOver && !await STRIKES[name][1](this)) await sleep(20);
      this.kills.set(name, (this.kills.get(name) ?? 0) + 1);
    }
  }

  async #call(random: Random): Promise<void> {
    for (let folder = ""; !this.#isOver;) {
      folder ||= Deno.makeTempDirSync({ dir: this.#scratch.dir, prefix: "c" });
      const job = makeJob(this.launches++, random, this.rig.dir);
      // A job that was struck may write a moment longer, so the next gets another directory.
      if (!await this.#runJob(job, folder)) folder = "";
      else for (const name of Object.keys(job.outputs ?? {})) Deno.removeSync(`${folder}/${name}`);
    }
  }

  async #runJob(job: Job, cwd: string): Promise<boolean> {
    for (const [name, text] of Object.entries(job.inputs ?? {})) {
      Deno.writeTextFileSync(`${cwd}/${name}`, text);
    }
    const shim = this.rig.spawn(job.args, { cwd, stdin: job.stdin === undefined ? "null" : "piped" });
    const running = { job, shim, excused: false };
    running.excused = this.#hurts?.(running) ?? false;
    this.running.add(running);
    if (job.stdin !== undefined) {
      new Blob([encodeHost(job.stdin)]).stream().pipeTo(shim.stdin).catch(() => {});
    }
    const timer = Promise.withResolvers<undefined>(),
      id = setTimeout(() => timer.resolve(undefined), HANG_MS);
    const output = await Promise.race([shim.output(), timer.promise]);
    clearTimeout(id);
    this.running.delete(running);
    assert.ok(output, `dos ${job.args.join(" ")} hung`);
    const isFinished = judge(running, cwd, output);
    if (isFinished) this.finished++;
    return isFinished;
  }
}

export async function mixed(rig: Rig, scale: number): Promise<string> {
  buildPrograms(rig);
  const trial = new Trial(rig, { launches: LAUNCHES * scale, kills: Math.ceil(KILLS * scale) });
  await trial.run();
  assert.equal(decodeHost((await rig.spawn(["hi"]).output()).stdout), "hi\n", "the next launch works");
  rig.stop();
  const left = [rig.dir, dirname(TEST_ENV.DOSD_SOCKET)].flatMap((folder) => [...Deno.readDirSync(folder)]);
  assert.deepEqual(
    left.map(({ name }) => name).filter((name) => name.startsWith("dosd-tmp-")),
    [],
    "TMP is left",
  );
  const kills = [...trial.kills].map(([name, count]) => `${count} ${name}`).join(", ");
  return `${trial.launches} launches, of which ${trial.launches - trial.finished} were struck; ${kills}`;
}

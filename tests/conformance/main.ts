/** `deno task conformance`: Free Pascal's own test programs, cross-compiled and run under dosd. */
import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { NOT_FOR_DOS } from "./not_for_dos.ts";
import { inParallel, run } from "./process.ts";
import { type Job, Runners } from "./runners.ts";
import { selectTests, type Test } from "./selection.ts";
import { type Target, TARGETS, Toolchain } from "./toolchain.ts";

const REQUIRED_SHARE = 0.99;

const { values: flags, positionals: patterns } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    all: { type: "boolean", default: false },
    "compile-only": { type: "boolean", default: false },
    cpu: { type: "string", default: "jit" },
    cwsdpmi: { type: "string" },
    jobs: { type: "string", default: `${navigator.hardwareConcurrency}` },
  },
});

const cacheHome = Deno.env.get("XDG_CACHE_HOME") ?? join(Deno.env.get("HOME") ?? "/tmp", ".cache");
const toolchain = new Toolchain(join(cacheHome, "dosd-conformance"));
const testsRoot = join(toolchain.source, "tests");

/** The executable, or undefined if the program does not compile. Either result is kept for the next run. */
async function compile(
  target: Target,
  path: string,
  options: readonly string[],
): Promise<string | undefined> {
  const stem = join(toolchain.cache, target.os, "tests", path),
    executable = `${stem}.exe`,
    name = basename(path);
  if (!existsSync(`${stem}.log`)) {
    Deno.mkdirSync(dirname(stem), { recursive: true });
    const folder = Deno.makeTempDirSync({ dir: toolchain.cache }), built = join(folder, `${name}.exe`);
    const argv = [...toolchain.compiler(target), `-FE${folder}`, ...options, `${name}.pp`];
    const { status, output } = await run(["timeout", "300", ...argv], {
      cwd: dirname(join(testsRoot, path)),
    });
    if (status === 0 && existsSync(built)) Deno.renameSync(built, executable);
    Deno.removeSync(folder, { recursive: true });
    Deno.writeTextFileSync(`${stem}.log`, output);
  }
  return existsSync(executable) ? executable : undefined;
}

async function prepare(target: Target, test: Test): Promise<Job | undefined> {
  const executable = await compile(target, test.name, test.compilerOptions);
  if (!executable) return undefined;
  const helpers = await Promise.all(test.helpers.map((helper) => compile(target, helper, [])));
  const data = test.files.map((file) => join(testsRoot, dirname(test.name), file));
  const files = [...data, ...helpers.filter((helper) => helper !== undefined)];
  return { executable, files, expectedStatus: test.expectedStatus };
}

async function compareWithDosbox(runners: Runners, target: Target, job: Job): Promise<string> {
  if (target.os === "go32v2" && !flags.cwsdpmi) return "not tried in DOSBox, which needs --cwsdpmi FILE";
  const passes = await runners.dosboxPasses(job, flags.cwsdpmi ? [resolve(flags.cwsdpmi)] : []);
  if (passes === undefined) return "DOSBox does not end in time";
  return passes ? "DOSBox passes" : "DOSBox fails too";
}

/** Returns whether enough passed, with a cause for each failure that DOSBox does not share. */
async function runTarget(runners: Runners, target: Target): Promise<boolean> {
  const tests = selectTests(testsRoot, target, flags.all)
    .filter(({ name }) =>
      patterns.length === 0 || patterns.some((text) => `${target.os}/${name}`.includes(text))
    );
  let compiled = 0, passed = 0, notForDos = 0, unexplained = 0;
  await inParallel(tests, Number(flags.jobs), async (test) => {
    const job = await prepare(target, test);
    if (!job) return;
    compiled++;
    if (flags["compile-only"]) return;
    const { status, output } = await runners.dosd(job, ["--cpu", flags.cpu]);
    if (status === job.expectedStatus) return void passed++;
    const name = `${target.os}/${test.name}`, peer = await compareWithDosbox(runners, target, job);
    const cause = NOT_FOR_DOS[name];
    if (cause) notForDos++;
    else if (peer !== "DOSBox fails too") unexplained++;
    console.log(`FAIL ${name}: status ${status}, not ${job.expectedStatus}; ${peer}`);
    console.log((cause ?? output.trim().split("\n").slice(-6).join("\n")).replace(/^/gm, "    "));
  });
  const failed = `${
    compiled - passed
  } failed (${notForDos} not for DOS, ${unexplained} that DOSBox may pass)`;
  const outcome = flags["compile-only"] ? "" : `, ${passed} passed, ${failed}`;
  console.log(`${target.os}: ${tests.length} chosen, ${compiled} compiled${outcome}`);
  return flags["compile-only"] || (passed >= (compiled - notForDos) * REQUIRED_SHARE && unexplained === 0);
}

await toolchain.build();
const runners = new Runners();
try {
  for (const target of TARGETS) if (!await runTarget(runners, target)) Deno.exitCode = 1;
} finally {
  await runners.close();
}

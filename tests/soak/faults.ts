import assert from "node:assert/strict";
import fc from "fast-check";
import { propertyRuns } from "../support/property.ts";
import { TEST_ENV } from "../support/workspace.ts";
import { type Rig, sleep } from "./rig.ts";

const CALLERS = 4;
const HANG_MS = 60_000;
const FAULTS = [
  "kill a shim",
  "terminate a shim",
  "kill the daemon",
  "terminate the daemon",
  "delete the socket",
] as const;

/** Notes its start in a file, works for some milliseconds, and notes its end. */
const JOB = "@echo off\r\necho start>>%1.log\r\nwork\r\necho end>>%1.log\r\necho done\r\n";
const WORK = "mov ecx, 5000000\nagain: dec ecx\njnz again\nret";

/** Checks one job, whatever happened to it, and says whether it finished. */
async function judge(rig: Rig, name: string, child: Deno.ChildProcess): Promise<boolean> {
  let hung = false;
  const timer = setTimeout(() => (hung = true, child.kill("SIGKILL")), HANG_MS);
  const { success, signal, stdout, stderr } = await child.output();
  clearTimeout(timer);
  assert.ok(!hung, `job ${name} hung`);
  const log = await Deno.readTextFile(rig.path(`${name}.log`)).catch(() => "");
  assert.match(log, success ? /^start\r\nend\r\n$/ : /^(start\r\n(end\r\n)?)?$/, `job ${name} logged ${log}`);
  if (success) assert.equal(new TextDecoder().decode(stdout), "done\r\n");
  else if (!signal) assert.match(new TextDecoder().decode(stderr), /^dos: [^\n]*\n$/);
  return success;
}

function inflict(fault: typeof FAULTS[number], daemon: number, shim: Deno.ChildProcess | undefined): void {
  const signal = fault.startsWith("kill") ? "SIGKILL" : "SIGTERM";
  try {
    if (fault === "delete the socket") Deno.removeSync(TEST_ENV.DOSD_SOCKET);
    else if (fault.endsWith("shim")) shim?.kill(signal);
    else if (daemon > 0) Deno.kill(daemon, signal);
  } catch {
    // The victim had gone already.
  }
}

/** Jobs run all the time, while shims, the daemon and its socket are struck at seeded random moments. */
export async function faults(rig: Rig, scale: number): Promise<string> {
  rig.write("job.bat", JOB);
  rig.assemble("work.com", WORK);
  const plan = fc.sample(
    fc.tuple(fc.constantFrom(...FAULTS), fc.nat(400), fc.nat(CALLERS - 1)),
    propertyRuns(200 * scale),
  );
  const running: (Deno.ChildProcess | undefined)[] = [];
  let jobs = 0, finished = 0, striking = true;

  const callers = Array.from({ length: CALLERS }, async (_, caller) => {
    while (striking) {
      const name = `j${jobs++}`;
      if (await judge(rig, name, running[caller] = rig.spawn(["job", name]))) finished++;
    }
  });
  const striker = async () => {
    for (const [fault, delay, caller] of plan) {
      const daemon = fault.endsWith("daemon") ? rig.status("pid") : 0;
      await sleep(delay);
      if (striking) inflict(fault, daemon, running[caller]);
    }
    striking = false;
  };
  await Promise.all([...callers, striker()]).finally(() => striking = false);
  assert.ok(await judge(rig, "last", rig.spawn(["job", "last"])), "the next launch works");
  return `${plan.length} faults during ${jobs} jobs, of which ${finished} finished`;
}

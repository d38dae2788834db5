import assert from "node:assert/strict";
import { ROOT, Workspace } from "../support/workspace.ts";

// In a process of its own, since it sets the umask and counts descriptors.
Deno.test("an idle worker's own request runs to its end, and leaves no descriptor open", () => {
  const work = new Workspace();
  work.write(
    "rehearse.js",
    `
    import { rehearseRequest } from "${ROOT}/daemon/server/rehearsal.ts";
    import { Runner } from "${ROOT}/daemon/vdm/runner.ts";
    const runner = new Runner(), descriptors = () => [...Deno.readDirSync("/proc/self/fd")].length;
    const outcome = await rehearseRequest(runner), before = descriptors();
    await rehearseRequest(runner);
    console.log(JSON.stringify({ outcome, leaked: descriptors() - before }));`,
  );
  const { stdout, stderr } = work.run(Deno.execPath(), [
    "run",
    "-A",
    "--config",
    `${ROOT}/deno.json`,
    "rehearse.js",
  ]);
  assert.equal(stderr, "");
  assert.deepEqual(JSON.parse(stdout), { outcome: { status: 0 }, leaked: 0 });
});

import assert from "node:assert/strict";
import { DosCommand } from "../../mod.ts";
import { LaunchWorkspace } from "../support/launching.ts";
import { ROOT, TEST_ENV } from "../support/workspace.ts";

const work = new LaunchWorkspace("cat", "tail", "spin");
const surroundings = { cwd: work.dir, hostEnv: TEST_ENV };
const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

Deno.test("arguments, variables, drives and the errorlevel", async () => {
  const { code, success, stdout } = new DosCommand("tail", { ...surroundings, args: ["-c", "x"] })
    .outputSync();
  assert.deepEqual([code, success, decode(stdout)], [5, false, " -c x\n"]);

  work.write("data/a.txt", "from D");
  work.write("show.bat", "@echo %WHO%\r\n@type D:\\A.TXT\r\n@echo x > D:\\NEW.TXT\r\n");
  const drives = { D: { path: work.path("data"), readOnly: true } };
  const shown = await new DosCommand("show", { ...surroundings, env: { who: "me" }, drives, text: true })
    .output();
  assert.match(decode(shown.stdout), /^me\nfrom D/);
  assert.throws(() => work.read("data/new.txt"));
  assert.equal(new DosCommand("missing", surroundings).outputSync().code, 127);
});

Deno.test("web streams in both directions", async () => {
  const child = new DosCommand("cat", { ...surroundings, stdin: "piped", stdout: "piped" }).spawn();
  const text = "0123456789".repeat(50_000);
  const [, copy] = await Promise.all([
    new Blob([text]).stream().pipeTo(child.stdin),
    new Response(child.stdout).text(),
  ]);
  assert.equal(copy, text);
  assert.equal((await child.status).code, 0);
});

Deno.test("an AbortSignal ends the program", async () => {
  const controller = new AbortController();
  const child = new DosCommand("spin", { ...surroundings, signal: controller.signal }).spawn();
  work.expect("await_up", "");
  controller.abort();
  assert.equal((await child.status).signal, "SIGTERM");
});

Deno.test("the examples in docs/library.md run, and print what their comments say", () => {
  const examples = [...Deno.readTextFileSync(`${ROOT}/docs/library.md`).matchAll(/```ts\n([^]*?)```/g)];
  assert.ok(examples.length > 0);
  for (const [, source] of examples) {
    work.write("example.ts", source.replace('"dosd"', JSON.stringify(`${ROOT}mod.ts`)));
    const printed = [...source.matchAll(/console\.log.*\/\/ (.*)/g)].map(([, line]) => line).join("\n");
    work.expect(`cd "$ROOT"; NO_COLOR=1 '${Deno.execPath()}' run -A '${work.path("example.ts")}'`, printed);
  }
});

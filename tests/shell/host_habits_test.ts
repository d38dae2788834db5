import assert from "node:assert/strict";
import { printed, ShellWorkspace } from "../support/shell.ts";

Deno.test("a program may be named with forward slashes, and a switch may still follow a name", () => {
  const workspace = new ShellWorkspace();
  assert.equal(workspace.line("./status 3").status, 3);
  assert.deepEqual(workspace.line("/bin/echo a/b"), printed("a/b"));
  assert.equal(workspace.line("status/4").status, 4);
  assert.match(workspace.line("./missing 1").err, /file name - \.\/missing\n/);
});

Deno.test('IF "%1"=="" takes a parameter that has quotes of its own', () => {
  const lines = [
    'if not "%1"=="" echo given',
    'if "%1"=="%1" echo same',
    'if ""=="%1" echo wrong',
    'if "%2"=="" echo ""none""',
  ];
  assert.deepEqual(new ShellWorkspace().batch(lines.join("\n"), "p q"), printed("given", "same", '""none""'));
});

Deno.test("COPY /V commits the copy", () => {
  const workspace = new ShellWorkspace({ "a": "text" });
  const commits = (line: string) => /commit/.test(workspace.shell(["--trace", "dos", "-c", line]).err);
  assert.deepEqual(["copy a b", "copy /v a b", "copy a+a c /v"].map(commits), [false, true, true]);
  assert.equal(workspace.read("b"), "text");
});

Deno.test("a print job that its command refuses is not a success", () => {
  const { status, err } = new ShellWorkspace().shell(["--printer", "|false", "-c", "echo x > prn"]);
  assert.equal(status, 125);
  assert.match(err, /^dos: the printer command false ended with status 1; the job is kept in /);
});

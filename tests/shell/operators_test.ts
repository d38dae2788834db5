import assert from "node:assert/strict";
import { printed, ShellWorkspace } from "../support/shell.ts";

function withCmdSyntax(work: ShellWorkspace, text: string) {
  work.write("test.bat", `@echo off\n${text}\n`);
  return work.shell(["--cmd-syntax", "test.bat"]);
}

Deno.test("&& and || go by the status of programs, internal commands and batch files", () => {
  const work = new ShellWorkspace({ "fails.bat": "exit /b 3" });
  const script = `status 0 && echo 1 || echo no
status 1 && echo no || echo 2
status 0 || echo no && echo no
cd none 2>nul || echo 3
fails || echo 4
status 1
c: && echo 4b
status 1 && echo no && echo no
echo "5 && 5" | upper && if a==b echo no && echo no
for %%n in (0 1) do status %%n && echo 6
status 0 && goto end
echo no
:end`;
  assert.deepEqual(withCmdSyntax(work, script), printed("1", "2", "3", "4", "4b", '"5 && 5" ', "6"));
  assert.match(withCmdSyntax(work, "echo a &&").err, /^Syntax error/);
});

Deno.test("2> and 2>&1 redirect standard error, in the order in which they stand", () => {
  const work = new ShellWorkspace();
  const script =
    "type a 2>e\ntype b 2>>e\ntype c >both 2>&1\ntype d 2>&1 >out\ntype f 2>&1|upper\necho g>&2\necho h2>h";
  assert.deepEqual(withCmdSyntax(work, script), {
    status: 0,
    out: "File not found - d\nFILE NOT FOUND - F\n",
    err: "g\n",
  });
  assert.deepEqual(["e", "both", "out", "h"].map((name) => work.read(name)), [
    "File not found - a\r\nFile not found - b\r\n",
    "File not found - c\r\n",
    "",
    "h2\r\n",
  ]);
});

Deno.test("without the option they are operators only where DOS 6 gives an error", () => {
  const work = new ShellWorkspace({ "2": "kept" });
  const script = 'status 1 || echo a\ndel none 2>nul\nmd d && echo b\necho c && d\necho 2>two\necho "||"';
  assert.deepEqual(work.batch(script), { ...printed("a", "b", "c && d", '"||"'), status: 1 });
  assert.deepEqual([work.read("2"), work.read("two")], ["kept", "2\r\n"]);
  assert.match(work.line("status 0 && status 1").err, /^dos: &&: .*--cmd-syntax/);
  assert.match(work.line("status 0 2>&1").err, /^dos: 2>&1: .*--cmd-syntax/);
});

/** A command that fails, or data that is lost, must reach the status. */
import assert from "node:assert/strict";
import { printed, ShellWorkspace } from "../support/shell.ts";

const work = new ShellWorkspace({ "sub.bat": "@status %1\n@goto end\n:end", "a": "a" });

function strictly(text: string) {
  work.write("test.bat", `@echo off\n${text}\necho end\n`);
  return work.shell(["--errexit", "test.bat"]);
}

Deno.test("--errexit stops at the first failure, with its status", () => {
  assert.deepEqual(strictly("status 3"), {
    status: 3,
    out: "",
    err: "Stopped by --errexit after status 3 - status 3\n",
  });
  const failures = {
    "copy a none\\b\nif errorlevel 1 exit": 1,
    "nothing": 127,
    "call sub 4": 4,
    "command /c sub 5": 5,
    "status 2 | upper": 2,
    "for %%n in (6 0) do status %%n": 6,
    "status 7\nexit 0": 7,
    "goto nowhere": 1,
  };
  for (const [script, status] of Object.entries(failures)) {
    const result = strictly(script);
    assert.deepEqual([result.status, result.out], [status, ""], script);
  }
  assert.equal(work.shell(["--errexit", "-c", "type none\necho end"]).out, "");
});

Deno.test("--errexit goes on where the batch file deals with the failure", () => {
  const handled = [
    "status 1\nrem a comment\n\nif errorlevel 2 exit",
    "call sub 1\nset RESULT=%ERRORLEVEL%",
    "echo n|choice >nul\nif errorlevel 3 exit",
    "del none 2>nul || rem",
    "status 1 || goto on\n:on",
  ];
  for (const script of handled) assert.deepEqual(strictly(`${script}\nstatus 0`), printed("end"), script);
});

Deno.test("a write that fails is never forgotten", () => {
  for (
    const line of ["echo x>\\dev\\full", "type a>>\\dev\\full", "copy a \\dev\\full", "upper<a>\\dev\\full"]
  ) {
    const { status, out, err } = work.batch(`${line}\nif errorlevel 1 echo seen\nstatus 0`);
    assert.deepEqual([status, /seen/.test(out)], [1, true], line);
    assert.equal(err.match(/Insufficient disk space/g)?.length, 1, err);
  }
  assert.equal(work.line("command /c copy a \\dev\\full").status, 1);
  assert.equal(work.batch("echo x>\\dev\\full || status 0").status, 0);
});

Deno.test("on a full disk a pipeline stops, and MOVE and XCOPY leave no half of a file", {
  ignore: work.sh("unshare -Urm mount -t tmpfs none .").status !== 0,
}, () => {
  const work = new ShellWorkspace({ "big": "1\r\n".repeat(10_000), "small/none": "" });
  work.write(
    "steps",
    `mount -t tmpfs -o size=8k none small
    export DOSD_SOCKET=$PWD/socket
    for line in 'type big | find /c "1"' 'upper < big | find /c "1"' 'move big d:' 'xcopy /q big d:'; do
      dos --drive D=small -e 'TEMP=D:\\' -c "$line" | tr -d '\r'
      echo "\${PIPESTATUS[0]} [$(ls small)]"
    done
    dosd stop >/dev/null`,
  );
  const { stdout } = work.sh("unshare -Urm bash steps");
  assert.equal(stdout, "1 []\n125 []\n1 []\n        0 File(s) copied\n5 []\n");
  assert.equal(work.read("big").length, 30_000);
});

Deno.test("commands that append at once lose no line, and tear none", () => {
  const work = new ShellWorkspace({ "log": "old\r\n\x1a" }), long = "x".repeat(3000);
  work.write("add.bat", `@for %%n in (0 1 2 3 4 5 6 7 8 9) do @call one %1%%n`);
  work.write("one.bat", `@echo ${long}%1>>log`);
  work.sh("seq 10 33 | xargs -P 8 -n 1 dos add");
  const expected = Array.from({ length: 240 }, (_, n) => long + (100 + n));
  assert.deepEqual(work.read("log").split("\r\n").sort(), ["", "old", ...expected]);
});

Deno.test("two files never end up as one without a word", () => {
  const work = new ShellWorkspace({ "s/readme.txt": "1", "s/README.TXT": "2", "a.c": "c", "a.h": "h" });
  for (const command of ["copy", "xcopy", "move"]) {
    assert.equal(work.batch(`md ${command}\n${command} s\\*.txt ${command}`).status, 0);
    assert.deepEqual(work.names(command).map((name) => work.read(`${command}/${name}`)), ["2", "1"]);
    const { status, err } = work.line(`${command} a.? ${command}\\*.bak`);
    assert.deepEqual([status !== 0, work.read(`${command}/a.bak`), work.read("a.h")], [true, "c", "h"]);
    assert.match(err, /^Two files have the same destination/);
  }
});

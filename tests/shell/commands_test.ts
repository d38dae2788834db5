import assert from "node:assert/strict";
import { isBuiltinName } from "../../daemon/dos/launch/builtin_names.ts";
import { printed, ShellWorkspace } from "../support/shell.ts";

Deno.test("COPY copies bytes and times, into directories and by template", () => {
  const work = new ShellWorkspace({
    "a.txt": "a\x1a\0z",
    "Long Name.txt": "b".repeat(200_000),
    "sub/keep": "",
  });
  Deno.utimeSync(work.path("a.txt"), 1e9, 1e9);
  assert.deepEqual(work.line("copy a.txt *.bak"), printed("        1 file(s) copied"));
  assert.equal(work.read("a.bak"), "a\x1a\0z");
  assert.equal(Deno.statSync(work.path("a.bak")).mtime!.getTime(), 1e12);
  assert.match(work.line("copy *.txt sub").out, /2 file\(s\) copied/);
  assert.deepEqual(work.names("sub"), ["Long Name.txt", "a.txt", "keep"]);
  assert.equal(work.read("sub/Long Name.txt").length, 200_000);
  assert.match(work.line("copy a.txt .").err, /^File cannot be copied onto itself/);
  assert.match(
    work.shell(["--drive", "D=.", "copy", "a.txt", "d:"]).err,
    /^File cannot be copied onto itself/,
  );
  assert.match(
    work.sh("ln -s a.txt link && dos copy link a.txt").stderr,
    /^File cannot be copied onto itself/,
  );
  assert.equal(work.line("copy none x").status, 1);
  assert.equal(work.line("copy /-y a.txt sub\\keep", { stdin: "n" }).out, "        0 file(s) copied\n");
  assert.equal(work.read("a.txt") + work.read("sub/keep"), "a\x1a\0z");
});

Deno.test("COPY joins as text or binary", () => {
  const work = new ShellWorkspace({ "a.1": "a\x1ax", "b.1": "b", "a.2": "2", "log": "old\x1a" });
  const script =
    "copy a.1+b.1 text\ncopy /b a.1 + b.1 binary\ncopy log+b.1\ncopy *.1 all /b\ncopy/b a*.1+*.2 *.3\ncopy nul b.1";
  assert.equal(work.batch(script).err, "");
  const contents = ["text", "binary", "log", "all", "a.3", "b.1"].map((name) => work.read(name));
  assert.deepEqual(contents, ["ab\x1a", "a\x1axb", "oldb\x1a", "a\x1axb", "a\x1ax2", ""]);
  assert.match(work.line("copy a.1+a.2 a.2").err, /^Content of destination would be lost/);
  Deno.utimeSync(work.path("a.2"), 1e9, 1e9);
  work.line("copy /b a.2+,,");
  assert.ok(Deno.statSync(work.path("a.2")).mtime!.getTime() > 1e12);
  assert.equal(work.read("a.2"), "2");
});

Deno.test("DIR lists, filters and sorts", () => {
  const work = new ShellWorkspace({
    "d/b.txt": "x".repeat(1234),
    "d/A long name.doc": "",
    "d/sub/c.txt": "c",
  });
  Deno.utimeSync(work.path("d/b.txt"), 1e9, 1e9);
  const { out } = work.line("dir d", { env: { TZ: "UTC" } });
  assert.match(out, /^B {8}TXT {9}1,234 09-09-01 {3}1:46a$/m);
  assert.match(out, /^SUB +<DIR> /m);
  assert.match(out, / A long name\.doc\n[^]* 5 file\(s\) +1,234 bytes\n +[\d,]+ bytes free\n$/);
  assert.deepEqual(work.line("dir/b/o d"), printed("SUB", "A long name.doc", "B.TXT"));
  assert.deepEqual(work.line("dir d /b /a-d /o-s /l"), printed("b.txt", "a long name.doc"));
  assert.deepEqual(work.shell(["-e", "DIRCMD=/b /w", "dir", "d\\b"]), printed("B.TXT"));
  assert.match(work.line("dir /s /b *.txt").out, /^C:.*\\D\\B\.TXT\nC:.*\\D\\SUB\\C\.TXT\n$/);
  assert.match(work.shell(["dir", "/w", "/ad", "d"]).out, /^\[\.\] +\[\.\.\] +\[SUB\]$/m);
  assert.equal(work.line("dir /b *.no").err, "File not found - *.no\n");
  assert.equal(work.line("dir /x").err, "Invalid switch - /X\n");
});

Deno.test("DEL, REN, MD, CD and RD", () => {
  const work = new ShellWorkspace({ "a.txt": "", "ab.txt": "", "d/x": "", "d/y.z": "" });
  assert.deepEqual(
    work.batch('ren *.txt *.old\ndel a?.old\nmd "New Dir"\ncd New Dir\necho.>in\ncd..\nren d e'),
    printed(),
  );
  assert.deepEqual([work.names(), work.names("New Dir")], [["New Dir", "e"], ["in"]]);
  assert.match(work.line("ren e\\x y.z").err, /^Duplicate file name/);
  assert.match(work.line("rd e").err, /not empty/);
  assert.equal(work.line("del e").status, 1);
  assert.deepEqual(work.names("e"), ["x", "y.z"]);
  assert.equal(work.batch("echo y|del e\\*.*\nrd e").status, 0);
  assert.deepEqual(work.names(), ["New Dir"]);
});

const work = new ShellWorkspace({ "bin/tool.bat": "@echo tool", "text": "shown\r\n\x1ahidden" });

Deno.test("settings", () => {
  assert.deepEqual(work.batch("break on\nbreak\nverify"), printed("BREAK is on", "VERIFY is off"));
  assert.deepEqual(
    work.batch("path bin\npath\ncall tool\npath;\npath"),
    printed("PATH=BIN", "tool", "No Path"),
  );
  assert.deepEqual(work.batch("chcp\ntype text"), printed("Active code page: 437", "shown"));
  assert.deepEqual(work.batch("z:\ncd\ntruename a\\..\\b"), printed("Z:\\", "Z:\\B"));
  assert.match(work.shell(["--dos-version", "6.22", "ver"]).out, /Version 6\.22/);
  assert.match(work.line("vol").out, /Volume in drive C/);
  assert.equal(work.line("q:").err, "Invalid drive specification - Q:\n");
  assert.deepEqual(work.batch("ctty nul\necho unseen"), printed());
});

Deno.test("DATE and TIME set DOS's clock", () => {
  const { out, err } = work.batch("date 2-29-96\ntime 1:05p\ndate /t\necho.|time\ndate 2-30-96");
  assert.match(out, /^Thu 02-29-1996\nCurrent time is {2}1:0\d:\d\d\.\d\dp\nEnter new time: \n$/);
  assert.equal(err, "Invalid date - 2-30-96\n");
});

Deno.test("every internal command of DOS 6 is there, with help", () => {
  const names =
    ("break call cd chcp chdir cls copy ctty date del dir echo erase exit for goto if lh loadhigh md " +
      "mkdir path pause prompt rd rem ren rename rmdir set shift time truename type ver verify vol").split(
        " ",
      );
  const { out } = work.batch(names.map((name) => `${name} /?`).join("\n"));
  for (const name of names) {
    assert.ok(isBuiltinName(name) && out.includes(`\n\n${name.toUpperCase()} `), name);
  }
});

Deno.test("HOST runs a host program with DOS's redirections and directory, and no shell", () => {
  const script =
    'cd bin\nhost ls\nhost printf "%%s\\n" "a b" $HOME;* "q""q" | ..\\upper\nhost sh -c "exit 42"';
  assert.deepEqual(work.batch(script), { status: 42, out: 'tool.bat\nA B\n$HOME;*\nQ"Q\n', err: "" });
  assert.equal(work.line("host printf %s%s a b").out, "ab");
  assert.equal(work.line("host no-such-program").status, 127);
  assert.match(work.shell(["--sandbox", "-c", "host true"]).err, /--sandbox allows no host programs/);
  work.write("bin/script", "#!/bin/sh\necho script $1");
  Deno.chmodSync(work.path("bin/script"), 0o755);
  assert.deepEqual(work.line("bin\\script x"), printed("script x"));
});

Deno.test("the prompt reads redirected commands, and leaves the rest to programs", () => {
  const { out, status } = work.shell(["-e", "PROMPT=$g"], {
    stdin: "set /p a=?\nanswer\r\necho %a%\nupper\nrest",
  });
  assert.deepEqual([out, status], [">set /p a=?\n?\n>echo %a%\nanswer\n\n>upper\nREST\n>\n", 0]);
});

Deno.test("DEL in a batch file takes several names, but empties no directory by accident", () => {
  const work = new ShellWorkspace({ a: "", b: "", c: "", "d/kept": "" });
  assert.equal(work.batch("del a b").err, "");
  assert.match(work.batch("echo y|del c d\\%1").err, /^Path not found/);
  assert.match(work.batch("del d missing").err, /for want of an answer/);
  assert.deepEqual([work.names(), work.names("d")], [["c", "d"], ["kept"]]);
});

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { printed, ShellWorkspace } from "../support/shell.ts";

const work = new ShellWorkspace();

Deno.test("parameters, SHIFT and variables", () => {
  work.write("show.bat", ":next\nif (%1)==() goto :eof\necho [%1]\nshift\ngoto next");
  const result = work.batch('set Name=a b\ncall show %1,%name%;"c d"=100%%\necho [%2][%NONE%][%*]', "one");
  assert.deepEqual(result, printed("[one]", "[a]", "[b]", '["c d"]', "[100%]", "[][][one]"));
});

Deno.test("lines are shown after the prompt until ECHO OFF", () => {
  work.write("loud.bat", "@prompt $n$g\n:label\necho one\n\n@echo two\necho off\necho.\necho");
  assert.deepEqual(
    work.shell(["loud"]),
    printed("", "C>echo one", "one", "two", "", "C>echo off", "", "ECHO is off"),
  );
});

Deno.test("IF tests strings, files and the errorlevel", () => {
  work.write("sub/file.txt", "");
  const conditions = {
    "a==a": true,
    "a == A": false,
    "/i a==A": true,
    '"a b"=="a b"': true,
    'not "x"==""': true,
    "not==not": true,
    "errorlevel 3": true,
    "errorlevel=4": false,
    "errorlevel 3 if not errorlevel 4": true,
    "%errorlevel%==3": true,
    "exist sub\\*.txt": true,
    "exist sub": false,
    "exist sub\\nul": true,
    "exist none\\nul": false,
  };
  const { out } = work.batch(
    `status 3\n${Object.keys(conditions).map((test, n) => `if ${test} echo ${n}`).join("\n")}`,
  );
  assert.equal(out, Object.values(conditions).map((holds, n) => holds ? `${n}\n` : "").join(""));
});

Deno.test("FOR takes words and patterns, and its output is redirected as a whole", () => {
  const work = new ShellWorkspace({ "a.txt": "", "b.txt": "" });
  const script =
    "for %%f in (x,*.txt *.no) do echo %%f>all\ntype all\nfor %%f in (p q) do echo %%f>%%f.out\ntype q.out";
  assert.deepEqual(work.batch(script), printed("x", "A.TXT", "B.TXT", "q"));
  assert.deepEqual(work.line("for %i in (1 2) do echo %i+%i"), printed("1+1", "2+2"));
});

Deno.test("CALL returns; a batch file that is only named does not", () => {
  work.write("other.bat", "echo other %1");
  assert.deepEqual(work.batch("call other 1\nother 2\necho never"), printed("other 1", "other 2"));
  assert.deepEqual(work.batch("call other 3 >log\ntype log"), printed("other 3"));
});

Deno.test("GOTO finds the first label of a name, by eight letters if need be", () => {
  const script =
    "goto Section_2\n:section_1\necho 1\ngoto finishing\n :SECTION_2 note\necho 2\ngoto section_1\n:finishin";
  assert.deepEqual(work.batch(script), printed("2", "1"));
  assert.deepEqual(work.batch("goto nowhere\necho never"), {
    status: 1,
    out: "",
    err: "Label not found - nowhere\n",
  });
});

Deno.test("pipes and redirections", () => {
  const work = new ShellWorkspace({ "old.txt": "old\r\n\x1a" });
  const script = `set TEMP=.
echo new>>old.txt
upper <old.txt | upper
>"long name.txt" echo "a|b"
type "long name.txt"
if a==b echo no>old.txt
rem a > b | c
rem>empty
type old.txt`;
  assert.deepEqual(work.batch(script), printed("OLD", "NEW", '"a|b"', "old", "new"));
  assert.deepEqual(work.names(), ["empty", "long name.txt", "old.txt"]);
});

Deno.test("the errorlevel reaches the host", () => {
  assert.equal(work.batch("status 7\necho done").status, 7);
  assert.equal(work.line("command /c status 5").status, 5);
  assert.equal(work.line("%COMSPEC% /c exit 200").status, 200);
  assert.deepEqual(work.batch("exit /b 9\necho never"), { status: 9, out: "", err: "" });
  assert.deepEqual(work.line("nosuch x"), {
    status: 127,
    out: "",
    err: "Bad command or file name - nosuch\n",
  });
  assert.equal(work.line("type nosuch").status, 1);
  assert.equal(work.line("command /c del nosuch").status, 0);
});

Deno.test("a batch file may be in any of the usual encodings", () => {
  const text = "@echo off\r\ngoto end\r\necho never\r\n:end\r\necho café";
  const forms = {
    "code page": Buffer.from(text.replace("é", "\x82"), "latin1"),
    "UTF-8": text,
    "LF": text.replaceAll("\r", "") + "\n",
    "CR": text.replaceAll("\n", ""),
    "BOM": `\ufeff${text}`,
    "Ctrl-Z": `${text}\x1a\r\necho never`,
    "UTF-16": Buffer.from(`\ufeff${text}`, "utf16le"),
    "UTF-16BE": Buffer.from(`\ufeff${text}\r\n`, "utf16le").swap16(),
    "UTF-16 without a mark": Buffer.from(text, "utf16le"),
  };
  for (const [form, data] of Object.entries(forms)) {
    work.write("coded.bat", data);
    assert.deepEqual(work.shell(["coded"]), printed("caf\x82"), form);
  }
  work.write("coded.bat", "\ufeff@echo 日");
  assert.match(work.shell(["coded"]).err, /^dos: .*code page 437 has no "日"/);
});

Deno.test("a line that may be misread gets a warning, and one in the code page is left alone", () => {
  const run = (data: string | Uint8Array) => {
    work.write("coded.bat", data);
    return work.shell(["coded"]);
  };
  const unmarked = run("@echo 5 € café");
  assert.equal(unmarked.out, "5 _ caf\x82\n");
  assert.match(unmarked.err, /^dos: .*CODED.BAT: code page 437 has no "€"/i);
  assert.match(run(Buffer.from("@echo café", "latin1")).err, /^dos: .*Windows-1252/);
  assert.match(run(Buffer.concat([Buffer.from("@echo café"), Buffer.of(0xff)])).err, /^dos: .*partly UTF-8/);
  for (
    const [bytes, name] of [["\xb0\xb2\xd7\xb0\xcd\xea\xb3\xc9", "Chinese"], [
      "\x83G\x83\x89\x81[\x82\xc5\x82\xb7\x82\xcb",
      "Japanese",
    ], ["\xce\xf8\xe8\xe1\xea\xe0", "1251"]]
  ) {
    assert.match(
      run(Buffer.from(`@echo ${bytes}`, "latin1")).err,
      new RegExp(`^dos: .*looks like .*${name}`),
    );
  }
  // The second line is valid UTF-8 by chance.
  const box = [
    "\xda\xc4Menu\xc4\xbf",
    "\xc4\xbf",
    "Gr\x81\xe1e 5\xf8C",
    "\xc9\xcd\xcb\xcd\xcd\xaf\xb0\xb1\xb2\xdb",
  ];
  assert.deepEqual(
    run(Buffer.from(box.map((line) => `@echo ${line}\r\n`).join(""), "latin1")),
    printed(...box),
  );
});

Deno.test("IF warns where only the blanks at the end of a SET line make it false", () => {
  const run = (...lines: string[]) => {
    work.write("blanks.bat", lines.map((line) => `@${line}\r\n`).join(""));
    return work.shell(["blanks"]);
  };
  const { out, err } = run("set MODE=debug ", 'if not "%MODE%"=="debug" echo other');
  assert.equal(out, "other\n");
  assert.match(err, /^dos: IF "debug "=="debug": .*blanks/);
  assert.deepEqual(run('if "a "=="a " echo same', 'if not ""==" " echo blank'), printed("same", "blank"));
});

Deno.test("a batch file that changes goes on from the same offset", () => {
  assert.deepEqual(work.batch("echo echo added>>test.bat\necho first"), printed("first", "added"));
  const version = (body: string) =>
    `@echo off\r\ngoto a\r\n:a\r\ncopy next.txt self.bat>nul\r\ngoto b\r\n${body}`;
  work.write("self.bat", version(":b\r\necho old\r\n:c\r\n"));
  work.write("next.txt", version(":c\r\n:b\r\necho new\r\n"));
  assert.deepEqual(work.shell(["self"]), printed("new"));
  assert.match(work.batch("del test.bat\necho never").err, /^Batch file missing/);
});

Deno.test("the environment grows to 32 KB, and a long line reaches a child whole", () => {
  const value = "v".repeat(1000);
  const sets = (count: number) => Array.from({ length: count }, (_, n) => `set V${n}=${value}`).join("\n");
  assert.deepEqual(work.batch(`${sets(20)}\ncommand /c echo %V0% %%V19%%`), printed(`${value} ${value}`));
  assert.match(work.batch(sets(33)).err, /^Out of environment space/);
});

Deno.test("runaway nesting and overlong lines are refused", () => {
  assert.match(work.batch("call test").err, /^Batch files are nested more than 128 deep[^\n]*\n$/);
  assert.match(work.batch("command /c test").err, /^dos: COMMAND.COM is nested more than 32 deep/);
  assert.match(work.batch(`${"call ".repeat(1000)}ver`).err, /^Commands are nested too deeply/);
  const { out, err } = work.batch(`echo ${"x".repeat(100_000)}\necho next`);
  assert.deepEqual([out, err], ["next\n", "Line too long (the limit is 8191 characters)\n"]);
});

Deno.test("a batch file that loops for ever obeys --timeout", () => {
  work.write("spin.bat", "@echo off\n:again\ngoto again");
  assert.equal(work.shell(["--timeout", "0.3", "spin"]).status, 124);
});

Deno.test("a batch file full of GOTOs is read a bounded number of times", () => {
  const count = 2000;
  const blocks = Array.from({ length: count }, (_, n) => `:l${n}\ngoto l${n + 1}`);
  work.write("jumps.bat", `@echo off\n${blocks.join("\n")}\n:l${count}\necho end`);
  const { out, err } = work.shell(["--trace", "dos", "jumps"]);
  const reads = err.match(/21\/3F/g)!.length;
  assert.equal(out, "end\n");
  assert.ok(reads < count / 4, `${reads} reads`);
});

/** What the recordings of MS-DOS 4.0 cannot judge: the later commands, and the host's files. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { BUILT_IN_FILES } from "../../daemon/dos/launch/builtin_names.ts";
import { resident } from "../support/dos_programs.ts";
import { printed, ShellWorkspace } from "../support/shell.ts";
import { Tmux } from "../support/tmux.ts";

function tree(work: ShellWorkspace, directory = "."): string[] {
  return work.sh(
    `cd ${directory} && find . -mindepth 1 ! -name '*.com' ! -name '*.bat' -printf '%P\\n' | LC_ALL=C sort`,
  )
    .stdout.split("\n").slice(0, -1);
}

Deno.test("each is a file that can be copied and run, and has help", () => {
  const work = new ShellWorkspace(),
    names = [...BUILT_IN_FILES.keys()].map((file) => file.split(".")[0]).slice(1);
  const { out } = work.batch(names.map((name) => `${name} /?`).join("\n"));
  for (const name of names) assert.ok(out.includes(`\n\n${name} `), name);
  assert.equal(work.batch(names.map((name) => `help ${name}`).join("\n")).out, out);
  assert.match(work.line("help").out, /^ATTRIB .*\n[^]*\nCOPY +Copies[^]*\nXCOPY .*\n$/);
  assert.equal(work.line("help nothing").status, 1);
  work.line("copy z:\\sort.exe order.exe");
  assert.match(work.read("order.exe"), /^MZ/);
  assert.deepEqual(work.shell(["order", "/r"], { stdin: "a\nb\n" }), printed("b", "a"));
});

Deno.test("a user's own copy wins wherever it is on the PATH, and the host's commands stay the host's", () => {
  const work = new ShellWorkspace({ "bin/sort.bat": "@echo mine" });
  assert.deepEqual(work.batch("path z:\\;bin\ncall sort\npath;\necho a|sort"), printed("mine", "a"));
  assert.deepEqual(work.shell(["--dospath", "bin", "sort"]), printed("mine"));
  const { stdout } = work.sh('eval "$(dosd shell-init bash)"; sort --version | head -1; xcopy; echo $?');
  assert.match(stdout, /^sort .*\n127\n$/);
});

Deno.test("a command that is on DOSPATH but on no drive is named as such", () => {
  const work = new ShellWorkspace({ "bin/tool.bat": "@echo ran", "c/go.bat": "@tool" });
  const { status, stderr } = work.sh("cd c; dos --drive C=. --dospath ../bin go");
  assert.equal(status, 127);
  assert.match(stderr, /^dos: tool: \S+\/bin\/tool.bat is on no drive.* --drive\nBad command/);
  assert.equal(work.sh("cd c; dos --drive C=. --drive D=.. --dospath ../bin go").stdout, "ran\r\n");
});

Deno.test("XCOPY keeps long names, their case and times, and stops at a link that leads back", () => {
  const files = ["s/README", "s/Long Dir/start.S", "s/UP/Makefile", "s/a long name.txt", "s/.hidden"];
  const work = new ShellWorkspace(Object.fromEntries(files.map((name) => [name, name])));
  Deno.utimeSync(work.path("s/README"), 1e9, 1e9);
  assert.equal(work.shell(["xcopy", "s", "out/", "/s", "/h"]).status, 0);
  assert.deepEqual(tree(work, "out"), tree(work, "s"));
  assert.equal(Deno.statSync(work.path("out/README")).mtime!.getTime(), 1e12);
  assert.match(work.line("xcopy s out /s /d").out, /^ +0 File/);
  assert.match(work.line("xcopy s new").err, /for want of an answer/);
  Deno.symlinkSync("..", work.path("s/UP/back"));
  const { status, err } = work.line("xcopy s out /s /q");
  assert.deepEqual([status, err], [4, "Cannot perform a cyclic copy - s\\UP\\BACK\n"]);
});

Deno.test("MOVE renames, replaces, and copies between drives", () => {
  const work = new ShellWorkspace({ "a": "a", "b": "b", "README": "r", "d/x": "x", "other/a": "old" });
  const move = (tail: string, stdin = "") =>
    work.shell(["--drive", "D=other", "-c", `move ${tail}`], { stdin });
  assert.match(move("d e").out, /^c:.*\\d => c:.*\\e \[OK\]\n$/);
  assert.equal(move("/-y a d:", "n").out, "");
  assert.equal(work.read("other/a"), "old");
  assert.equal(move("a d:").status, 0);
  assert.equal(move("b,README new").status, 1);
  assert.equal(move("b,README new", "y").status, 0);
  assert.equal(move("new\\b e\\x").status, 0);
  assert.deepEqual(tree(work), ["e", "e/x", "new", "new/README", "other", "other/a"]);
  assert.equal(work.read("e/x") + work.read("other/a"), "ba");
  for (const tail of ["none e", "e\\x e", "e d:", "e\\x q:", "e"]) assert.equal(move(tail).status, 1, tail);
  assert.equal(work.read("e/x"), "b");
});

Deno.test("DELTREE asks, takes hidden and read-only files, and never follows a link", () => {
  const work = new ShellWorkspace({
    "d/sub/.hidden": "",
    "d/fixed": "",
    "kept/file": "",
    "x.1": "",
    "x.2": "",
  });
  work.sh(
    "chmod a-w d/fixed kept/file; ln -s ../kept d/link; ln -s ../kept/file d/to_file; ln -s none d/dangling",
  );
  assert.match(
    work.line("deltree d").err,
    /^Delete directory "d" and all its subdirectories\? \[yn\] \nNot deleted/,
  );
  assert.deepEqual(work.line("deltree x.*", { stdin: "ny" }).out, "Deleting X.2...\n");
  assert.deepEqual(work.line("deltree /y d none"), printed("Deleting d..."));
  assert.deepEqual(tree(work), ["kept", "kept/file", "x.1"]);
  assert.equal(Deno.statSync(work.path("kept/file")).mode! & 0o222, 0);
  assert.match(work.line("deltree \\no-such-name").err, /^DELTREE leaves the host's root alone/);
});

Deno.test("ATTRIB changes a hidden file only when told of it", () => {
  const work = new ShellWorkspace({ "f": "" });
  const { out, err } = work.batch("attrib +h +s f\nattrib +r f\nattrib f\nattrib -h -s +r f\nattrib f");
  assert.deepEqual(out.split("\n").map((line) => line.slice(0, 8)), ["  A  SH ", "  A    R", ""]);
  assert.match(err, /^Not resetting hidden file .*\\F\n$/);
});

const work = new ShellWorkspace({
  "words": Buffer.from("zebra\r\n\x84pfel\r\nbirne\r\n", "latin1"),
  "old": "",
});

Deno.test("CHOICE gives the number of the key, or of its default", () => {
  assert.deepEqual(work.line("choice /c:abc Which ", { stdin: "xB" }), {
    status: 2,
    out: "Which [A,B,C]?B\n",
    err: "",
  });
  assert.deepEqual(work.line('choice /n /s /caA "a/b?"', { stdin: "A" }), {
    status: 2,
    out: "a/b?A\n",
    err: "",
  });
  assert.equal(work.sh("mkfifo silent; dos choice /t:n,1 <> silent").status, 2);
  for (const tail of ["", "/t:x,1", "/t:y", "/x"]) {
    assert.equal(work.line(`choice ${tail}`).status, 255, tail);
  }
});

Deno.test("FIND, FC and SORT take a host's arguments and line ends", () => {
  const long = "x".repeat(100_000);
  assert.deepEqual(
    work.shell(["find", "/i", "/n", "A b"], { stdin: `x\n${long}a B` }),
    printed(`[2]${long}a B`),
  );
  assert.deepEqual(work.shell(["sort"], { stdin: `${long}\nb\n` }), printed("b", long));
  assert.deepEqual(work.batch('md c\ncopy words c>nul\nfc w*.* c|find /c "no diff"'), printed("1"));
});

Deno.test("they follow --country", () => {
  const inCountry = (code: number, line: string) => work.shell(["--country", String(code), "-c", line]).out;
  assert.equal(inCountry(49, "sort words"), "\x84pfel\nbirne\nzebra\n");
  assert.equal(inCountry(46, "sort words"), "birne\nzebra\n\x84pfel\n");
  assert.match(inCountry(49, "mem"), /\(\d{3}\.\d{3} bytes\)/);
  Deno.utimeSync(work.path("old"), new Date("1995-06-03"), new Date("1995-06-03"));
  assert.match(inCountry(1, "xcopy old n\\ /d:5-7-95"), /1 File/);
  assert.match(inCountry(49, "xcopy old n\\ /d:5.7.95"), /0 File/);
});

Deno.test("MEM shows residents and the memory that a program gets, and LOADFIX takes the first 64 KB", () => {
  work.assemble("stays.com", resident("2F", "jmp far [cs:old]"));
  work.assemble("where.com", "mov ax, cs\nmov al, ah\nmov ah, 4Ch\nint 21h");
  assert.match(work.batch("stays\nmem /c").out, /^ {2}STAYS +[\d,]+ /m);
  assert.match(work.batch("stays\nmem /m stays").out, /STAYS +Program/);
  assert.match(work.shell(["--memory", "300", "mem"]).out, /^Largest executable program size +(299|300)K/m);
  assert.equal(work.line("mem /m none").status, 1);
  assert.deepEqual(["where", "loadfix where"].map((line) => work.line(line).status! >= 0x10), [false, true]);
});

Deno.test("MODE sets the screen and the printer; KEYB and SHARE have nothing to do", () => {
  assert.match(
    work.batch("mode co40\nmode con\nmode con cols=80 lines=50\nmode").out,
    /=40\nLines=25\n[^]*=80\nLines=50\n$/,
  );
  assert.equal(work.shell(["--printer", "job", "-c", "mode lpt1:132,8"]).status, 0);
  assert.equal(work.read("job"), "\x0f\x1b0");
  assert.deepEqual(work.line("mode com1:96,n,8,1"), printed("", "COM1: 9600,n,8,1,-"));
  for (const tail of ["co99", "com1:97", "con lines=7", "con cp select=850", "lpt1=com1"]) {
    assert.equal(work.line(`mode ${tail}`).status, 1, tail);
  }
  assert.deepEqual(work.batch("keyb gr,,keyboard.sys\nshare /f:4096>nul"), printed());
  assert.match(work.line("keyb gr,850").err, /^dos: .*--codepage 850/);
});

Deno.test("MODE sets a host's serial line, also beyond the BIOS's rates", () => {
  work.write("speeds.bat", "@for %%n in (24 19200) do @call speed %%n");
  work.write("speed.bat", "@mode com1:%1,n,8,1>nul\n@host stty -F line speed");
  const { stdout } = work.sh(`mkfifo over; dos --serial pty:line -c 'pause>nul' <over & exec 7>over
    until [ -e line ] || ! kill -0 $!; do sleep 0.02; done
    exec 8<line; dos --serial line speeds 7>&-; exec 7>&-; wait`);
  assert.equal(stdout, "2400\n19200\n");
});

Deno.test("MORE waits after each screen, and Ctrl-C ends CHOICE", async () => {
  work.write("long", Array.from({ length: 30 }, (_, n) => `line ${n + 1}\n`).join(""));
  using tmux = new Tmux(work);
  tmux.enter("dos more < long");
  await tmux.see(/line 24\n-- More --\s*$/);
  tmux.press("Space");
  await tmux.see(/line 24\nline 25\n[^]*line 30\n\$\s*$/);
  tmux.enter("dos -c choice; echo $?");
  await tmux.see(/\[Y,N\]\?\s*$/);
  tmux.press("C-c");
  await tmux.see(/\^C\s*(130\s*)?\$\s*$/);
});

Deno.test("a new copy of a script is executable, and an old file keeps its mode", () => {
  const work = new ShellWorkspace({ "s/run.sh": "true", "s/plain": "", old: "" });
  Deno.chmodSync(work.path("s/run.sh"), 0o755);
  assert.equal(work.batch("xcopy s out\\\ncopy s\\run.sh new\ncopy s\\run.sh old").status, 0);
  const isExecutable = (name: string) => (Deno.statSync(work.path(name)).mode! & 0o100) !== 0;
  assert.deepEqual(["out/run.sh", "out/plain", "new", "old"].map(isExecutable), [true, false, true, false]);
});

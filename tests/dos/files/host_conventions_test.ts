/** Paths and new files behave as they do for host tools. */
import assert from "node:assert/strict";
import { namesIn, workspaceWith } from "../../support/dos_programs.ts";
import {
  answersTo,
  encodeCalls,
  fileCallsProgram,
  long,
  makeCalls,
  short,
  treeOf,
} from "../../support/file_calls.ts";
import { Workspace } from "../../support/workspace.ts";

Deno.test("/dev/std*, /dev/fd and /proc/self are the caller's, through links and on any drive", () => {
  const w = workspaceWith({ "three": "3" });
  w.sh("ln -s /dev/stderr log; ln -s /dev/fd fds");
  const paths = ["/dev/stderr", "\\DEV\\FD\\2", "c:/proc/self/fd/2", "log", "fds\\2"];
  const writes = paths.map((path, index) => short.create(path, String(index)));
  w.write("calls", encodeCalls([...writes, short.read("/dev/fd/7"), short.remove("/dev/fd/7")]));
  const run = `dos ${fileCallsProgram()} <calls 7<three`;
  assert.equal(w.sh(`${run} 2>&1 >out | cat; cat out`).stdout, "01234\n\n\n\n\n3\nerror 05\n");
  // Here the stream is a socket, which cannot be opened by its name.
  assert.equal(w.sh(run).stderr, "01234");
  assert.equal(w.sh("dos --drive C=. -c 'echo x>/dev/stderr' 2>&1 >/dev/null | cat").stdout, "x\r\n");
  assert.equal(w.sh("echo in | dos -c 'type \\dev\\stdin'").stdout, "in\n");
});

Deno.test(".. after a symbolic link is its target's parent, but a link that was entered is left as in a shell", () => {
  const w = workspaceWith({ "real/inc/.keep": "", "real/up.txt": "real", "up.txt": "here" });
  w.sh("ln -s real/inc lk");
  assert.equal(w.dos(["type", "lk/../up.txt"]).stdout, "real");
  for (const options of [[], ["--sandbox"]]) {
    const calls = [
      short.read("lk\\..\\up.txt"),
      short.changeDirectory("lk"),
      short.changeDirectory(".."),
      short.read("up.txt"),
    ];
    assert.deepEqual(answersTo(w, calls, { options }), ["real", "", "", "here"]);
  }
});

Deno.test("links to nothing and to directories are written through, renamed and removed as links", () => {
  const w = workspaceWith({ "full/file": "kept" });
  w.sh("ln -s made out; ln -s none gone; ln -s none moved; ln -s full a; ln -s full b");
  assert.deepEqual(answersTo(w, [short.read("out"), short.createNew("out")]), ["error 02", "error 80"]);
  makeCalls(w, [
    short.create("OUT", "new"),
    short.remove("GONE"),
    short.rename("MOVED", "THERE"),
    short.remove("A"),
    long.removeDirectory("b"),
  ]);
  assert.deepEqual(treeOf(w.dir), {
    "full": "755/",
    "full/file": "644 kept",
    "made": "644 new",
    "out": "-> made",
    "there": "-> none",
  });
});

Deno.test("new programs are executable under the umask, and old files keep their mode", () => {
  const w = workspaceWith({ "old.exe": "", "plain.dat": "" });
  w.write(
    "calls",
    encodeCalls([
      ...["A.EXE", "B.COM", "C.OBJ", "D.TMP", "OLD.EXE"].map((name) => short.create(name)),
      short.rename("D.TMP", "D.EXE"),
      short.rename("PLAIN.DAT", "PLAIN.COM"),
    ]),
  );
  w.sh(`chmod 644 *; umask 027; dos ${fileCallsProgram()} <calls; rm calls`);
  const expected = {
    "a.exe": "750 ",
    "b.com": "750 ",
    "c.obj": "640 ",
    "d.exe": "750 ",
    "old.exe": "644 ",
    "plain.com": "644 ",
  };
  assert.deepEqual(treeOf(w.dir), expected);
});

Deno.test({
  name: "a default ACL decides the mode of new files and directories",
  ignore: new Workspace().sh("setfacl -d -m o::- .").status !== 0,
  fn() {
    const w = new Workspace();
    w.sh("setfacl -d -m u::rwx,g::rwx,o::- .");
    makeCalls(w, [short.create("A.TXT"), short.create("A.EXE"), short.makeDirectory("SUB")]);
    assert.deepEqual(treeOf(w.dir), { "a.exe": "770 ", "a.txt": "660 ", "sub": "770/" });
  },
});

Deno.test("a named pipe is listed, read, written and removed", () => {
  const w = new Workspace();
  w.write(
    "calls",
    encodeCalls([short.list("P*"), short.read("PIPE"), short.create("BACK", "reply"), short.remove("PIPE")]),
  );
  const line =
    `mkfifo pipe back; (printf ask >pipe; cat back >got) & dos ${fileCallsProgram()} <calls; wait; cat got`;
  assert.equal(w.sh(line).stdout, "PIPE\nask\n\n\nreply");
  assert.deepEqual(namesIn(w), ["back", "calls", "got"]);
});

Deno.test("a read-only drive is read-only through C: too, but for a writable drive inside it", () => {
  const w = workspaceWith({ "kept/file": "old", "kept/out/.keep": "" });
  w.sh("ln -s kept/file link");
  const refused = [
    short.create("kept\\file"),
    short.append("link", "x"),
    short.create("kept\\new"),
    short.remove("kept\\file"),
    short.rename("kept", "moved"),
  ];
  const options = ["--drive", "R=kept:ro", "--drive", "O=kept/out"];
  assert.deepEqual(answersTo(w, refused, { options }), refused.map(() => "error 05"));
  makeCalls(w, [short.create("beside"), short.create("O:made")], { options });
  assert.deepEqual(answersTo(w, [short.create("other")], { options: ["--drive", "R=/:ro"] }), ["error 05"]);
  assert.deepEqual([w.read("kept/file"), namesIn(w, "kept")], ["old", ["file", "out"]]);
});

const OVERLAY = "mount -t overlay -o lowerdir=low,upperdir=up,workdir=work,userxattr none all";

Deno.test({
  name: "a directory in overlayfs's lower layer can be renamed",
  ignore:
    new Workspace().sh(`mkdir low up work all; unshare -Urm ${OVERLAY}; s=$?; chmod -R u+rwx .; exit $s`)
      .status !== 0,
  fn() {
    const w = workspaceWith({ "low/old/a": "a", "low/old/deep/b": "b" });
    w.sh("mkdir up work all; ln -s a low/old/link; chmod 750 low/old/deep");
    const line = `${OVERLAY} && dos --no-daemon ren all/old new && cp -a all copy`;
    assert.equal(w.sh(`unshare -Urm sh -c '${line}'; chmod -R u+rwx work`).stderr, "");
    assert.deepEqual(treeOf(w.path("copy/new")), treeOf(w.path("low/old")));
    assert.deepEqual(namesIn(w, "copy"), ["new"]);
  },
});

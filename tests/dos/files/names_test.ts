import assert from "node:assert/strict";
import {
  assembleDosProbe,
  dosProbe,
  LIST_FILES,
  namesIn,
  TYPE_FILE,
  workspaceWith,
} from "../../support/dos_programs.ts";
import { Workspace } from "../../support/workspace.ts";

Deno.test("new names follow --case and the caller's umask", () => {
  for (
    const [option, names] of [
      ["lower", ["ReadMe.txt", "big.txt", "dir", "longfile.tex", "m.obj"]],
      ["upper", ["BIG.TXT", "DIR", "LONGFILE.TEX", "M.OBJ", "README.TXT"]],
      ["keep", ["BIG.TXT", "DIR", "ReadMe.txt", "longfile.tex", "m.OBJ"]],
    ] as const
  ) {
    const w = workspaceWith({ "out/.keep": "" });
    const files = ["BIG.TXT", "ReadMe.txt", "m.OBJ", "longfilename.text"];
    assembleDosProbe(
      w,
      "p.com",
      `${files.map((name) => `open "out/${name}", 3C00h`).join("\n")}\non_path "out/DIR", 3900h`,
    );
    assert.equal(w.sh(`umask 027; dos --case ${option} p`).status, 0);
    assert.deepEqual(namesIn(w, "out").slice(1), names);
    const modes = new Set(names.map((name) => Deno.statSync(w.path(`out/${name}`)).mode! & 0o777));
    assert.deepEqual(modes, new Set([0o640, 0o750]));
  }
});

Deno.test("long, mixed-case, non-ASCII and twin names have stable aliases that open the right file", () => {
  const names = [
    "A long name.text",
    "Mixed.Txt",
    "twin.c",
    "Twin.c",
    "TWIN.C",
    "日本語.txt",
    "müll.txt",
    ".profile",
    "con.c",
  ];
  const w = workspaceWith(Object.fromEntries(names.map((name) => [`d/${name}`, name])));
  w.assemble("list.com", LIST_FILES);
  w.assemble("show.com", TYPE_FILE);
  const list = () => w.dos(["list", "d\\*.*"]).stdout.split("\n").slice(2, -1);
  const short = list();
  for (const name of short) assert.match(name, /^[^a-z. ]{1,8}(\.[^a-z. ]{1,3})?$/);
  assert.ok(["MIXED.TXT", "TWIN.C", "M\x9aLL.TXT"].every((name) => short.includes(name)));
  const contents = short.map((name) =>
    new TextDecoder().decode(w.dos(["show", `d\\${name.replace("\x9a", "Ü")}`]).bytes)
  );
  assert.deepEqual(contents.sort(), names.toSorted());
  w.write("d/A long name, an earlier one.text", "");
  assert.deepEqual(list().filter((name) => short.includes(name)), short);
});

Deno.test("a name that is not UTF-8 can be listed and opened", () => {
  const w = new Workspace();
  w.assemble("list.com", LIST_FILES);
  w.assemble("show.com", TYPE_FILE);
  const line = `n=$'caf\\xe9.txt'; echo found > "$n"; dos show "$n"; dos show $(dos list '*.txt'); rm "$n"`;
  assert.equal(w.sh(line).stdout, "found\nfound\n");
});

Deno.test("what the host creates while the daemon is warm is seen at once", () => {
  const w = new Workspace();
  w.assemble("show.com", TYPE_FILE);
  const line = "for i in $(seq 20); do dos show f$i.txt; echo $? > F$i.Txt; dos show f$i.txt; done";
  assert.equal(w.sh(line).stdout, "2\n".repeat(20));
});

Deno.test("a large directory stays right while the program and the host both change it", () => {
  const workspace = new Workspace();
  for (let i = 0; i < 500; i++) workspace.write(`Old${i}.Txt`, "");
  workspace.write("touch", "#!/bin/sh\nrm Old7.Txt; : > Late.Txt");
  Deno.chmodSync(workspace.path("touch"), 0o755);
  dosProbe(
    `
    shrink
    .make: on_path_fails 2, "late.txt", 3D00h
    dos 5B00h, cx, 0, dx, name
    xchg ax, bx
    dos 3E00h
    inc byte [name]
    cmp byte [name], "Z"
    jbe .make
    on_path "OLD7.TXT", 4300h
    run "touch"
    on_path "LATE.TXT", 4300h
    on_path_fails 2, "OLD7.TXT", 4300h
    on_path "q.new", 4300h
    ---
    name: db "A.New", 0`,
    { workspace },
  );
});

Deno.test("a working directory deeper than 64 characters works, on a drive rooted further down", () => {
  const deep = Array.from({ length: 12 }, (_, i) => `level${i}.dir`).join("/");
  const w = workspaceWith({ [`${deep}/../up.txt`]: "up", [`${deep}/here.txt`]: "here" });
  assembleDosProbe(
    w,
    `${deep}/p.com`,
    `
    dos_al 3, 1900h
    dos 4700h, dl, 0, si, scratch
    expect_bytes scratch, "LEVEL9.DIR\\LEVEL10.DIR\\LEVEL11.DIR", 0
    open "here.txt", 3D00h
    expect_rest "here"
    open "..\\up.txt", 3D00h
    expect_rest "up"`,
  );
  w.assemble("show.com", TYPE_FILE);
  assert.equal(w.sh(`cd ${deep} && dos p`).status, 0);
  assert.equal(w.dos(["show", w.path(`${deep}/here.txt`)]).stdout, "here");
});

Deno.test("the long file name calls", () => {
  const workspace = workspaceWith({
    "Some Directory/First file.data": "abc",
    "Some Directory/second.tar.gz": "",
  });
  dosProbe(
    `
    on_path "C:\\", 71A0h, di, scratch, cx, 32
    expect bx, 4002h
    on_path "some directory", 713Bh
    dos 7147h, dl, 0, si, scratch
    expect_bytes scratch, "Some Directory", 0
    on_path "*", 714Eh, cx, 0, si, 1, di, scratch
    xchg ax, bx
    expect_bytes scratch + 20h, 3, 0, 0, 0
    expect_bytes scratch + 2Ch, "First file.data", 0
    dos 714Fh
    expect_bytes scratch + 2Ch, "second.tar.gz", 0
    dos_fails 18, 714Fh
    dos 71A1h
    dos_fails 6, 714Fh
    dos 7160h, cx, 2, si, scratch + 130h, di, scratch + 200h
    expect_bytes scratch + 200h, "C:\\Some Directory\\second.tar.gz", 0
    text si, "A New File.Text"
    dos 716Ch, bx, 1, cx, 0, dx, 10h
    text di, "a new FILE.text"
    on_path "A NEW FILE.TEXT", 7156h
    on_path "*.gz", 7141h, si, 1, cx, 0
    on_path "Another One", 7139h
    dos_fails 7100h, 71FFh`,
    { workspace, args: ["--drive", `C=${workspace.dir}`] },
  );
  assert.deepEqual(namesIn(workspace, "Some Directory"), [
    "Another One",
    "First file.data",
    "a new FILE.text",
  ]);
});

/** Files that are replaced as editors and packers replace them. */
import assert from "node:assert/strict";
import { workspaceWith } from "../../support/dos_programs.ts";
import { answersTo, type FileCall, long, makeCalls, short, treeOf } from "../../support/file_calls.ts";
import { Workspace } from "../../support/workspace.ts";

const WAYS_TO_SAVE: Record<string, (name: string, stem: string) => FileCall[]> = {
  "a temporary and a backup": (name, stem) => [
    short.create(`${stem}.$$$`, "new"),
    short.rename(name, `${stem}.BAK`),
    short.rename(`${stem}.$$$`, name),
  ],
  "a temporary and a deletion": (
    name,
  ) => [short.create("TEMP", "new"), short.remove(name), short.rename("TEMP", name)],
  "a deletion and then a temporary": (
    name,
  ) => [short.remove(name), short.create("TEMP", "new"), short.rename("TEMP", name)],
  "a backup and a new file": (name, stem) => [short.rename(name, `${stem}.BAK`), short.create(name, "new")],
  "a deletion and a new file": (
    name,
  ) => [short.append(name, ""), short.remove(name), short.create(name, "new")],
};

const FILES = {
  "HELL~DIU.C": "hello_world.c",
  "MAKEFILE": "Makefile",
  "main.asm": "MAIN.ASM",
  "PAGE~0MW.HTM": "page.html",
};

for (const [way, save] of Object.entries(WAYS_TO_SAVE)) {
  Deno.test(`saving through ${way} keeps name, case, mode and link`, () => {
    const w = workspaceWith(
      Object.fromEntries([...Object.values(FILES), "real/target"].map((name) => [name, "old"])),
    );
    w.sh(
      "chmod 600 hello_world.c real/target; chmod 755 Makefile; chmod 664 MAIN.ASM; ln -s real/target Link.txt",
    );
    const before = treeOf(w.dir);
    makeCalls(w, [...Object.keys(FILES), "LINK.TXT"].flatMap((name) => save(name, name.split(".")[0])));
    const after = treeOf(w.dir), backups = Object.keys(after).filter((name) => name.endsWith(".bak"));
    for (const name in before) assert.equal(after[name], before[name].replace("old", "new"), name);
    assert.equal(Object.keys(after).length, Object.keys(before).length + backups.length);
    if (backups.length === 0) return;
    assert.deepEqual([backups.length, after["hello_world.bak"], after["Link.bak"]], [
      5,
      "600 old",
      "600 old",
    ]);
  });
}

Deno.test({
  name: "a replaced file keeps its ACL, and gets none from its directory",
  ignore: new Workspace().sh("setfacl -m u:1:r .").status !== 0,
  fn() {
    const w = workspaceWith({ "with": "", "without": "" });
    const acls = () => w.sh("getfacl with without").stdout;
    w.sh("setfacl -m u:1:rw with; setfacl -d -m u:2:rw .");
    const before = acls();
    for (const save of Object.values(WAYS_TO_SAVE)) {
      makeCalls(w, ["WITH", "WITHOUT"].flatMap((name) => save(name, name)));
      assert.equal(acls(), before);
      w.sh("rm -f *.bak");
    }
  },
});

Deno.test("a twin that is replaced is not taken for the other", () => {
  const w = workspaceWith({ "README": "old", "readme": "other" });
  for (const save of Object.values(WAYS_TO_SAVE)) {
    makeCalls(w, save("README", "README"));
    assert.deepEqual([w.read("README"), w.read("readme")], ["new", "other"]);
    w.sh("rm -f *.bak; printf old > README");
  }
});

Deno.test("what only removes a link, or puts its target there, loses nothing", () => {
  const w = workspaceWith({ "one": "1", "two": "2" });
  w.sh("chmod 600 one two; ln -s one a; ln -s two b");
  makeCalls(w, [short.remove("A"), short.create("A", "new"), short.remove("B"), short.rename("TWO", "B")]);
  assert.deepEqual(treeOf(w.dir), { a: "644 new", b: "600 2", one: "600 1" });
});

Deno.test("a rename and back changes the case on request only", () => {
  const w = workspaceWith({ "One.txt": "", "Two.txt": "" });
  makeCalls(w, [
    long.rename("one.txt", "x"),
    long.rename("x", "oNE.txt"),
    short.rename("TWO.TXT", "X"),
    short.rename("X", "TWO.TXT"),
  ]);
  assert.deepEqual(Object.keys(treeOf(w.dir)).sort(), ["Two.txt", "oNE.txt"]);
});

Deno.test("a link whose target cannot be written becomes a file, with a warning", () => {
  const w = workspaceWith({ "kept/target": "old" });
  w.sh("ln -s kept/target link");
  w.sh("printf 'ren link link.bak\\r\\necho new>link\\r\\n' > save.bat");
  assert.match(
    w.dos(["--drive", "R=kept:ro", "save.bat"]).stderr,
    /link is now a file, no longer a link to kept\/target/,
  );
  assert.deepEqual(answersTo(w, [short.read("KEPT\\TARGET")]), ["old"]);
});

Deno.test("a private file stays private when it replaces its last backup", () => {
  const w = workspaceWith({ "a.txt": "secret", "a.bak": "" });
  w.sh("chmod 600 a.txt; chmod 644 a.bak");
  makeCalls(w, [short.remove("A.BAK"), short.rename("A.TXT", "A.BAK")]);
  assert.deepEqual(treeOf(w.dir), { "a.bak": "600 secret" });
});

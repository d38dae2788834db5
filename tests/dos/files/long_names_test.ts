/** Long names behind aliases: what programs make of them, and what users type. */
import assert from "node:assert/strict";
import { namesIn, workspaceWith } from "../../support/dos_programs.ts";
import { answersTo, long, makeCalls, short } from "../../support/file_calls.ts";
import { Workspace } from "../../support/workspace.ts";

/** As the first release listed them, in one directory. The last four are clashes of the hash. */
const STORED_ALIASES = {
  "PROF~2GH": ".profile",
  "ALON~S3E.TEX": "A long name.text",
  "LONG~ZBM.C": "Long_Twin_Name.c",
  "LONG~N3H.C": "long_twin_name.c",
  "TWIN.C": "TWIN.C",
  "TWIN~VBF.C": "Twin.c",
  "TWIN~RUN.C": "twin.c",
  "A_B~XNK.C": "a+b.c",
  "CAFE~ANR.TXT": "cafe\u0301.txt",
  "RE_S~V5V.DOC": "re\u0301sume\u0301 final.doc",
  "CON~KNC.C": "con.c",
  "DATA~JI4.GZ": "data.tar.gz",
  "HELL~DIU.C": "hello_world.c",
  "HELL~M6E.OBJ": "hello_world.obj",
  "PAGE~0MW.HTM": "page.html",
  "TRAI~HUN": "trailing.",
  "___~8JQ.TXT": "日本語.txt",
  "M~VVC852.C": "module_93.c",
  "M~ZG0852.C": "module_40.c",
  "MODU~M99.OBJ": "module_179.obj",
  "MODU~M99.C": "module_310.c",
};

Deno.test("every alias of the first release leads to its file, before and after a listing", () => {
  const aliases = Object.keys(STORED_ALIASES);
  const w = workspaceWith(Object.fromEntries(Object.entries(STORED_ALIASES).map(([a, name]) => [name, a])));
  const reads = aliases.map(short.read);
  assert.deepEqual(answersTo(w, [...reads, ...reads.toReversed()]), [...aliases, ...aliases.toReversed()]);
  assert.deepEqual(answersTo(w, [short.list("*.*"), ...reads]).slice(1), aliases);
});

Deno.test("a file that the first release named after an alias is still that file", () => {
  const w = workspaceWith({ "hello_world.c": "", "hell~diu.obj": "old" });
  assert.deepEqual(answersTo(w, [short.read("HELL~DIU.C"), short.read("HELL~DIU.OBJ")]), ["", "old"]);
});

Deno.test("a name made from an alias's stem maps back, in any directory and in later commands", () => {
  const w = workspaceWith({ "src/hello_world.c": "", "data.tar.gz": "", "page.html": "", "out/.keep": "" });
  makeCalls(w, [
    short.create("OUT\\HELL~DIU.OBJ", "object"),
    short.create("hell~diu.EXE"),
    short.create("HELL~DIU"),
    short.create("DATA~JI4"),
    short.create("out\\PAGE~0MW.HTM"),
    short.create("NONE~ABC.TXT"),
  ], { args: ["src/hello_world.c", "page.html"] });
  assert.deepEqual(namesIn(w, "out"), [".keep", "hello_world.obj", "page.html"]);
  assert.deepEqual(namesIn(w).filter((name) => /^[dhn]/.test(name)), [
    "data.tar",
    "data.tar.gz",
    "hello_world",
    "hello_world.exe",
    "none~abc.txt",
  ]);
  const later = [
    short.read("OUT\\HELL~DIU.OBJ"),
    short.list("OUT\\HELL~DIU.OBJ"),
    short.list("OUT\\HELL~DIU.*"),
  ];
  assert.deepEqual(answersTo(w, later), ["object", "HELL~DIU.OBJ", "HELL~DIU.OBJ"]);
});

Deno.test("a made name that happens to be another file's alias leaves that file alone", () => {
  const w = workspaceWith({ "src/module_310.c": "", "module_179.obj": "other" });
  makeCalls(w, [short.create("MODU~M99.OBJ", "typed")], { args: ["src/module_310.c"] });
  assert.deepEqual([w.read("module_310.obj"), w.read("module_179.obj")], ["typed", "other"]);
  makeCalls(w, [short.remove("module_310.obj")]);
  answersTo(w, [
    short.list("SRC\\*.C"),
    short.read("SRC\\MODU~M99.C"),
    short.create("MODU~M99.OBJ", "listed"),
  ]);
  assert.deepEqual([w.read("module_310.obj"), w.read("module_179.obj")], ["listed", "other"]);
});

Deno.test("a new long name that was typed is kept, whether the program spells it out or cuts it", () => {
  const w = workspaceWith({ "object_f.obj": "other" });
  makeCalls(w, [
    short.create("NEW_LONG_NAME.TXT"),
    short.create("object_file.obj", "new"),
    short.create("CUT_BY_T.HTM"),
    short.create("only_a_stem.MAP"),
    short.create("not_typed_at_all.txt"),
  ], { args: ["New_Long_Name.txt", "h,object_file.obj;", "cut_by_the_tool.html", "only_a_stem"] });
  assert.deepEqual(namesIn(w), [
    "New_Long_Name.txt",
    "cut_by_the_tool.html",
    "not_type.txt",
    "object_f.obj",
    "object_file.obj",
    "only_a_stem.map",
  ]);
  assert.equal(w.read("object_f.obj"), "other");
});

Deno.test("two typed names with one cut form, or an 8.3 name that is another's cut form, stay apart", () => {
  const w = new Workspace();
  const args = ["filename_1.txt", "filename_2.txt", "database_old.dbf", "database.dbf"];
  makeCalls(w, [short.create("FILENAME.TXT"), ...args.map((name) => short.create(name, name))], { args });
  assert.deepEqual(args.map((name) => w.read(name)), args);
  assert.equal(w.read("filename.txt"), "");
});

Deno.test("a long stem that a program spells out lasts, and a name that was cut is found as it was spelled", () => {
  const w = workspaceWith({ "hello_world.c": "", "unrelate.txt": "" });
  const answers = answersTo(w, [
    short.read("hello_world.c"),
    short.create("hello_world.OBJ"),
    short.create("abcdefghij.txt", "cut"),
    long.read("abcdefghij.txt"),
    long.remove("unrelated_name.txt"),
  ]);
  assert.deepEqual(answers, ["", "", "", "cut", "error 02"]);
  assert.deepEqual(namesIn(w), ["abcdefgh.txt", "hello_world.c", "hello_world.obj", "unrelate.txt"]);
});

Deno.test("a new name has one case, and a mixed-case stem keeps its own", () => {
  const w = workspaceWith({ "Parser.c": "" });
  makeCalls(w, ["CAFé.EXE", "DATA.TXz", "PARSER.OBJ"].map((name) => short.create(name)), {
    args: ["Parser.c"],
  });
  assert.deepEqual(namesIn(w), ["Parser.c", "Parser.obj", "café.exe", "data.txz"]);
});

Deno.test("decomposed accents on the host equal composed ones", () => {
  const w = workspaceWith({ "cafe\u0301.txt": "short", "a long re\u0301sume\u0301.txt": "long" });
  const calls = [
    short.list("CAF*.*"),
    short.read("CAFÉ.TXT"),
    long.read("a long résumé.txt"),
    short.create("café.txt"),
  ];
  assert.deepEqual(answersTo(w, calls), ["CAFÉ.TXT", "short", "long", ""]);
  assert.equal(namesIn(w).length, 2);
  assert.match(answersTo(w, [long.longName("A LONG RÉSUMÉ.TXT")])[0], /\\a long résumé\.txt$/);
});

Deno.test("twins that are copied stay two files", () => {
  const w = workspaceWith({
    "readme.txt": "small",
    "README.TXT": "big",
    "Make": "1",
    "make": "2",
    "a/Make": "3",
  });
  assert.equal(w.sh("mkdir o p; dos copy '*.txt' o").status, 0);
  assert.deepEqual([w.read("o/readme.txt"), w.read("o/README.TXT")], ["small", "big"]);
  const [listed] = answersTo(w, [short.list("*.TXT")]);
  const copies = listed.split(" ").map((name) => short.create(`P\\${name}`, name));
  assert.equal(answersTo(w, [short.list("*.*"), ...copies, short.read("A\\MAKE")]).at(-1), "3");
  assert.deepEqual(namesIn(w, "p"), ["README.TXT", "readme.txt"]);
});

Deno.test("a pattern of the old calls matches long names too, and gives their aliases", () => {
  const w = workspaceWith({
    "hello_wo.c": "",
    "hello_world.c": "",
    "hello_wombat.c": "",
    "hello_world.obj": "",
  });
  const patterns = ["hello_world*.c", "HELLO_WOR*.*", "hello_w*", "hello_w?.c"];
  assert.deepEqual(answersTo(w, patterns.map(short.list)), [
    "HELLO_WO.C HELL~DIU.C",
    "HELLO_WO.C HELL~DIU.C HELL~M6E.OBJ",
    "error 18",
    "HELLO_WO.C",
  ]);
});

Deno.test("a long name that is empty, or ends in a separator, has no attributes", () => {
  const workspace = workspaceWith({ "sub/x": "" });
  for (const [name, status] of [["", 3], ["sub\\", 3], ["sub", 0x10], ["\\", 0x10]]) {
    workspace.assemble(
      "t.com",
      `mov ax, 7143h\nxor bx, bx\nmov dx, name\nint 21h\nmov ah, 4Ch\nint 21h\nname db '${name}', 0`,
    );
    assert.equal(workspace.dos(["t.com"]).status, status, name);
  }
});

Deno.test("a full name has its directories in capitals, unless the host would notice", () => {
  const workspace = workspaceWith({ "Only One/x": "", "twin/x": "", "TWIN/x": "" });
  const paths = ["only one\\New Dir\\New.txt", "twin\\x", "Only One"];
  assert.deepEqual(answersTo(workspace, paths.map(long.fullName), { options: ["--drive", "C=."] }), [
    "C:\\ONLY ONE\\New Dir\\New.txt",
    "C:\\twin\\x",
    "C:\\Only One",
  ]);
});

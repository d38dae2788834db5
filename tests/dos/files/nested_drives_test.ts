import assert from "node:assert/strict";
import { dosProbe, namesIn, workspaceWith } from "../../support/dos_programs.ts";

Deno.test("in a sandbox, a read-only drive holds against the writable one that it lies in", () => {
  const workspace = workspaceWith({ "top/kept/file": "data", "top/keptnot/file": "data", "own": "own" });
  Deno.mkdirSync(workspace.path("top/kept/empty"));
  Deno.symlinkSync("top/kept/file", workspace.path("link"));
  Deno.symlinkSync("top/kept", workspace.path("way"));
  const before = Deno.statSync(workspace.path("top/kept/file"));
  const changes = ["top\\kept\\file", "way\\file", "link"].map((path) => `
    on_path_fails 5, "${path}", 3D01h
    on_path_fails 5, "${path}", 3C00h, cx, 0
    on_path_fails 5, "${path}", 4301h, cx, 1
    open "${path}", 3D00h
    dos_fails 5, 5701h, cx, 0, dx, 21h
    expect_rest "data"`);
  dosProbe(
    `${changes.join("\n")}
    on_path_fails 5, "way\\new", 3C00h, cx, 0
    on_path_fails 5, "way\\new", 3900h
    on_path_fails 5, "way\\empty", 3A00h
    on_path_fails 5, "way\\file", 4100h
    text di, "moved"
    on_path_fails 5, "way\\file", 5600h
    on_path_fails 5, "top\\kept", 5600h
    on_path_fails 5, "top", 5600h
    text di, "way\\moved"
    on_path_fails 5, "own", 5600h
    dos_al 0, 0F00h, dx, fcb
    dos_al 1, 1500h
    mov word [fcb + 14h], 21h
    dos_al 0, 1000h
    open "top\\keptnot\\file", 3C00h
    put "changed"
    open "top\\new", 3C00h
    ---
    fcb: db 0, "LINK       "
    times 25 db 0`,
    { workspace, args: ["--sandbox", "--drive", "R=top/kept:ro"] },
  );
  const after = Deno.statSync(workspace.path("top/kept/file"));
  assert.deepEqual([after.mtime, after.mode, after.size], [before.mtime, before.mode, before.size]);
  assert.deepEqual(namesIn(workspace, "top/kept"), ["empty", "file"]);
  assert.deepEqual(namesIn(workspace, "top"), ["kept", "keptnot", "new"]);
  assert.equal(workspace.read("top/keptnot/file"), "changed");
});

Deno.test("a writable drive inside a read-only one can be written, by its own letter", () => {
  const workspace = workspaceWith({ "out/file": "" });
  dosProbe('on_path_fails 5, "c:out\\file", 3D01h\nopen "o:file", 3D01h\nput "result"', {
    workspace,
    args: ["--sandbox", "--drive", "C=.:ro", "--drive", "O=out"],
  });
  assert.equal(workspace.read("out/file"), "result");
});

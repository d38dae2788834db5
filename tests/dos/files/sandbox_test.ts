import assert from "node:assert/strict";
import {
  assembleDosProbe,
  assertRefused,
  dosProbe,
  namesIn,
  workspaceWith,
} from "../../support/dos_programs.ts";
import type { Workspace } from "../../support/workspace.ts";

/** Runs a probe in `inside`, beside a file and a directory that it must not reach. */
function runInside(source: string, options = ""): Workspace {
  const w = workspaceWith({ "secret": "secret", "outside/file": "secret", "inside/sub/own": "own" });
  for (
    const [name, target] of [["up", ".."], ["link", "../secret"], ["absolute", w.path("outside")], [
      "dangling",
      "../made",
    ], ["near", "sub/own"]]
  ) {
    Deno.symlinkSync(target, w.path(`inside/${name}`));
  }
  assembleDosProbe(w, "p.com", source);
  const { status, stderr, bytes } = w.sh(`cd inside && dos --sandbox ${options} ../p.com`);
  assert.deepEqual([status, stderr, [...bytes]], [0, "", []]);
  assert.deepEqual(namesIn(w), ["inside", "outside", "p.com", "secret"]);
  assert.deepEqual([w.read("secret"), namesIn(w, "outside")], ["secret", ["file"]]);
  return w;
}

/** Each call on each path must fail. */
function refusing(paths: string[], calls: string[]): string {
  return paths.flatMap((path) =>
    calls.map((call) => `text dx, "${path}"\nmov si, dx\ninvoke 21h, ${call}\nexpect_flag c`)
  ).join("\n");
}

const WRITING_CALLS = [
  "3C00h, cx, 0",
  "3D01h",
  "3D02h",
  "5B00h",
  "3900h",
  "4301h, cx, 1",
  "716Ch, bx, 2, cx, 0, dx, 12h",
  "7143h, bl, 3",
];

Deno.test("the current directory is C:, and links that stay inside work", () => {
  const w = runInside(`
    dos 4700h, dl, 0, si, scratch
    expect byte [scratch], 0
    open "\\near", 3D00h
    expect_rest "own"
    on_path "made", 3900h
    text di, "made\\moved"
    on_path "sub\\own", 5600h
    open "z:\\p.com", 3D00h`);
  assert.equal(w.read("inside/made/moved"), "own");
});

Deno.test("no path leads out: not by dots, links, long names or device names", () => {
  const paths = [
    "..\\secret",
    "\\..\\secret",
    "sub/../../secret",
    "...\\secret",
    ".. \\secret",
    "link",
    "up\\secret",
    "absolute\\file",
    "dangling",
    "up\\nul",
    "z:..\\x",
  ];
  runInside(
    refusing(paths, [...WRITING_CALLS, "3D00h", "4100h", "4300h", "4E00h, cx, 16h", "3B00h", "4B03h"]),
  );
  runInside(
    refusing(["up", "absolute", ".."], ["3B00h", "713Bh"]) + "\n" +
      refusing(["up\\*.*", "absolute\\*.*"], ["4E00h", "714Eh, di, scratch"]),
  );
});

Deno.test("nor by renames or FCBs", () => {
  runInside(`
    text di, "up\\taken"
    ${refusing(["sub\\own"], ["5600h", "7156h"])}
    text di, "taken"
    ${refusing(["up\\secret", "absolute\\file"], ["5600h", "7156h"])}
    dos_al 0FFh, 0F00h, dx, link
    dos_al 0FFh, 1600h, dx, link
    dos_al 0FFh, 0F00h, dx, dots
    dos_al 0FFh, 1300h, dx, dots
    ---
    link: db 0, "LINK       "
    times 25 db 0
    dots: db 0, "../SECRET  "
    times 25 db 0`);
});

Deno.test("a --drive exists in the sandbox, and nothing above it", () => {
  runInside(
    `open "d:file", 3D00h\nexpect_rest "secret"\n${refusing(["d:..\\secret"], ["3D00h"])}`,
    "--drive D=../outside",
  );
});

Deno.test("a sandbox starts no host program, and no printer command", () => {
  const w = workspaceWith({ "tool": "#!/bin/sh\n: > ran" });
  Deno.chmodSync(w.path("tool"), 0o755);
  dosProbe('exec_block ""\non_path_fails 5, "tool", 4B00h', { workspace: w, args: ["--sandbox"] });
  assertRefused(w.dos(["--sandbox", "./tool"]), 126, /--sandbox/);
  assert.notEqual(w.dos(["--sandbox", "host", "./tool"]).status, 0);
  assembleDosProbe(w, "print.com", 'invoke 21h, 0500h, dl, "x"\ninvoke 17h, "x", dx, 0');
  w.dos(["--sandbox", "--printer", `|${w.path("tool")}`, "print"]);
  assert.ok(!namesIn(w).includes("ran"));
});

Deno.test("a read-only drive holds against every call that writes", () => {
  for (const sandbox of [[], ["--sandbox"]]) {
    const data = workspaceWith({ "file": "data", "dir/.keep": "" });
    Deno.mkdirSync(data.path("empty"));
    const before = Deno.statSync(data.path("file"));
    dosProbe(
      `
      text di, "r:other"
      ${
        refusing(["r:file", "r:new", "z:command.com"], [
          ...WRITING_CALLS.filter((call) => call !== "3D02h"),
          "4100h",
          "7141h, si, 1",
          "5600h",
          "7156h",
        ])
      }
      ${refusing(["r:empty"], ["3A00h", "713Ah", "5600h", "5A00h"])}
      open "r:file", 3D02h
      dos_fails 5, 4000h, cx, 1
      dos_fails 5, 4000h, cx, 0
      open "r:file", 3D00h
      dos_fails 5, 4000h, cx, 0
      dos_fails 5, 5701h, cx, 0, dx, 21h
      expect_rest "data"
      dos_al 0FFh, 1600h, dx, fcb
      dos_al 0FFh, 1300h
      dos_al 0FFh, 1700h
      dos_al 0, 0F00h
      dos_al 1, 1500h
      dos_al 1, 2800h, cx, 0
      mov word [fcb + 14h], 21h
      dos_al 0, 1000h
      ---
      fcb: db "R" - "@", "FILE       ", 0, 0, 0, 0, 0, "OTHER      "
      times 9 db 0`,
      { args: [...sandbox, "--drive", `R=${data.dir}:ro`] },
    );
    const after = Deno.statSync(data.path("file"));
    assert.deepEqual([after.mtime, after.mode, data.read("file")], [before.mtime, before.mode, "data"]);
    assert.deepEqual(namesIn(data), ["dir", "empty", "file"]);
  }
});

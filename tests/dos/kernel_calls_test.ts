/** What no recording can show: options, and calls that are newer than the recorded DOS or need its insides. */
import assert from "node:assert/strict";
import { COUNTRIES } from "../../daemon/common/countries.ts";
import { dosCall } from "../../daemon/dos/dispatch.ts";
import { assertRefused, dosProbe, exitWith, mzFile, workspaceWith } from "../support/dos_programs.ts";
import { Workspace } from "../support/workspace.ts";

Deno.test("calls have their numbers by name", () => {
  assert.deepEqual(["close", "exec/load_overlay", "commit"].map(dosCall), [0x3e00, 0x4b03, 0x6800]);
  assert.throws(() => dosCall("exec/nothing"), /no call named/);
});

Deno.test("--country sets the conventions that programs and the shell use", () => {
  dosProbe(
    `dos 3800h, dx, scratch
    expect bx, 44
    expect_bytes scratch, 1, 0, 9Ch, 0, 0, 0, 0, ",", 0, ".", 0, "/", 0, ":", 0, 0, 2, 1`,
    { args: ["--country", "044"] },
  );
  dosProbe('dos 3800h, dx, scratch\nexpect_bytes scratch + 2, "zl", 0', { args: ["--country", "48"] });
  const work = workspaceWith({ "big": "x".repeat(1234) }), time = new Date("1995-06-15T17:35:00Z");
  Deno.utimeSync(work.path("big"), time, time);
  const listing = (country: string) => work.dos(["--country", country, "dir", "big"], { env: { TZ: "UTC" } });
  assert.match(listing("49").stdout, /1\.234 +15\.06\.95 +17:35/);
  assert.match(listing("1").stdout, /1,234 +06-15-95 +5:35p/);
  assertRefused(listing("998"), 125, /--country.*49/);
});

Deno.test("--country sets the order of letters", () => {
  const weights = (country: string, page: string, letters: string) =>
    dosProbe(
      `dos 6506h, bx, -1, dx, -1, cx, 5, di, scratch
      les bx, [scratch + 1]
      ${letters.split(" ").map((byte) => `movzx ax, byte [es:bx + 2 + ${byte}]\nemit ax`).join("\n")}`,
      { args: ["--country", country, "--codepage", page] },
    );
  const [a, umlaut] = weights("49", "437", "'a' 84h"), [z, swedish] = weights("46", "437", "'z' 84h");
  assert.ok(a === umlaut && z < swedish);
  const [l, stroke, m] = weights("48", "852", "'l' 88h 'm'");
  assert.ok(l < stroke && stroke < m);
});

Deno.test("every country's conventions fit DOS's record", () => {
  for (const { separators, currency } of COUNTRIES.values()) {
    assert.ok(separators.length === 5 && currency.length <= 4);
  }
});

Deno.test("INT 2Fh opens, seeks, reads and closes for DOS's extensions", () => {
  dosProbe(
    `text dx, "data"
    invoke 2Fh, 1226h, cl, 0
    expect_flag nc
    mov bx, ax
    invoke 2Fh, 1228h, bp, 4200h, cx, 0, dx, 2
    invoke 2Fh, 1229h, cx, 9, dx, scratch
    expect ax, 4
    expect_bytes scratch, "cdef"
    invoke 2Fh, 1227h
    dos_fails 6, 3E00h
    text si, "\\x"
    invoke 2Fh, 1221h, di, scratch
    expect_bytes scratch, "C:\\X", 0`,
    { workspace: workspaceWith({ data: "abcdef" }) },
  );
});

/** A program that ends with errorlevel 7, and has a PE header at an offset. */
function withPeHeader(moduleSize: number, at: number): Uint8Array {
  const module = new Uint8Array(moduleSize);
  module.set(exitWith(7));
  const file = mzFile(module);
  new DataView(file.buffer).setUint32(0x3c, at, true);
  file.set(new TextEncoder().encode("PE\0\0"), at);
  return file;
}

Deno.test("the DOS half of a Windows program runs if it is a whole program, or on request", () => {
  const work = new Workspace();
  work.write("both.exe", withPeHeader(8000, 0x50));
  work.write("stub.exe", withPeHeader(400, 0x100));
  assert.equal(work.dos(["both.exe"]).status, 7);
  assertRefused(work.dos(["stub.exe"]), 126, /Windows program.*--dos-stub/);
  assert.equal(work.dos(["--dos-stub", "stub.exe"]).status, 7);
});

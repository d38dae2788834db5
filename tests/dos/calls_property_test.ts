import assert from "node:assert/strict";
import fc from "fast-check";
import { codePage } from "../../daemon/console/codepage.ts";
import { Listing } from "../../daemon/dos/files/listing.ts";
import { isShortName } from "../../daemon/dos/files/names.ts";
import { recognize } from "../../daemon/dos/process/image.ts";
import { assembleDosProbe, exitWith, mzFile, namesIn, workspaceWith } from "../support/dos_programs.ts";
import { propertyRuns } from "../support/property.ts";
import type { Workspace } from "../support/workspace.ts";

const word = fc.oneof(fc.nat(0xffff), fc.nat(40), fc.constantFrom(0x7fff, 0x8000, 0xfffe, 0xffff));

/** A good .EXE, packed or not, with some words of its header and body changed and its end cut off. */
const damagedExe = fc.tuple(
  fc.boolean(),
  fc.array(fc.tuple(fc.oneof(fc.integer({ min: 1, max: 13 }), fc.integer({ min: 0x1e, max: 0x70 })), word), {
    maxLength: 4,
  }),
  fc.oneof(fc.constant(2000), fc.constant(2000), fc.nat(700)),
).map(([isPacked, changes, length]) => {
  const module = new Uint8Array(600);
  module.set([...exitWith(0), 0, 0, 0, 0, 0, 0, 0, 0, 8, 0, 0xb1]);
  module.set([0, 0, 0, 0, 0, 0, 75, 0, 0, 1, 0, 0, 2, 0, 0x52, 0x42, ...exitWith(0)], 16);
  module.set(new TextEncoder().encode("Packed file is corrupt"), 37);
  const file = mzFile(module, isPacked ? { cs: 1, ip: 16 } : { relocations: [100, 200] });
  for (const [index, value] of changes) new Uint16Array(file.buffer)[index] = value;
  return file.subarray(0, length);
});

const hostName = fc.string({ unit: fc.constantFrom(..."aAbB.~ 1+ßüÜ語"), minLength: 1, maxLength: 11 })
  .filter((name) => name !== "." && name !== "..");

const dosPath = fc.array(
  fc.oneof(
    fc.constantFrom("\\", "\\", "/", "..", ".", "...", " ", "c:", "z:", "r:", ":", "*", "?", "*.*", "~"),
    fc.constantFrom(
      "up",
      "link",
      "secret",
      "sub",
      "own",
      "ro",
      "file",
      "nul",
      "dev",
      "clock$",
      "x".repeat(70),
    ),
    fc.string({
      unit: fc.integer({ min: 1, max: 255 }).map((code) => String.fromCharCode(code)),
      maxLength: 3,
    }),
  ),
  { maxLength: 7 },
).map((parts) => parts.join(""));

/** A sandbox in `inside`, with links that lead to what it must not touch. */
function sandbox(): Workspace {
  const w = workspaceWith({ "secret": "TOP SECRET", "ro/file": "data", "inside/sub/own": "own" });
  Deno.symlinkSync("..", w.path("inside/up"));
  Deno.symlinkSync("../secret", w.path("inside/link"));
  return w;
}

/** The run ends in an errorlevel or in one line that is not about dosd itself, and nothing outside changes. */
function assertContained(w: Workspace, seconds = 1): number | null {
  const { status, signal, stdout, stderr } = w.sh(
    `cd inside && dos --sandbox --drive R=../ro:ro --timeout ${seconds} ../p.exe`,
  );
  assert.equal(signal, null);
  assert.doesNotMatch(stderr, /dos: .*(failed|Error|undefined|daemon)|^\s+at /m);
  assert.ok(!stdout.includes("TOP SECRET"));
  assert.deepEqual([namesIn(w), namesIn(w, "ro")], [["inside", "p.exe", "ro", "secret"], ["file"]]);
  assert.deepEqual([w.read("secret"), w.read("ro/file")], ["TOP SECRET", "data"]);
  return status;
}

function assembleAsProgram(w: Workspace, source: string): void {
  assembleDosProbe(w, "p.com", source);
  Deno.renameSync(w.path("p.com"), w.path("p.exe"));
}

function bytesOf(text: string): string {
  return [...text + "\0"].map((character) => character.charCodeAt(0)).join(",");
}

Deno.test("a damaged MZ file is refused with a reason, or its parts lie within it", () => {
  fc.assert(
    fc.property(damagedExe, (file) => {
      const image = recognize((at, length) => file.slice(at, at + length), file.length);
      if (image.kind === "invalid") assert.match(image.reason, /truncated|damaged|empty/);
      if (image.kind !== "exe") return;
      assert.ok(image.size > 0 && image.offset < file.length);
      assert.ok(
        image.relocationCount === 0 || image.relocationOffset + image.relocationCount * 4 <= file.length,
      );
    }),
    propertyRuns(2000),
  );
});

Deno.test("loading and running a damaged MZ file harms nothing", () => {
  const w = sandbox();
  fc.assert(
    fc.property(damagedExe, (file) => {
      w.write("p.exe", file);
      assertContained(w);
    }),
    { ...propertyRuns(10), endOnFailure: true },
  );
});

Deno.test("each host name has an 8.3 name of its own that leads back to it, in whatever order names come", () => {
  const page = codePage(437);
  fc.assert(
    fc.property(fc.uniqueArray(hostName, { maxLength: 30 }), hostName, (names, passing) => {
      const read = new Listing(names, page), followed = new Listing([], page);
      followed.find("~");
      for (const name of [passing, ...names.toReversed()]) followed.add(name);
      if (!names.includes(passing)) followed.remove(passing);
      for (const name of names) {
        const short = read.shortName(name);
        assert.ok(isShortName(short, page), short);
        assert.deepEqual([read.find(short), followed.find(short), followed.shortName(name)], [
          name,
          name,
          short,
        ]);
      }
    }),
    propertyRuns(300),
  );
});

Deno.test("no path, given to any call, leaves the sandbox", () => {
  const calls = [
    0x3900,
    0x3a00,
    0x3b00,
    0x3c00,
    0x3d00,
    0x3d02,
    0x4100,
    0x4301,
    0x4e00,
    0x5600,
    0x5a00,
    0x6000,
  ];
  const call = fc.constantFrom(
    ...calls,
    0x7139,
    0x713a,
    0x713b,
    0x7141,
    0x714e,
    0x7156,
    0x7160,
    0x716c,
    0x71a8,
  );
  const steps = fc.array(fc.tuple(call, dosPath, dosPath), { minLength: 100, maxLength: 100 });
  fc.assert(
    fc.property(steps, (steps) => {
      const w = sandbox();
      const code = steps.map(([ax, first, second]) =>
        `set ax, ${ax}\ntext si, ${bytesOf(first)}\ntext di, ${bytesOf(second)}\ncall try`
      );
      assembleAsProgram(
        w,
        `${code.join("\n")}
      ---
      try: set bx, 2, cx, 0, dx, si
      cmp al, 6Ch
      jne .path
      mov dx, 11h
      .path: cmp ah, 56h
      je .call
      cmp al, 56h
      je .call
      mov di, scratch
      .call: int 21h
      dos_al 0, 1800h
      invoke 21h, 3F00h, bx, 5, cx, 20, dx, scratch
      invoke 21h, 3E00h
      invoke 21h, 4000h, bx, 1
      ret`,
      );
      assert.equal(assertContained(w, 60), 0);
    }),
    { ...propertyRuns(4), endOnFailure: true },
  );
});

Deno.test("random INT 21h calls end in DOS errors, never in a fault of dosd", () => {
  // All but those that end the program or wait for keys: they would leave the rest untried.
  const number = fc.integer({ min: 0x0b, max: 0x74 }).filter((ah) => ![0x0c, 0x25, 0x31, 0x4c].includes(ah));
  const subfunction = fc.oneof(fc.nat(16), fc.nat(255), fc.constantFrom(0x43, 0x4e, 0x4f, 0x60, 0xa6, 0xa7));
  const value = fc.oneof(word, fc.nat(8), fc.nat(8), fc.constantFrom("path", "fcb", "pattern", "scratch"));
  const step = fc.tuple(
    fc.oneof(number, number, fc.constantFrom(0x44, 0x71)),
    subfunction,
    value,
    value,
    value,
    value,
    value,
  );
  fc.assert(
    fc.property(fc.array(step, { minLength: 150, maxLength: 150 }), (steps) => {
      const w = sandbox();
      const code = steps.map(([ah, al, bx, cx, dx, si, di]) =>
        `invoke 21h, ${ah * 256 + al}, bx, ${bx}, cx, ${cx}, dx, ${dx}, si, ${si}, di, ${di}\ncall own_data`
      );
      // The calls get a copy of the segment, so that what they overwrite is not the code.
      assembleAsProgram(
        w,
        `
      open "sub\\own", 3D02h
      call own_data
      set si, 0, di, 0, cx, 8000h
      cs rep movsw
      ${code.join("\n")}
      ---
      own_data: mov ax, cs
      add ax, 2000h
      mov ds, ax
      mov es, ax
      ret
      path: db "sub\\own", 0
      pattern: db "*.*", 0
      fcb: db 0, "NEW     DAT"
      times 25 db 0`,
      );
      assertContained(w);
    }),
    { ...propertyRuns(8), endOnFailure: true },
  );
});

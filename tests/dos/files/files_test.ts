import assert from "node:assert/strict";
import {
  assembleDosProbe,
  assertRefused,
  dosProbe,
  LIST_FILES,
  namesIn,
  workspaceWith,
} from "../../support/dos_programs.ts";
import { Workspace } from "../../support/workspace.ts";

Deno.test("create, write, seek, truncate, read and duplicate", () => {
  const workspace = new Workspace();
  dosProbe(
    `
    open "NEW.TXT", 3C00h
    expect bx, 5
    put "hello, world"
    dos 4202h, cx, -1, dx, -7
    expect ax, 5
    dos 4000h, cx, 0
    dos 4500h
    push ax
    dos 4200h, cx, 0, dx, 1
    dos 3E00h
    dos_fails 6, 3E00h
    pop bx
    expect_rest "ello"
    dos 6800h
    dos_fails 1, 4203h
    open "new.txt", 3D00h
    dos_fails 5, 4000h, cx, 1
    open "new.txt", 3D01h
    dos_fails 5, 3F00h, cx, 1, dx, scratch
    on_path_fails 12, "new.txt", 3D03h
    on_path_fails 80, "new.txt", 5B00h, cx, 0
    on_path_fails 2, "none", 3D00h
    on_path_fails 3, "none\\x", 3D00h
    on_path_fails 5, ".", 3D00h`,
    { workspace },
  );
  assert.equal(workspace.read("new.txt"), "hello");
});

Deno.test("extended open tells what it did, and 59h the last error", () => {
  dosProbe(`
    text si, "x.dat"
    dos_fails 2, 6C00h, bx, 2, cx, 0, dx, 1
    dos 6C00h, bx, 2, cx, 0, dx, 11h
    expect cx, 2
    dos 6C00h, bx, 2, cx, 0, dx, 11h
    expect cx, 1
    dos 6C00h, bx, 2, cx, 0, dx, 12h
    expect cx, 3
    dos_fails 80, 6C00h, bx, 2, cx, 0, dx, 10h
    on_path_fails 3, "no\\such", 3D00h
    invoke 21h, 1900h
    invoke 21h, 5900h, bx, 0
    expect ax, 3
    expect bx, 0803h
    expect ch, 2`);
});

Deno.test("a process has 20 handles until 67h gives it more, and the system 255 files", () => {
  const opened = dosProbe(`
    shrink
    call fill
    dos 6700h, bx, 1000
    call fill
    dos_fails 4, 6700h, bx, 20
    ---
    fill: xor si, si
    .more: text dx, "probe.com"
    invoke 21h, 3D00h
    inc si
    jnc .more
    expect ax, 4
    dec si
    emit si
    ret`);
  assert.deepEqual(opened, [15, 255 - 6 - 15]);
});

Deno.test("directories are made, entered, renamed and removed", () => {
  const workspace = workspaceWith({ "full/a": "" });
  dosProbe(
    `
    on_path "sub", 3900h
    on_path_fails 5, "SUB", 3900h
    on_path_fails 3, "no\\sub", 3900h
    on_path "Sub", 3B00h
    dos 4700h, dl, 0, si, scratch
    expect_bytes scratch, "SUB", 0
    on_path_fails 16, "\\sub", 3A00h
    on_path_fails 3, "..\\..", 3B00h
    text si, "..\\x\\.\\longfilename.text"
    dos 6000h, di, scratch
    expect_bytes scratch, "C:\\X\\LONGFILE.TEX", 0
    on_path "..", 3B00h
    text di, "moved"
    on_path "sub", 5600h
    text di, "full\\a"
    on_path_fails 5, "probe.com", 5600h
    text di, "z:\\a"
    on_path_fails 17, "full\\a", 5600h
    on_path_fails 5, "full", 3A00h
    on_path_fails 2, "full", 4100h
    on_path "full/A", 4100h
    on_path "full", 3A00h
    dos_fails 15, 4700h, dl, 9, si, scratch`,
    { workspace, args: ["--drive", `C=${workspace.dir}`] },
  );
  assert.deepEqual(namesIn(workspace), ["moved", "probe.com"]);
});

Deno.test("searches match as DOS does, and survive deletions and other searches", () => {
  const workspace = workspaceWith({
    "a.txt": "12345",
    "ab.txt": "",
    "abc": "",
    "b.txt": "",
    ".hidden": "",
    "sub/x": "",
  });
  workspace.assemble("list.com", LIST_FILES);
  const list = (pattern: string) => workspace.dos(["list", pattern]).stdout.trim().split("\n").join(" ");
  assert.deepEqual(["a?.txt", "a*", "sub\\*.*", "sub", "nul"].map(list), [
    "A.TXT AB.TXT",
    "ABC",
    ". .. X",
    "SUB",
    "NUL",
  ]);
  dosProbe(
    `
    on_path_fails 18, "sub", 4E00h, cx, 0
    on_path_fails 3, "", 4E00h, cx, 0
    on_path_fails 3, "sub\\", 4300h
    on_path_fails 3, "none\\*.*", 4E00h, cx, 0
    on_path "*.*", 4E00h, cx, 8
    expect byte [80h + 15h], 8
    on_path "\\*.*", 714Eh, cx, 3Fh, di, scratch
    expect byte [scratch], 8
    on_path_fails 2, "zz.dat", 714Eh, cx, 8
    on_path "*.txt", 4E00h, cx, 0
    expect_bytes 80h + 1Ah, 5, 0, 0, 0, "A.TXT", 0
    on_path "a.txt", 4100h
    on_path "ab.txt", 4100h
    invoke 21h, 1A00h, dx, scratch
    on_path "*.*", 4E00h, cx, 0
    expect_bytes scratch + 1Eh, "ABC", 0
    invoke 21h, 1A00h, dx, 80h
    dos 4F00h
    expect_bytes 80h + 1Eh, "B.TXT", 0
    dos_fails 18, 4F00h`,
    { workspace },
  );
});

Deno.test("read-only is the host's mode, and holds against writing and deleting", () => {
  const workspace = workspaceWith({ "a.txt": "", "b.txt": "" });
  Deno.chmodSync(workspace.path("b.txt"), 0o444);
  dosProbe(
    `
    on_path "a.txt", 4301h, cx, 21h
    on_path "a.txt", 4300h
    expect cx, 21h
    on_path_fails 5, "a.txt", 3D02h
    on_path_fails 5, "a.txt", 3C00h, cx, 0
    on_path_fails 5, "a.txt", 4100h
    on_path "b.txt", 4301h, cx, 20h
    on_path "b.txt", 4100h
    on_path ".", 4300h
    expect cx, 10h`,
    { workspace },
  );
  assert.equal(Deno.statSync(workspace.path("a.txt")).mode! & 0o222, 0);
});

Deno.test("a time set by 5701h outlasts later writes, in the caller's time zone", () => {
  const workspace = new Workspace(), date = (15 << 9) | (7 << 5) | 4, time = (12 << 11) | (30 << 5) | 5;
  const found = dosProbe(
    `
    open "a.txt", 3C00h
    dos 5701h, dx, ${date}, cx, ${time}
    put "later"
    dos 5700h
    expect cx, ${time}
    dos 3E00h
    on_path "a.txt", 4E00h, cx, 0
    emit [80h + 16h]
    emit [80h + 18h]`,
    { workspace, env: { TZ: "JST-9" } },
  );
  assert.deepEqual(found, [time, date]);
  assert.equal(Deno.statSync(workspace.path("a.txt")).mtime!.toISOString(), "1995-07-04T03:30:10.000Z");
});

Deno.test("free space is capped so that signed 32-bit arithmetic holds", () => {
  const [sectors, free, bytes, total] = dosProbe(`
    invoke 21h, 3600h, dl, 9
    expect ax, 0FFFFh
    invoke 21h, 3600h, dl, 0
    emit ax
    emit bx
    emit cx
    emit dx`);
  assert.ok(free > 0 && free <= total && sectors * bytes * total < 2 ** 31 && sectors * bytes < 2 ** 16);
});

Deno.test("an FCB read of a last partial record gives 3 and then 1, past 64 KiB too", () => {
  const workspace = workspaceWith({ "big.dat": "x".repeat(128 * 600) + "end" });
  dosProbe(
    `
    invoke 21h, 1A00h, dx, scratch
    dos_al 0, 0F00h, dx, fcb
    expect dword [fcb + 10h], 128 * 600 + 3
    mov si, 600
    .read: dos_al 0, 1400h
    dec si
    jnz .read
    dos_al 3, 1400h
    expect_bytes scratch, "end", 0, 0
    dos_al 1, 1400h
    mov word [fcb + 21h], 599
    dos_al 3, 2700h, cx, 5
    expect cx, 2
    expect word [fcb + 21h], 601
    dos_al 0, 2300h
    expect word [fcb + 21h], 601
    invoke 21h, 1A00h, dx, 0FFC0h
    dos_al 2, 2100h, dx, fcb
    ---
    fcb: db 0, "BIG     DAT"
    times 25 db 0`,
    { workspace },
  );
});

Deno.test("FCB parse, create, write, search, rename and delete", () => {
  const workspace = workspaceWith({ "b.old": "", "c.tmp": "", "d.tmp": "" });
  dosProbe(
    `
    %macro parse 2-3 fcb
      text si, %2
      dos_al %1, 2901h, di, %3
    %endmacro
    parse 0FFh, "q:x"
    parse 0, " ;a.old rest"
    expect_bytes si, " rest"
    dos_al 0, 1600h, dx, fcb
    mov word [fcb + 0Eh], 4
    text dx, "datamore"
    invoke 21h, 1A00h
    dos_al 0, 2800h, cx, 2, dx, fcb
    dos_al 0, 1500h
    dos_al 0, 1000h
    invoke 21h, 1A00h, dx, scratch
    parse 1, "*.old"
    dos_al 0, 1100h, dx, fcb
    expect_bytes scratch + 1, "A       OLD"
    expect word [scratch + 1Dh], 12
    dos_al 0, 1200h
    expect_bytes scratch + 1, "B       OLD"
    dos_al 0FFh, 1200h
    parse 1, "*.new", fcb + 10h
    dos_al 0, 1700h, dx, fcb
    parse 1, "?.tmp"
    dos_al 0, 1300h, dx, fcb
    dos_al 0FFh, 1300h
    ---
    fcb: times 44 db 0`,
    { workspace },
  );
  assert.deepEqual(namesIn(workspace), ["a.new", "b.new", "probe.com"]);
  assert.equal(workspace.read("a.new"), "datamoredata");
});

const WRITE_BYTES = `
  mov si, 40000
  .byte: mov [scratch], si
  dos 4000h, cx, 1, dx, scratch
  dec si
  jnz .byte`;

Deno.test("single bytes are buffered without anything seeing an old state", () => {
  const workspace = new Workspace();
  dosProbe(
    `
    open "a.dat", 3C00h
    ${WRITE_BYTES}
    on_path "a.dat", 4E00h, cx, 0
    expect dword [80h + 1Ah], 40000
    dos 4200h, cx, 0, dx, 0
    mov si, 40000
    .read: dos 3F00h, cx, 1, dx, scratch
    mov ax, si
    expect al, [scratch]
    dec si
    cmp si, 39990
    jne .read
    push bx
    open "a.dat", 3D01h
    dos 4200h, cx, 0, dx, 10
    put "!"
    pop bx
    dos 3F00h, cx, 1, dx, scratch
    expect_bytes scratch, "!"`,
    { workspace },
  );
  assert.equal(Deno.statSync(workspace.path("a.dat")).size, 40000);
});

Deno.test("bytes written one by one are in the file when the program waits, and after a crash", () => {
  const w = new Workspace();
  assembleDosProbe(
    w,
    "p.com",
    `open "a.dat", 3C00h\n${WRITE_BYTES}\nmov bx, 1\nput "ready", 10\ninvoke 21h, 0800h`,
  );
  assembleDosProbe(w, "crash.com", `open "b.dat", 3C00h\n${WRITE_BYTES}\ndb 0Fh, 0FFh`);
  const line =
    "coproc dos p; read <&${COPROC[0]}; wc -c < a.dat; echo >&${COPROC[1]}; wait; dos crash; wc -c < b.dat";
  assert.equal(w.sh(line).stdout, "40000\n40000\n");
});

Deno.test("a full disk is a short write", () => {
  dosProbe(`
    open "\\dev\\full", 3D01h
    dos 4000h, cx, 10, dx, 0
    expect ax, 0`);
});

Deno.test({
  name: "on a small file system a buffered write that fails ends the request, and a rename copies",
  ignore: new Workspace().sh("unshare -Urm mount -t tmpfs none .").status !== 0,
  fn() {
    const w = workspaceWith({ "small/.keep": "", "a.txt": "moved" });
    assembleDosProbe(w, "fill.com", `open "small\\a.dat", 3C00h\n${WRITE_BYTES}`);
    assembleDosProbe(w, "move.com", 'text di, "small\\b.txt"\non_path "a.txt", 5600h');
    const inSmall = (line: string) =>
      w.sh(`unshare -Urm sh -c 'mount -t tmpfs -o size=8k none small && ${line}'`);
    assertRefused(inSmall("dos --no-daemon fill"), 125, /cannot write .*a\.dat: No space left/);
    assert.equal(
      inSmall("dos --no-daemon move && cat small/b.txt && test ! -e a.txt && echo !").stdout,
      "moved!\n",
    );
  },
});

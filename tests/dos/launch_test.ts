import assert from "node:assert/strict";
import {
  assembleDosProbe,
  assertRefused,
  dosProbe,
  ECHO_TAIL,
  exitWith,
  mzFile,
  SHOW_ENVIRONMENT,
  TYPE_FILE,
  workspaceWith,
} from "../support/dos_programs.ts";
import { Workspace } from "../support/workspace.ts";

function assembled(workspace: Workspace, source: string): Uint8Array {
  workspace.assemble("module.bin", source);
  return Deno.readFileSync(workspace.path("module.bin"));
}

/** A file whose DOS stub exits with 9, and then has a new-style header. */
function withNewHeader(signature: string, stubText = "", targetSystem = 2): Uint8Array {
  const stub = mzFile([...exitWith(9), ...new TextEncoder().encode(stubText)]), file = new Uint8Array(0x400);
  file.set(stub);
  file.set([0, 2], 0x3c);
  file.set(new TextEncoder().encode(signature), 0x200);
  file[0x236] = targetSystem;
  return file;
}

Deno.test("a program is found in any case, without its extension, and on DOSPATH", () => {
  const w = workspaceWith({
    "Tool.CoM": exitWith(3),
    "tool.exe": mzFile(exitWith(4)),
    "bin/far.com": exitWith(5),
  });
  const status = (name: string) => w.dos([name], { env: { DOSPATH: `/nowhere:${w.path("bin")}` } }).status;
  const names = ["tool", "TOOL.EXE", "./TOOL", "far", "bin/FAR", "bin\\far", w.path("bin/far.com")];
  assert.deepEqual(names.map(status), [3, 4, 3, 5, 5, 5, 5]);
  assertRefused(w.dos(["far"]), 127, /far: not found in the current directory or on DOSPATH/);
});

Deno.test("the contents, not the name, decide between COM and EXE", () => {
  const w = workspaceWith({
    "a.com": mzFile(exitWith(1)),
    "b.exe": exitWith(2),
    "c": mzFile(exitWith(3)),
    "d.txt": "text",
  });
  assert.deepEqual(["a", "b", "./c"].map((name) => w.dos([name]).status), [1, 2, 3]);
  assertRefused(w.dos(["d.txt"]), 126, /d\.txt: not a DOS program/);
});

Deno.test("an EXE is relocated, and gets the memory that its header asks for", () => {
  const w = new Workspace();
  const module = assembled(
    w,
    `
    mov ax, 5
    mov bx, ds
    sub ax, bx
    add ax, [2]
    sub ax, bx
    mov ah, 4Ch
    int 21h`,
  );
  w.write("low.exe", mzFile(module, { relocations: [1], minExtra: 0x10, maxExtra: 0x20, sp: 0x100 }));
  // The word is 5 plus the PSP's 10h; the block is the PSP, the 18h of the page and the 20h of maxalloc.
  assert.equal(w.dos(["low"]).status, 0x15 + 0x10 + 0x18 + 0x20);
  w.write(
    "high.exe",
    mzFile(assembled(w, "mov ax, cs\nmov al, ah\nmov ah, 4Ch\nint 21h"), {
      minExtra: 0,
      maxExtra: 0,
      sp: 0x100,
    }),
  );
  assert.equal(w.dos(["high"]).status, 0x9f);
});

Deno.test("what cannot be loaded gives one line with the file and the cause", () => {
  const w = workspaceWith({
    "cut.exe": mzFile(new Uint8Array(3000)).subarray(0, 1000),
    "head.exe": "MZ\x01",
    "empty.com": "",
    "big.com": new Uint8Array(70000),
    "huge.exe": mzFile(exitWith(0), { minExtra: 0xf000 }),
    "pe.exe": withNewHeader("PE\0\0"),
    "ne.exe": withNewHeader("NE"),
    "os2.exe": withNewHeader("NE", "", 1),
    "bad.com": Uint8Array.of(0x0f, 0xff),
  });
  assertRefused(w.dos(["./none.exe"]), 127, /none\.exe: no such file/);
  assertRefused(w.dos(["cut.exe"]), 126, /cut\.exe: truncated.*3128.*1000/);
  assertRefused(w.dos(["head.exe"]), 126, /head\.exe: truncated/);
  assertRefused(w.dos(["empty.com"]), 126, /empty\.com: .*empty/);
  assertRefused(w.dos(["big.com"]), 126, /big\.com: too large/);
  assertRefused(w.dos(["huge.exe"]), 125, /huge\.exe: too large for memory: it needs 961 KB/);
  assertRefused(w.dos(["pe.exe"]), 126, /pe\.exe: a Windows program \(PE\)/);
  assertRefused(w.dos(["ne.exe"]), 126, /ne\.exe: a 16-bit Windows program/);
  assertRefused(w.dos(["os2.exe"]), 126, /os2\.exe: an OS\/2 program/);
  assertRefused(w.dos(["bad.com"]), 125, /bad\.com.*:0100.*0F FF/i);
});

Deno.test("an extender's LE or bound PE is ours; Windows and host programs are handed on", () => {
  const w = workspaceWith({
    "le.exe": withNewHeader("LE"),
    "bound.exe": withNewHeader("PE\0\0", "cannot find DPMILD32.EXE"),
    "win.exe": withNewHeader("PE\0\0"),
    "script.com": '#!/bin/sh\necho "$2"; exit 6\n',
    "ape.com": "MZqFpD='\n'\necho portable; exit 7\n",
    "elf.com": Deno.readFileSync("/bin/sh"),
  });
  for (const name of ["script.com", "ape.com", "elf.com"]) Deno.chmodSync(w.path(name), 0o755);
  assert.deepEqual(["le", "bound"].map((name) => w.dos([name]).status), [9, 9]);
  assert.equal(w.dos(["--windows-handler", "echo", "win", "a/b"]).stdout, `${w.path("win.exe")} a/b\n`);
  const results = [["script", "a", "b  c"], ["ape"], ["elf", "-c", "exit 8"]].map((args) => w.dos(args));
  assert.deepEqual(results.map(({ status, stdout }) => [status, stdout]), [[6, "b  c\n"], [7, "portable\n"], [
    8,
    "",
  ]]);
});

Deno.test("the PSP has the tail, the default FCBs and the entry of CP/M", () => {
  const w = new Workspace();
  assembleDosProbe(
    w,
    "psp.com",
    `
    expect ax, 0FF00h
    expect_bytes 0, 0CDh, 20h
    expect_bytes 80h, 17, " /x one.c q:t*.ob", 13
    expect_bytes 5Ch, 0, "ONE     C  "
    expect_bytes 6Ch, 17, "T???????OB "
    set cl, 2, dl, "!"
    call 5`,
  );
  const { status, stdout } = w.dos(["psp", "/x", "one.c", "q:t*.ob"]);
  assert.deepEqual([status, stdout], [0, "!"]);
});

Deno.test("a tail over 126 bytes has length 7Fh, and is whole in CMDLINE", () => {
  const w = new Workspace(), long = "x".repeat(300);
  w.assemble("tail.com", ECHO_TAIL);
  w.assemble("env.com", SHOW_ENVIRONMENT);
  assert.equal(w.dos(["tail", long]).stdout, ` ${"x".repeat(125)}\r`);
  assert.match(w.dos(["env", long]).stdout, new RegExp(`^CMDLINE=\\S*ENV.COM ${long}$`, "m"));
  assert.doesNotMatch(w.dos(["env", "x".repeat(125)]).stdout, /CMDLINE/);
  assertRefused(w.dos(["tail", "x".repeat(40000)]), 125, /DOS has room for 32767/);
});

Deno.test("only -e and DOS_ variables get in, and a huge host environment has no effect", () => {
  const w = workspaceWith({ "bin/x": "" });
  w.assemble("env.com", SHOW_ENVIRONMENT);
  const run = (env: Record<string, string>) =>
    w.dos(["--drive", `C=${w.dir}`, "-e", "ONE=1", "env"], {
      env: { DOS_TWO: "2", DOSPATH: w.path("bin"), ...env },
    }).stdout;
  const lines = run({}).split("\n");
  for (const line of ["COMSPEC=Z:\\COMMAND.COM", "PATH=C:\\BIN;Z:\\", "ONE=1", "TWO=2", "C:\\ENV.COM"]) {
    assert.ok(lines.includes(line), `${line} in ${lines}`);
  }
  assert.equal(run({ HUGE: "x".repeat(100_000), MORE: "y".repeat(100_000) }), run({}));
});

Deno.test("a host path of an existing file arrives as a DOS path, unless --raw-args", () => {
  const w = workspaceWith({ "sub/a.txt": "", "sub/A long name.text": "contents" });
  w.assemble("tail.com", ECHO_TAIL);
  w.assemble("show.com", TYPE_FILE);
  const tail = (...args: string[]) => w.dos(["--drive", `C=${w.dir}`, ...args]).stdout;
  assert.equal(
    tail("tail", "sub/a.txt", w.path("sub/a.txt"), "/w", "no/such", "a b"),
    ' sub\\a.txt C:\\SUB\\A.TXT /w no/such "a b"',
  );
  assert.equal(tail("--raw-args", "tail", "sub/a.txt"), " sub/a.txt");
  assert.match(tail("tail", "sub/A long name.text"), /^ sub\\ALON~\w{3}\.TEX$/);
  assert.equal(w.dos(["show", w.path("sub/A long name.text")]).stdout, "contents");
  assert.equal(w.sh("dos show <(echo piped)").stdout, "piped\n");
  assertRefused(w.dos(["tail", "語"]), 125, /code page 437 has no "語"/);
});

Deno.test("when a resident leaves too little memory, the message names it and the cure", () => {
  const w = workspaceWith({ "big.exe": mzFile(exitWith(0), { minExtra: 0x4000 }) });
  w.assemble("hog.com", "mov ax, 3100h\nmov dx, 8000h\nint 21h");
  assertRefused(
    w.sh("dos hog; dos big; exit $?"),
    125,
    /KB are free; already in memory: HOG .*dosd reset/,
  );
});

Deno.test("the errorlevel of COMMAND /C and of a batch file reaches the host, past a TSR", () => {
  const w = workspaceWith({ "seven.com": exitWith(7), "go.bat": "@tsr\r\n@seven\r\n" });
  w.assemble("tsr.com", "mov ax, 3100h\nmov dx, 20h\nint 21h");
  assert.deepEqual([["command", "/c", "seven"], ["-c", "seven"], ["go"]].map((args) => w.dos(args).status), [
    7,
    7,
    7,
  ]);
});

Deno.test("COMMAND.COM does not take the host's arguments apart", () => {
  const w = workspaceWith({ "show.bat": "@echo %1", "b": "kept" });
  assert.equal(w.dos(["show", "a>b"]).stdout, '"a>b"\r\n');
  assert.equal(w.dos(["host", "printf", "%s", 'a|b "x"']).stdout, 'a|b "x"');
  assert.equal(w.read("b"), "kept");
  assertRefused(w.dos(["host", "no-such-program"]), 127, /cannot run no-such-program/);
});

Deno.test("an EXEPACK image is unpacked, and an unknown variant is loaded past 64 KiB", () => {
  const w = new Workspace();
  const packed = (message: string) =>
    assembled(
      w,
      `
    image: mov ax, 0                  ; relocated
      mov bx, cs
      sub al, bl
      add al, [cs:60]
      add al, [cs:79]
      mov ah, 4Ch
      int 21h
    .end: db 40, 79 - (.end - image), 0, 0B1h
      db 2, 1, 0, 0B2h
      align 16, db 0FFh
    header: dw 0, 0, 0, finish - header, 100h, 10h, 5, "RB"
      mov ax, ds                      ; in the place of the unpacker
      mov al, ah
      mov ah, 4Ch
      int 21h
      db "${message}"
      dw 1, 1
      times 15 dw 0
    finish:`,
    );
  w.write("known.exe", mzFile(packed("Packed file is corrupt"), { cs: 2, ip: 16 }));
  w.write("other.exe", mzFile(packed("Fichier corrompu"), { cs: 2, ip: 16 }));
  assert.deepEqual([w.dos(["known"]).status, w.dos(["other"]).status], [42, 0x10]);
});

Deno.test("620 KB are free; --memory and the quirks table take some away", () => {
  const w = new Workspace();
  w.assemble("size.com", "mov ax, [2]\nmov bx, cs\nsub ax, bx\nshr ax, 8\nmov ah, 4Ch\nint 21h");
  const kilobytes = (...args: string[]) => w.dos(args).status! * 4;
  assert.ok(kilobytes("size") >= 620);
  assert.equal(kilobytes("--memory", "256", "size"), 252);
  const code = Deno.readFileSync(w.path("size.com")), masm = new Uint8Array(77440);
  masm.set(mzFile([...code].with(3, 0x8c).with(4, 0xdb)));
  w.write("masm.exe", masm);
  assert.equal(kilobytes("masm"), 508);
});

Deno.test("a program that insists on one DOS version gets it, and --dos-version overrides", () => {
  const w = new Workspace(), report = "mov ah, 4Ch\nint 21h", ask = "mov ah, 30h\nint 21h";
  w.assemble("any.com", `${ask}\ncmp ax, 1E03h\nje $ + 2\n${report}`);
  w.assemble("netx.com", `${ask}\n${report}`);
  w.assemble("strict.com", `${ask}\ncmp ax, 1E03h\nje $ + 2\n${report}\ndb "Incorrect DOS version$"`);
  const majors = (...options: string[]) =>
    ["any", "netx", "strict"].map((name) => w.dos([...options, name]).status);
  assert.deepEqual(majors(), [7, 5, 3]);
  assert.deepEqual(majors("--dos-version", "6.22"), [6, 6, 6]);
});

Deno.test("a program's load address does not depend on its directory or variables", () => {
  const deep = new Workspace();
  assert.deepEqual(
    dosProbe("emit cs"),
    dosProbe("emit cs", { workspace: deep, args: ["-e", `X=${"x".repeat(100)}`] }),
  );
});

Deno.test("--trace shows calls, results and what is not implemented", () => {
  const w = new Workspace();
  assembleDosProbe(w, "t.com", 'on_path_fails 2, "none.txt", 3D00h\ndos_fails 1, 4499h\ndos_al 0, 0F0FFh');
  const { status, stderr } = w.dos(["--trace", "dos", "t"]);
  assert.equal(status, 0);
  assert.match(stderr, /^21\/3D open\("none.txt" al=00\) = file not found$/m);
  assert.match(stderr, /^21\/44\/99 unimplemented/m);
  assert.match(stderr, /^21\/F0 unimplemented/m);
});

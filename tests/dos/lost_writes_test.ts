import assert from "node:assert/strict";
import { assembleDosProbe, workspaceWith } from "../support/dos_programs.ts";
import { Workspace } from "../support/workspace.ts";

const PRINT_200 = "mov cx, 200\nnext: mov dl, 'x'\nmov ah, 2\nint 21h\nloop next";

Deno.test("all that a program has printed arrives, however it ends", () => {
  const w = new Workspace(), all = "x".repeat(200);
  w.assemble("crash.com", `${PRINT_200}\nud2`);
  w.assemble("spin.com", `${PRINT_200}\njmp $`);
  for (const options of [[], ["--text"]]) assert.equal(w.dos([...options, "crash"]).stdout, all);
  assert.equal(w.dos(["-c", "crash >out"]).status, 125);
  assert.equal(w.read("out"), all);
  assert.equal(w.dos(["--text-files", "*.txt", "-c", "crash >out.txt"]).status, 125);
  assert.equal(w.read("out.txt"), all);
  assert.equal(w.dos(["--timeout", "0.3", "spin"]).stdout, all);
});

Deno.test("commands that append at once lose no line, and mix none", () => {
  const w = workspaceWith({ "log": "first\r\n\x1a", "log.txt": "first\n" }), rounds = 25;
  w.assemble("print.com", `${PRINT_200}\nmov dl, 10\nint 21h\nret`);
  w.write("add.bat", "@echo off\r\n" + "echo line>>%1\r\nprint>>%1\r\n".repeat(rounds));
  w.sh("for i in 1 2 3 4; do for f in log log.txt; do dos --text-files '*.txt' add $f & done; done; wait");
  for (const [name, end] of [["log", "\r"], ["log.txt", ""]]) {
    const expected = ["", `first${end}`, ...Array(4 * rounds).fill([`line${end}`, "x".repeat(200)]).flat()];
    assert.deepEqual(w.read(name).split("\n").sort(), expected.sort());
  }
});

Deno.test("under >> a program can go back over its own output, and a host program appends too", () => {
  const w = workspaceWith({ log: "old " });
  assembleDosProbe(
    w,
    "mend.com",
    'mov bx, 1\nput "?ew "\ndos 4201h, cx, -1, dx, -4\nput "n"\ndos 4202h, cx, 0, dx, 0',
  );
  w.write("both.bat", "@mend\r\n@host printf end\r\n@mend\r\n");
  assert.equal(w.dos(["-c", "command /c both >>log"]).stderr, "");
  assert.equal(w.read("log"), "old new endnew ");
});

Deno.test({
  name: "on a full disk the status is 0 only if a program has answered for the failure",
  ignore: new Workspace().sh("unshare -Urm mount -t tmpfs none .").status !== 0,
  fn() {
    const w = workspaceWith({ "small/.keep": "", "a.txt": "one\n" });
    const fill = 'open "small\\out", 3C00h\ndos 4000h, cx, 0F000h, dx, 0';
    assembleDosProbe(w, "careless.com", fill);
    assembleDosProbe(w, "careful.com", `${fill}\ninvoke 21h, 4C03h`);
    assembleDosProbe(
      w,
      "grow.com",
      'open "small\\a.txt", 3D02h\nmov bp, 9000\n.more: put "x"\ndec bp\njnz .more',
    );
    w.write("handled.bat", "@careful\r\n@if errorlevel 3 fallback\r\n");
    w.assemble("fallback.com", "ret");
    const { stdout } = w.sh(`unshare -Urm bash -c 'mount -t tmpfs -o size=8k none small; cp a.txt small
      export DOSD_SOCKET=$PWD/socket
      for p in careless careful handled; do dos $p; echo $?; done
      dos --text-files "*.txt" grow; echo $?; cat small/a.txt; dosd stop >/dev/null' 2>&1`);
    const full = (name: string) => `dos: cannot write ${w.path(name)}: No space left on device\n125\n`;
    assert.equal(stdout, `${full("small/out")}3\n0\n${full("small/a.txt")}one\n`);
  },
});

Deno.test("long outputs that are appended a byte at a time keep their lines whole", () => {
  const w = new Workspace();
  w.assemble("print.com", `mov bp, 2000\nline: ${PRINT_200}\nmov dl, 10\nint 21h\ndec bp\njnz line\nret`);
  w.sh("for i in 1 2 3 4; do dos -c 'print >>log' & done; wait");
  assert.ok(w.read("log") === `${"x".repeat(200)}\n`.repeat(8000));
});

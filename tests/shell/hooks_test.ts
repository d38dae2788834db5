import assert from "node:assert/strict";
import { resident } from "../support/dos_programs.ts";
import { printed, ShellWorkspace } from "../support/shell.ts";

const work = new ShellWorkspace();

const SHRINK = "mov sp, 1000h\nmov bx, 100h\nmov ah, 4Ah\nint 21h";

Deno.test("INT 2Eh runs a line in the outermost shell, or in one of its own", () => {
  const backDoor = (line: string) =>
    `${SHRINK}\nmov si, line\nint 2Eh\nmov ah, 4Ch\nint 21h\nline: db ${line.length}, "${line}", 13`;
  work.assemble("setter.com", backDoor("set FROM=2E"));
  work.assemble("runner.com", backDoor("status 6"));
  assert.deepEqual(work.batch("command /c setter\nrunner\necho %FROM% %errorlevel%"), {
    status: 6,
    out: "2E 6\n",
    err: "",
  });
  assert.equal(work.shell(["runner"]).status, 6);
});

Deno.test("a batch file loads an installable command, and goes on", () => {
  work.assemble(
    "install.com",
    resident(
      "2F",
      `cmp ah, 0AEh
      jne .chain
      cmp word [si + 1], "HI"
      jne .chain
      cmp al, 0
      mov al, 0FFh
      je .done
      mov byte [si], 4
      mov dword [si + 1], "ECHO"
      .done: iret
      .chain: jmp far [cs:old]`,
    ),
  );
  assert.deepEqual(work.batch("install\nhi there\nlh status 0"), printed("there"));
});

Deno.test("a resident program sees the shell's DOS calls", () => {
  const refuseDeleting = "cmp ax, 7141h\nje .refuse\njmp far [cs:old]\n.refuse: mov ax, 5\nstc\nretf 2";
  work.assemble("guard.com", resident("21", refuseDeleting));
  work.write("kept.txt", "kept");
  assert.equal(work.batch("guard\ndel kept.txt").err, "Access denied - KEPT.TXT\n");
  assert.equal(work.read("kept.txt"), "kept");
});

Deno.test("a program can change its parent's environment", () => {
  work.assemble(
    "poke.com",
    `mov es, [16h]
    mov es, [es:2Ch]
    xor di, di
    .search: inc di
    cmp dword [es:di], "=old"
    jne .search
    mov dword [es:di], "=new"
    ret`,
  );
  assert.deepEqual(work.batch("set v=old\npoke\necho %v%"), printed("new"));
});

Deno.test("a program gets its tail and both FCBs", () => {
  work.assemble("psp.com", "mov ah, 40h\nmov bx, 1\nmov cx, 38h\nmov dx, 5Ch\nint 21h\nret");
  const { out } = work.line("psp c:one.a two*/x <nul");
  assert.deepEqual([out.slice(0, 12), out.slice(16, 28), out.slice(36, 53)], [
    "\x03ONE     A  ",
    "\0TWO?????   ",
    "\x0f c:one.a two*/x\r",
  ]);
});

Deno.test("LOADHIGH puts a small program in upper memory", () => {
  work.assemble("where.com", "mov ax, cs\ncmp ax, 0A000h\nsetae al\nmov ah, 4Ch\nint 21h");
  assert.deepEqual(work.batch("lh where\necho %errorlevel%\nwhere"), printed("1"));
});

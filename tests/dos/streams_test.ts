import assert from "node:assert/strict";
import { assembleDosProbe, assertRefused, dosProbe } from "../support/dos_programs.ts";
import { Workspace } from "../support/workspace.ts";

function withProgram(source: string): Workspace {
  const w = new Workspace();
  assembleDosProbe(w, "p.com", source);
  return w;
}

const copyBy = (count: number) => `
  .more: dos 3F00h, bx, 0, cx, ${count}, dx, 1000h
  xchg ax, cx
  jcxz .end
  dos 4000h, bx, 1
  jmp .more
  .end:`;

Deno.test("handle 2 is the host's stderr, in order with stdout, and dosd adds nothing", () => {
  const w = withProgram('mov bx, 1\nput "one"\ninc bx\nput "two"\ninvoke 21h, 0200h, dl, "3"');
  const { stdout, stderr } = w.dos(["p"]);
  assert.deepEqual([stdout, stderr, w.sh("dos p 2>&1").stdout], ["one3", "two", "onetwo3"]);
});

Deno.test("all bytes pass unchanged, 1Ah, 00h and 0Dh too, whatever the size of a read", () => {
  const data = Uint8Array.from({ length: 70_000 }, (_, i) => i * 7 + (i >> 8));
  for (const count of [1, 100, 32768]) {
    const w = withProgram(copyBy(count));
    w.write("data", data);
    assert.equal(w.sh("cat data | dos p | cmp - data && dos p < data > copy && cmp copy data").status, 0);
  }
});

Deno.test("long runs of single-byte calls keep their results, their flags and their order", () => {
  const w = withProgram(`
    .more: dos_al 0FFh, 0B00h
    invoke 21h, 0800h
    mov dl, al
    dos_al dl, 0200h
    cmp ax, ax
    invoke 21h, 0600h, dl, 0FFh
    expect_flag nz
    mov dl, al
    invoke 21h, 0600h
    dos 3F00h, bx, 0, cx, 1, dx, scratch
    expect ax, 1
    dos 4000h, bx, 1
    expect ax, 1
    cmp byte [scratch], "!"
    jb .more
    int 29h
    cmp byte [scratch], "!"
    je .more`);
  const line = "ab ".repeat(3000);
  w.write("data", `\n${line}cd!${line}ef?left for the host`);
  // The shell's own read makes sure that the data have come before the program polls.
  for (const command of ["(read; dos p; cat) < data", "cat data | (read; dos p; cat)"]) {
    assert.ok(w.sh(command).stdout === `${line}cd!\x01${line}ef?\x01left for the host`, command);
  }
});

Deno.test("a prompt with no line end is out before a read waits, and before a child writes", () => {
  const w = withProgram('shrink\nmov bx, 1\nput "name?"\ninvoke 21h, 0100h\nrun "\\bin\\echo", " child"');
  const line =
    'coproc dos p; exec 5<&${COPROC[0]}; read -n 5 -u 5; echo "$REPLY"; echo x >&${COPROC[1]}; cat <&5';
  assert.equal(w.sh(line).stdout, "name?\nxchild\n");
});

Deno.test("0Bh consumes nothing, and LF or CRLF each end one line of 0Ah", () => {
  const line = (text: string) => `
    dos_al 0FFh, 0B00h
    dos_al 0FFh, 0B00h
    invoke 21h, 0A00h, dx, buffer
    expect_bytes buffer + 1, ${text.length}, "${text}", 13`;
  const w = withProgram(
    `${
      ["one", "two", "", "cut o", "end"].map(line).join("")
    }\ndos_al 0, 0B00h\n---\nbuffer: db 6\ntimes 8 db 0`,
  );
  const { status, stdout } = w.dos(["p"], { stdin: "one\r\ntwo\n\r\ncut off\nend" });
  assert.deepEqual([status, stdout], [0, "one\rtwo\r\rcut o\rend\r"]);
});

Deno.test("at the end of input a key is Ctrl-Z, and a program that keeps asking gets an error", () => {
  dosProbe('dos_al "a", 0800h\ndos_al 1Ah, 0800h\ndos_al 0, 0600h, dl, 0FFh\nexpect_flag z', { stdin: "a" });
  for (const call of ["0100h", "0700h", "0A00h, dx, 100h", "3F00h, bx, 0, cx, 9, dx, scratch"]) {
    assertRefused(withProgram(`.again: invoke 21h, ${call}\njmp .again`).dos(["p"]), 125, /input has ended/);
  }
});

Deno.test("each program of a batch file is told of the end of input anew", () => {
  const w = withProgram("dos_al 1Ah, 0800h");
  w.write("many.bat", "@p\r\n".repeat(50));
  const { status, stderr } = w.dos(["many"]);
  assert.deepEqual([status, stderr], [0, ""]);
});

Deno.test("a read that a signal interrupts is retried", () => {
  const w = withProgram(`mov bx, 1\nput 10\n${copyBy(100)}`);
  const line = `coproc exec dos p; exec 5<&\${COPROC[0]}; read -u 5
    kill -WINCH $COPROC_PID; kill -CONT $COPROC_PID; echo data >&\${COPROC[1]}; read -u 5; echo $REPLY`;
  assert.equal(w.sh(line).stdout, "data\n");
});

Deno.test("IOCTL tells files from devices, and redirected streams are files", () => {
  dosProbe(`
    dos 4400h, bx, 0
    test dl, 80h
    expect_flag z
    open "sub\\..\\NUL.TXT", 3C00h
    put "gone"
    dos 4400h
    expect dl, 84h
    dos 3F00h, cx, 5, dx, scratch
    expect ax, 0
    on_path_fails 3, "none\\nul", 3D00h
    open "\\dev\\con", 3D02h
    dos 4401h, dx, 20h
    dos 4400h
    expect dl, 0A0h
    dos_fails 6, 4400h, bx, 19
    dos_fails 15, 4408h, bl, 9`);
});

Deno.test("CON reads an edited line, and the keys of --keys reach handle 0", () => {
  const w = withProgram(
    'mov bx, 0\nexpect_rest "ac", 13, 10\nexpect_rest "ac!", 13, 10\ndos 3F00h\nexpect ax, 0',
  );
  const { status, stderr } = w.dos(["--keys", "ab<Backspace>c<Enter><F3>!<Enter>", "p"]);
  assert.deepEqual([status, stderr], [0, ""]);
});

Deno.test("with no terminal, CON reads the lines of standard input, without echo, to their end", () => {
  const { status, stdout } = new Workspace().dos(["-c", "type con"], { stdin: "a\r\nb\n" });
  assert.deepEqual([status, stdout], [0, "a\r\nb\r\n"]);
});

Deno.test("Ctrl-C goes through INT 23h, which repeats the call or ends the program", () => {
  const keys = ["--keys", "<Ctrl-C>x"];
  const w = withProgram(
    'hook 23h, handler\ndos_al "x", 0800h\nexpect si, 23h\n---\nhandler: mov si, 23h\niret',
  );
  assert.equal(w.dos([...keys, "p"]).status, 0);
  assert.equal(
    withProgram("invoke 21h, 0800h").sh("dos --keys '<Ctrl-C>' p & wait $!; echo $?").stdout,
    "130\n",
  );
});

Deno.test("PRN goes to the configured file; with none, INT 24h is asked", () => {
  const w = withProgram('open "lpt1", 3D01h\nput "page"\ninvoke 21h, 0500h, dl, 12');
  assert.equal(w.dos(["--printer", w.path("paper"), "p"]).status, 0);
  assert.equal(w.read("paper"), "page\f");
  const asking = withProgram(`
    hook 24h, handler
    dos_fails 29, 4000h, bx, 4, cx, 1
    expect byte [asked], 3
    ---
    handler: inc byte [cs:asked]
    mov al, [cs:asked]
    or al, 1
    cmp byte [cs:asked], 2
    jne .answer
    mov al, 1
    .answer: iret
    asked: db 0`);
  const { status, stderr } = asking.dos(["p"]);
  assert.equal(status, 0);
  assert.match(stderr, /^dos: the program writes to PRN; .*printer/);
});

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Workspace } from "../support/workspace.ts";

const workspace = new Workspace();

function program(name: string, source: string): string {
  workspace.assemble(name, `%include "console.inc"\n${source}`);
  return name;
}

/** Copies standard input to standard output, `size` bytes at a time. */
function copier(size: number): string {
  return program(
    `copy${size}.com`,
    `
    more: call_int 21h, 3F00h, 0, ${size}, buffer
          xchg cx, ax
          jcxz done
          call_int 21h, 4000h, 1
          jnc more
          exit 7
    done: exit
    buffer:`,
  );
}

const firstLine = () =>
  program(
    "line.com",
    `
    more: call_int 21h, 3F00h, 0, 1, buffer
          call_int 21h, 4000h, 1
          cmp byte [buffer], 10
          jne more
          exit
    buffer:`,
  );

Deno.test("handle 2 is the host's stderr, in order with stdout", () => {
  program(
    "both.com",
    `
          mov si, 3
    more: say 'o'
          call_int 21h, 4000h, 2, 1, letter
          dec si
          jnz more
          exit
    letter: db 'e'`,
  );
  const { stdout, stderr } = workspace.dos(["both.com"]);
  assert.deepEqual([stdout, stderr], ["ooo", "eee"]);
  assert.equal(workspace.sh("dos both.com 2>&1 | cat").stdout, "oeoeoe");
});

Deno.test("every byte passes unchanged, through pipes and files", () => {
  const data = Uint8Array.from({ length: 150_000 }, (_, i) => (i * 7 + (i >> 8)) & 0xff);
  workspace.write("data", data);
  for (const size of [1, 1000, 32768]) {
    const name = copier(size);
    const stdin = data.subarray(0, 20_000);
    assert.deepEqual(new Uint8Array(workspace.dos([name], { stdin }).bytes), stdin);
    assert.equal(
      workspace.sh(`cat data | dos ${name} | cmp - data && dos ${name} <data >out && cmp out data`).status,
      0,
    );
  }
});

Deno.test("input that a program has not used is left for the next reader", () => {
  workspace.write("lines", "one\ntwo\nthree\n");
  const readers = `(dos ${firstLine()}; echo -; dos --text line.com; echo -; cat)`;
  assert.equal(workspace.sh(`${readers} < lines`).stdout, "one\n-\ntwo\n-\nthree\n");
  assert.equal(workspace.sh(`cat lines | ${readers}`).stdout, "one\n-\ntwo\n-\nthree\n");
});

Deno.test("a poll consumes nothing from a pipe", () => {
  program(
    "poll.com",
    `
    again: call_int 21h, 0B00h
          test al, al
          jz again
          call_int 16h, 100h
          show ax
          exit`,
  );
  assert.equal(workspace.sh("printf abc | (dos poll.com; cat)").stdout, "1E61 abc");
});

Deno.test("a prompt is out before the program reads, and output while it spins", () => {
  program("ask.com", `say 'name? '\n call_int 21h, 800h\n show ax\n spin: jmp spin`);
  const line = `coproc dos --timeout 60 ask.com; read -rN6 a <&$COPROC; printf x >&\${COPROC[1]}
    read -rN5 b <&$COPROC; kill $COPROC_PID; echo "$a$b"`;
  assert.equal(workspace.sh(line).stdout, "name? 0878 \n");
});

Deno.test("output is out before the message about a crash", () => {
  program("crash.com", "say 'one'\n say 'two'\n ud2");
  assert.match(workspace.sh("dos crash.com 2>&1").stdout, /^onetwodos: /);
});

Deno.test("a failed write is never a success", () => {
  assert.equal(workspace.sh(`echo data | dos ${copier(1000)} >&-`).status, 7);
  const full = workspace.sh(`dos ${program("hello.com", "say 'hello'\n exit")} >/dev/full`);
  assert.equal(full.status, 125);
  assert.match(full.stderr, /^dos: cannot write to standard output: No space left/);
  program("yes.com", "again: say 'y', 10\n jmp again");
  assert.equal(workspace.sh("dos yes.com | head -n1; echo ${PIPESTATUS[0]}").stdout, "y\n141\n");
});

Deno.test("a signal during a read is not the end of the input", () => {
  const line = `coproc dos ${
    copier(1000)
  }; for word in a b; do echo $word >&\${COPROC[1]}; read -r got <&$COPROC
    echo $got; kill -WINCH $COPROC_PID; kill -CONT $COPROC_PID; done`;
  assert.equal(workspace.sh(line).stdout, "a\nb\n");
});

Deno.test("text printed through INT 29h and INT 10h reaches a pipe", () => {
  program(
    "bios.com",
    `
          call_int 29h, 'a'
          call_int 10h, 0E00h + 'b', 7
          call_int 10h, 0900h + 'c', 1Fh, 1
          call_int 10h, 0E00h + 'c', 7
          call_int 10h, 0900h + '-', 7, 3
          mov bp, text
          call_int 10h, 1301h, 7, 5, 0102h
          say '!'
          exit
    text: db 'def', 13, 10`,
  );
  assert.equal(workspace.dos(["bios.com"]).stdout, "abc---\r\n  def\r\n!");
});

Deno.test("with no terminal, keys come from standard input, then Ctrl-Z, then an error", () => {
  workspace.assemble("keys.com", `%include "show_keys.asm"`);
  const { status, stdout, stderr } = workspace.dos(["keys.com"], { stdin: "aA\r\n\n\x1b" });
  assert.equal(stdout, "ready 1E61 1E41 1C0D 1C0D 011B 2C1A ");
  assert.equal(status, 125);
  assert.match(stderr, /^dos: .*waits for a key, but its input has ended/);
});

Deno.test("a recording run waits for its time-out at the end of the input, through DOS too", () => {
  program("wait.com", "again: call_int 21h, 800h\n jmp again");
  assert.equal(
    workspace.dos(["--timeout", "0.3", "--screenshot", "wait.png", "wait.com"], { stdin: "ab" }).status,
    124,
  );
  assert.equal(workspace.dos(["--timeout", "30", "wait.com"]).status, 125);
});

Deno.test("--text and arguments follow the locale's character set, and the clock follows TZDIR", () => {
  const env = { LANG: "en_US.ISO-8859-1" }, stdin = Uint8Array.of(0xe9, 10);
  assert.equal(workspace.dos(["--text", copier(64)], { env, stdin }).stdout, "\xe9\n");
  assert.equal(workspace.sh("dos echo $'\\xe9'", { env }).stdout, "\x82\r\n");
  const { stdout, stderr } = workspace.dos(["--text", program("box.com", "say 82h, 0C9h, 0E0h\n exit")], {
    env,
  });
  assert.equal(stdout, "\xe9+?");
  assert.match(stderr, /^dos: the locale's ISO-8859-1 has no U\+03B1/);

  // A zone file with no changes, only a rule.
  const header = `TZif2${"\0".repeat(34)}\x01${"\0".repeat(3)}\x01${"\0".repeat(7)}`;
  workspace.write("zones/Own", `${header}${header}\nOWN-5\n`);
  const listing =
    workspace.sh("touch -d '2001-02-03 04:05 UTC' old; TZDIR=$PWD/zones TZ=Own dos dir old").stdout;
  assert.match(listing, /02-03-01 +9:05a/);
});

Deno.test("a program that polls for ever after the end of its input gets the same error", () => {
  program("forever.com", "again: call_int 16h, 100h\n jz again\n call_int 16h, 0\n show ax\n jmp again");
  const { status, stdout } = workspace.dos(["forever.com"]);
  assert.deepEqual([status, stdout], [125, "2C1A "]);
});

Deno.test("--text gives the program CR LF and the code page, whatever the host's form", () => {
  program(
    "dump.com",
    `
    more: call_int 21h, 3F00h, 0, 99, buffer
          xchg cx, ax
          jcxz done
          mov si, buffer
          xor ax, ax
    each: lodsb
          show ax
          loop each
          jmp more
    done: exit
    buffer:`,
  );
  const utf16 = Buffer.from("\ufeffü\r\n─\n", "utf16le");
  const forms = [
    "ü\n─\n",
    "\ufeffü\r\n─\r\n",
    "u\u0308\r─\r",
    utf16,
    Buffer.from(utf16).swap16(),
    Buffer.from([0x81, 10, 0xc4, 10]),
  ];
  for (const stdin of forms) {
    assert.equal(workspace.dos(["--text", "dump.com"], { stdin }).stdout, "0081 000D 000A 00C4 000D 000A ");
  }
  assert.equal(workspace.dos(["--text", "--codepage", "866", "dump.com"], { stdin: "Я" }).stdout, "009F ");
  const legacy = workspace.dos(["--text", "dump.com"], { stdin: Buffer.from([0xfc]) });
  assert.match(legacy.stderr, /^dos: standard input is not UTF-8, so byte FCh/);
  const lacking = workspace.dos(["--text", "dump.com"], { stdin: "Я" });
  assert.equal(lacking.stdout, "003F ");
  assert.match(lacking.stderr, /^dos: code page 437 has no U\+042F.*--codepage\n$/);
});

Deno.test("--text gives the host LF and UTF-8, also across buffer ends", () => {
  workspace.write("text", "Grüße ─ ½\n".repeat(20_000));
  for (const size of [1, 32768]) {
    assert.equal(workspace.sh(`cat text | dos --text ${copier(size)} | cmp - text`).status, 0);
  }
  program("marks.com", "say 'a', 13, 'b', 13, 10, 13, 26\n exit");
  assert.equal(workspace.dos(["--text", "marks.com"]).stdout, "a\rb\n\r");
});

Deno.test("--keys answers DOS's own input calls when standard input has nothing", () => {
  program(
    "getch.com",
    "again: call_int 21h, 600h, 0, 0, 0FFh\n jz again\n show ax\n call_int 21h, 800h\n show ax\n exit",
  );
  assert.equal(workspace.sh("dos --keys '<Up>' getch.com </dev/null").stdout, "0600 0848 ");
  assert.equal(workspace.dos(["--keys", "ab<Enter>", firstLine()]).stdout, "ab\r\nab\r\n", "echo, and copy");
});

Deno.test("timer handlers run while a program waits for piped input", () => {
  program(
    "ticks.com",
    `
          call_int 21h, 251Ch, 0, 0, tick
          call_int 21h, 3F00h, 0, 1, 8000h
          exit
    tick: push ax
          call_int 29h, 't'
          pop ax
          iret`,
  );
  const line = "coproc dos --timeout 60 ticks.com; read -rN3 got <&$COPROC; echo $got; echo >&${COPROC[1]}";
  assert.equal(workspace.sh(line).stdout, "ttt\n");
});

Deno.test("reading the write end of a pipe is an error, not a wait", () => {
  program("wrong.com", "call_int 21h, 3F00h, 1, 23, 8000h\n sbb ax, ax\n show ax\n exit");
  assert.equal(workspace.sh("dos --timeout 20 wrong.com | cat").stdout, "FFFF ");
});

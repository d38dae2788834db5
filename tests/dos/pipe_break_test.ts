import assert from "node:assert/strict";
import { Workspace } from "../support/workspace.ts";

const READS = {
  "3Fh": "call_int 21h, 3F00h, 0, 1, 80h\n mov al, [80h]",
  "08h": "call_int 21h, 0800h",
};

/** Interrupts p.com while it waits for a pipe, and then, once it has answered, sends `input`. */
function interrupt(source: string, options = "", input = "x"): string {
  const workspace = new Workspace();
  workspace.assemble("p.com", `%include "console.inc"\n${source}`);
  return workspace.sh(`set -m; mkfifo in out; exec 3<>in
    dos --timeout 30 ${options} p.com <in >out & exec 4<out
    read -r -u4 line; sleep 0.2; kill -INT $!
    read -r -u4 line; printf "${input}" >&3; wait $!; echo "$line $?"`).stdout;
}

for (const [name, read] of Object.entries(READS)) {
  Deno.test(`Ctrl-C in a wait of ${name} for a pipe goes through INT 23h, and the read goes on`, () => {
    const source = `call_int 21h, 2523h, 0, 0, handler
      say 'ready', 10
      ${read}
      mov ah, 4Ch
      int 21h
      handler: say 'caught', 10
      iret`;
    for (const options of ["", "--text"]) assert.equal(interrupt(source, options), "caught 120\n");
  });
}

Deno.test("with no handler it ends the program by SIGINT", () => {
  assert.equal(interrupt(`say 'ready', 10\n${READS["3Fh"]}\nexit`), " 130\n");
});

/** Each writes the byte in SI's low half, or a block of them. */
const WRITES = {
  "40h": "mov ax, si\n mov di, 8000h\n mov cx, 4000h\n rep stosb\n call_int 21h, 4000h, 1, 4000h, 8000h",
  "02h": "mov bp, 4000h\n .byte: mov dx, si\n mov ah, 2\n int 21h\n dec bp\n jnz .byte",
};
const BLOCKS = 40;

/** Interrupts a program that has filled its pipe, and then runs `rest` with the pipe as descriptor 4. */
function interruptWriter(write: string, handler: string, rest: string): string {
  const workspace = new Workspace();
  workspace.assemble(
    "p.com",
    `%include "console.inc"
    ${handler && "call_int 21h, 2523h, 0, 0, handler"}
    xor si, si
    block: ${write}
    inc si
    cmp si, ${BLOCKS}
    jb block
    exit
    handler: pusha
    call_int 21h, 3C00h, 0, 0, caught
    popa
    ${handler}
    caught: db "caught", 0`,
  );
  const isFull = `perl -e 'vec($w, 1, 1) = 1; exit select(undef, $w, undef, 0)' >out`;
  const { stdout } = workspace.sh(`set -m; mkfifo out
    dos --timeout 30 p.com >out & exec 4<out
    until ${isFull}; do sleep 0.02; done; sleep 0.1; kill -INT $!; ${rest}`);
  return stdout;
}

for (const [name, write] of Object.entries(WRITES)) {
  Deno.test(`Ctrl-C in a write of ${name} to a full pipe reaches INT 23h, and nothing is lost or repeated`, () => {
    const rest = "until [ -e caught ]; do sleep 0.02; done; cat <&4; wait $! || echo failed";
    const blocks = Array.from({ length: BLOCKS }, (_, byte) => String.fromCharCode(byte).repeat(0x4000));
    assert.ok(interruptWriter(write, "iret", rest) === blocks.join(""));
  });

  Deno.test(`a program in ${name} can end on Ctrl-C although its pipe stays full`, () => {
    assert.equal(interruptWriter(write, "call_int 21h, 4C07h", "wait $!; echo $?; ls caught"), "7\ncaught\n");
    assert.equal(interruptWriter(write, "", "wait $!; echo $?"), "130\n");
  });
}

Deno.test("where SIGPIPE is ignored, a program that ignores its write errors too is ended", () => {
  for (const write of Object.values(WRITES)) {
    const workspace = new Workspace();
    workspace.assemble("p.com", `%include "console.inc"\nagain: ${write}\njmp again`);
    const { stdout, stderr } = workspace.sh(`trap '' PIPE; dos --timeout 30 p | true; echo $PIPESTATUS`);
    assert.deepEqual([stdout, stderr], ["125\n", "dos: cannot write to standard output: Broken pipe\n"]);
  }
});

Deno.test("Ctrl-C reaches a program that waits for a named pipe which it has opened itself", () => {
  for (const [mode, call] of [["3D00h", "3F00h"], ["3D01h", "4000h"]]) {
    const source = `call_int 21h, 2523h, 0, 0, handler
      call_int 21h, ${mode}, 0, 0, name
      mov si, ax
      say 'ready', 10
      again: call_int 21h, ${call}, si, 1000h, 8000h
      jmp again
      handler: say 'caught', 10
      call_int 21h, 4C07h
      name: db "in", 0`;
    assert.equal(interrupt(source, "", ""), "caught 7\n");
  }
});

import assert from "node:assert/strict";
import { Workspace } from "../support/workspace.ts";

const workspace = new Workspace();
workspace.assemble("keys.com", `%include "show_keys.asm"`);

/** Runs a program with no terminal, and gives what it prints. */
function run(source: string, ...options: string[]): string {
  workspace.assemble("test.com", `%include "console.inc"\n${source}\nexit`);
  const { status, stdout, stderr } = workspace.dos(["--timeout", "30", ...options, "test.com"]);
  assert.deepEqual([status, stderr], [0, ""]);
  return stdout.trim();
}

function wordsFor(script: string): string {
  return workspace.dos(["--keys", `${script}q`, "keys.com"]).stdout.replace(/^ready | bye\r\n$/g, "");
}

const SEGMENTS = "push 0B800h\n pop es\n push 40h\n pop fs";

Deno.test("windows scroll both ways, and are filled with the attribute", () => {
  const output = run(`
    poke 5, 10, 1Eh, 'ab'
    call_int 10h, 0601h, 4000h, 040Ah, 050Ah
    show [es:(4 * 80 + 10) * 2]
    show [es:(5 * 80 + 10) * 2]
    show [es:(5 * 80 + 11) * 2]
    call_int 10h, 0702h, 2000h, 0400h, 0FFFFh
    show [es:(6 * 80 + 10) * 2]
    show [es:(5 * 80 + 11) * 2]`);
  assert.equal(output, "1E61 4020 1E62 1E61 2020");
});

Deno.test("each page has its own cursor and cells", () => {
  const output = run(`${SEGMENTS}
    call_int 10h, 200h, 100h, 0, 0203h
    call_int 10h, 0900h + 'x', 012Fh, 2
    show [es:1000h + (2 * 80 + 4) * 2]
    call_int 10h, 300h, 0
    show dx
    call_int 10h, 501h
    show [fs:4Eh]
    call_int 10h, 800h, 100h
    show ax
    call_int 10h, 0F00h, 0
    show ax
    show bx`);
  assert.equal(output, "2F78 0000 1000 2F78 5003 0100");
});

Deno.test("the teletype wraps and scrolls", () => {
  const output = run(`${SEGMENTS}
    call_int 10h, 200h, 0, 0, 184Fh
    call_int 10h, 0E00h + 'z', 7
    show [es:(23 * 80 + 79) * 2]
    show [fs:50h]`);
  assert.equal(output, "z077A 1800");
});

Deno.test("fonts give 43 and 50 rows, and a mode set 25 again", () => {
  const output = run(`${SEGMENTS}
    %macro rows 0
      movzx ax, byte [fs:84h]
      show ax
    %endmacro
    call_int 10h, 1112h, 0
    rows
    call_int 10h, 1201h, 30h
    call_int 10h, 3
    call_int 10h, 1112h, 0
    rows
    call_int 10h, 1
    rows
    show [fs:4Ah]`);
  assert.equal(output, "0031 002A 0018 0028");
  assert.equal(run(`${SEGMENTS}\n show [fs:4Ah]`, "--screen-size", "132x40"), "0084");
});

Deno.test("--keys gives the PC's words", () => {
  assert.equal(wordsFor("aZ!<Enter>\\t<lt>ü"), "1E61 2C5A 0221 1C0D 0F09 333C 0081");
  assert.equal(wordsFor("<Alt+F10><Shift+F1><Ctrl+F12><Alt+X><Alt+1>"), "7100 5400 8A00 2D00 7800");
  assert.equal(wordsFor("<Up><Ctrl+Left><Alt+Del><Shift+Tab><Ctrl+A><KP8>"), "48E0 73E0 A300 0F00 1E01 4800");
  assert.equal(wordsFor("<CapsLock>a<NumLock><KP8><CapsLock>"), "1E41 4838");
  assert.equal(wordsFor("<press Alt><KP1><KP3><KP0><release Alt>"), "0082");
});

Deno.test("--keys refuses a name that it does not know", () => {
  const { status, stderr } = workspace.dos(["--keys", "<Entre>", "keys.com"]);
  assert.equal(status, 125);
  assert.match(stderr, /^dos: --keys: "<Entre>" is not a key/);
});

Deno.test("the classic calls skip F11 and hide the prefix; Shift is still down for its key", () => {
  const output = run(
    "call_int 16h, 0\n mov dx, ax\n call_int 16h, 200h\n show dx\n show ax",
    "--keys",
    "<F11><Shift+End>",
  );
  assert.equal(output, "4F00 0202");
});

Deno.test("a slow program that reads the shift flags before each key sees the right ones", () => {
  const source = `
    poll: call_int 16h, 200h
          movzx si, al
          call_int 15h, 8600h, 0, 0, 30000
          call_int 16h, 100h
          jz poll
          call_int 16h, 0
          show ax
          show si
          cmp al, 'q'
          jne poll`;
  assert.equal(
    run(source, "--keys", "a<Alt+F>b<Ctrl+X>q"),
    "1E61 0000 2100 0008 3062 0000 2D18 0004 1071 0000",
  );
});

Deno.test("a program that drops keys while it reads a file gets them afterwards", () => {
  const source = `
          call_int 21h, 3D00h, 0, 0, name
          mov bp, ax
          mov si, 8
    load: call_int 21h, 3F00h, bp, 2, 8000h
          call_int 16h, 100h
          jz next
          call_int 16h, 0
    next: call_int 15h, 8600h, 0, 0, 2000
          dec si
          jnz load
          call_int 16h, 0
          show ax
          exit
    name: db "test.com", 0`;
  assert.equal(run(source, "--keys", "ab"), "1E61");
});

const HOOK_9 = `
    call_int 21h, 3509h
    mov [old], bx
    mov [old + 2], es
    call_int 21h, 2509h, 0, 0, handler
    jmp main
  old: dd 0
  count: dw 0
  codes: times 32 dw 0`;

Deno.test("a program that hooks INT 9 and chains gets each key once", () => {
  const output = run(
    `${HOOK_9}
  handler: push ax
    in al, 60h
    test al, 80h
    jnz .chain
    inc word [cs:count]
  .chain: pop ax
    jmp far [cs:old]
  main: call_int 16h, 0
    show ax
    cmp al, 'c'
    jne main
    show [count]`,
    "--keys",
    "aabc",
  );
  assert.equal(output, "1E61 1E61 3062 2E63 0004");
});

Deno.test("a game with its own handler sees a key down for more than a tick", () => {
  const output = run(
    `${HOOK_9}
  handler: pusha
    in al, 60h
    mov ah, [fs:6Ch]
    mov bx, [cs:count]
    mov [cs:codes + bx], ax
    add word [cs:count], 2
    mov al, 20h
    out 20h, al
    popa
    iret
  main: push 40h
    pop fs
  .wait: hlt
    cmp word [count], 8
    jb .wait
    %assign i 0
    %rep 4
      show [codes + i]
      %assign i i + 2
    %endrep`,
    "--keys",
    "<Left>",
  );
  const words = output.split(" ");
  assert.deepEqual(words.map((word) => word.slice(2)), ["E0", "4B", "E0", "CB"]);
  assert.notEqual(words[0].slice(0, 2), words[3].slice(0, 2));
});

Deno.test("INT 15h/4Fh can change and swallow keys, and Ctrl-Break calls INT 1Bh", () => {
  const output = run(
    `
    call_int 21h, 2515h, 0, 0, intercept
    call_int 21h, 251Bh, 0, 0, break
    call_int 16h, 0
    show ax
    call_int 16h, 0
    show ax
    show [breaks]
    exit
  intercept: cmp al, 1Eh
    je .swallow
    cmp al, 30h
    jne .keep
    mov al, 2Dh
  .keep: stc
    retf 2
  .swallow: clc
    retf 2
  break: inc word [cs:breaks]
    iret
  breaks: dw 0`,
    "--keys",
    "ab<Ctrl+Break>",
  );
  assert.equal(output, "2D78 0000 0001");
});

Deno.test("the mouse reports clicks by polling and to a handler, within its range", () => {
  const output = run(
    `
    call_int 33h, 0
    show ax
    call_int 33h, 8, 0, 0, 79
    call_int 33h, 0Ch, 0, 10h, handler
  .wait: hlt
    cmp word [seen], 0
    je .wait
    show [seen]
    show [seen + 2]
    call_int 33h, 5, 0
    show bx
    show cx
    show dx
    exit
  handler: mov [cs:seen], ax
    mov [cs:seen + 2], cx
    retf
  seen: dw 0, 0`,
    "--keys",
    "<wait 300><click 11,3><rightclick 2,20>",
  );
  assert.equal(output, "FFFF 0010 0008 0001 0050 0010");
});

Deno.test("the mouse driver's state can be saved and restored", () => {
  const output = run(`
    call_int 33h, 0
    call_int 33h, 4, 0, 80, 40
    call_int 33h, 16h, 0, 0, 8000h
    call_int 33h, 0
    call_int 33h, 17h, 0, 0, 8000h
    call_int 33h, 3
    show cx
    show dx`);
  assert.equal(output, "0050 0028");
});

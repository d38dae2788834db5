import assert from "node:assert/strict";
import { Workspace } from "../support/workspace.ts";

/** An .EXE that ends with the byte at DS:SI, which `code` aims at `value`. `segment_word` is relocated. */
function statusOf(code: string): number | null {
  const work = new Workspace();
  work.assemble(
    "wrap.exe",
    `db "MZ"
    dw file_end, 1, 1, 2, 20h, 0FFFFh, 0, 200h, 0, 0, 0, 1Ch, 0
    dw segment_word - start, 0
    start: ${code}
    mov ds, ax
    mov al, [si]
    mov ah, 4Ch
    int 21h
    value: db 42
    file_end:`,
  );
  return work.dos(["--timeout", "60", "wrap"]).status;
}

Deno.test("a program's data segment may start far below the program", () => {
  const code = "mov ah, 30h\nint 21h\nmov ax, 0F100h\nsegment_word equ $ - 2\nmov si, 0F000h + value - start";
  assert.equal(statusOf(code), 42);
});

Deno.test("an unpacker's addresses wrap around until its first DOS call", () => {
  const code = "mov ax, 0\nsegment_word equ $ - 2\nsub ax, 0F00h\nmov si, 0F000h + value - start";
  assert.equal(statusOf(code), 42);
});

Deno.test("the wrap outlasts a wait, as it must outlast a busy host", () => {
  const wait = "mov cx, 14\nsleep: hlt\nloop sleep";
  const code = "mov ax, 0\nsegment_word equ $ - 2\nsub ax, 0F00h\nmov si, 0F000h + value - start";
  assert.equal(statusOf(`${wait}\n${code}`), 42);
});

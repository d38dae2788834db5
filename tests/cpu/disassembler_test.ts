import assert from "node:assert/strict";
import { disassemble } from "../../daemon/cpu/disassembler.ts";
import { assemble } from "../support/nasm.ts";

/** NASM takes each of these as it stands. */
const BOTH_WAYS = {
  16: `add ax, word [bx+si+0x12]; mov byte [es:bp-4], 0xFF; mov word [0x1234], ax; push es; pop ds; mov ds, ax
    mov word [di], cs; movzx eax, byte [ebx+ecx*4+0x100]; xchg cx, ax; shl dl, 1; sar word [si], cl; imul ax, bx, 0x12
    jne 0x20; call 0x1234; loop 0; setge ah; cmovb si, di; enter 0x10, 1; ret 4; int 0x21; in al, dx; out 0x20, al
    rep movsw; repne scasb; es lodsd; cwde; iretd; pusha; les bx, [bp+6]; lea si, [bx+di]; add sp, 0xFFFE
    fld qword [bx]; fistp word [di]; fstp tword [si]; fadd st3; fsqrt; fldcw word [bx]; shld ax, dx, 3; bt cx, 5`,
  32:
    "mov eax, dword [esp+8]; push 0x12345678; add word [fs:0x80000000], 1; bswap edi; jmp 0x1000; movsx ecx, word [eax]",
};

Deno.test("the disassembler gives back what was assembled", () => {
  for (const [bits, source] of Object.entries(BOTH_WAYS)) {
    for (const line of source.split(/[;\n]/).map((line) => line.trim())) {
      const bytes = Uint8Array.from([...assemble(`bits ${bits}\n${line}`), ...new Uint8Array(32)]);
      assert.equal(disassemble(bytes, 0, 0, bits === "32").text, line);
    }
  }
});

Deno.test("it shows far pointers, and only the bytes of what is invalid", () => {
  const text = (...bytes: number[]) =>
    disassemble(Uint8Array.from([...bytes, ...new Uint8Array(32)]), 0, 0, false);
  assert.deepEqual(text(0x9a, 0x78, 0x56, 0x34, 0x12), {
    bytes: "9A 78 56 34 12",
    text: "callf 0x1234:0x5678",
  });
  assert.deepEqual(text(0x0f, 0xff, 1), { bytes: "0F FF 01 00 00 00", text: undefined });
});

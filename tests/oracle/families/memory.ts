/** INT 21h/48h to 4Ah and 58h. Segments are shown from the start of the free memory. */
import type { Family, Step } from "../family.ts";
import { forValues, hexes } from "../steps.ts";

const SHARED = `
  base: dw 0
  ; Frees all after the program's block, and makes blocks of 10h, 30h, 10h, 20h, 10h, 40h and 10h paragraphs,
  ; of which the even ones are then freed. The rest of memory stays taken.
  holes:
    dos 5801h, bx, 0
    cmp word [base], 0
    jne .lay_out
    ; No free block may lie below the program.
  .fill: dos 4800h, bx, 0
    mov bx, cs
    cmp ax, bx
    jb .fill
  .lay_out:
    mov ax, cs
    add ax, 2000h
    mov [base], ax
    mov es, ax
    mov byte [es:0], "Z"
    mov word [es:1], 0
    mov bx, [2]
    sub bx, ax
    dec bx
    mov [es:3], bx
  %macro take 1-*
  %rep %0
    dos 4800h, bx, %1
  %rotate 1
  %endrep
  %endmacro
    take 10h, 30h, 10h, 20h, 10h, 40h, 10h
    invoke 21h, 4800h, bx, -1
    dos 4800h
  %macro block 1
    mov ax, [base]
    add ax, %1
    mov es, ax
  %endmacro
    block 12h
    dos 4900h
    block 54h
    dos 4900h
    block 86h
    dos 4900h
    ret
  ; Shows each block but the last: its owner, and its size.
  show_chain:
    mov si, [base]
  .next: mov es, si
    cmp byte [es:0], "M"
    jne .done
    mov ax, cs
    cmp word [es:1], 0
    je .free
    cmp [es:1], ax
    show_if e, "own", "other"
  .free: mov ax, [es:3]
    call answer_word
    say ""
    add si, ax
    inc si
    jmp .next
  .done: ret
  allocate:
    try 4800h
    jc .failed
    sub ax, [base]
    show ax
    jmp show_chain
  .failed: show bx
    jmp show_chain`;

const SIZES = hexes([0, 1, 0x1f, 0x20, 0x21, 0x2f, 0x30, 0x31, 0x40, 0x41, 0xffff]);

function afterHoles(steps: Step[]): Step[] {
  return steps.map(([question, code]) => [question, `call holes\n${code}`]);
}

export default {
  cases: [{
    name: "memory",
    shared: SHARED,
    steps: [
      ...afterHoles([
        ...[0, 1, 2].flatMap((strategy) =>
          forValues(
            `strategy ${strategy}, allocate`,
            SIZES,
            (size) => `dos 5801h, bx, ${strategy}\nmov bx, ${size}\ncall allocate`,
          )
        ),
        ...forValues(
          "resize to",
          hexes([0, 1, 0xf, 0x10, 0x11, 0x40, 0x41, 0x42, 0xffff]),
          (size) => `block 1\ntry 4A00h, bx, ${size}\nshow bx\ncall show_chain`,
        ),
        ...forValues("free", hexes([1, 2, 0x12, 0x43]), (at) => `block ${at}\ntry 4900h\ncall show_chain`),
        ["allocating joins free blocks", "block 43h\ntry 4900h\nmov bx, 62h\ncall allocate"],
        ["resizing joins free blocks", "block 43h\ntry 4900h\nblock 1\ntry 4A00h, bx, 10h\ncall show_chain"],
        ["resize a free block", "block 12h\ntry 4A00h, bx, 8\ncall show_chain"],
        ["resize no block", "block 2\nmov byte [es:0], 0\nblock 3\ntry 4A00h, bx, 8\nshow_last_error"],
        ["free no block", "block 2\nmov byte [es:0], 0\nblock 3\ntry 4900h\nshow_last_error"],
        [
          "resize takes the block over",
          "block 0\nmov word [es:1], 8\nblock 1\ntry 4A00h, bx, 8\ncall show_chain",
        ],
        [
          "a failed resize",
          "block 0\nmov word [es:1], 8\nblock 1\ntry 4A00h, bx, 99h\nshow_last_error\ncall show_chain",
        ],
        ["AX after a resize", "block 1\ntry 4A00h, bx, 8\nsub ax, [base]\nshow ax"],
        ...forValues(
          "in a broken chain, call",
          ["4800h", "4900h", "4A00h"],
          (call) =>
            `block 42h\nmov byte [es:0], 0\nblock 1\ntry ${call}, bx, 18h\njnc .done\nshow_last_error\n.done:`,
        ),
        [
          "the owner is the current PSP",
          `mov bx, 1234h\ninvoke 21h, 5000h\ndos 4800h, bx, 1\ndec ax\nmov es, ax
          invoke 21h, 5000h, bx, cs\nmov ax, [es:1]\nshow ax`,
        ],
      ]),
      ...forValues(
        "set strategy",
        hexes([0, 1, 2, 3, 0x40, 0x42, 0x81, 0xff, 0x101]),
        (strategy) => `call holes\ntry 5801h, bx, ${strategy}\ntry 5800h\nshow ax`,
      ),
      ...forValues(
        "subfunction",
        hexes([0x5802, 0x5803, 0x5804, 0x58ff]),
        (call) => `call holes\ntry ${call}, bx, 0`,
      ),
    ],
  }],
  differences: [{
    what: "58h has upper memory, and refuses a strategy that does not exist.",
    why: "As in DOS 5 and later.",
    answers: {
      "memory: set strategy 03h": "error 0001 ok ax=0000",
      "memory: set strategy 0FFh": "error 0001 ok ax=0000",
      "memory: subfunction 05802h": "ok",
      "memory: subfunction 05803h": "ok",
    },
  }],
} satisfies Family;

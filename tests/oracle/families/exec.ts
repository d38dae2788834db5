/** INT 21h/4Bh, the PSP and registers that a program starts with, and the ways in which it ends. */
import type { Family, Files, Step } from "../family.ts";
import { type MzFields, mzFile } from "../../support/dos_programs.ts";
import { assemble } from "../../support/nasm.ts";
import { forTexts, forValues, hexes } from "../steps.ts";

/** Every child starts with this, and so the probe looks at it from inside while it runs. */
const CALL_PARENT = "int 60h\n";
const EXIT = "mov ax, 4C07h\nint 21h";

function child(code: string) {
  return { source: CALL_PARENT + code };
}

const MODULE = [...assemble(`${CALL_PARENT}${EXIT}\nalign 16\ndw 1234h`)];

function exe(fields: MzFields, change: (file: Uint8Array) => void = () => {}): Uint8Array {
  const file = mzFile(MODULE, { minExtra: 0x20, maxExtra: 0x40, sp: 0x200, relocations: [0x10], ...fields });
  change(file);
  return file;
}

const PROGRAMS: Files = {
  "PLAIN.COM": child(EXIT),
  "PLAIN.EXE": exe({}),
  "COM.EXE": Uint8Array.from(MODULE),
  "EXE.COM": exe({}),
  "NOEXT": Uint8Array.from(MODULE),
  "SUB/DEEP.COM": child(EXIT),
  "ZM.EXE": exe({}, (file) => file.set([0x5a, 0x4d])),
  "HIGH.EXE": exe({ minExtra: 0, maxExtra: 0, ss: 0xfff0, sp: 0x100 }),
  "LESS.EXE": exe({ minExtra: 0x40, maxExtra: 0x20 }),
  "ALL.EXE": exe({ maxExtra: 0xffff }),
  "NOMAX.EXE": exe({ maxExtra: 0 }),
  "HUGE.EXE": exe({ minExtra: 0xf000, maxExtra: 0xffff }),
  "ENTRY.EXE": exe({ cs: 0xfff0, ip: 0x100, ss: 3, sp: 0x1ff }),
  "PAGE4.EXE": exe({}, (file) => file[2] = 4),
  "PAGE0.EXE": exe({}, (file) => file[2] = 0),
  "EMPTY.COM": "",
};

const ENDINGS: Record<string, string> = {
  "RET": "ret",
  "INT20": "mov al, 9\nint 20h",
  "CALL00": "mov ax, 0009h\nint 21h",
  "JUMP0": "jmp 0",
  "CALL50": "mov ax, 4C05h\npush cs\ncall 50h",
  "CODE255": "mov ax, 4CFFh\nint 21h",
  "KEEP": "mov ax, 3103h\nmov dx, 20h\nint 21h",
  "KEEP0": "mov ax, 3100h\nmov dx, 0\nint 21h",
  "INT27": "mov al, 9\nmov dx, 201h\nint 27h",
  "INT27LOW": "mov dx, 1\nint 27h",
  "ALLOCATE": "mov ah, 4Ah\nmov bx, 1000h\nint 21h\nmov ah, 48h\nint 21h\nret",
  "VECTORS": "mov ax, 2523h\nint 21h\nmov ax, 2524h\nint 21h\nret",
  "DTA": "mov ah, 1Ah\nmov dx, 1234h\nint 21h\nret",
  "CHDIR": 'mov ah, 3Bh\nmov dx, name\nint 21h\nret\nname: db "SUB", 0',
};

const SHARED = `
  inspect: dw 0
  child_psp: dw 0
  own_stack: dw 0
  ; INT 60h: runs the routine at [inspect] with the child's registers, the stack as it was before the INT in
  ; SS:[BP + 8], and the child's BP in [BP].
  from_child:
    push bp
    mov bp, sp
    pusha
    push ds
    push es
    mov [cs:child_psp], ds
    call [cs:inspect]
    pop es
    pop ds
    popa
    pop bp
    iret
  ; Shows a segment from the child's PSP.
  %macro show_segment 2
    say %1
    push ax
    mov ax, %2
    sub ax, [cs:child_psp]
    call answer_word
    say ""
    pop ax
  %endmacro
  nothing: ret
  registers:
    show ax, bx, cx, si, di
    show_segment "dx", dx
    show_segment "es", es
    show_segment "ss", ss
    lea ax, [bp + 8]
    say "sp"
    show ax
    say "ip"
    mov ax, [bp + 2]
    show ax
    mov ax, [bp + 6]
    and ax, 700h
    say "flags"
    show ax
    ret
  stack_top:
    mov ax, [2]
    sub ax, [cs:child_psp]
    shl ax, 4
    sub ax, bp
    show ax
    ret
  drives: show ax
    ret
  ; Sizes are shown only where they are small, and else from the top of memory.
  layout:
    mov ax, [cs:2]
    cmp ax, [2]
    jne .small
    say "all memory"
    mov ax, [bp + 4]
    sub ax, [cs:child_psp]
    cmp ax, 1000h
    jb .code
    mov ax, [2]
    sub ax, [bp + 4]
    say "below the top"
    show ax
    ret
  .small: show_segment "end", [2]
  .code: show_segment "cs", [bp + 4]
    mov ax, ds
    cmp ax, [bp + 4]
    je nothing
    show_segment "relocated", [110h]
    ret
  psp:
    show_bytes 0, 2
    show_bytes 4, 4
    show_bytes 32h, 4
    show_segment "table", [36h]
    show_bytes 38h, 4
    show_bytes 50h, 3
    mov ax, cs
    cmp ax, [16h]
    show_if e, "parent", "other"
    cmp ax, [0Ch]
    show_if e, "returns to it", "other"
    invoke 21h, 2F00h
    show_segment "dta", es
    show bx
    invoke 21h, 6200h
    show_segment "current", bx
    ret
  block_name:
    mov ax, ds
    dec ax
    mov ds, ax
    show_segment "owner", [1]
    show_string 8
    ret
  arguments:
    show_characters 5Ch, 36
    show_characters 80h, 8
    show_bytes 0FEh, 2
    ret
  environment:
    mov ax, [2Ch]
    dec ax
    mov ds, ax
    show_segment "owner", [1]
    mov si, 10h
  .next: inc si
    cmp word [si - 1], 0
    jne .next
    sub si, 10h - 3
    show_characters 10h, si
    ret
  own_path:
    mov ds, [2Ch]
    xor si, si
  .next: inc si
    cmp word [si - 1], 0
    jne .next
    add si, 3
    show_string si
    ret
  handles:
    xor bx, bx
  .next: invoke 21h, 4400h
    jc .closed
    show bl
  .closed: inc bx
    cmp bx, 30
    jb .next
    ret
  %macro exec 2-3 ""
    hook 60h, from_child
    mov word [inspect], %2
    exec_block %3
    try_path %1, 4B00h
  %endmacro
  %macro exec_with 2-3+
    hook 60h, from_child
    mov word [inspect], %1
    exec_block ""
    mov word [bx + %2], %3
    try_path "PLAIN.COM", 4B00h
  %endmacro
  return_code:
    invoke 21h, 4D00h
    show ax
    ret
  largest:
    invoke 21h, 4800h, bx, -1
    ret
  bad_drive: db 17, "NAME    EXT", 1, 2, 3, 4
  good_drive: db 3, "OTHER   EXT", 5, 6, 7, 8
  odd_tail: db 2, "abcdefg", 13
    times 78h db "x"
  align 16
  two_variables: db "a=1", 0, "NO SIGN", 0, 0
  align 16
  no_variables: db 0, 0
  %macro paragraph_of 1
    mov ax, %1
    shr ax, 4
    mov dx, cs
    add ax, dx
  %endmacro`;

const NAMES = Object.keys(PROGRAMS).map((name) => name.replace("/", "\\"));

const START: Step[] = [
  ...forTexts(
    "layout of",
    NAMES.filter((name) => name !== "EMPTY.COM"),
    (name) => `exec ${name}, layout\ncall return_code`,
  ),
  ...forTexts("registers of", ["PLAIN.COM", "PLAIN.EXE", "ENTRY.EXE"], (name) => `exec ${name}, registers`),
  ...forTexts("PSP of", ["PLAIN.COM", "PLAIN.EXE"], (name) => `exec ${name}, psp`),
  ...forTexts("block of", ["plain.com", "noext", "sub\\deep.com"], (name) => `exec ${name}, block_name`),
  ...forTexts("path of", [
    "C:\\CASE\\WORK\\PLAIN.COM",
    "plain.com",
    "sub/deep.com",
    "c:.\\sub\\..\\plain.com",
  ], (name) => `exec ${name}, own_path`),
  ...forTexts(
    "no program",
    ["NONE.COM", "PLAIN", "NONE\\X.COM", "SUB", "NUL", "*.COM", "EMPTY.COM"],
    (name) => `exec ${name}, nothing\nshow_last_error`,
  ),
  ...forValues(
    "subfunction",
    hexes([0x4b02, 0x4b04, 0x4b06, 0x4bff]),
    (call) => `exec_block ""\ntry_path "PLAIN.COM", ${call}`,
  ),
  ...forValues(
    "FCB",
    ["6, bad_drive", "10, bad_drive", "6, good_drive"],
    (field) => `exec_with drives, ${field}`,
  ),
  [
    "copied FCBs",
    `hook 60h, from_child\nmov word [inspect], arguments\nexec_block ""\nmov word [bx + 2], odd_tail
    mov word [bx + 6], bad_drive\nmov word [bx + 10], good_drive\ntry_path "PLAIN.COM", 4B00h`,
  ],
  ...forValues(
    "environment",
    ["two_variables", "no_variables"],
    (at) => `paragraph_of ${at}\nexec_with environment, 0, ax`,
  ),
  [
    "an environment without end",
    `dos 4800h, bx, 900h\nmov es, ax\npush ax\nset di, 0, cx, 9000h, al, "x"\nrep stosb
    pop ax\npush ax\nexec_with nothing, 0, ax\npop es\ndos 4900h`,
  ],
  [
    "inherited handles",
    `open "NOEXT", 3D00h\nopen "NOEXT", 3D80h\ndos 4500h\nopen "NUL", 3D80h\nopen "NUL", 3D00h
    dos 6700h, bx, 30\ndos 4600h, bx, 5, cx, 25\nexec "PLAIN.COM", handles`,
  ],
  ["the return code is read once", 'exec "PLAIN.COM", nothing\ncall return_code\ncall return_code'],
  [
    "the parent's registers",
    'set si, 1, di, 2, bp, 3, cx, 4\nexec "PLAIN.COM", nothing\nshow si, di, bp, cx',
  ],
  ...forValues(
    "a .COM file in paragraphs:",
    hexes([0x200, 0xfff]),
    (size) =>
      `call largest\nsub bx, ${size} + 1\ndos 4800h\npush ax\nexec "PLAIN.COM", stack_top\npop es\ndos 4900h`,
  ),
  ...forTexts(
    "load",
    ["PLAIN.COM", "ENTRY.EXE"],
    (name) =>
      `exec_block ""\nmov [own_stack], bx\ntry_path ${name}, 4B01h\npush cs\npop ds\nmov si, [own_stack]\ninvoke 21h, 6200h\nmov [child_psp], bx
    mov ax, [si + 0Eh]\nshow ax\nshow_segment "ss", [si + 10h]\nmov ax, [si + 12h]\nshow ax\nshow_segment "cs", [si + 14h]
    les di, [si + 0Eh]\nmov ax, [es:di]\nshow ax
    mov es, bx\nmov word [es:0Ah], .back\nmov [own_stack], sp\ninvoke 21h, 4C02h
    .back: mov ax, cs\nset ss, ax, sp, [cs:own_stack], ds, ax\ncall return_code`,
  ),
  ...forTexts(
    "overlay",
    ["PLAIN.COM", "PLAIN.EXE", "EMPTY.COM"],
    (name) =>
      `push cs\npop es\nset di, scratch, cx, 40h, al, 0EEh\nrep stosb\nparagraph_of scratch + 10h\nmov [scratch], ax
    mov [scratch + 2], ax\ntry_path ${name}, 4B03h, bx, scratch\nshow_bytes scratch + 10h, 10h
    mov ax, [scratch + 20h]\nsub ax, 1234h\njz .done\ncmp ax, [scratch]\nshow_if e, "relocated", "other"\n.done:`,
  ),
  ...["2600h", "5500h"].map((call): Step => [
    `a PSP from call ${call}`,
    `push cs\npop es\nset di, scratch, cx, 100h, al, 0EEh\nrep stosb\nmov byte [5Ch], 77h\nparagraph_of scratch
    mov [child_psp], ax\nmov dx, ax\ninvoke 21h, ${call}, si, 4321h\ninvoke 21h, 6200h\ncmp bx, dx
    show_if e, "is current", "is not current"\ninvoke 21h, 5000h, bx, cs
    show_bytes scratch, 2\nmov ax, [scratch + 2]\ncmp ax, [2]\nshow_if e, "same end", "own end"
    mov ax, [scratch + 16h]\ncmp ax, [16h]\nshow_if e, "sibling", "no sibling"\nmov bx, cs\ncmp ax, bx
    show_if e, "child", "no child"\nshow_bytes scratch + 32h, 4\nshow_segment "table", [scratch + 36h]
    show_bytes scratch + 50h, 3\nshow_bytes scratch + 5Ch, 1
    cmp byte [scratch + 18h + 6], 0FFh\nshow_if e, "private handle closed", "private handle open"`,
  ]),
];

const END = Object.keys(ENDINGS).map((name): Step => [
  name,
  `invoke 21h, 1A00h, dx, scratch\nexec "${name}.COM", nothing\ncall return_code
  mov ax, [child_psp]\ndec ax\nmov es, ax\ncmp word [es:1], 0\nje .gone\nmov ax, [es:3]\nsay "keeps"\nshow ax
  .gone: invoke 21h, 3524h\ncmp bx, critical_error\nshow_if e, "INT 24h restored", "INT 24h lost"
  invoke 21h, 2F00h\ncmp bx, scratch\nshow_if e, "own DTA", "other DTA"
  dos 4700h, dl, 0, si, scratch\nshow_string scratch`,
]);

export default {
  cases: [
    { name: "start", files: PROGRAMS, shared: SHARED, steps: START },
    {
      name: "end",
      files: {
        "SUB/": "",
        ...Object.fromEntries(Object.entries(ENDINGS).map(([name, code]) => [`${name}.COM`, child(code)])),
      },
      shared: SHARED,
      // What stays resident is freed, so that the real DOS is as before for the next case.
      steps: END.map(([name, code]) => [name, `${code}\nmov es, [child_psp]\ninvoke 21h, 4900h`]),
    },
  ],
  differences: [{
    what:
      "A program's own path and the name of its memory block are complete and in capitals, however its parent spelled them.",
    why: "Programs find their other files by this path, also after a change of directory.",
    questions: /start: (path|block) of/,
    change: (real, question) =>
      real.replace(
        /'.*'/,
        (name) =>
          question.includes("block")
            ? name.toUpperCase()
            : `'C:\\CASE\\WORK\\${/deep/.test(name) ? "SUB\\DEEP" : "PLAIN"}.COM'`,
      ),
  }, {
    what: "When a child ends, its parent has its own DTA again.",
    why: "The real one is left in freed memory, where a parent's next search would write.",
    questions: /^end: /,
    change: (real) => real.replace("other DTA", "own DTA"),
  }, {
    what: "An .EXE file whose header asks for less memory at most than at least gets the larger amount.",
    why: "Its stack would lie outside its block.",
    questions: /LESS.EXE/,
    change: (real) => real.replace("end 0048", "end 0068"),
  }],
} satisfies Family;

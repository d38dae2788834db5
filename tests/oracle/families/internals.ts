/** INT 2Fh/12xxh, the services that DOS offers to its own extensions. */
import { type Family, quoted, type Step } from "../family.ts";
import { forTexts, forValues, hexes } from "../steps.ts";

const SHARED = `
  own_stack: dd 0
  dos_stack: dd 0
  ; A call on one of DOS's own stacks, with a word on top, as many of them expect.
  %macro internal 2-3+
    call find_dos_stack
    set [cs:own_stack], sp, [cs:own_stack + 2], ss
    lss sp, [cs:dos_stack]
    push word %2
    stc
    invoke 2Fh, %1, %3
    lss sp, [cs:own_stack]
  %endmacro
  find_dos_stack:
    pusha
    push ds
    invoke 21h, 5D06h
    add si, 780h
    set [cs:dos_stack], si, [cs:dos_stack + 2], ds
    pop ds
    popa
    ret
  own_segments:
    push cs
    pop ds
    push cs
    pop es
    ret
  show_carry:
    show_if c, "carry", "no carry"
    ret
  months: db 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31`;

const PAIRS = [["a\\b", "A/B"], ["a", "b"], ["a", "ab"], ["", ""], ["\x84", "\x8e"]];
const CHARACTERS = hexes([0x2f, 0x5c, 0x3a, 0x61, 0x41, 0x7b, 0x82, 0x84, 0xff]);

const STEPS: Step[] = [
  ["installed", "internal 1200h, 0\nshow al"],
  [
    "data segment",
    `invoke 21h, 5200h\ninternal 1203h, 0\nmov ax, ds\nmov bx, es\ncmp ax, bx\nshow_if e, "same", "other"`,
  ],
  ...forValues(
    "normalize",
    CHARACTERS,
    (one) => `internal 1204h, ${one}\nshow al\nshow_if z, "separator", "other"\ncall show_carry`,
  ),
  ...forValues("capitalize", CHARACTERS, (one) => `internal 1213h, ${one}\nshow al`),
  ["write a character", 'internal 1205h, "x"\nshow_output'],
  ...forValues(
    "one reference fewer than",
    ["1", "2"],
    (count) => `mov word [scratch], ${count}\ninternal 1208h, 0, di, scratch\nshow ax\nshow_bytes scratch, 2`,
  ),
  ...forTexts(
    "copy",
    ["", "a/b\\c.txt", "\x82\x84*"],
    (text) => `text si, ${text}\ninternal 1211h, 0, di, scratch\nshow_string scratch`,
  ),
  ...forTexts(
    "length",
    ["", "abc"],
    (text) => `text di, ${text}\ninternal 1212h, 0\nshow cx\nmov si, di\ninternal 1225h, 0\nshow cx`,
  ),
  ...forValues(
    "compare pointers",
    ["5, di, 5", "5, di, 6"],
    (operands) => `internal 1214h, 0, si, ${operands}\nshow_if z, "same", "other"\ncall show_carry`,
  ),
  [
    "compare pointers in two segments",
    `push word 0\npop es\ninternal 1214h, 0, si, 5, di, 5\nshow_if z, "same", "other"`,
  ],
  ...forValues(
    "compare a pointer in segment 1000h with",
    ["2000h, si, 6, di, 5", "2000h, si, 5, di, 5", "800h, si, 5, di, 6", "800h, si, 5, di, 5"],
    (operands) =>
      `push word 1000h\npop ds\ninternal 1214h, 0, bp, ${operands}, es, bp\ncall own_segments\ncall show_carry`,
  ),
  [
    "a handle's entry",
    `open "FILE.TXT", 3D22h\ndos 4200h, cx, 0, dx, 3\ninternal 1220h, 0\ncall show_carry
    movzx bx, byte [es:di]\ninternal 1216h, 0\ncall show_carry\npush es\npop ds\nmov si, di\nshow_bytes si, 5
    add si, 0Dh\nshow_bytes si, 12\nadd si, 13h\nshow_characters si, 11`,
  ],
  ["no such entry", "internal 1216h, 0, bx, 300\ncall show_carry"],
  ["no such handle", "internal 1220h, 0, bx, 20\ncall show_carry\nshow al"],
  ...forValues(
    "the directory of drive",
    ["2", "26"],
    (drive) => `internal 1217h, ${drive}\ncall show_carry\njc .done\nshow_string si\n.done:`,
  ),
  ...forValues(
    "a new directory structure for",
    ['"C"'],
    (drive) =>
      `internal 121Fh, ${drive}\npush es\npop ds\nshow_string di\nadd di, 43h\nshow_bytes di, 2\nadd di, 6\nshow_bytes di, 4
    add di, 6\nshow_bytes di, 2\ncall own_segments\non_path "\\CASE\\WORK", 3B00h`,
  ),
  ...forValues(
    "whether there is a directory structure for",
    ['"C"', '"Q"', '"c"', '"!"'],
    // DOS 4 builds it over that of the current drive, which has to be put right.
    (drive) =>
      `internal 121Fh, ${drive}\npushf\npush word [es:di + 43h]\ninternal 121Fh, "C"\ncall own_segments
    on_path "\\CASE\\WORK", 3B00h\npop ax\npopf\ncall show_carry\nshow ax`,
  ),
  ...forValues("check drive", ["0", "3", "17", "27"], (drive) => `internal 1219h, ${drive}\ncall show_carry`),
  ...forTexts(
    "the drive of",
    ["", "a", "c:x", "C:", "q:x", "1:x", "[:", "\\c:"],
    (text) => `text si, ${text}\nmov bp, si\ninternal 121Ah, 0\nsub si, bp\nshow al, si`,
  ),
  ...forValues(
    "February of 1980 and",
    ["0", "1", "20", "119"],
    (year) => `internal 121Bh, 0, cx, ${year}\nshow al`,
  ),
  ...forValues(
    "sum of months",
    ["0, dx, 5", "1, dx, 0", "12, dx, 1"],
    (operands) => `internal 121Ch, 0, si, months, cx, ${operands}\nsub si, months\nshow dx, cx, si`,
  ),
  ...forValues(
    "month of day",
    ["0", "30", "31", "59", "364"],
    (day) => `internal 121Dh, 0, si, months, cx, 0, dx, ${day}\nsub si, months\nshow ax, cx, dx, si`,
  ),
  ...PAIRS.map((
    [a, b],
    index,
  ): Step => [
    `compare names ${index + 1}`,
    `text si, ${quoted(a)}\ntext di, ${quoted(b)}\ninternal 121Eh, 0\nshow_if z, "same", "other"`,
  ]),
  ["sharing delay", "internal 1224h, 0, cx, 5\nshow cx"],
  [
    "the device after NUL",
    `internal 122Ch, 0\nmov dx, ax\nmov cx, bx\ninvoke 21h, 5200h\ncmp dx, [es:bx + 22h]
    jne .other\ncmp cx, [es:bx + 24h]\n.other: show_if e, "same", "other"`,
  ],
  ["the last error", 'try_path "NONE", 3D00h\ninternal 122Dh, 0\nshow ax'],
  ["SHARE is installed", "internal 1000h, 0\nshow al"],
];

export default {
  cases: [{
    name: "internal",
    files: { "FILE.TXT": "abcdef" },
    shared: SHARED,
    steps: STEPS.map(([question, code]) => [question, `call own_segments\n${code}`]),
  }],
} satisfies Family;

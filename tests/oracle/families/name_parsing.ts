/** INT 21h/29h. */
import type { Family } from "../family.ts";
import { forTexts } from "../steps.ts";

const PARSE = `
  parse:
    push si
    text si, 3, "oldname.old", 1, 2, 3, 4, 5
    set di, scratch, cx, 17
    rep movsb
    pop si
    mov bp, si
    mov di, scratch
    mov ah, 29h
    int 21h
    sub si, bp
    show al, si
    show_characters scratch, 17
    ret`;

const NAMES = [
  ...["", " ", "a", "a.b", "file.ext", "FILE.", ".ext", ".", "..", "...", "a..b", "a.b.c", "a .b", "a. b"],
  ...[
    "longerthan8.extension",
    "12345678.123",
    "*",
    "*.*",
    "a*",
    "a*b.c*d",
    "?",
    "a?.?b",
    "12345678?",
    "a.123*",
  ],
  ...[
    "12345678*",
    "c:",
    "c:a",
    "C:a.b",
    "c:.x",
    "c: a",
    "c :a",
    "q:a",
    "q:*",
    "1:a",
    "@:a",
    "[:a",
    "{:a",
    "cc:a",
  ],
  ...[
    "c:c:a",
    "c:\\a",
    "\\a",
    "a\\b",
    "a/b",
    "/x",
    "  a",
    "\ta",
    " \t a b",
    ",a",
    ",,a",
    " , a",
    ";a",
    ":a",
    "::a",
  ],
  ...["=a", "+a", "+ +a", "<a", "|a", '"a"', "[a]", ", c:a", "\xe5a", "\x82\x84.\x87", "?:a", "*:", " .x"],
];

const EVERY_CHARACTER = Array.from({ length: 127 }, (_, code) => String.fromCharCode(code + 1))
  .filter((one) => !/[0-8B-Yb-y]/.test(one));

function withFlags(flags: number, names: string[]) {
  return forTexts(`flags ${flags}`, names, (name) => `text si, ${name}\nmov al, ${flags}\ncall parse`);
}

export default {
  cases: [{
    name: "parse",
    shared: PARSE,
    steps: [
      ...[0, 1, 15].flatMap((flags) => withFlags(flags, NAMES)),
      ...[2, 4, 8].flatMap((flags) => withFlags(flags, ["", "c:", "a", "a.", ".b", "c:a.b"])),
      ...withFlags(16, EVERY_CHARACTER.map((one) => `ab${one}d`)),
      ...withFlags(17, EVERY_CHARACTER.map((one) => `${one}cd`)),
    ],
  }],
  differences: [{
    what: "In file names a letter keeps its accent in capitals, and every letter that has a capital gets it.",
    why: "Host files whose names differ in an accent are different files.",
    questions: /\{82\}|\{e5\}/,
    change: (real) => real.replace("E\x8e", "\x90\x8e").replace("\xe5", "\xe4"),
  }],
} satisfies Family;

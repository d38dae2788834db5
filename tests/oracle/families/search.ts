/** INT 21h/4Eh and 4Fh. */
import type { Family } from "../family.ts";
import { FILE_ROUTINES, forTexts, forValues, hexes } from "../steps.ts";

const NAMES = ["A", "A.C", "AB", "AB.CD", "ABCDEFGH.TXT", "B.TXT", "D.X/", "HID", "RO", "SUB/IN.TXT", "SYS"];
const FILES = Object.fromEntries(NAMES.map((name) => [name, name]));

const PATTERNS = [
  ...[
    "*.*",
    "*",
    "*.",
    ".*",
    "?",
    "??",
    "?.?",
    "?.*",
    "????????.???",
    "?????????.????",
    "a*",
    "a*.*",
    "a?",
    "a?.*",
  ],
  ...[
    "*b",
    "*b.*",
    "a*h.txt",
    "*.t*",
    "*.*t",
    "*.c?",
    "*.?",
    "a.",
    "a.*",
    "a.???",
    "A",
    "ab.cd",
    "a.c.",
    "*.*.*",
  ],
  ...[
    "abcdefghij.txt",
    "abcdefgh.txtx",
    "abcdefghij*.*",
    "a ",
    "a .c",
    " a",
    "a. ",
    "a.c ",
    "* .*",
    "none",
    "n*",
  ],
  ...[
    "",
    ".",
    "..",
    "...",
    ".\\",
    "\\",
    "c:",
    "c:\\",
    "c:.",
    "c:*.txt",
    "q:*.*",
    "sub",
    "sub\\",
    "sub\\.",
    "sub\\..",
  ],
  ...[
    "sub\\*.*",
    "sub/*.*",
    "sub\\\\*.*",
    "sub\\.\\in.txt",
    "sub\\..\\a",
    "none\\..\\a",
    "s*\\*.*",
    "su?\\in.txt",
  ],
  ...[
    "none\\*.*",
    "a\\*.*",
    "a\\",
    "d.x\\*",
    "d.x\\.*",
    "sub.\\*.txt",
    "\\case\\work\\b.*",
    "\\..\\*.*",
    "..\\w*",
  ],
  ...[
    "a+b",
    "a,*",
    "a|",
    '"a"',
    "a:b",
    "[*",
    "nul",
    "con",
    "nul.txt",
    "nul:",
    "sub\\nul",
    "none\\nul",
    "a\\nul",
  ],
  ...["\\dev\\nul", "nul.*", "nu?", "nul\\*.*", "clock$", "c:nul", "q:nul", "lpt1", "com1.c"],
];

const SET_ATTRIBUTES = `on_path "HID", 4301h, cx, 2\non_path "RO", 4301h, cx, 1\non_path "SYS", 4301h, cx, 4`;
const FIRST = 'invoke 21h, 1A00h, dx, DTA\ntry_path "*.*", 4E00h, cx, 0';
const NEXT = "try 4F00h\nshow_string DTA + 1Eh";

export default {
  cases: [{
    name: "find",
    files: FILES,
    shared: FILE_ROUTINES,
    steps: [
      ["everything", `${SET_ATTRIBUTES}\ntext dx, "*.*"\nmov cx, 37h\ncall list`],
      ...["0", "10h"].flatMap((attributes) =>
        forTexts(
          `attributes ${attributes}`,
          PATTERNS,
          (text) => `text dx, ${text}\nmov cx, ${attributes}\ncall list`,
        )
      ),
      ...["*.*", "hid", "sub", "nul"].flatMap((pattern) =>
        forValues(
          `${pattern} with attributes`,
          hexes([1, 2, 4, 6, 8, 9, 10, 0x18, 0x20, 0x28, 0x40, 0xff, 0x100]),
          (attributes) => `text dx, "${pattern}"\nmov cx, ${attributes}\ncall list`,
        )
      ),
      ...forTexts(
        "the record of",
        ["a.c", "ro", "hid", "sub", "a*.t*", "sub\\*.*"],
        (text) =>
          `call clear_dta\ntry_path ${text}, 4E00h, cx, 16h\nshow ax\nshow_characters DTA, 13\nshow_bytes DTA + 15h, 9
        show_string DTA + 1Eh\nshow_characters DTA + 2Bh, 2`,
      ),
      [
        "the record of a device",
        `try_path "nul", 4E00h, cx, 0\nshow ax\nshow_bytes DTA + 15h, 1
        show_bytes DTA + 1Ah, 4`,
      ],
      ...forTexts(
        "the last error after",
        ["none", "n*", "none\\*", "q:*"],
        (text) => `try_path ${text}, 4E00h, cx, 0\nshow_last_error`,
      ),
      [
        "a copied record goes on",
        `${FIRST}\nset si, DTA, di, DTA + 80h, cx, 21\nrep movsb\n${NEXT}\n${NEXT}
        set si, DTA + 80h, di, DTA, cx, 21\nrep movsb\n${NEXT}`,
      ],
      ["after a change of directory", `${FIRST}\non_path "SUB", 3B00h\n${NEXT}\non_path "..", 3B00h`],
      ["past the end", `text dx, "a.c"\ncall list\ntry 4F00h\ntry 4F00h\nshow_last_error`],
      ["the next file is deleted", `${FIRST}\non_path "A.C", 4100h\n${NEXT}`],
      ["the found file is deleted", `${FIRST}\non_path "A", 4100h\n${NEXT}`],
      [
        "the found file is renamed",
        `${FIRST}\ntext di, "ZZ"\non_path "AB", 5600h\n${NEXT}\n${NEXT}\n${NEXT}\n${NEXT}
        try 4F00h`,
      ],
    ],
  }],
  differences: [{
    what: "Every drive has a volume label.",
    why: "Programs tell disks apart by it.",
    questions: /\*\.\* with attributes (08|09|028)h/,
    change: (real) => `'DOSD_C' ${real}`,
  }, {
    what: "A device is found with a colon too, and in a search for labels; its size is 0.",
    why: "Its name means the device in every call, and DOS leaves the size unset.",
    questions: /<nul:>|nul with attributes (09|0A|018)h|record of a device/,
    change: (real, question) =>
      question.includes("record") ? real.replace(/\w+$/, "00000000") : "'NUL' error 0012",
  }, {
    what: "Three dots are the parent's parent, and there is no drive A:.",
    why: "So it is in MS-DOS 7, on a machine without a diskette drive.",
    questions: /<\.\.\.>|<a:b>/,
    change: (_, question) => question.includes("a:b") ? "error 0003" : "error 0012",
  }],
} satisfies Family;

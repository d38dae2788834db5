/** The calls on file control blocks. */
import type { Family, Files, ProbeCase, Step } from "../family.ts";
import { FILE_ROUTINES, forTexts, forValues } from "../steps.ts";

const DIGITS = "0123456789".repeat(30);
const FILES: Files = {
  "A.IN": "a",
  "AB.IN": "ab",
  "B.TXT": "b",
  "EMPTY": "",
  "HIDDEN.IN": "h",
  "READONLY.IN": "r",
  "SUB/": "",
};

const SHARED = `${FILE_ROUTINES}
  set_attributes:
    on_path "HIDDEN.IN", 4301h, cx, 2
    on_path "READONLY.IN", 4301h, cx, 1
    ret
  show_position:
    say "block"
    show_bytes FCB + 0Ch, 2
    say "size"
    show_bytes FCB + 10h, 4
    say "records"
    show_bytes FCB + 20h, 5
    ret
  ; Opens a file with a record size, a current record and a random record.
  %macro records 4
    fcb %1
    invoke 21h, 0F00h
    call clear_dta
    mov word [FCB + 0Eh], %2
    mov word [FCB + 0Ch], %3 / 128
    mov byte [FCB + 20h], %3 % 128
    mov dword [FCB + 21h], %4
  %endmacro
  show_error:
    invoke 21h, 5900h, bx, 0
    show ax
    push cs
    pop es
    ret
  close:
    invoke 21h, 1000h, dx, FCB
    ret`;

const NAMES = [
  ...[
    "A       IN ",
    "a       in ",
    "NONE       ",
    "SUB        ",
    "HIDDEN  IN ",
    "READONLYIN ",
    "EMPTY      ",
  ],
  ...[
    "A?      IN ",
    "???????????",
    "*       IN ",
    "A*      *  ",
    "           ",
    "        IN ",
    ".          ",
  ],
  ...[
    "..         ",
    "A.IN       ",
    " A      IN ",
    "SUB\\X      ",
    "A+B        ",
    "A B        ",
    "NUL        ",
  ],
  ...["CON        ", "nul     ext", "CLOCK$     ", "NUL?       "],
];

function probe(name: string, steps: Step[], showsFiles = false): ProbeCase {
  const [[question, code], ...rest] = steps, files = showsFiles ? FILES : { ...FILES, DIGITS };
  return {
    name,
    files,
    shared: SHARED,
    steps: [[question, `call set_attributes\n${code}`], ...rest],
    showsFiles,
  };
}

function open(operands: string): string {
  return `fcb ${operands}\non_fcb 0Fh\ntest al, al\njnz .done
    show_characters FCB, 12\nshow_bytes FCB + 0Ch, 8\ncall close\n.done:`;
}

function find(operands: string, entry: string): string {
  return `fcb ${operands}\nmov ah, 11h\n.next: int 21h\ntest al, al\njnz .done
    show_characters DTA, ${entry} + 12\nshow_bytes DTA + ${entry} + 12, 1\nshow_bytes DTA + ${entry} + 1Dh, 4
    mov ah, 12h\njmp .next\n.done: show al\ncall show_error`;
}

/** A case of its own for each change, since the files that it leaves are the answer. */
function change(label: string, call: string, name: string, attributes = "-1"): ProbeCase {
  const code = `fcb "${name}", ${attributes}\non_fcb ${call}\ntest al, al\njz .done\ncall show_error\n.done:`;
  return probe(`${label} <${name}> ${attributes}`, [["result", code]], true);
}

function rename(from: string, to: string, attributes?: string): ProbeCase {
  return change("rename", "17h", `${from}     ${to}`, attributes);
}

const POSITIONS = [
  "128, 0",
  "128, 2",
  "128, 3",
  "100, 2",
  "100, 3",
  "1, 127",
  "1, 299",
  "1, 300",
  "0, 1",
  "7, 42",
];
const AFTER_READ = "call show_position\nshow_characters DTA, 3\nshow_characters DTA + 42, 4\ncall close";
const NEW_FILE = 'fcb "NEW        "\ninvoke 21h, 1600h\ncall close';
const AFTER_WRITE = `call show_position\ncall close
  open "NEW", 3D00h\ndos 4202h, cx, 0, dx, 0\nshow dx, ax\ndos 3E00h`;

const RECORDS: Step[] = [
  ...forValues("read", POSITIONS, (at) => `records "DIGITS     ", ${at}, 77\non_fcb 14h\n${AFTER_READ}`),
  ...forValues(
    "random read",
    [...POSITIONS, "64, 1000001h", "63, 1000001h"],
    (at) => `records "DIGITS     ", ${at.replace(",", ", 9,")}\non_fcb 21h\n${AFTER_READ}`,
  ),
  ...[0, 1, 2, 5].flatMap((count) =>
    forValues(
      `block read of ${count}`,
      POSITIONS,
      (at) =>
        `records "DIGITS     ", ${
          at.replace(",", ", 9,")
        }\nmov cx, ${count}\non_fcb 27h\nshow cx\n${AFTER_READ}`,
    )
  ),
  ...forValues(
    "write",
    POSITIONS,
    (at) => `${NEW_FILE}\nrecords "NEW        ", ${at}, 77\non_fcb 15h\n${AFTER_WRITE}`,
  ),
  ...forValues(
    "random write",
    POSITIONS,
    (at) => `${NEW_FILE}\nrecords "NEW        ", ${at.replace(",", ", 9,")}\non_fcb 22h\n${AFTER_WRITE}`,
  ),
  ...[0, 3].flatMap((count) =>
    forValues(
      `block write of ${count}`,
      POSITIONS,
      (at) =>
        `${NEW_FILE}\nrecords "NEW        ", ${at.replace(",", ", 9,")}\nmov cx, ${count}
      on_fcb 28h\nshow cx\n${AFTER_WRITE}`,
    )
  ),
  ...forValues(
    "set random record",
    ["128, 300", "64, 1", "63, 1", "0, 5"],
    (at) => `records "DIGITS     ", ${at}, -1\ninvoke 21h, 2400h\ncall show_position\ncall close`,
  ),
  ...forValues(
    "size in records of",
    ["0", "1", "63", "64", "100", "301"],
    (size) =>
      `fcb "DIGITS     "\nmov word [FCB + 0Eh], ${size}\nmov dword [FCB + 21h], -1\non_fcb 23h\ncall show_position`,
  ),
  ...forValues(
    "with the DTA at the segment's end, call",
    ["14h", "15h", "21h", "22h", "27h", "28h"],
    (call) =>
      `records "DIGITS     ", 100, 0, 0\ninvoke 21h, 1A00h, dx, ${call < "27h" ? "0FFC0h" : "0FF00h"}
    mov bp, sp\nmov sp, DTA + 800h\nset dx, FCB, cx, 3\non_fcb ${call}\nshow cx\ncall show_position\ncall close
    mov sp, bp`,
  ),
  ["write to a read-only file", 'records "READONLYIN ", 1, 0, 0\non_fcb 15h\ncall show_position\ncall close'],
  [
    "cut a read-only file",
    'records "READONLYIN ", 1, 0, 0\nmov cx, 0\non_fcb 28h\ncall show_position\ncall close',
  ],
  ["read NUL", `records "NUL        ", 4, 0, 0\non_fcb 14h\n${AFTER_READ}`],
  ["write NUL", 'records "NUL        ", 4, 0, 0\non_fcb 15h\ncall show_position\non_fcb 10h'],
  ["stamp", 'fcb "A       IN "\non_fcb 0Fh\nshow_bytes FCB + 14h, 4\ncall close'],
  [
    "a copy of an FCB",
    `records "DIGITS     ", 5, 1, 0\nset si, FCB, di, OTHER_FCB, cx, 25h\nrep movsb
    mov dx, OTHER_FCB\non_fcb 14h\n${AFTER_READ}`,
  ],
  [
    "close sets the stamp",
    `records "NEW        ", 1, 0, 0\non_fcb 15h\nmov dword [FCB + 14h], 11112222h\non_fcb 10h
    open "NEW", 3D00h\ndos 5700h\nshow dx, cx\ndos 3E00h`,
  ],
  [
    "close sets the size",
    `${NEW_FILE}\nrecords "NEW        ", 100, 0, 0\non_fcb 15h\nmov word [FCB + 10h], 37
    ${AFTER_WRITE}`,
  ],
];

export default {
  cases: [
    probe("names", [
      ...forTexts("open", NAMES, open),
      ...forTexts("open with attributes 16h", NAMES.slice(0, 6), (name) => open(`${name}, 16h`)),
      ...forTexts(
        "size",
        NAMES,
        (name) => `fcb ${name}\nmov byte [FCB + 0Eh], 1\non_fcb 23h\nshow_bytes FCB + 21h, 4`,
      ),
      ...forTexts("find", NAMES, (name) => find(name, "0")),
      ...["0", "2", "10h", "16h"].flatMap((attributes) =>
        forTexts(`find with attributes ${attributes}`, NAMES, (name) => find(`${name}, ${attributes}`, "7"))
      ),
      ...["0Fh", "11h", "13h", "16h", "17h", "23h"].map((call): Step => [
        `call ${call} on no drive`,
        `fcb "A       IN "\nmov byte [FCB], 17\non_fcb ${call}\ncall show_error`,
      ]),
      [
        "the stamp of a found file",
        'fcb "A       IN "\non_fcb 11h\nshow_bytes DTA + 17h, 4\nshow_bytes FCB, 1',
      ],
      [
        "open what was found",
        `fcb "D??????????"\non_fcb 11h\nmov dx, DTA\non_fcb 0Fh\nshow_bytes DTA + 10h, 4
        on_fcb 10h`,
      ],
    ]),
    probe("records", RECORDS),
    probe("create", [
      ...forTexts(
        "name",
        NAMES.filter((name) => !/[*?]|A B/.test(name)),
        (name) =>
          `fcb ${name}\non_fcb 16h\ntest al, al\njnz .done
        show_characters FCB, 12\nshow_bytes FCB + 0Ch, 8\ncall close\n.done:`,
      ),
      ...forValues(
        "attributes",
        ["0", "1", "2", "4", "10h", "20h"],
        (bits) =>
          `fcb "${`NEW${bits}`.padEnd(11)}", ${bits}\non_fcb 16h\ntest al, al\njnz .done\ninvoke 21h, 1000h
        try_path "NEW${bits}", 4300h\nshow cx\n.done:`,
      ),
    ], true),
    ...[
      "A       IN ",
      "????????IN ",
      "*       *  ",
      "NONE       ",
      "READONLYIN ",
      "HIDDEN  IN ",
      "SUB        ",
    ]
      .flatMap((name) => ["-1", "3", "10h"].map((attributes) => change("delete", "13h", name, attributes))),
    change("delete", "13h", "NUL        "),
    change("delete", "13h", "???????????", "8"),
    rename("???????????", "LABEL      ", "8"),
    probe("create", [["a name with wildcards", 'fcb "NEW?       "\non_fcb 16h']]),
    ...[
      "C       OUT",
      "c       out",
      "c*      out",
      "*       OUT",
      "????????OUT",
      "?X      *  ",
      "X*      I* ",
      "B       TXT",
    ]
      .flatMap((to) => [rename("A       IN ", to), rename("A*      IN ", to)]),
    ...["A       IN ", "           ", "NUL        ", "X+Y        ", "SUB        "].map((to) =>
      rename("A       IN ", to)
    ),
    ...["NONE       ", "READONLYIN ", "HIDDEN  IN ", "SUB        ", "NUL        "]
      .flatMap((from) => ["-1", "12h"].map((attributes) => rename(from, "NEW        ", attributes))),
  ],
  differences: [
    {
      what: "Deleting or renaming the volume label fails with error 5.",
      why: "A drive's label is made up.",
      questions: /> 8: result/,
      change: () => "al=FF ax=0005",
    },
    {
      what: "An FCB search gives a device the size 0, and a drive that does not exist is always error 3.",
      why: "MS-DOS 4.0 leaves stray values there.",
      questions: /names: (find|call)/,
      change: (real, question) =>
        question.includes("no drive") ? "al=FF ax=0003" : real.replace(/' 40 \w{8}/, "' 40 00000000"),
    },
  ],
} satisfies Family;

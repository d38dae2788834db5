/** Dates, versions, drives, and what the calls do to the registers that they do not name. */
import type { Family, Step } from "../family.ts";
import { forValues, hexes } from "../steps.ts";

const DATES = [
  "1980, 0101h",
  "1979, 0C1Fh",
  "2099, 0C1Fh",
  "2100, 0101h",
  "2000, 021Dh",
  "1999, 021Dh",
  "1995, 041Fh",
];
const TIMES = ["0000h, 0000h", "173Bh, 0063h", "1800h, 0", "003Ch, 0", "0, 3C00h", "0, 0064h"];

/** Calls that succeed, and whose results are in no register that is shown. */
const QUIET = [
  0x0b00,
  0x1800,
  0x1900,
  0x1a00,
  0x1d00,
  0x1e00,
  0x2000,
  0x2e00,
  0x5400,
  0x5800,
  0x6100,
  0x6b00,
];
const UNKNOWN = [0x6d55, 0x6f55, 0x7455, 0x8055, 0xe355, 0xff55];

function keeps(call: string, flag: string): Step {
  return [
    `call ${call} after ${flag}`,
    `set bx, 1111h, cx, 2222h, dx, 3333h, si, 4444h, di, 5555h, bp, 6666h\n${flag}\ninvoke 21h, ${call}
    show_if c, "carry", "no carry"\nshow ax, bx, cx, dx, si, di, bp`,
  ];
}

const STEPS: Step[] = [
  ...forValues("set date", DATES, (date) =>
    `invoke 21h, 2B00h, cx, ${date.replace(",", ", dx,")}\nshow al
    test al, al\njnz .done\ninvoke 21h, 2A00h\nshow al, cx, dx\n.done:`),
  ...forValues("set time", TIMES, (time) => `invoke 21h, 2D00h, cx, ${time.replace(",", ", dx,")}\nshow al`),
  ["get time", "invoke 21h, 2D00h, cx, 0C22h, dx, 0100h\ninvoke 21h, 2C55h\nshow al, cx"],
  ["DESQview's question", 'invoke 21h, 2B01h, cx, "ED", dx, "QS"\nshow al'],
  ...hexes([...QUIET, ...UNKNOWN]).flatMap((call) => [keeps(call, "stc"), keeps(call, "clc")]),
  ...forValues(
    "verify",
    ["1", "2", "0"],
    (value) => `invoke 21h, 2E00h + ${value}\ninvoke 21h, 5400h\nshow al`,
  ),
  ...forValues(
    "break checking",
    ["1", "3", "2", "0"],
    (value) => `invoke 21h, 3301h, dl, ${value}\ninvoke 21h, 3300h\nshow dl`,
  ),
  ["exchange break checking", "invoke 21h, 3302h, dl, 1\nshow dl\ninvoke 21h, 3302h, dl, 0\nshow dl"],
  ...forValues(
    "subfunction",
    hexes([0x3307, 0x33ff, 0x3700, 0x3702, 0x3703, 0x3704]),
    (call) => `invoke 21h, ${call}, dl, 0FFh\nshow al, dl`,
  ),
  ["the version", "invoke 21h, 3000h\nshow ax, cx"],
  ["InDOS", "invoke 21h, 3400h\nmov ax, [es:bx - 1]\nshow ax\npush cs\npop es"],
  ...forValues(
    "select drive",
    ["16", "26", "2"],
    (drive) => `invoke 21h, 0E00h, dl, ${drive}\nshow al\ninvoke 21h, 1900h\nshow al`,
  ),
  ...forValues(
    "no drive for call",
    hexes([0x1c00, 0x3200, 0x3600]),
    (call) => `invoke 21h, ${call}, dl, 17\nshow al\npush cs\npop ds`,
  ),
  ...forValues(
    "no drive for call",
    hexes([0x4700, 0x4408, 0x4409, 0x440e, 0x6900]),
    (call) => `try ${call}, bl, 17, si, scratch, dx, scratch + 17`,
  ),
  ...forValues("drive C: in call", hexes([0x4408, 0x440e]), (call) => `try ${call}, bl, 3\nshow al`),
  ["the directory", "try 4700h, dl, 0, si, scratch\nshow ax\nshow_string scratch"],
  [
    "set the last error",
    `text dx, 5, 0, 2, 3, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0\ninvoke 21h, 5D0Ah
    show_last_error`,
  ],
  [
    "a success keeps the last error",
    'try_path "NONE", 3D00h\ntry 4700h, dl, 0, si, scratch\nshow_last_error',
  ],
  [
    "the swappable area",
    `push ds\ntry 5D06h\nmov ax, [si + 10h]\nmov bx, cs\ncmp ax, bx\nshow_if e, "own PSP", "other"
    mov al, [si + 16h]\nshow al, dx\npop ds`,
  ],
  ["the machine's name", "try 5E00h, dx, scratch\nshow ch\nshow_string scratch"],
  [
    "a call through the server",
    `set di, scratch, cx, 11, ax, 0\nrep stosw\nmov word [scratch], 1900h
    mov [scratch + 14h], cs\ninvoke 21h, 5D00h, dx, scratch\nshow al`,
  ],
  ["commit all files", "mov [scratch + 14h], cs\ntry 5D01h, dx, scratch"],
];

export default {
  cases: [{ name: "system", steps: STEPS }],
  differences: [{
    what: "The version is 7.10, and 6Bh does nothing.",
    why: "As in DOS 7.1, whose long file names dosd has.",
    questions: /the version|call 06B00h/,
    change: (real, question) =>
      real.replace("ax=0004", "ax=0A07").replace(
        "carry ax=0001",
        `${question.endsWith("clc") ? "no " : ""}carry ax=6B00`,
      ),
  }],
} satisfies Family;

/** INT 21h/38h, 65h and 66h, with NLSFUNC loaded on the real DOS. */
import { hex } from "../../../daemon/common/hex.ts";
import { codePage } from "../../../daemon/console/codepage.ts";
import { type Family, quoted, type Step } from "../family.ts";
import { forValues, hexes, shown } from "../steps.ts";

const SHARED = `
  clear:
    push cs
    pop es
    set di, scratch, cx, 100h, al, 0EEh
    rep stosb
    mov di, scratch
    ret
  ; The address of the routine that maps case is left out.
  %macro show_country 1
    show_bytes %1, 2
    show_characters %1 + 2, 13
    show_bytes %1 + 0Fh, 3
    show_characters %1 + 16h, 2
  %endmacro
  show_table:
    jc .done
    show cx
    show_bytes scratch, 1
    push ds
    lds si, [scratch + 1]
    lodsw
    ; The last ten weights are left out: the COUNTRY.SYS of MS-DOS 4.0 has stray bytes there.
    test ah, ah
    jz .whole
    sub ax, 10
  .whole: show_bytes si, ax
    pop ds
  .done: ret`;

/** Each with the code page that it has first. */
const COUNTRIES = [
  ...[1, 31, 32, 33, 34, 39, 41, 44, 46, 49, 61, 358, 3].map((country) => [country, 437]),
  ...[[2, 863], [45, 865], [47, 865], [351, 860]],
];

function information(country: number, page: number): Step {
  return [
    `country ${country} in code page ${page}`,
    `call clear\ntry 6501h, bx, ${page}, dx, ${country}, cx, 100h
    jc .done\nshow cx\nshow_bytes scratch, 7\nshow_country scratch + 7\n.done:`,
  ];
}

function table(kind: string, country: number, page: number): Step {
  return [
    `table ${kind} of country ${country} in code page ${page}`,
    `call clear\ntry ${kind}, bx, ${page}, dx, ${country}, cx, 5\ncall show_table`,
  ];
}

/** Compares each letter's weight with the next one's. */
function order(country: number, page: number, letters: string): Step {
  return [
    `order of ${shown(letters)} in country ${country}`,
    `call clear\ndos 6506h, bx, ${page}, dx, ${country}, cx, 5
    text si, ${quoted(letters)}\nles bx, [scratch + 1]\nadd bx, 2
    .next: lodsb\nes xlatb\nmov ah, al\nmov al, [si]\nes xlatb\ncmp ah, al\nje .same\nshow_if b, "<", ">"\njmp .on
    .same: say "="\n.on: cmp byte [si + 1], 0\njne .next`,
  ];
}

const STEPS: Step[] = [
  [
    "the current country",
    `call clear\ntry 3800h, dx, scratch\nshow ax, bx\nshow_country scratch
    show_bytes scratch + 18h, 12`,
  ],
  ...COUNTRIES.map(([country, page]) => information(country, page)),
  ...COUNTRIES.map(([country]) => information(country, 850)),
  information(999, 437),
  information(1, 999),
  information(-1, -1),
  ...forValues(
    "call 38h with",
    ["3831h, bx, 0", "38FFh, bx, 49", "38FFh, bx, 358", "38FEh, bx, 0"],
    (operands) => `call clear\ntry ${operands}, dx, scratch\njc .done\nshow bx\nshow_country scratch\n.done:`,
  ),
  ...forValues(
    "information in bytes:",
    hexes([0, 4, 5, 7, 12, 0x29, 0x2a]),
    (size) => `call clear\ntry 6501h, bx, -1, dx, -1, cx, ${size}\nshow cx\nshow_bytes scratch, 14`,
  ),
  ...["6502h", "6504h", "6505h", "6506h", "6507h"].map((kind) => table(kind, -1, -1)),
  ...["6502h", "6506h"].flatMap((kind) =>
    [[49, 437], [46, 437], [44, 437], [49, 850], [999, 437]]
      .map(([country, page]) => table(kind, country, page))
  ),
  table("6502h", 45, 865),
  order(34, 437, "n\xa4No\xa5za"),
  order(45, 865, "z\x91\x84\x9b\x94\x86y\x81"),
  order(358, 437, "z\x86\x84\x94a\x82e"),
  order(33, 437, "e\x82f\x87c"),
  ...forValues(
    "subfunction",
    hexes([0x6500, 0x6508, 0x6524, 0x6600, 0x6603, 0x6301]),
    (call) => `call clear\ntry ${call}, bx, -1, dx, -1, cx, 5`,
  ),
  ["a table in 4 bytes", "call clear\ntry 6502h, bx, -1, dx, -1, cx, 4"],
  ...[0x40, 0x60, 0x80, 0xa0, 0xc0, 0xe0].flatMap((first) => {
    const each = (code: string) =>
      `mov bl, ${first}\n.next: ${code}\ncall answer_byte\ninc bl\ntest bl, 1Fh\njnz .next`;
    return [
      [`capitals from ${first}`, each("invoke 21h, 6520h, dl, bl\nmov al, dl")],
      [
        `the case routine from ${first}`,
        `dos 3800h, dx, scratch\n${each("mov al, bl\ncall far [scratch + 12h]")}`,
      ],
    ] as const;
  }),
  ["capitalize bytes", 'text dx, "a", 82h, 0, "bc"\ntry 6521h, cx, 4\nshow_bytes dx, 5'],
  ["capitalize no bytes", 'text dx, "a"\ntry 6521h, cx, 0\nshow_bytes dx, 1'],
  ["capitalize a string", 'text dx, "a", 84h, 0, "b"\ntry 6522h\nshow_bytes dx, 4'],
  ...forValues("yes or no", [..."yYnNjx9"], (key) => `try 6523h, dx, "${key}"\nshow ax`),
  ["the code page", "try 6601h\nshow bx, dx"],
  ["an unknown code page", "try 6602h, bx, 999"],
  ["an unknown country", "try 38FFh, bx, 999, dx, -1"],
  [
    "set the country",
    `try 3831h, dx, -1\ncall clear\ntry 3800h, dx, scratch\nshow bx\nshow_country scratch
    invoke 21h, 6520h, dl, 82h\nshow dl\ntry 3801h, dx, -1`,
  ],
];

function conventions(currency: string, separators: string, format: string): string {
  return `'${currency.padEnd(5, "\0")}${[...separators].join("\0")}\0' ${format}`;
}

/** By the country's number as the answers have it: 38h's as a word, and 6501h's as bytes. */
const LATER: Record<string, string> = Object.fromEntries(
  ([
    [31, conventions("EUR", ".,-:", "020201")],
    [32, conventions("EUR", ".,/:", "020201")],
    [33, conventions("EUR", " ,.:", "030201")],
    [34, conventions("EUR", ".,/:", "030201")],
    [39, conventions("EUR", ".,/.", "000201")],
    [44, conventions("\x9c", ",./:", "000201")],
    [46, conventions("Kr", " ,-.", "030201")],
    [49, conventions("EUR", ".,.:", "020201")],
    [351, conventions("EUR", ".,/:", "030201")],
    [358, conventions("EUR", " ,..", "030201")],
  ] as const).flatMap((
    [code, later],
  ) => [[hex(code, 4), later], [hex(code & 0xff, 2) + hex(code >> 8, 2), later]]),
);

/** The upper half of a code page in Unicode's capitals, where it has them. */
function capitals(number: number): string {
  const { characters } = codePage(number);
  return [...characters.slice(0x80)].map((one, index) => {
    const capital = one.toUpperCase().length === 1 ? characters.indexOf(one.toUpperCase()) : -1;
    return hex(capital < 0 ? 0x80 + index : capital, 2);
  }).join("");
}

export default {
  cases: [
    { name: "load NLSFUNC", batch: "if exist A:\\NLSFUNC.EXE A:\\NLSFUNC A:\\COUNTRY.SYS" },
    { name: "country", shared: SHARED, steps: STEPS },
  ],
  differences: [{
    what:
      "Currencies, separators and clocks are those of later years: the euro, and a colon in German times.",
    why: "Users want today's conventions in their reports.",
    questions: /^country: (country \d+ in|call 38h|set the)/,
    change: (real) =>
      real.replace(
        /(?:bx=|012600)(\w{4}).*?\w{4} ('.{13}' \w{6})/,
        (all, code: string, old: string) => all.replace(old, () => LATER[code] ?? old),
      ),
  }, {
    what: "The table for file names, and that of code page 850, keep accents in capitals.",
    why: "Host files whose names differ in an accent are different files; DOS 5 also keeps them in 850.",
    answers: {
      "country: table 6504h of country -1 in code page -1": `ok cx=0005 04 ${capitals(437)}`,
      "country: table 6502h of country 49 in code page 850": `ok cx=0005 02 ${
        capitals(850).replace("EAEB98", "EAEB59")
      }`,
    },
  }, {
    what: "6301h fails.",
    why: "It belongs to the double-byte versions of DOS.",
    answers: { "country: subfunction 06301h": "error 0001" },
  }],
} satisfies Family;

/** INT 21h/01h to 0Ch: keys, edited lines and their echo. */
import { type Family, type ProbeCase, quoted, type Step } from "../family.ts";
import { forTexts, KEYBOARD_ROUTINES, shown } from "../steps.ts";

const SHARED = `${KEYBOARD_ROUTINES}
  LINE_BUFFER equ scratch
  ; Reads a line into a buffer of a size, which holds a previous line.
  %macro read_line 2
    text si, %1, %%end - %%start
    jmp %%end
    %%start: db %2
    %%end:
    set di, LINE_BUFFER, cx, 40h, al, "."
    rep stosb
    mov di, LINE_BUFFER
    times 2 movsb
    set si, %%start, cx, %%end - %%start
    rep movsb
    mov al, 13
    stosb
    call read_and_show
  %endmacro
  read_and_show:
    ; Echoes depend on the column.
    invoke 21h, 0200h, dl, 13
    invoke 21h, 0A00h, dx, LINE_BUFFER
    show_bytes LINE_BUFFER, 2
    show_characters LINE_BUFFER + 2, 10
    show_output
    ret
  on_break:
    say "int23"
    iret`;

const F1 = "~;", F2 = "~<", F3 = "~=", F4 = "~>", F5 = "~?", F6 = "~@", F7 = "~A", F8 = "~B";
const LEFT = "~K", RIGHT = "~M", INSERT = "~R", DELETE = "~S", UP = "~H";

const EDITS = [
  ...[
    "",
    "xy",
    "x\by",
    "\b\bx",
    "x\x7fy",
    "x\ty",
    "x\t\by",
    "\t\t\b",
    "x\x01y",
    "\x01\b",
    "x\x1by",
    "x\ny",
    "\nx",
    "x\n\n",
  ],
  ...["x\x1ay", "x\x06y", "x\x14\x15y", "\x14\b", "x\x17y", "\x82\xff", "x\x07", `x${UP}y`, `x${F8}y`],
  ...[
    F1,
    F1 + F1 + "x",
    RIGHT,
    F3,
    `x${F3}`,
    `xyz12345${F3}`,
    `${F2}d`,
    `${F2}a`,
    `${F2}z`,
    `${F2}c${F2}c`,
    `${F2}${F1}x`,
  ],
  ...[
    `${F4}d${F3}`,
    `${F4}z${F3}`,
    `${DELETE}${F3}`,
    `${F1}${DELETE}${DELETE}${F3}`,
    `${F3}${DELETE}\b${F3}`,
  ],
  ...[`${INSERT}x${F3}`, `${F1}${INSERT}x${F1}y${F3}`, `${INSERT}${INSERT}x${F3}`, `${INSERT}x\b${F3}`],
  ...[
    `${F1}${INSERT}\b${F3}`,
    `${F3}${LEFT}${LEFT}${F1}`,
    `xy${F5}${F3}`,
    `xy\x1b${F3}`,
    `x${F6}`,
    `x${F7}y`,
  ],
  ...[`1234567\b\b${F3}`, `${INSERT}x\x1by${F3}`, `${F1}\b\b${F1}`],
];

function typed(keys: string, code: string): string {
  return `text si, ${quoted(keys)}\ncall type\n${code}`;
}

function edit(keys: string, size: number, previous: string): Step {
  const question = `${shown(keys)} in ${size} bytes after ${shown(previous)}`;
  return [question, typed(`${keys}\r`, `read_line ${size}, ${quoted(previous)}`)];
}

const READS = ["0100h", "0600h", "0700h", "0800h"];
const DRAIN = ".drain: invoke 21h, 0600h, dl, 0FFh\njz .done\nshow al\njmp .drain\n.done: show_output";

function readKey(call: string): string {
  return `invoke 21h, ${call}, dl, 0FFh\nshow al`;
}

const KEYBOARD: Step[] = [
  [
    "no key",
    `call use_keyboard\nhook 23h, on_break\n${readKey("0B00h")}\n${
      readKey("0600h")
    }\nshow_if z, "none", "key"`,
  ],
  ...READS.flatMap((call) =>
    forTexts(
      `call ${call} on`,
      ["a", "\r", "\n", "\t", "\b", "\x1b", "\x01", "\x1a", "\xff", F1, "\x03x"],
      (keys) => `invoke 21h, 0200h, dl, 13\ntext si, ${keys}\ncall type\n${readKey(call)}\n${DRAIN}`,
    )
  ),
  ...forTexts(
    "status with",
    ["a", F1, "\x03x"],
    (keys) => `text si, ${keys}\ncall type\n${readKey("0B00h")}\n${DRAIN}`,
  ),
  ...["0C06h", "0C00h", "0C02h"].map((
    call,
  ): Step => [`call ${call}`, typed("ab", `${readKey(call)}\n${DRAIN}`)]),
  ...EDITS.map((keys) => edit(keys, 20, "abcdc")),
  ...[1, 2, 4].flatMap((size) =>
    ["", "xyz12", "xyz12\bq", F3, "\t\x01"].map((keys) => edit(keys, size, "ab"))
  ),
  edit(F3, 20, "a\tb\x01"),
  edit("x\x03y", 20, "ab"),
  ["a buffer of no bytes", 'read_line 0, "ab"'],
];

function redirected(name: string, input: string, steps: Step[]): ProbeCase {
  return { name: `${name} from ${shown(input)}`, input, shared: SHARED, steps };
}

function lines(input: string, count: number, size = 20): ProbeCase {
  const step = (_: unknown, index: number): Step => [`line ${index + 1}`, `read_line ${size}, "old"`];
  return redirected(`lines of ${size} bytes`, input, Array.from({ length: count }, step));
}

const WRITES = ["a", "\t", "a\tb", "\r\n", "\n", "\x1a", "a\x1ab", "\x07\b", "\x7f\xff", "\x03"];

const ODD_LINES = ["a\tb", "a\x01b", "a\bb", "a\x1bb", "a\x1ab"];
const ODD_INPUT = ODD_LINES.map((line) => `${line}\r\n`).join("");

export default {
  cases: [
    { name: "keyboard", shared: SHARED, steps: KEYBOARD },
    lines("one\r\ntwo\r\n\r\nfour\r\n", 4),
    lines("one\rtwo\r\r", 3),
    lines("toolong\r\nx\r\n", 2, 4),
    lines(ODD_INPUT, ODD_LINES.length),
    lines("one\ntwo\r\n", 1),
    ...READS.map((call) =>
      redirected(
        `call ${call}`,
        "a\r\n\t\x1a\x00",
        [..."123456"].map((n) => [`byte ${n}`, `${readKey(call)}\nshow_output`]),
      )
    ),
    redirected("status", "ab", [
      ["at the start", readKey("0B00h")],
      ["flush and read", readKey("0C08h")],
      ["the rest", `${readKey("0800h")}\n${readKey("0B00h")}\n${readKey("0600h")}\nshow_if z, "none", "key"`],
    ]),
    redirected("mixed calls", "one\r\ntwo\r\n", [
      ["line", 'read_line 20, ""'],
      ["handle", "try 3F00h, bx, 0, cx, 3, dx, scratch\nshow_characters scratch, ax"],
    ]),
    {
      name: "output",
      shared: SHARED,
      steps: [
        ...["0200h", "0600h"].flatMap((call) =>
          forTexts(`call ${call}`, WRITES, (text) =>
            `invoke 21h, 0200h, dl, 13\ntext si, ${text}
            .next: mov dl, [si]\ninvoke 21h, ${call}\ninc si\ncmp byte [si], 0\njne .next\nshow al\nshow_output`)
        ),
        ...forTexts(
          "string",
          ["", ...WRITES],
          (text) =>
            `invoke 21h, 0200h, dl, 13\ntext dx, ${text}, "$x$"\ninvoke 21h, 0900h\nshow al\nshow_output`,
        ),
      ],
    },
  ],
  differences: [{
    what: "Tabs are not turned into spaces in redirected output.",
    why: "Redirected bytes pass unchanged, and a Makefile needs its tabs.",
    questions: /^(output|keyboard: call 0100h|call 0100h)/,
    change: (real) => real.replace(/ {7,8}/, "\t").replace("al=20", "al=09"),
  }, {
    what: "^C is shown only on a terminal.",
    why: "It is no part of the program's output.",
    questions: /\{03\}/,
    change: (real) => real.replace("^C\r\n", ""),
  }, {
    what: "A redirected line is read and echoed as it is, without editing keys and without bells.",
    why: "Nobody types it.",
    answers: {
      "lines of 4 bytes from <toolong{0d}{0a}x{0d}{0a}>: line 1": "0403 'too\r......' '\rtoo\r'",
      ...Object.fromEntries(
        ODD_LINES.map((
          line,
          index,
        ) => [
          `lines of 20 bytes from ${shown(ODD_INPUT)}: line ${index + 1}`,
          `1403 '${line}\r......' '\r${line}\r'`,
        ]),
      ),
    },
  }, {
    what: "LF ends a redirected line too, and the LF of a CRLF goes with its line.",
    why: "Host text has LF alone.",
    answers: {
      "lines of 20 bytes from <one{0a}two{0d}{0a}>: line 1": "1403 'one\r......' '\rone\r'",
      "mixed calls from <one{0d}{0a}two{0d}{0a}>: handle": "ok 'two'",
    },
  }],
} satisfies Family;

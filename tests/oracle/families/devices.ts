/** Handles on character devices, IOCTL, and Ctrl-C. */
import { type Family, quoted, type Step } from "../family.ts";
import { forValues, hexes, KEYBOARD_ROUTINES, shown } from "../steps.ts";

const NAMES = ["NUL", "CON", "AUX", "PRN", "CLOCK$", "COM2", "LPT2", "FILE"];

function onEach(label: string, code: string, names = NAMES): Step[] {
  return names.map((
    name,
  ) => [`${label} of ${name}`, `open "${name}", 3D02h\npush bx\n${code}\npop bx\ndos 3E00h`]);
}

const INFORMATION = "try 4400h\nshow dx";

const CONTROL: Step[] = [
  ...onEach("information", INFORMATION),
  ...hexes([0x20, 0xa0, 0x00, 0x40, 0xff, 0x120]).flatMap((bits) =>
    onEach(`set ${bits} in the information`, `try 4401h, dx, ${bits}\n${INFORMATION}`, [
      "NUL",
      "CON",
      "PRN",
      "FILE",
    ])
  ),
  ...onEach("control data", "try 4402h, cx, 1, dx, scratch\ntry 4403h, cx, 1, dx, scratch", [
    "NUL",
    "CON",
    "FILE",
  ]),
  ...onEach("input status", "try 4406h\nshow al", ["NUL", "CON", "CLOCK$", "FILE"]),
  ...onEach("output status", "try 4407h\nshow al", ["NUL", "CON", "FILE"]),
  ...onEach("input status at the end", "dos 4202h, cx, 0, dx, 0\ntry 4406h\nshow al\ntry 4407h\nshow al", [
    "FILE",
  ]),
  ...onEach("remoteness", "try 440Ah\nand dx, 8080h\nshow dx"),
  ...onEach("seek", "try 4200h, cx, 0, dx, 5\nshow dx, ax\ntry 4202h, cx, 0, dx, 0\nshow dx, ax"),
  ...onEach("set the time", "try 5701h, cx, 1, dx, 21h", ["NUL", "CON"]),
  ...onEach("commit", "try 6800h", ["NUL", "CON"]),
  ...onEach("lock", "try 5C00h, cx, 0, dx, 0, si, 0, di, 1", ["NUL", "CON"]),
  ...onEach("read", `try 3F00h, cx, 6, dx, scratch\nshow ax\n${INFORMATION}`, ["NUL", "CLOCK$"]),
  ...onEach("write", `text dx, "a", 1Ah, "b"\ntry 4000h, cx, 3\nshow ax\n${INFORMATION}`, ["NUL", "FILE"]),
  ...onEach("write nothing", "try 4000h, cx, 0\nshow ax", ["NUL", "CON"]),
  ...forValues(
    "the wrong way with mode",
    ["3D00h", "3D01h"],
    (mode) => `open "NUL", ${mode}\ntry 3F00h, cx, 1, dx, scratch\ntry 4000h\ndos 3E00h`,
  ),
  ...forValues("standard handle", ["3", "4"], (handle) => `mov bx, ${handle}\n${INFORMATION}`),
  ...forValues(
    "a closed handle in call",
    hexes([0x4400, 0x4401, 0x4402, 0x4406, 0x4407, 0x440a, 0x440c]),
    (call) => `try ${call}, bx, 19, cx, 0, dx, 0`,
  ),
  ...forValues("call", hexes([0x4412, 0x44ff]), (call) => `try ${call}, bx, 0`),
];

function reads(keys: string, sizes: number[], mode = "0"): Step {
  const each = sizes.map((size) => `try 3F00h, cx, ${size}, dx, scratch\nshow_characters scratch, ax`);
  return [
    `${shown(keys)} in reads of ${sizes} with mode ${mode}`,
    `text si, ${quoted(keys)}\ncall type\nopen "CON", 3D02h\ndos 4400h\nxor dh, dh\nor dl, ${mode}\ndos 4401h
    ${each.join("\n")}\ndos 3E00h`,
  ];
}

const CONSOLE: Step[] = [
  reads("ab\r", [9]),
  reads("\r", [9]),
  reads("ab\rc\r", [9, 9]),
  reads("abc\r", [2, 2, 2]),
  reads("ab\r", [3, 9]),
  reads("ab\r", [0, 1, 1, 1, 1]),
  reads("a\r\x1ab\b", [3, 2], "20h"),
  reads("a~;", [3], "20h"),
];

/** Each is how a child's INT 23h handler returns. The child then ends with errorlevel 5, if it still runs. */
const HANDLERS = ["iret", "stc\niret", "clc\nretf", "stc\nretf", "stc\nretf 2", "mov ax, 4C09h\nint 21h"];

function interrupted(handler: string): string {
  return `mov dx, handler\nmov ax, 2523h\nint 21h\nmov ah, 8\nint 21h\nmov ax, 4C05h\nint 21h\nhandler: ${handler}`;
}

const BREAKS = HANDLERS.map((handler, index): Step => [
  `a handler that ends with ${shown(handler)}`,
  `${index === 0 ? "call use_keyboard" : ""}\ntext si, 3, "x"\ncall type\nrun "CHILD${index}.COM"\nshow ax
  invoke 21h, 0C00h`,
]);

export default {
  cases: [
    { name: "control", files: { "FILE": "abc" }, steps: CONTROL },
    { name: "console", shared: KEYBOARD_ROUTINES, steps: CONSOLE },
    {
      name: "break",
      files: Object.fromEntries(
        HANDLERS.map((handler, index) => [`CHILD${index}.COM`, { source: interrupted(handler) }]),
      ),
      shared: KEYBOARD_ROUTINES,
      steps: BREAKS,
    },
  ],
  differences: [{
    what: "IOCTL says that NUL is at its end even before it is read.",
    why: "A program whose input is /dev/null must see that it has ended.",
    answers: {
      "control: information of NUL": "ok dx=8084",
      "control: input status of NUL": "ok al=00",
      "control: write of NUL": "ok ax=0003 ok dx=8084",
    },
  }],
} satisfies Family;

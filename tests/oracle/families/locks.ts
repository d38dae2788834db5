import type { Case, Family, Step } from "../family.ts";
import { REPORTING } from "../open_modes.ts";

const SHARED = `${REPORTING}
  file: db "A.TXT", 0
  first: dw 0
  second: dw 0
  ; Opens a file of 20 bytes twice, in the modes in AL and AH.
  open_both: push ax
    invoke 21h, 3E00h, bx, [first]
    invoke 21h, 3E00h, bx, [second]
    dos 3C00h, cx, 0, dx, file
    xchg bx, ax
    put "0123456789abcdefghij"
    dos 3E00h
    pop cx
    mov al, cl
    call .open
    mov [first], ax
    mov al, ch
    call .open
    mov [second], ax
    ret
  .open: mov ah, 3Dh
    dos ax, dx, file
    ret
  %macro region 4
    attempt %1, bx, [%2], cx, (%3) >> 16, dx, (%3) & 0FFFFh, si, (%4) >> 16, di, (%4) & 0FFFFh
  %endmacro
  %define take region 5C00h,
  %define give region 5C01h,
  ; A read or write of a count of bytes at a position, and the position after it.
  %macro move 4
    dos 4200h, bx, [%2], cx, 0, dx, %3
    set ax, %1, cx, %4
    call transfer
  %endmacro
  transfer: attempt ax, dx, scratch
    jc .where
    show ax
  .where: dos 4201h, cx, 0, dx, 0
    show ax
    ret
  size: dos 4202h, bx, [first], cx, 0, dx, 0
    show ax
    ret`;

/** Each step starts with two handles, of which the first has locked bytes 5 to 9. */
function probe(name: string, modes: [number, number], steps: Step[]): Case {
  const start = `mov ax, ${modes[1] << 8 | modes[0]}\ncall open_both\ntake first, 5, 5`;
  const open = "mov word [first], -1\nmov word [second], -1";
  return {
    name,
    shared: SHARED,
    steps: steps.map(([question, code], i) => [question, `${i === 0 ? open : ""}\n${start}\n${code}`]),
  };
}

const REGIONS = [[0, 5], [0, 6], [5, 5], [6, 2], [9, 4], [10, 4], [0, 20], [7, 0], [5, 0], [2, 0], [12, 0]];

function overRegions(verb: string, code: (start: number, length: number) => string): Step[] {
  return REGIONS.map(([start, length]) => [`${verb} ${length} at ${start}`, code(start, length)]);
}

function sweep(handle: string): Step[] {
  return [
    ...overRegions("lock", (start, length) => `take ${handle}, ${start}, ${length}`),
    ...overRegions("unlock", (start, length) => `give ${handle}, ${start}, ${length}`),
    ...overRegions("read", (start, length) => `move 3F00h, ${handle}, ${start}, ${length}`),
    ...overRegions("write", (start, length) => `move 4000h, ${handle}, ${start}, ${length}\ncall size`),
  ];
}

const READ = "move 3F00h, second, 5, 1";

const cases: Case[] = [
  probe("the same handle", [0x42, 0x42], sweep("first")),
  probe("another handle", [0x42, 0x42], sweep("second")),
  probe("a reader's lock", [0x40, 0x42], sweep("second")),
  probe("two readers", [0x40, 0x40], sweep("second")),
  probe("compatibility mode", [0x02, 0x02], sweep("second")),
  probe("INT 24h", [0x02, 0x02], [
    ["the handler", `hook 24h, .handler\njmp .over\n.handler: show ah, al\njmp critical_error\n.over:`],
    ["read", READ],
    ["write", "move 4000h, second, 5, 1"],
    ["ignore", `mov byte [critical_reply], 0\n${READ}`],
  ]),
  probe("edges", [0x42, 0x42], [
    ["past the end", "take first, 100, 10\ntake second, 105, 1\nmove 3F00h, second, 100, 1"],
    ["a read that the end cuts short", "take first, 22, 10\nmove 3F00h, second, 15, 10"],
    ["a write that would grow into it", "take first, 22, 10\nmove 4000h, second, 15, 10\ncall size"],
    ["a write of nothing past it", "take first, 22, 2\nmove 4000h, second, 30, 0\ncall size"],
    ["a write of nothing before it", "take first, 1000, 2\nmove 4000h, second, 15, 0\ncall size"],
    ["nothing at the start", "give first, 5, 5\ntake first, 0, 0\ntake second, 99, 1\ngive first, 0, 0"],
    ["high offsets", "take first, 0F0000000h, 10\ntake second, 0F0000009h, 1\ntake second, 0F000000Ah, 1"],
    [
      "to the last byte",
      "take first, 10, 0FFFFFFF6h\ntake second, 0FFFFFFFFh, 1\ngive first, 10, 0FFFFFFF6h",
    ],
    ["beyond the last byte", "take first, 20, 0FFFFFFFFh\ntake second, 30, 1\ntake second, 0, 1"],
    ["nothing, locked and unlocked", "take first, 15, 0\ntake second, 15, 1\ngive first, 15, 0"],
    ["neighbours stay apart", `take first, 10, 5\ngive first, 5, 10\ngive first, 10, 5\n${READ}`],
    ["unlocked twice", `give first, 5, 5\ngive first, 5, 5\n${READ}`],
    ["closed", `dos 3E00h, bx, [first]\n${READ}`],
    [
      "through a duplicate",
      `dos 4500h, bx, [first]\nxchg ax, [first]\nxchg bx, ax\ndos 3E00h\n${READ}
      move 3F00h, first, 5, 1\ngive first, 5, 5\n${READ}`,
    ],
    ["subfunction 2", "region 5C02h, first, 0, 1"],
    ["a bad handle", "attempt 5C00h, bx, 19, cx, 0, dx, 0, si, 0, di, 1"],
    ["a device", 'open "NUL", 3D42h\nattempt 5C00h, cx, 0, dx, 0, si, 0, di, 1\ndos 3E00h'],
  ]),
];

export default { cases } satisfies Family;

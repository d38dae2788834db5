import type { Case, Difference, Family, Step } from "../family.ts";
import { REPORTING } from "../open_modes.ts";

const SHARED = `${REPORTING}
  file: db "A.TXT", 0
  ; BX is a handle, in the mode in AL, on a new file of 10 bytes.
  fresh: push ax
    dos 3C00h, cx, 0, dx, file
    xchg bx, ax
    put "0123456789"
    dos 3E00h
    pop ax
    mov ah, 3Dh
    dos ax, dx, file
    xchg bx, ax
    ret
  close_all: mov bx, 5
  .next: invoke 21h, 3E00h
    inc bx
    cmp bx, 40
    jb .next
    ret
  ; Adds AX if the call has succeeded.
  result: jc .done
    show ax
  .done: ret
  where: dos 4201h, cx, 0, dx, 0
    show dx, ax
    ret
  size: dos 4202h, cx, 0, dx, 0
    show dx, ax
    ret
  ; Points ES:DI at the SFT entry of the handle in BX.
  entry: push bx
    invoke 2Fh, 1220h
    movzx bx, byte [es:di]
    invoke 2Fh, 1216h
    pop bx
    ret
  run_child: push cs
    pop es
    run "HANDLES.COM"
    show al
    ret`;

/** Its errorlevel has a bit for each of the handles 5 to 12 that is open. */
const HANDLES = `mov bx, 12
  .next: mov ax, 4400h
  int 21h
  cmc
  adc cl, cl
  dec bx
  cmp bx, 5
  jae .next
  mov al, cl
  mov ah, 4Ch
  int 21h`;

/** Each step starts with a new A.TXT open for reading and writing in BX. */
function probe(name: string, steps: Step[]): Case {
  return {
    name,
    shared: SHARED,
    files: { "SUB/": "", "OLD.TXT": "old", "HANDLES.COM": { source: HANDLES } },
    steps: steps.map(([question, code]) => [question, `mov al, 2\ncall fresh\n${code}\ncall close_all`]),
  };
}

const hexadecimal = (value: number) => `${value.toString(16).toUpperCase()}h`;

function over(values: number[], label: string, code: (value: number) => string): Step[] {
  return values.map((value) => [`${label} ${hexadecimal(value)}`, code(value)]);
}

const PATHS = [
  "OLD.TXT",
  "NEW.TXT",
  "SUB",
  "NOSUB\\NEW.TXT",
  "OLD.TXT\\X",
  "",
  "*.TXT",
  "SUB\\",
  "Q:X",
  "NUL",
];
const TIDY = 'call close_all\ntext dx, "NEW.TXT"\ninvoke 21h, 4100h';
const ON_HANDLES = [0x3e00, 0x3f00, 0x4000, 0x4200, 0x4400, 0x4500, 0x4600, 0x5700, 0x5701, 0x6800];

function seek(whence: number, offset: number): string {
  return `attempt ${0x4200 | whence}, cx, ${offset >>> 16}, dx, ${offset & 0xffff}`;
}

const cases: Case[] = [
  probe(
    "open",
    over(
      [0, 1, 2, 3, 5, 7, 8, 0x0a, 0x42, 0x50, 0x60, 0x70, 0x80, 0xc2],
      "in mode",
      (mode) => `attempt_path "OLD.TXT", ${0x3d00 | mode}\ncall result`,
    ),
  ),
  ...[0x3c00, 0x3d00, 0x3d02, 0x5b00].map((call) =>
    probe(
      hexadecimal(call),
      PATHS.map((path) => [`'${path}'`, `attempt_path "${path}", ${call}, cx, 0\ncall result\n${TIDY}`]),
    )
  ),
  ...["OLD.TXT", "NEW.TXT", "SUB", "NUL"].map((path) =>
    probe(
      `extended open of ${path}`,
      over(
        [0x00, 0x01, 0x02, 0x03, 0x10, 0x11, 0x12, 0x13, 0x20, 0x21, 0x101],
        "with action",
        (action) =>
          `text si, "${path}"\nattempt 6C00h, bx, 2, cx, 0, dx, ${action}\njc .end\nshow ax, cx\n.end: ${TIDY}`,
      ),
    )
  ),
  ...[5 + 1, 19, 20, 0xffff].map((handle) =>
    probe(
      `handle ${handle}`,
      over(ON_HANDLES, "call", (call) => `attempt ${call}, bx, ${handle}, cx, 7, dx, scratch`),
    )
  ),
  probe(
    "seek",
    [0, 1, 2, 3].flatMap((whence) =>
      [0, 4, 100, -1, -20, 0x7fffffff].map((offset): Step => [
        `${offset} from ${whence}`,
        `dos 4200h, cx, 0, dx, 3\n${seek(whence, offset)}\ncall where
        attempt 3F00h, cx, 4, dx, scratch\ncall result`,
      ])
    ),
  ),
  ...[0, 1, 2].map((access) =>
    probe(
      `access ${access}`,
      [0x3f00, 0x4000].flatMap((call) =>
        [[0, 0], [4, 0], [20, 0], [4, 1], [8, 5], [10, 1], [20, 2]].map(([position, count]): Step => [
          `${hexadecimal(call)} of ${count} at ${position}`,
          `dos 3E00h\nmov al, ${access}\ncall fresh\ndos 4200h, cx, 0, dx, ${position}
          attempt ${call}, cx, ${count}, dx, file\ncall result\ncall where\ncall size
          mov dword [file], "A.TX"\nmov word [file + 4], "T"`,
        ])
      ),
    )
  ),
  probe("duplicates", [
    ["share the position", `dos 4500h\nshow ax\npush ax\n${seek(0, 4)}\npop bx\ncall where`],
    ["outlive the first", "dos 4500h\npush ax\ndos 3E00h\npop bx\ncall size"],
    [
      "take the lowest handle",
      "dos 4500h\nmov cx, bx\nxchg bx, ax\ndos 4500h\nxchg bx, cx\ndos 3E00h\nmov bx, cx\ndos 4500h\nshow ax",
    ],
    ["run out", "mov cx, 20\n.more: invoke 21h, 4500h\nloop .more\nattempt 4500h\nattempt 3D00h, dx, file"],
    ["onto a closed handle", "attempt 4600h, cx, 10\nmov bx, 10\ncall size"],
    [
      "onto an open handle",
      'push bx\nopen "OLD.TXT", 3D00h\nmov cx, bx\npop bx\nattempt 4600h\nmov bx, cx\ncall size',
    ],
    ["onto itself", "attempt 4600h, cx, bx\nattempt 4202h, cx, 0, dx, 0"],
    ["past the table", "attempt 4600h, cx, 20"],
    ["close twice", "attempt 3E00h\nattempt 3E00h"],
  ]),
  probe("two handles", [
    ["see growth", 'push bx\nopen "A.TXT", 3D02h\ncall size\nput "more"\npop bx\ncall size'],
    ["see truncation", 'push bx\nopen "A.TXT", 3D02h\ndos 4000h, cx, 0\npop bx\ncall size'],
    ["see a create", 'push bx\nopen "A.TXT", 3C00h\npop bx\ncall size'],
    [
      "see data",
      'push bx\nopen "A.TXT", 3D02h\nput "ab"\npop bx\ndos 3F00h, cx, 4, dx, scratch\nshow_characters scratch, 4',
    ],
  ]),
  probe("time", [
    ["set and get", "attempt 5701h, cx, 1234h, dx, 2345h\ndos 5700h\nshow cx, dx"],
    [
      "outlasts a write",
      'dos 5701h, cx, 1234h, dx, 2345h\nput "x"\ndos 3E00h\nopen "A.TXT", 3D00h\ndos 5700h\nshow cx, dx',
    ],
    [
      "through a reader",
      'dos 3E00h\nopen "A.TXT", 3D00h\nattempt 5701h, cx, 1234h, dx, 2345h\ndos 3E00h\nopen "A.TXT", 3D00h\ndos 5700h\nshow cx, dx',
    ],
    [
      "of an old file",
      'open "OLD.TXT", 3D02h\ndos 5700h\nshow cx, dx\ndos 3E00h\nopen "OLD.TXT", 3D00h\ndos 5700h\nshow cx, dx',
    ],
    ["of a device", 'open "NUL", 3D02h\nattempt 5701h, cx, 1234h, dx, 2345h\ndos 5700h\nshow cx, dx'],
    ["subfunction 8", "attempt 5708h"],
  ]),
  probe("information", [
    ["before a write", "dos 4400h\nshow dl"],
    ["after a write", 'put "x"\ndos 4400h\nshow dl'],
    ["after a write of nothing", "dos 4000h, cx, 0\ndos 4400h\nshow dl"],
    ["after a create", 'open "NEW.TXT", 3C00h\ndos 4400h\nshow dl'],
    ["after a commit", 'put "x"\nattempt 6800h\ndos 4400h\nshow dl'],
    ["input status", "dos 4406h\nshow al\ncall size\ndos 4406h\nshow al"],
    ["output status", "dos 4407h\nshow al"],
    ["commit of a device", 'open "NUL", 3D02h\nattempt 6800h'],
    ["seek in a device", `open "NUL", 3D02h\n${seek(0, 5)}\nshow dx, ax`],
    ["read of a device for writing", 'open "NUL", 3D01h\nattempt 3F00h, cx, 1, dx, scratch'],
    ["write to a device for reading", 'open "NUL", 3D00h\nattempt 4000h, cx, 1, dx, scratch'],
  ]),
  probe("inheritance", [
    ["plain", 'open "OLD.TXT", 3D00h\ncall run_child'],
    ["private", 'open "OLD.TXT", 3D80h\ncall run_child'],
    ["a private device", 'open "NUL", 3D80h\ncall run_child'],
    ["a private handle's duplicate", 'open "OLD.TXT", 3D80h\ndos 4500h\ncall run_child'],
    [
      "private in the SFT",
      'open "OLD.TXT", 3DC0h\ncall entry\nmov ax, [es:di + 2]\nmov dx, [es:di + 5]\nshow ax, dx',
    ],
    ["made private in the SFT", "call entry\nor word [es:di + 5], 1000h\ncall run_child"],
    [
      "made public in the SFT",
      'open "OLD.TXT", 3D80h\ncall entry\nand word [es:di + 5], ~1000h\ncall run_child',
    ],
  ]),
  probe("handle count", [
    ...over([0, 19, 20, 21, 40], "set to", (count) => `attempt 6700h, bx, ${count}\nmov ax, [32h]\nshow ax`),
    ["use handle 30", "attempt 4600h, cx, 30\nattempt 6700h, bx, 25\nattempt 6700h, bx, 31"],
    ["back to 20", "attempt 6700h, bx, 20\nmov ax, [32h]\nmov dx, [34h]\nshow ax, dx"],
  ]),
  probe(
    "temporary",
    ["SUB", "SUB\\", "NOSUB\\", ""].map((path) => [
      `in '${path}'`,
      `text si, "${path}"\npush ds\npop es\nmov di, scratch\nmov cx, 8\nrep movsb
      attempt 5A00h, cx, 0, dx, scratch\ncall result\nshow_characters scratch, ${path.length}`,
    ]),
  ),
];

const differences: Difference[] = [
  {
    what: "Forcing a handle onto itself (46h) does nothing.",
    why: "DOS 4 closes the handle and fails; later versions leave it open.",
    answers: { "duplicates: onto itself": "ok ok" },
  },
  {
    what: "A time that is set with 5701h outlasts later writes through the handle.",
    why: "Later versions keep it, and packers rely on that.",
    answers: { "time: outlasts a write": "cx=1234 dx=2345" },
  },
];

export default { cases, differences } satisfies Family;

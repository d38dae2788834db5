import type { Case, Difference, Family, Step } from "../family.ts";
import { MODES, REPORTING } from "../open_modes.ts";

const SHARED = `${REPORTING}
  file: db "A.TXT", 0
  other: db "B.TXT", 0
  held: dw 0
  fcb: times 40 db 0
  hold: mov ah, 3Dh
    mov dx, file
    int 21h
    expect_flag nc
    mov [held], ax
    ret
  release: invoke 21h, 3E00h, bx, [held]
    ret
  ; Makes the call in AX, and closes the handle that it gives.
  open_again: mov dx, file
  open_at_dx: attempt ax, cx, 0
    jc .done
    xchg bx, ax
    invoke 21h, 3E00h
  .done: ret
  pair: push ax
    call hold
    pop ax
    mov al, ah
    mov ah, 3Dh
    call open_again
    jmp release
  ; A.TXT is there again, with 4 bytes, and B.TXT is not.
  renew: invoke 21h, 4100h, dx, other
    invoke 21h, 4301h, cx, 0, dx, file
    dos 3C00h, cx, 0, dx, file
    xchg bx, ax
    put "data"
    dos 3E00h
    ret
  ; Makes the FCB call in AH, with B.TXT as the new name.
  on_fcb: push ax
    push cs
    pop es
    invoke 21h, 2900h, si, file, di, fcb
    invoke 21h, 2900h, si, other, di, fcb + 16
    pop ax
    mov dx, fcb
    int 21h
    show al
    ret
  ; Has CALL.COM make the call in AX; its errorlevel is the extended error.
  in_child: mov [tail + 1], ax
    push cs
    pop es
    mov [block + 4], cs
    text dx, "CALL.COM"
    dos 4B00h, bx, block
    dos 4D00h
    show ax
    ret
  tail: db 2, 0, 0, 13
  block: dw 0, tail, 0, 5Ch, 0, 6Ch, 0`;

const CALL = `mov ax, [81h]
  mov dx, file
  mov di, other
  xor cx, cx
  int 21h
  mov al, 0
  jnc .end
  mov ah, 59h
  xor bx, bx
  int 21h
  .end: mov ah, 4Ch
  int 21h
  file: db "A.TXT", 0
  other: db "B.TXT", 0`;

function probe(name: string, steps: Step[]): Case {
  return { name, files: { "A.TXT": "data", "CALL.COM": { source: CALL } }, shared: SHARED, steps };
}

function pairs(modes: typeof MODES): Step[] {
  return modes.flatMap((first) =>
    modes.map((second): Step => [
      `${first.name}, then ${second.name}`,
      `mov ax, ${second.mode << 8 | first.mode}\ncall pair`,
    ])
  );
}

/** Does something to a file that is open, in each mode. */
function whileOpen(name: string, code: string, modes = MODES): Case {
  return probe(
    name,
    modes.map(({ name, mode }) => [name, `call renew\nmov al, ${mode}\ncall hold\n${code}\ncall release`]),
  );
}

const READERS = MODES.filter(({ mode }) => (mode & 3) === 0);
const COMPATIBLE = MODES.slice(0, 3);
const DELETE = "attempt 4100h, dx, file";
const RENAME = "push cs\npop es\nattempt 5600h, dx, file, di, other";
const PROTECT = "attempt 4301h, cx, 1, dx, file";
const USE_HANDLE =
  "mov bx, [held]\nattempt 4202h, cx, 0, dx, 0\nshow ax\nattempt 4000h, cx, 1\nattempt 3E00h";

function withReply(reply: number, code: string): string {
  return `mov al, 12h\ncall hold\nmov byte [critical_reply], ${reply}\n${code}
    mov byte [critical_reply], FAIL\ncall release`;
}

const cases: Case[] = [
  probe("two opens", pairs(MODES)),
  probe("two opens of a read-only file", [["protect", PROTECT], ...pairs(READERS)]),
  whileOpen("create", "mov ax, 3C00h\ncall open_again"),
  whileOpen("create new", "mov ax, 5B00h\ncall open_again"),
  ...[0x0002, 0x2002, 0x0042].map((mode) =>
    whileOpen(
      `extended open in mode ${mode.toString(16)}`,
      `mov bx, ${mode}\nmov si, file\nmov dx, 1\nmov ax, 6C00h\ncall open_at_dx`,
    )
  ),
  whileOpen("delete", DELETE),
  whileOpen("rename", RENAME),
  whileOpen("set attributes", PROTECT),
  whileOpen("get attributes", "attempt 4300h, dx, file\nshow cx"),
  whileOpen("FCB open", "mov ah, 0Fh\ncall on_fcb\ninvoke 21h, 1000h, dx, fcb"),
  whileOpen("FCB delete", "mov ah, 13h\ncall on_fcb"),
  whileOpen("FCB rename", "mov ah, 17h\ncall on_fcb"),
  whileOpen("the handle after a delete", `${DELETE}\n${USE_HANDLE}`, COMPATIBLE),
  whileOpen("the handle after a rename", `${RENAME}\n${USE_HANDLE}`, COMPATIBLE),
  whileOpen("the handle after new attributes", `${PROTECT}\n${USE_HANDLE}`, COMPATIBLE),
  ...Object.entries({ opens: 0x3d02, creates: 0x3c00, deletes: 0x4100, renames: 0x5600, protects: 0x4301 })
    .map(([verb, call]) => whileOpen(`a child ${verb}`, `mov ax, ${call}\ncall in_child`)),
  probe(
    "a program that is open",
    MODES.map(({ name, mode }) => [
      name,
      `open "CALL.COM", ${0x3d00 | mode}
    mov [held], bx
    exec_block {0, 30h}
    attempt_path "CALL.COM", 4B00h
    call release`,
    ]),
  ),
  probe("INT 24h", [
    ["ignore", withReply(0, "mov ax, 3D00h\ncall open_again")],
    ["abort in a child", withReply(2, "mov ax, 3D02h\ncall in_child")],
    [
      "retry twice",
      `hook 24h, .handler
      ${withReply(1, "mov ax, 3D00h\ncall open_again")}
      hook 24h, critical_error
      jmp .over
      .replies: db 3
      .handler: show ah, al
      dec byte [cs:.replies]
      jnz critical_error
      mov byte [cs:critical_reply], FAIL
      jmp critical_error
      .over:`,
    ],
    [
      "the extended error in the handler",
      `hook 24h, .handler
      ${withReply(3, "mov ax, 3D00h\ncall open_again")}
      hook 24h, critical_error
      jmp .over
      .handler: show_last_error
      jmp critical_error
      .over:`,
    ],
  ]),
  probe("the end of a claim", [
    ["a child's handle", "mov ax, 3D12h\ncall in_child\nmov ax, 3D12h\ncall open_again"],
    [
      "a duplicate keeps it",
      `mov al, 12h\ncall hold\ndos 4500h, bx, [held]\npush ax\ncall release
      mov ax, 3D40h\ncall open_again\npop word [held]\ncall release\nmov ax, 3D40h\ncall open_again`,
    ],
    [
      "an FCB",
      `mov ah, 0Fh\ncall on_fcb\nmov ax, 3D42h\ncall open_again\nmov ax, 3D02h\ncall open_again
      invoke 21h, 1000h, dx, fcb\nmov ax, 3D42h\ncall open_again`,
    ],
    ["an FCB that is left open", `mov ah, 0Fh\ncall on_fcb\n${DELETE}`],
  ]),
];

const READER = "(compatible|deny-write|deny-none) read";

const differences: Difference[] = [
  {
    what: 'Compatibility mode lives with "deny write" and "deny none" while both sides only read.',
    why: "DOS 7 does so, and tools that run side by side read the same files.",
    questions: new RegExp(`^(two opens: ${READER}, then |a program that is open: )${READER}$`),
    change: () => "ok",
  },
  {
    what: "An FCB opens a file for reading where others allow no more than that.",
    why: "An FCB cannot say that it will only read, and tools that run side by side read the same files.",
    answers: { "FCB open: deny-write read": "al=00", "FCB open: deny-none read": "al=00" },
  },
  {
    what: "Deleting a file that is in use fails with error 5, not 2.",
    why: '"File not found" would tell a tool that the file is gone.',
    questions: /^delete: /,
    change: (real) => real.replace("error 0002", "error 0005"),
  },
  {
    what: "A process that renames its own open file, or sets its attributes, keeps its handles.",
    why: "Nothing is lost by that on a host file, and programs written without SHARE rely on it.",
    questions: /^the handle after (a rename|new attributes)/,
    change: (_, question) =>
      `ok ok ax=0004 ${question.endsWith(" read") ? "error 0005 last ax=0005 bh=03 bl=03 ch=01" : "ok"} ok`,
  },
];

export default { cases, differences } satisfies Family;

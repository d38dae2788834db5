import type { Case, Difference, Family, Step } from "../family.ts";
import { REPORTING } from "../open_modes.ts";

const SHARED = `${REPORTING}
  file: db "A.TXT", 0
  other: db "B.TXT", 0
  ; A.TXT is there, with the attributes in CX, and B.TXT is not.
  fresh: push cx
    call remove
    open "A.TXT", 3C00h
    put "data"
    dos 3E00h
    pop cx
    dos 4301h, dx, file
    ret
  remove: mov dx, other
    call .one
    mov dx, file
  .one: invoke 21h, 4301h, cx, 0
    invoke 21h, 4100h
    ret
  attributes: mov dx, file
  attributes_at_dx: attempt 4300h
    jc .done
    show cx
  .done: ret
  close_result: jc .done
    xchg bx, ax
    dos 3E00h
  .done: ret`;

const BITS = [0x00, 0x01, 0x02, 0x04, 0x07, 0x08, 0x10, 0x20, 0x27, 0x40, 0x80];
const KEPT = [0x00, 0x01, 0x02, 0x04, 0x20];

function probe(name: string, steps: Step[]): Case {
  return { name, shared: SHARED, files: { "SUB/": "", "OLD.TXT": "old" }, steps };
}

function over(name: string, values: number[], code: (value: number) => string): Case {
  return probe(name, values.map((value) => [`${value.toString(16).padStart(2, "0")}h`, code(value)]));
}

/** Does something to a file with each of the attributes that last, and shows what it has then. */
function after(name: string, code: string): Case {
  return over(name, KEPT, (value) => `mov cx, ${value}\ncall fresh\n${code}\ncall attributes`);
}

function throughHandle(code: string): string {
  return `attempt 3D02h, dx, file\njc .end\nxchg bx, ax\n${code}\ndos 3E00h\n.end:`;
}

const PATHS = ["OLD.TXT", "NEW.TXT", "SUB", "SUB\\", "NOSUB\\X", "OLD.TXT\\", "*.TXT", "", ".", "..", "NUL"];

const cases: Case[] = [
  over(
    "set on a file",
    BITS,
    (bits) => `mov cx, 20h\ncall fresh\nattempt 4301h, cx, ${bits}\ncall attributes`,
  ),
  over(
    "set on a directory",
    BITS,
    (bits) => `on_path "SUB", 4301h, cx, 0\nattempt 4301h, cx, ${bits}\ncall attributes_at_dx`,
  ),
  over(
    "create",
    BITS.filter((bits) => bits !== 0x08),
    (bits) => `call remove\nattempt 3C00h, cx, ${bits}, dx, file\ncall close_result\ncall attributes`,
  ),
  over(
    "create over a plain file",
    KEPT,
    (bits) => `mov cx, 0\ncall fresh\nattempt 3C00h, cx, ${bits}\ncall close_result\ncall attributes`,
  ),
  after("create over", "attempt 3C00h, cx, 0\ncall close_result"),
  after("open and close", throughHandle("")),
  after("read", throughHandle("dos 3F00h, cx, 2, dx, scratch")),
  after("write", throughHandle('put "x"')),
  after("write nothing", throughHandle("dos 4000h, cx, 0")),
  after("set the time", throughHandle("dos 5701h, cx, 1234h, dx, 2345h")),
  after("delete", "attempt 4100h"),
  after(
    "rename there and back",
    "push ds\npop es\nattempt 5600h, di, other\nattempt 5600h, dx, other, di, file",
  ),
  probe("a new read-only file", [[
    "takes writes",
    "call remove\ndos 3C00h, cx, 1, dx, file\nxchg bx, ax\nattempt 4000h, cx, 2\ndos 3E00h\ncall attributes",
  ]]),
  probe("get", PATHS.map((path) => [`'${path}'`, `text dx, "${path}"\ncall attributes_at_dx`])),
  probe("set", PATHS.map((path) => [`'${path}'`, `attempt_path "${path}", 4301h, cx, 0`])),
  probe("subfunction", [["2", 'attempt_path "OLD.TXT", 4302h']]),
];

const differences: Difference[] = [{
  what: "Setting a directory's attributes with the directory bit among them succeeds.",
  why: "Programs of the Windows 95 years write back the attributes that they have read.",
  answers: { "set on a directory: 10h": "ok ok cx=0010" },
}];

export default { cases, differences } satisfies Family;

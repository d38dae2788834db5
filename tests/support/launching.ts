import assert from "node:assert/strict";
import { resident } from "./dos_programs.ts";
import { ROOT, type RunOptions, Workspace } from "./workspace.ts";

const EXIT_WITH_AL = "mov ah, 4Ch\nint 21h";
const BUMP = "mov ax, 0C900h\nint 2Fh";

/** Creates the file `up`, by which a test knows that the program runs. */
const ANNOUNCE = `pusha
  mov ah, 3Ch
  xor cx, cx
  mov dx, .name
  int 21h
  xchg bx, ax
  mov ah, 3Eh
  int 21h
  popa
  jmp .done
  .name: db "up", 0
  .done:`;

const COPY = `again: mov ah, 3Fh
  xor bx, bx
  mov cx, 8000h
  mov dx, 4000h
  int 21h
  jc failed
  xchg cx, ax
  jcxz copied
  mov ah, 40h
  inc bx
  int 21h
  jc failed
  cmp ax, cx
  je again
  failed: mov ax, 4C01h
  int 21h
  copied:`;

/** Small programs for the tests of the launch path, by name. */
export const PROGRAMS = {
  hi: `mov ah, 9\nmov dx, text\nint 21h\nret\ntext: db "hi", 10, "$"`,
  cat: `${COPY}\nret`,
  /** Announces itself, then copies. */
  upcat: `start: ${ANNOUNCE}\n${COPY}\nret`,
  spin: `start: ${ANNOUNCE}\njmp $`,
  flood: "again: mov ah, 40h\nmov bx, 1\nmov cx, 8000h\nint 21h\njmp again",
  /** Writes its command tail and a line feed, and exits with the tail's length. */
  tail: `movzx bx, byte [80h]
    mov byte [81h + bx], 10
    lea cx, [bx + 1]
    mov dx, 81h
    mov bx, 1
    mov ah, 40h
    int 21h
    mov al, [80h]
    ${EXIT_WITH_AL}`,
  /** Stays resident with a counter, which the `bump` programs raise and exit with; without it they give 0. */
  counter: resident(
    "2F",
    `cmp ax, 0C900h
    jne chain
    inc byte [cs:count]
    mov al, [cs:count]
    iret
    chain: jmp far [cs:old]
    count: db 0`,
  ),
  bump: `${BUMP}\n${EXIT_WITH_AL}`,
  bumpwait: `${BUMP}\npush ax\nstart: ${ANNOUNCE}\n${COPY}\npop ax\n${EXIT_WITH_AL}`,
  bumpbad: `${BUMP}\nud2`,
};

const SHELL_FUNCTIONS = `
poll() { for _ in $(seq 1200); do eval "$1" && return; sleep 0.05; done; echo "never: $1" >&2; exit 99; }
await_up() { poll '[ -e up ]'; rm up; }
daemon_pid() { dosd status | sed -n 's/^running, pid //p'; }
newest_daemon() { pgrep -n -f "/main[.][jt]s $DOSD_SOCKET$"; }
is_gone() { ! grep -qv ') Z' /proc/$1/stat 2>/dev/null; }
ROOT='${ROOT.replace(/\/$/, "")}'
`;

/** A workspace with some of the `PROGRAMS`, in which bash scripts run. */
export class LaunchWorkspace extends Workspace {
  constructor(...programs: (keyof typeof PROGRAMS)[]) {
    super();
    for (const name of programs) this.assemble(`${name}.com`, PROGRAMS[name]);
  }

  /** Runs a script, with `poll CONDITION` and the like, and compares all that it writes to both streams. */
  expect(script: string, expected: string | RegExp, options?: RunOptions): void {
    const { bytes } = this.sh(`exec 2>&1\n${SHELL_FUNCTIONS}${script}`, options);
    const output = new TextDecoder().decode(bytes).replaceAll("\r", "").replaceAll(this.dir, ".").trimEnd();
    if (typeof expected === "string") assert.equal(output, expected);
    else assert.match(output, expected);
  }

  /** As `expect`, with a daemon and a config.toml (in `dosd/`) of the script's own. */
  expectAlone(script: string, expected: string | RegExp, options?: RunOptions): void {
    const own =
      `export DOSD_SOCKET=$PWD/run/socket XDG_CONFIG_HOME=$PWD; rm -rf dosd; mkdir dosd; trap 'dosd stop' EXIT`;
    this.expect(`${own}\n${script}`, expected, options);
  }

  /** Whether this machine lets the tests run that command. */
  allows(line: string): boolean {
    return this.sh(line).status === 0;
  }
}

import { deepEqual, equal, match } from "node:assert/strict";
import { Workspace } from "../support/workspace.ts";

const WIDTHS = [16, 32];
const TIERS = ["jit", "interpreter"];

function program(width: number, name: string): string {
  return `%define WIDTH ${width}\n%include "dpmi/${name}.asm"`;
}

/** A client whose `code` runs in protected mode. */
function client(width: number, code: string): string {
  return `%define WIDTH ${width}\n%include "dpmi/client.inc"\nmain:\n${code}`;
}

function run(workspace: Workspace, ...args: string[]) {
  const { status, stdout, stderr } = workspace.dos(["--timeout", "60", ...args]);
  return { status, stdout, stderr };
}

for (
  const name of [
    "descriptors",
    "memory",
    "pages",
    "pointers",
    "switches",
    "exceptions",
    "irq",
    "translation",
    "watchpoints",
  ]
) {
  for (const width of WIDTHS) {
    Deno.test(`DPMI ${name}, ${width}-bit client`, () => {
      const workspace = new Workspace();
      workspace.assemble("t.com", program(width, name));
      const expected = { status: 0, stdout: name === "translation" ? "translated" : "", stderr: "" };
      for (const tier of TIERS) deepEqual(run(workspace, "--cpu", tier, "t.com"), expected, tier);
    });
  }
}

const GREEDY_CHILD = `
  mov bx, 100h
  xor cx, cx
  dpmi 0501h
  mov cx, 100
  dpmi 0000h
  set_handler 0205h, 1Ch, main
  set_handler 0205h, 61h, main
`;

for (const width of WIDTHS) {
  Deno.test(`a ${width}-bit client runs a child of the other width, which is cleaned up`, () => {
    const workspace = new Workspace();
    workspace.assemble("parent.com", program(width, "parent"));
    workspace.assemble(
      "child.com",
      client(48 - width, `cli\n${GREEDY_CHILD}\nmov al, [82h]\nmov ah, 4Ch\nint 21h`),
    );
    deepEqual(run(workspace, "parent.com"), { status: "x".charCodeAt(0), stdout: "parent", stderr: "" });
  });
}

Deno.test("Ctrl-C goes up to a protected-mode handler", () => {
  const workspace = new Workspace();
  for (const width of WIDTHS) {
    workspace.assemble("t.com", program(width, "break"));
    equal(run(workspace, "--keys", "<Ctrl+C>k", "t.com").status, 0);
  }
});

Deno.test("an unhandled fault prints the registers", () => {
  const workspace = new Workspace();
  workspace.assemble("t.com", client(32, "mov esi, 0CAFE0123h\nmov al, [esi]"));
  const { status, stderr } = run(workspace, "t.com");
  equal(status, 125);
  match(stderr, /esi=CAFE0123/);
  match(stderr, /^dos: .*T\.COM.*(general protection|stack) fault/im);
});

Deno.test("a child's unhandled fault ends the child alone", () => {
  const workspace = new Workspace();
  workspace.assemble("parent.com", program(32, "parent"));
  workspace.assemble("child.com", client(32, `cli\n${GREEDY_CHILD}\nud2`));
  const { status, stdout, stderr } = run(workspace, "parent.com");
  deepEqual({ status, stdout }, { status: 125, stdout: "parent" });
  equal(stderr.match(/CHILD\.COM: invalid opcode/gi)?.length, 3);
});

Deno.test("a bad pointer in a call is the client's own fault", () => {
  const workspace = new Workspace();
  workspace.assemble(
    "t.com",
    client(32, "set_handler 0203h, 0Dh, passed\nmov edi, 80000000h\ndpmi 0500h\nrequire c"),
  );
  deepEqual(run(workspace, "t.com"), { status: 0, stdout: "", stderr: "" });
});

Deno.test("a handler that keeps faulting ends with a report of the first fault", () => {
  const workspace = new Workspace();
  workspace.assemble(
    "t.com",
    client(
      32,
      `set_handler 0203h, 0, .again
    set_handler 0203h, 6, .again
    mov esi, 1234h
    xor ecx, ecx
    div cl
    .again: inc esi
    ud2`,
    ),
  );
  const { status, stderr } = run(workspace, "t.com");
  equal(status, 125);
  match(stderr, /esi=00001234[^]*divide .* at \w{4}:\w{8} \(F6 F1: div cl.*\n.*nested too deeply/);
});

Deno.test("programs that need ring 0 or VCPI are told so", () => {
  const workspace = new Workspace();
  workspace.assemble("ring0.com", client(32, "lgdt [regs]"));
  match(run(workspace, "ring0.com").stderr, /LGDT needs ring 0/);
  const ask = (status: number) => `mov ax, 0DE00h\nint 67h\nmov ax, 4C00h + ${status}\nint 21h`;
  workspace.assemble("needs.com", ask(1));
  match(run(workspace, "needs.com").stderr, /asked for VCPI/);
  workspace.assemble("asks.com", ask(0));
  equal(run(workspace, "asks.com").stderr, "");
});

Deno.test("a client may jump to the host's INT 21h handler to end, with no frame", () => {
  const workspace = new Workspace();
  const code = "save_handler 0204h, 21h, regs\npush -1\npush -1\nmov ax, 4C07h\njmp far [regs]";
  workspace.assemble("t.com", client(32, code));
  deepEqual(run(workspace, "t.com"), { status: 7, stdout: "", stderr: "" });
});

Deno.test("a resident client serves later commands of its session", () => {
  const workspace = new Workspace();
  workspace.assemble("tsr.com", program(32, "resident"));
  workspace.assemble("ask.com", "int 60h\nmov ah, 4Ch\nint 21h");
  workspace.assemble("other.com", program(16, "descriptors"));
  const { stdout, stderr } = workspace.sh(
    "dos tsr.com; dos ask.com; echo $?; dos other.com; dos ask.com; echo $?",
  );
  deepEqual({ stdout, stderr }, { stdout: "1\n2\n", stderr: "" });
});

Deno.test("a resident client that is unloaded by ending its PSP can be loaded there again", () => {
  const workspace = new Workspace();
  const stay = `mov es, [psp_selector]
    lar ax, [es:2Ch]
    require z
    mov bl, 61h
    mov cx, [real_segment]
    dpmi 0201h
    mov dx, 800h
    dos 3100h`;
  const unload = `mov ax, 3561h
      int 21h
      mov word [es:0Ah], ended
      mov [es:0Ch], cs
      mov [es:16h], cs
      mov bx, es
      mov ah, 50h
      int 21h
    ended: mov ax, 4C00h
      int 21h`;
  workspace.assemble("tsr.com", client(16, stay));
  workspace.assemble("unload.com", unload);
  workspace.write("twice.bat", "@tsr\r\n@unload\r\n@tsr\r\n");
  deepEqual(run(workspace, "twice.bat"), { status: 0, stdout: "", stderr: "" });
});

Deno.test("raw switches into a resident client nest, from real mode and from under another client", () => {
  const workspace = new Workspace(), ask = "int 60h\nmov ah, 4Ch\nint 21h";
  workspace.assemble("real.com", ask);
  for (const width of WIDTHS) {
    workspace.assemble("tsr.com", program(width, "raw_resident"));
    workspace.assemble("client.com", client(48 - width, ask));
    const { stdout, stderr } = workspace.sh("dos tsr.com; dos real.com; echo $?; dos client.com; echo $?");
    deepEqual({ stdout, stderr }, { stdout: "2\n4\n", stderr: "" });
  }
});

Deno.test("the state to save has a size, and a routine that returns", () => {
  const workspace = new Workspace();
  for (const width of WIDTHS) {
    const body = `mov ax, 0305h
      int 31h
      mov [routine], xdi
      mov [routine + ${width / 8}], si
      push ax
      mov al, 0
      mov xdi, buffer
      call far ${width === 32 ? "dword" : "word"} [routine]
      pop ax
      mov ah, 4Ch
      int 21h
      routine times 6 db 0
      buffer times 4 db 0`;
    workspace.assemble("t.com", client(width, body));
    deepEqual(workspace.sh("dos t.com; echo $?").stdout, "4\n");
  }
});

Deno.test("a child inherits an environment that its parent has moved to extended memory", () => {
  const workspace = new Workspace();
  for (const width of WIDTHS) {
    workspace.assemble(
      "t.com",
      client(
        width,
        `mov xbx, 1
        dos 4800h
        mov fs, ax
        mov dword [fs:0], 'A=up'
        mov fs, [psp_selector]
        mov [fs:2Ch], ax
        mov xdx, shell
        mov xbx, block
        mov [block + 4], ds
        dos 4B00h
        jmp passed
        shell db 'Z:\\COMMAND.COM', 0
        tail db 11, '/c echo %A%'
        block dw ${width === 32 ? "tail, 0" : "0, tail"}, 0`,
      ),
    );
    deepEqual(run(workspace, "t.com"), { status: 0, stdout: "up\r\n", stderr: "" });
  }
});

Deno.test("parent and child each have the first sixteen descriptors to themselves", () => {
  const workspace = new Workspace();
  const claim = (base: number) =>
    `mov bx, 0Fh\ndpmi 000Dh\ndpmi_fails 000Dh, 8011h\nxor cx, cx\nmov dx, ${base}\ndpmi 0007h`;
  workspace.assemble("child.com", client(16, `${claim(2)}\njmp passed`));
  workspace.assemble(
    "t.com",
    client(
      32,
      `${claim(1)}
      mov edx, child
      mov ebx, block
      dos 4B00h
      dos 4D00h
      expect al, 0
      mov bx, 0Fh
      dpmi 0006h
      expect dx, 1
      jmp passed
      child db "CHILD.COM", 0
      block dq 0`,
    ),
  );
  deepEqual(run(workspace, "t.com"), { status: 0, stdout: "", stderr: "" });
});

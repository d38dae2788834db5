import assert from "node:assert/strict";
import { resident } from "../support/dos_programs.ts";
import { ShellWorkspace } from "../support/shell.ts";
import { Tmux } from "../support/tmux.ts";
import { Workspace } from "../support/workspace.ts";

const work = new ShellWorkspace({
  "Long Name.txt": "contents\r\n",
  "spin.bat": "@echo off\necho spinning\n:again\ngoto again",
  "wait.bat": "@echo off\nwait\necho went on",
});
work.assemble("wait.com", 'mov dx, text\nmov ah, 9\nint 21h\nmov ah, 8\nint 21h\nret\ntext: db "waiting$"');

/** A server that is ending may still hold its socket, so each has a folder of its own. */
function openTerminal(): Tmux {
  const terminal = new Tmux(new Workspace(), 80, 50);
  terminal.enter(`cd '${work.dir}'`);
  return terminal;
}

async function atPrompt(): Promise<Tmux> {
  const terminal = openTerminal();
  terminal.enter("dos -e 'PROMPT=dos$g'; echo status $?");
  await terminal.see(/dos>$/m);
  return terminal;
}

Deno.test("the prompt edits, remembers and completes", async () => {
  using terminal = await atPrompt();
  terminal.press("cho", "Space", "acx", "BSpace", "Left", "b", "Home", "e", "Enter");
  await terminal.see(/dos>echo abc\nabc$/m);
  terminal.press("junk", "C-u", "type", "Space", "lo", "Tab", "Enter");
  await terminal.see(/^dos>type "Long Name.txt"\ncontents$/m);
  terminal.press("Up", "Up", "d", "Enter");
  await terminal.see(/^abcd$/m);
  terminal.enter(`echo ${"x".repeat(150)}y>long`);
  terminal.enter("exit 3");
  await terminal.see(/^status 3$/m);
  assert.equal(work.read("long"), `${"x".repeat(150)}y\r\n`);
});

Deno.test("Ctrl-C ends a line, a command or a batch file, but not the shell", async () => {
  using terminal = await atPrompt();
  terminal.type("half");
  await terminal.see(/half/);
  terminal.press("C-c");
  await terminal.see(/half\^C\n+dos>$/m);
  terminal.enter("call wait.bat");
  await terminal.see(/waiting/);
  terminal.press("C-c");
  await terminal.see(/Terminate batch job/);
  terminal.press("n");
  await terminal.see(/went on/);
  terminal.enter("spin");
  await terminal.see(/spinning/);
  terminal.press("C-c");
  await terminal.see(/spinning[^]*Terminate batch job/);
  terminal.press("y");
  await terminal.see(/\?y\n+dos>$/m);
  terminal.press("C-d");
  await terminal.see(/^status 0$/m);
});

Deno.test("Ctrl-C ends a batch file that the host started, by SIGINT", async () => {
  using terminal = openTerminal();
  terminal.enter("dos -c 'command /c wait.bat'");
  await terminal.see(/waiting/);
  terminal.press("C-c");
  await terminal.see(/^\$$/m);
  terminal.enter("echo status $?");
  await terminal.see(/^status 130$/m);
  assert.doesNotMatch(terminal.screen(), /went on/);
});

Deno.test("COPY CON reads up to Ctrl-Z", async () => {
  using terminal = await atPrompt();
  terminal.enter("copy con typed.txt");
  terminal.enter("one");
  await terminal.see(/^one$/m);
  terminal.press("F6", "Enter");
  await terminal.see(/1 file\(s\) copied/);
  assert.equal(work.read("typed.txt"), "one\r\n");
});

Deno.test("a resident DOSKEY supplies the prompt's lines", async () => {
  work.assemble(
    "keys.com",
    resident(
      "2F",
      `cmp ah, 48h
      jne .chain
      cmp al, 10h
      mov al, 1
      jne .done
      mov bx, dx
      mov byte [bx + 1], 6
      mov dword [bx + 2], "exit"
      mov word [bx + 6], " 9"
      xor ax, ax
      .done: iret
      .chain: jmp far [cs:old]`,
    ),
  );
  using terminal = await atPrompt();
  terminal.enter("keys");
  await terminal.see(/status 9$/m);
});

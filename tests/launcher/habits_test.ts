import assert from "node:assert/strict";
import { LaunchWorkspace } from "../support/launching.ts";
import { Workspace } from "../support/workspace.ts";

function workspaceWith(source: string): Workspace {
  const workspace = new Workspace();
  workspace.assemble("p.com", `%include "console.inc"\n${source}`);
  return workspace;
}

Deno.test("a program outlives a standard error that is closed or full, and hears of the failure", () => {
  const workspace = workspaceWith(`mov si, 100
    again: call_int 21h, 4000h, 2, 1, 80h
    jc failed
    test ax, ax
    jz failed
    exit 1
    failed: dec si
    jnz again
    say 'done'
    exit`);
  for (const redirection of ["2>&-", "2>/dev/full"]) {
    const { stdout, status } = workspace.sh(`dos --timeout 30 p.com ${redirection}`);
    assert.deepEqual([stdout, status], ["done", 0]);
  }
});

Deno.test("a read of standard output fails at once, be it a pipe or a socket", () => {
  for (const count of [1, 10]) {
    const workspace = workspaceWith(`call_int 21h, 3F00h, 1, ${count}, 1000h
      adc al, 40
      mov ah, 4Ch
      int 21h`);
    assert.equal(workspace.sh("set -o pipefail; dos --timeout 30 p.com | cat").status, 47);
    assert.equal(workspace.dos(["--timeout", "30", "p.com"]).status, 47);
  }
});

Deno.test("SIGINT reaches INT 23h in a program that makes only file calls", () => {
  for (const call of ["4000h, 1, 3, 100h", "4E00h, 0, 0, 80h"]) {
    const workspace = workspaceWith(`call_int 21h, 2523h, 0, 0, handler
      call_int 21h, 4000h, 2, 1, newline
      again: call_int 21h, ${call}
      jmp again
      handler: exit 42
      newline: db 10`);
    const { status } = workspace.sh(`set -m; mkfifo ready
      dos --timeout 30 p.com >/dev/null 2>ready & exec 3<ready
      read -r -u3; kill -INT $!; wait $!`);
    assert.equal(status, 42);
  }
});

Deno.test("a hard limit on file size binds the caller who has it, and no other", () => {
  const workspace = new Workspace();
  workspace.write("big", new Uint8Array(9 << 20));
  const { stdout, stderr } = workspace.sh(`dosd stop >/dev/null
    (ulimit -f 8192; dos --timeout 30 copy big limited >/dev/null; echo $?)
    dos --timeout 30 copy big free >/dev/null; echo $?
    (ulimit -f 8192; dos --timeout 30 copy big limited >/dev/null; echo $?)
    cmp big free; ls`);
  assert.equal(stdout, "1\n0\n1\nbig\nfree\n", "COPY removes the file that did not fit");
  assert.equal(stderr, "Insufficient disk space\r\n".repeat(2));
});

Deno.test("COPY to a full device leaves the device alone", () => {
  const workspace = new Workspace();
  workspace.write("a", "text");
  const { stdout } = workspace.sh("ln -s /dev/full full; dos --timeout 30 copy a full >&2; echo $?; ls");
  assert.equal(stdout, "1\na\nfull\n");
});

Deno.test("a write of no bytes cuts standard output only where the program has moved back in it", () => {
  const cut = "call_int 21h, 4000h, 1, 0, 0", rewind = "call_int 21h, 4200h, 1, 0, 1";
  for (
    const [source, redirection, expected] of [
      [`${cut}\nsay 'new'`, ">>", "oldnew"],
      [`${rewind}\n${cut}\nsay 'new'`, ">>", "oldnew"],
      [`say 'new'\n${rewind}\n${cut}`, ">", "n"],
    ]
  ) {
    const workspace = workspaceWith(`${source}\nexit`);
    const { stdout } = workspace.sh(`printf old >log; dos --timeout 30 p.com ${redirection}log; cat log`);
    assert.equal(stdout, expected);
  }
});

Deno.test("under >> a program starts at the file's end", () => {
  const workspace = workspaceWith("call_int 21h, 4201h, 1, 0, 0\nmov ah, 4Ch\nint 21h");
  assert.equal(workspace.sh("printf old >log; dos --timeout 30 p.com >>log").status, 3);
});

Deno.test("CON cuts no line of piped input short", () => {
  const lines = [127, 128, 4096, 10000].map((length) => "x".repeat(length));
  const { stdout } = new Workspace().dos(["--timeout", "60", "type", "con"], { stdin: lines.join("\n") });
  assert.equal(stdout, lines.join("\r\n"));
});

Deno.test("the first dos says on a terminal, and only there, that it is installing", () => {
  const work = new LaunchWorkspace();
  work.write("bin/npm", "#!/bin/sh\nexit 1\n");
  work.expect(
    `chmod +x bin/npm; PATH=$PWD/bin:$PATH; mkdir -p fresh/launcher
    cp -r "$ROOT/shim" fresh; cp "$ROOT/launcher/runtime.sh" fresh/launcher
    script -qec 'fresh/shim/dos ver' /dev/null | grep -c '^dos: installing Deno'; fresh/shim/dos ver`,
    /^1\ndos: cannot install Deno.*$/,
  );
});

import assert from "node:assert/strict";
import { Workspace } from "../support/workspace.ts";

const READS = {
  "3Fh": "call_int 21h, 3F00h, 0, 1, 80h\n mov al, [80h]",
  "08h": "call_int 21h, 0800h",
};

/** Interrupts p.com while it waits for a pipe, and then, once it has answered, sends a byte. */
function interrupt(source: string, options = ""): string {
  const workspace = new Workspace();
  workspace.assemble("p.com", `%include "console.inc"\n${source}`);
  return workspace.sh(`set -m; mkfifo in out; exec 3<>in
    dos --timeout 30 ${options} p.com <in >out & exec 4<out
    read -r -u4 line; sleep 0.2; kill -INT $!
    read -r -u4 line; printf x >&3; wait $!; echo "$line $?"`).stdout;
}

for (const [name, read] of Object.entries(READS)) {
  Deno.test(`Ctrl-C in a wait of ${name} for a pipe goes through INT 23h, and the read goes on`, () => {
    const source = `call_int 21h, 2523h, 0, 0, handler
      say 'ready', 10
      ${read}
      mov ah, 4Ch
      int 21h
      handler: say 'caught', 10
      iret`;
    for (const options of ["", "--text"]) assert.equal(interrupt(source, options), "caught 120\n");
  });
}

Deno.test("with no handler it ends the program by SIGINT", () => {
  assert.equal(interrupt(`say 'ready', 10\n${READS["3Fh"]}\nexit`), " 130\n");
});

import assert from "node:assert/strict";
import { probe } from "../../support/probe.ts";
import { Workspace } from "../../support/workspace.ts";

Deno.test("after a seek with 64 bits a program reads and writes past 4 GiB", () => {
  const workspace = new Workspace();
  workspace.write("big", "head");
  Deno.truncateSync(workspace.path("big"), 2 ** 32 + 100);
  probe(
    `%macro long_seek 3
    set dword [scratch], %3, dword [scratch + 4], %2
    invoke 21h, 7142h, cl, %1, dx, scratch
    %endmacro
    invoke 21h, 3D02h, dx, name
    mov bx, ax
    long_seek 2, -1, -102
    expect dword [scratch], -2
    expect dword [scratch + 4], 0
    invoke 21h, 4000h, cx, 4, dx, name
    expect ax, 4
    invoke 21h, 4201h, cx, 0, dx, 0
    expect ax, 2
    long_seek 1, -1, -3
    invoke 21h, 3F00h, cx, 2, dx, scratch
    expect word [scratch], 'IG'
    long_seek 0, 1, 200
    invoke 21h, 4000h, cx, 1, dx, name
    long_seek 0, -1, -1
    expect_flag c
    expect ax, 25
    long_seek 3, 0, 0
    expect ax, 1
    invoke 21h, 4200h, cx, 0, dx, 0
    invoke 21h, 3F00h, cx, 4, dx, scratch
    expect dword [scratch], 'head'
    ---
    name: db 'BIG', 0`,
    { workspace },
  );
  assert.equal(Deno.statSync(workspace.path("big")).size, 2 ** 32 + 201);
});

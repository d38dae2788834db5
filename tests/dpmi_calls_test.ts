import { deepEqual } from "node:assert/strict";
import { Workspace } from "./support/workspace.ts";

function assertPasses(workspace: Workspace, source: string): void {
  workspace.assemble("t.com", source);
  const { status, stdout, stderr } = workspace.dos(["--timeout", "60", "t.com"]);
  deepEqual({ status, stdout, stderr }, { status: 0, stdout: "", stderr: "" });
}

for (const width of [16, 32]) {
  Deno.test(`a ${width}-bit client's bad arguments get the specified errors`, () => {
    assertPasses(new Workspace(), `%define WIDTH ${width}\n%include "dpmi/refusals.asm"`);
  });

  Deno.test(`a ${width}-bit client shares and locks a named block with its child`, () => {
    const workspace = new Workspace();
    workspace.assemble("child.com", `%define CHILD\n%define WIDTH ${48 - width}\n%include "dpmi/shared.asm"`);
    assertPasses(workspace, `%define WIDTH ${width}\n%include "dpmi/shared.asm"`);
  });
}

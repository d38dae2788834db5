import assert from "node:assert/strict";
import { Tmux } from "../support/tmux.ts";
import { Workspace } from "../support/workspace.ts";

Deno.test("another shell's CLS, a form feed and then the BIOS, clears the terminal and stays inline", async () => {
  const workspace = new Workspace();
  workspace.assemble(
    "p.com",
    `%include "console.inc"
    say 'before', 13, 10, 12
    call_int 10h, 0600h, 0700h, 0, 184Fh
    call_int 10h, 0200h, 0, 0, 0
    say 'after'
    call_int 16h, 0
    exit`,
  );
  using tmux = new Tmux(workspace);
  tmux.enter("dos p.com");
  await tmux.see(/^after\s*$/);
  assert.equal(tmux.format("#{alternate_on}"), "0");
  tmux.press("Space");
  await tmux.see(/^after\s*\$\s*$/);
});

Deno.test("at the prompt a critical error asks, and Retry, Fail and Abort do as they say", async () => {
  const workspace = new Workspace();
  workspace.assemble("p.com", `%include "console.inc"\ncall_int 21h, 4000h, 4, 1, 0\nsay 'went on'\nexit`);
  using tmux = new Tmux(workspace);
  tmux.enter("dos -e 'PROMPT=dos$g'");
  await tmux.see(/^dos>/m);
  tmux.enter("p");
  await tmux.see(/Abort, Retry, Fail\?\s*$/);
  tmux.press("r");
  await tmux.see(/Fail\?R[^]*Fail\?\s*$/);
  tmux.press("f");
  await tmux.see(/Fail\?F\s*went on\s*dos>\s*$/);
  tmux.enter("p");
  await tmux.see(/Fail\?\s*$/);
  tmux.press("a");
  await tmux.see(/Fail\?A\s*dos>\s*$/);
});

Deno.test("DIR /P waits after each screenful", async () => {
  const workspace = new Workspace();
  for (let i = 10; i < 40; i++) workspace.write(`f${i}.txt`, "");
  using tmux = new Tmux(workspace);
  tmux.enter("dos dir /p '*.txt'");
  await tmux.see(/Directory of[^]*F10[^]*Press any key[ .a-z]*\s*$/);
  assert.doesNotMatch(tmux.screen(), /F39/);
  tmux.press("Space");
  await tmux.see(/F39[^]*30 file/);
});

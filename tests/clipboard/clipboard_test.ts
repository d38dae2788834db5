import assert from "node:assert/strict";
import { Display } from "../support/display.ts";
import { assembleProbe, probe } from "../support/probe.ts";
import { Tmux } from "../support/tmux.ts";
import { TEST_ENV, Workspace } from "../support/workspace.ts";

const ABSENT = "invoke 2Fh, 1700h\nexpect ax, 1700h";
const work = new Workspace();
assembleProbe(
  work,
  "put.com",
  `invoke 2Fh, 1701h
  invoke 2Fh, 1702h
  invoke 2Fh, 1703h, dx, 7, bx, words, si, 0, cx, 100
  expect ax, 1
  invoke 2Fh, 1708h
  ---
  words: db "Gr", 81h, "n", 13, 10, "$(x)", 0, "beyond"`,
);
assembleProbe(
  work,
  "get.com",
  `invoke 2Fh, 1700h
  expect ax, 0A03h
  invoke 2Fh, 1701h
  expect ax, 1
  invoke 2Fh, 1701h
  expect ax, 0
  invoke 2Fh, 1704h, dx, 2
  expect ax, 0
  invoke 2Fh, 1704h, dx, 7
  push ax
  invoke 2Fh, 1705h, dx, 7, bx, scratch
  pop cx
  invoke 21h, 4000h, bx, 1, dx, scratch`,
);

Deno.test("text goes to and comes from an X11 clipboard, through xclip", async () => {
  await using display = await Display.start();
  const env = { DISPLAY: display.name };
  assert.equal(work.dos(["put"], { env }).status, 0);
  const pasted = work.sh("until xclip -selection clipboard -o 2>/dev/null; do sleep 0.02; done", { env });
  assert.equal(new TextDecoder().decode(pasted.bytes), "Grün\n$(x)");
  assert.equal(work.dos(["get"], { env }).stdout, "Gr\x81n\r\n$(x)\0");
});

Deno.test("Wayland's tools come first, and a sandbox or --no-clipboard starts none", () => {
  work.write("bin/wl-paste", "#!/bin/sh\n: >asked; printf 'a\\nb €'");
  Deno.chmodSync(work.path("bin/wl-paste"), 0o755);
  const env = { WAYLAND_DISPLAY: "none", PATH: `${work.path("bin")}:${TEST_ENV.PATH}` };
  for (const option of ["--sandbox", "--no-clipboard"]) {
    probe(`${ABSENT}\ninvoke 2Fh, 1704h, dx, 7`, { workspace: work, args: [option], env });
  }
  assert.throws(() => work.read("asked"));
  assert.equal(work.dos(["get"], { env }).stdout, "a\r\nb ?\0");
});

Deno.test("without a desktop a terminal gets OSC 52, and without either there is no clipboard", async () => {
  probe(ABSENT);
  using tmux = new Tmux(work);
  tmux.command("set", "-s", "set-clipboard", "on");
  tmux.enter("dos put; echo status $?");
  await tmux.see(/status 0/);
  assert.equal(tmux.command("show-buffer"), "Grün\n$(x)");
});

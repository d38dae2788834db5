/** Loading VDDs, and NTVDM's three calls. */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { assembleProbe, probe, writeVdd } from "../support/probe.ts";
import { ROOT, Workspace } from "../support/workspace.ts";

const CALLS = `
  %macro register 2-3 ''
  jmp %%go
  %%module: db %1, 0
  %%dispatch: db %2, 0
  %%init: db %3, 0
  %%go: set esi, %%module, ebx, %%dispatch, edi, %%init, ax, ds
  %ifidn %3, ''
  set ax, 0, di, 0
  %endif
  mov es, ax
  db 0C4h, 0C4h, 58h, 0
  %endmacro
  %define unregister db 0C4h, 0C4h, 58h, 1
  %define dispatch db 0C4h, 0C4h, 58h, 2`;

const COUNTER = `
  Init(vdm) { vdm.state(() => ({ n: 0 })).n = 100; },
  Next(vdm) { vdm.regs.cx = ++vdm.state(() => ({ n: 0 })).n; },
  Mode(vdm) { vdm.regs.cx = vdm.cpuMode.length; vdm.regs.dx = vdm.memory.u16(vdm.regs.linear("ds", 0)); },
  Throw() { throw new Error("out of paper"); }`;

function withCounter(path = "foo"): Workspace {
  const workspace = new Workspace();
  writeVdd(workspace, path, "vdm.hookPorts(0x300, 0x300, { readByte: () => 7 });", COUNTER);
  return workspace;
}

function failureOf(workspace: Workspace, source: string, args: string[]): string {
  assembleProbe(workspace, "p.com", source);
  const { status, stderr } = workspace.dos(["--timeout", "60", ...args, "p.com"]);
  assert.equal(status, 125);
  assert.match(stderr, /^dos: .*\n$/);
  return stderr;
}

Deno.test("the example's client gets its digest from the example VDD", () => {
  const workspace = new Workspace(), example = join(ROOT, "examples/vdd"), stdin = "dosd ".repeat(20_000);
  assert.equal(workspace.run("nasm", ["-o", "sha256.com", join(example, "sha256.asm")]).status, 0);
  const { stdout } = workspace.dos(["--timeout", "60", "--vdd", join(example, "digest.ts"), "sha256"], {
    stdin,
  });
  assert.equal(stdout, `${createHash("sha256").update(stdin).digest("hex")}\r\n`);
  assert.equal(workspace.dos(["--timeout", "60", "sha256"]).status, 1);
});

Deno.test("RegisterModule gives a handle or each of its four errors", () => {
  probe(
    `${CALLS}
    %macro refused 1
    expect_flag c
    expect ax, %1
    %endmacro
    register 'BAR.DLL', 'Next'
    refused 1
    register 'FOO.DLL', 'toString'
    refused 2
    register 'FOO.DLL', 'Next', 'Missing'
    refused 3
    register 'foo', 'Next'
    expect_flag nc
    dispatch
    expect cx, 1
    register 'Foo.dll', 'Next', 'Init'
    dispatch
    expect cx, 101
    unregister
    more: register 'FOO.DLL', 'Next'
    jnc more
    refused 4`,
    { workspace: withCounter(), args: ["--vdd", "foo.js"] },
  );
});

Deno.test("the calls work from 16- and 32-bit protected mode", () => {
  for (const bits of [16, 32]) {
    probe(
      `${CALLS}
      invoke 21h, 4A00h, bx, 1000h
      invoke 2Fh, 1687h
      push es
      push di
      invoke 21h, 4800h, bx, si
      set es, ax, bp, sp, ax, ${bits >> 5}
      call far [bp]
      expect_flag nc
      ${bits === 32 ? "invoke 31h, 9, bx, cs, cx, 40FBh\nbits 32" : ""}
      register 'FOO.DLL', 'Mode', 'Init'
      jc done
      dispatch
      unregister
      sub cx, 11
      xor dx, 20CDh
      mov ax, cx
      or ax, dx
      done: or al, ah
      add al, al
      mov ah, 4Ch
      int 21h
      bits 16`,
      { workspace: withCounter(), args: ["--vdd", "foo.js"] },
    );
  }
});

Deno.test("a bad handle ends the program, and so does a routine that throws", () => {
  const fail = (source: string) => failureOf(withCounter(), `${CALLS}\n${source}`, ["--vdd", "foo.js"]);
  assert.match(fail("mov ax, 77h\nunregister"), /0077h.*handle/);
  assert.match(fail("register 'FOO', 'Next'\nunregister\ndispatch"), /handle/);
  assert.match(fail("register 'FOO', 'Throw'\ndispatch"), /foo failed: out of paper/);
});

Deno.test("a module in a VDD directory attaches when it is registered; a broken one hurts no other", () => {
  const workspace = withCounter("drivers/foo"), args = ["--vdd-directory", "drivers"];
  workspace.write("drivers/broken.ts", "export default {");
  probe(`${CALLS}\nexpect_port 300h, 0FFh\nregister 'FOO.DLL', 'Next'\nexpect_port 300h, 7`, {
    workspace,
    args,
  });
  assembleProbe(workspace, "p.com", `${CALLS}\nregister 'BROKEN.DLL', 'Next'\nexpect ax, 1`);
  const { status, stderr } = workspace.dos(["--timeout", "60", ...args, "p.com"]);
  assert.equal(status, 0);
  assert.match(stderr, /^dos: cannot load the VDD .*broken\.ts: .*\n$/);
});

Deno.test("a guest cannot name a module that the user has not", () => {
  const workspace = withCounter("drivers/foo");
  workspace.write("other.js", `Deno.writeTextFileSync(${JSON.stringify(workspace.path("imported"))}, "");`);
  const names = ["OTHER.DLL", "other.js", "../other", "..\\other.js", workspace.path("other.js")];
  const source = names.map((name) => `register '${name}', 'Next'\nexpect_flag c\nexpect ax, 1`).join("\n");
  probe(`${CALLS}\n${source}`, { workspace, args: ["--vdd-directory", "drivers"] });
  assert.throws(() => workspace.read("imported"), Deno.errors.NotFound);
});

Deno.test("a sandboxed guest gets no module from a directory", () => {
  const source = `${CALLS}\nregister 'FOO.DLL', 'Next'\nexpect_flag c`;
  probe(source, { workspace: withCounter("drivers/foo"), args: ["--sandbox", "--vdd-directory", "drivers"] });
});

Deno.test("a changed module is loaded anew, and one that cannot load is named", () => {
  const workspace = new Workspace();
  for (const value of [1, 2]) {
    probe(`expect_port 300h, ${value}`, {
      workspace,
      device: `vdm.hookPorts(0x300, 0x300, { readByte: () => ${value} });`,
    });
  }
  workspace.write("empty.ts", "export const x = 1;");
  assert.match(failureOf(workspace, "", ["--vdd", "empty.ts"]), /empty\.ts: its default export/);
  assert.match(failureOf(workspace, "", ["--vdd", "absent.ts"]), /absent\.ts/);
});

Deno.test("a resident program's handle lasts for the session", () => {
  const workspace = withCounter("drivers/foo");
  assembleProbe(workspace, "tsr.com", `${CALLS}\nregister 'FOO', 'Next', 'Init'\ninvoke 21h, 3100h, dx, 16`);
  assembleProbe(workspace, "use.com", `${CALLS}\nexpect_port 300h, 7\nmov ax, 1\ndispatch\nemit cx`);
  const env = { DOSD_OPTIONS: "--timeout 60 --vdd-directory drivers" };
  assert.equal(workspace.sh("dos tsr; dos use; dos use; true", { env }).stdout, "e\0f\0");
});

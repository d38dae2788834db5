/** What a VDD's author has to work with: packages, a console and a stack. */
import assert from "node:assert/strict";
import { LaunchWorkspace } from "../support/launching.ts";
import { writeVdd } from "../support/probe.ts";
import { Tmux } from "../support/tmux.ts";
import { ROOT } from "../support/workspace.ts";

const work = new LaunchWorkspace("hi");
work.write(
  "thrower.ts",
  `interface Unused { shiftsNoLine: number }
function deep(): never { throw new Error("boom"); }
export default { name: "thrower", attach(vdm) { vdm.on("programEnd", () => deep()); } };`,
);

Deno.test("a module imports dosd's helpers and npm packages, and follows changes to them", () => {
  work.write("node_modules/old/index.js", `module.exports = require("node:path").basename("/a/common");`);
  work.write("node_modules/new/package.json", `{ "type": "module", "exports": "./main.js" }`);
  work.write(
    "user.ts",
    `import { hex, type Vdd } from "dosd"; import old from "old"; import { value } from "new";
    export default { name: "user", attach() { console.log(hex(value, 2), old, import.meta.url.slice(-7)); } } satisfies Vdd;`,
  );
  for (const [value, shown] of [[10, "0A"], [255, "FF"]]) {
    work.write("node_modules/new/main.js", `export const value = ${value};`);
    work.expect("dos --vdd user.ts hi", `${shown} common user.ts\nhi`);
  }
  work.write("lacking.ts", `import "absent";`);
  work.expect(
    "dos --vdd lacking.ts hi",
    /^dos: cannot load the VDD .*lacking.ts:1: Could not resolve "absent"$/,
  );
});

Deno.test("the console writes to the caller's stderr, in order with the program's output", () => {
  writeVdd(work, "talker", `vdm.on("programEnd", () => console.error("%d", 7, { a: [1] }));`);
  work.expect("dos --vdd talker.js hi; dos --vdd talker.js hi 2>/dev/null", "hi\n7 { a: [ 1 ] }\nhi");
});

Deno.test("a terminal gets the stack of a module that throws, and a log gets it on request", async () => {
  work.expect("dos --vdd thrower.ts hi", "hi\ndos: thrower failed: boom");
  work.expect("DOSD_BACKTRACE=1 dos --vdd thrower.ts hi", /at deep .*thrower.ts:2:[^]*Guest/);
  using tmux = new Tmux(work, 200);
  tmux.enter("dos --vdd thrower.ts hi");
  await tmux.see(
    /Error: boom\n +at deep \(\S+thrower.ts:2:\d+\)\n +at \S+thrower.ts:3:\d+\ndos: thrower failed/,
  );
});

Deno.test("an exit or a stray timer ends no other request, and not the daemon", () => {
  writeVdd(work, "quitter", "Deno.exit(0);");
  work.write("early.js", "process.exit(0);");
  writeVdd(
    work,
    "timer",
    `setTimeout(() => { for (;;); }); setInterval(() => Deno.exit(1)); Promise.resolve().then(() => Deno.exit(1));`,
  );
  // Its import lets the event loop turn, where anything left behind would run.
  work.write(
    "later.js",
    `await new Promise((done) => setTimeout(done, 20)); export default { name: "later", attach() {} };`,
  );
  work.expect(
    `dos hi; before=$(daemon_pid); dos --vdd quitter.js hi; echo $?; dos --vdd early.js hi; dos --vdd timer.js hi
    dos --timeout 60 --vdd later.js hi; [ $before = $(daemon_pid) ] && echo same`,
    /^hi\ndos: quitter failed: it called Deno.exit.*\n125\ndos: cannot load .* process.exit.*\nhi\nhi\nsame$/,
  );
});

Deno.test("the modules in the manual load, and the reference names all that mod.ts exports", async () => {
  const pages = ["vdd.md", "vdd-reference.md"].map((page) => Deno.readTextFileSync(`${ROOT}docs/${page}`))
    .join("");
  const modules = [...pages.matchAll(/```ts\n([^]*?)```/g)];
  assert.ok(modules.length > 1);
  for (const [, source] of modules) {
    work.write("example.ts", source);
    work.expect("dos --vdd example.ts hi", "hi");
  }
  const exported = Object.keys(await import("../../launcher/library/devices.ts"));
  assert.deepEqual(exported.filter((name) => !pages.includes(`\`${name}`)), []);
});

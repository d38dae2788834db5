/** The library as npm installs it, from a tarball and from git, for Node and for Deno. */
import { LaunchWorkspace } from "../support/launching.ts";
import { commitSource, npmSettings } from "../support/npm.ts";

const work = new LaunchWorkspace("cat", "tail");

const CLIENT = `import { DosCommand, hex } from "dosd";
const text = (bytes) => new TextDecoder().decode(bytes).trim(), cwd = "..";
const once = new DosCommand("tail", { cwd, args: ["ab"] });
console.log(once.outputSync().code, text((await once.output()).stdout), hex(10, 2));
const cat = new DosCommand("cat", { cwd, stdin: "piped", stdout: "piped" }).spawn();
const sent = new Blob(["x".repeat(300000)]).stream().pipeTo(cat.stdin);
console.log((await new Response(cat.stdout).text()).length, (await sent, await cat.status).success);
const abort = new AbortController();
const waiting = new DosCommand("cat", { cwd, stdin: "piped", stdout: "null", signal: abort.signal }).spawn();
abort.abort();
console.log((await waiting.status).signal);
await waiting.stdin.close().catch(() => {});`;

/** The expected errors show that the types are there, and are not `any`. */
const TYPED = `import { DosCommand, struct, type Vdd } from "dosd";
export const code: number = new DosCommand("x", { drives: { D: "." } }).outputSync().code;
// @ts-expect-error
new DosCommand("x", { timeout: "soon" });
export default { name: "x", attach(vdm) {
  vdm.regs.ax = struct({ a: [0, "u16"] }).at(vdm.memory, 0).a + vdm.service("realTimeClock").localMs;
  // @ts-expect-error
  vdm.service("absent");
} } satisfies Vdd;`;

const SOURCES = {
  tarball: '"$PWD/../$(cd ..; npm pack --silent ./source)"',
  git: '"git+file://$PWD/../source"',
};

Deno.test("launcher/library/dist is what `npm run library` makes", () => {
  work.expect(
    'node "$ROOT/launcher/library/build.js" fresh && diff -rq fresh "$ROOT/launcher/library/dist"',
    "",
  );
});

for (const [name, source] of Object.entries(SOURCES)) {
  Deno.test(`from a ${name} install, Node and Deno import the library, with types`, () => {
    commitSource(work);
    work.write(`${name}/package.json`, '{ "type": "module" }');
    work.write(`${name}/client.js`, CLIENT);
    work.write(`${name}/typed.ts`, TYPED);
    const deno = `NO_COLOR=1 '${Deno.execPath()}'`, printed = "3 ab 0A\n300000 true\nSIGTERM";
    work.expectAlone(
      `cd ${name}; npm install --silent --ignore-scripts --prefer-offline --no-audit ${source}
      node client.js; ${deno} run --allow-read --allow-run --allow-env client.js
      node "$ROOT/node_modules/typescript/bin/tsc" --noEmit --strict --module nodenext --skipDefaultLibCheck typed.ts
      ${deno} check --quiet typed.ts`,
      `${printed}\n${printed}`,
      { env: npmSettings() },
    );
  });
}

import { DosCommand, type DosCommandOptions, type DosSettings, type Drive } from "../../mod.ts";

const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes).trim();
const tools: Drive = { path: "tools", readOnly: true };
const settings: DosSettings = {
  separate: true,
  sandbox: true,
  text: true,
  codepage: 850,
  dosVersion: "5.0",
  memory: 512,
  case: "upper",
  rawArgs: true,
  timeout: 60,
  cpu: "jit",
  fpu: "exact",
};
const options: DosCommandOptions = { ...settings, env: { WHO: "me" }, drives: { T: tools }, clearEnv: true };

const batch: Deno.Command = new DosCommand("command", { ...options, args: ["/c", "T:\\WHO"] });
const result: Deno.CommandOutput = batch.outputSync();
console.log(batch instanceof Deno.Command, result.code, decode(result.stdout));

const child: Deno.ChildProcess = new DosCommand(new URL("cat.com", import.meta.url), {
  stdin: "piped",
  stdout: "piped",
  flags: ["--no-text"],
  hostEnv: { DOSPATH: "/nowhere" },
}).spawn();
await new Blob(["piped"]).stream().pipeTo(child.stdin);
console.log(await new Response(child.stdout).text(), (await child.status).success);
console.log((await new DosCommand("absent").output()).code);

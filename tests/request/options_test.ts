import assert from "node:assert/strict";
import { parseCommandLine } from "../../daemon/request/command_line.ts";
import { HostEnvironment } from "../../daemon/request/environment.ts";
import { OPTION_TABLE } from "../../daemon/request/option_table.ts";
import type { Options } from "../../daemon/request/options.ts";
import { resolveOptions } from "../../daemon/request/resolve.ts";
import { COMMANDS } from "../../launcher/commands.ts";
import { LaunchWorkspace } from "../support/launching.ts";
import { examplesOn } from "../support/manual.ts";
import { ROOT, Workspace } from "../support/workspace.ts";

function resolve(
  args: string[],
  variables: Record<string, string> = {},
  config?: string | Uint8Array,
): Options {
  const work = new Workspace();
  if (config !== undefined) work.write("dosd/config.toml", config);
  const entries = Object.entries({ XDG_CONFIG_HOME: work.dir, ...variables });
  const environment = new HostEnvironment(
    `\0${entries.map(([name, value]) => `${name}=${value}\0`).join("")}`,
  );
  const context = { directory: "/here", home: "/home/me", isCodePage: (number: number) => number < 900 };
  return resolveOptions(parseCommandLine(args, environment), environment, context);
}

Deno.test("options end at the program's name", () => {
  const options = resolve(["--text", "-ea=b=c", "--timeout=1.5", "masm", "--text", "-c"]);
  assert.deepEqual(options.command, { kind: "program", name: "masm", args: ["--text", "-c"] });
  assert.deepEqual([options.text, options.timeoutSeconds, [...options.variables]], [true, 1.5, [[
    "A",
    "b=c",
  ]]]);
  assert.deepEqual(resolve(["--", "-odd"]).command, { kind: "program", name: "-odd", args: [] });
  assert.deepEqual(resolve(["-c", "dir /w", "--text"]).command, { kind: "line", line: "dir /w" });
  assert.deepEqual(resolve([]).command, { kind: "prompt" });
});

Deno.test("values are checked, and paths made absolute", () => {
  const options = resolve(
    ["--drive", "d=old", "--drive", "D:=~/a:b:ro", "--dos-version", "3.3", "--printer", "|lpr -P 'a b'"],
  );
  assert.deepEqual(options.drives, [{ letter: "D", directory: "/home/me/a:b", readOnly: true }]);
  assert.deepEqual(options.dosVersion, { major: 3, minor: 30 });
  assert.deepEqual(options.printer, { command: ["lpr", "-P", "a b"] });
  assert.equal(resolve(["--screenshot", "./x.png"]).screenshot, "/here/x.png");
  for (
    const [args, message] of [
      [["--tiemout", "1"], /unknown option --tiemout; did you mean --timeout/],
      [["--timeout"], /--timeout needs a value/],
      [["--timeout", "-1"], /--timeout must be a number/],
      [["--text=no"], /takes no value/],
      [["--memory", "641"], /from 16 to 640, not "641"/],
      [["--codepage", "932"], /single-byte code page/],
      [["--trace", "dos,all"], /dos, bios, io, cpu or jit/],
      [["-c", "dir", "/w"], /put all of it in quotes/],
    ] as [string[], RegExp][]
  ) assert.throws(() => resolve(args), message);
});

Deno.test("the command line beats DOSD_OPTIONS, DOS_ variables, a program's section and the rest of config.toml", () => {
  const config =
    `memory = 100\ncodepage = 850\ncase = "keep"\ntext = true\nenv = { A = "1", B = "1", C = "1" }
    [program.MASM]\nmemory = 200\ncodepage = 852\n[program.masm.exe]\ndos-version = 6.20\n[program.link]\ncase = "upper"`;
  const variables = {
    DOSD_OPTIONS: "--memory 300 -e 'c=C:\\a b' --cpu interpreter",
    DOS_b: "2",
    DOS_C: "2",
    D: "2",
  };
  const options = resolve(["--cpu", "jit", "--no-text", "../bin/Masm.EXE"], variables, config);
  assert.deepEqual(
    [options.nameCase, options.codepage, options.memoryKb, options.cpu, options.text, options.dosVersion],
    ["keep", 852, 300, "jit", false, { major: 6, minor: 20 }],
  );
  assert.deepEqual([...options.variables], [["A", "1"], ["B", "2"], ["C", "C:\\a b"]]);
  assert.equal(resolve(["-c", "link a;"], {}, config).nameCase, "upper");
  assert.throws(() => resolve([], { DOSD_OPTIONS: "edit" }), /DOSD_OPTIONS: edit does not belong here/);
});

Deno.test("a fault in config.toml names the line and the key", () => {
  for (
    const [config, message] of [
      ["# note\ntext = true\ncodpage = 850", /config.toml:3: codpage: unknown key; did you mean codepage/],
      ["memory = 64\n[program.a]\n\nmemory = 1", /:4: program.a.memory: must be a whole number/],
      ['[drive]\nD = "/d"\nDD = "/e"', /:3: drive.DD: must be X=DIR/],
      ['text = "yes"', /:1: text: must be true or false/],
      ["\n[masm]\nmemory = 512", /:2: masm: .*\[program.NAME\]/],
      ["[daemon]\nidle-exit = -1", /:2: daemon.idle-exit: must be a number/],
      ["text = true\ncase = keep", /:2: .*in: case = keep/],
    ] as [string, RegExp][]
  ) assert.throws(() => resolve([], {}, config), message);
});

Deno.test("what TOML makes of backslashes and numbers gets a warning with the line and the key", () => {
  const warnings = (config: string) => resolve(["tcc"], {}, config).warnings.join("\n");
  assert.match(
    warnings('[env]\nINCLUDE = "C:\\tc\\bin"'),
    /config.toml:2: env.INCLUDE: \\t .*single quotes$/,
  );
  assert.match(warnings('[program.tcc]\nautoexec = [\n"C:\\nc"]'), /:2: program.tcc.autoexec: \\n /);
  assert.match(warnings("env = { V = 1.10 }"), /:1: env.V: .* 1\.1; put it in quotes/);
  assert.equal(warnings('keys = "a\\r"\nenv = { A = \'C:\\tc\', N = 5, PROMPT = "\\u001b[1m" }'), "");
  assert.throws(() => warnings('env = { A = "C:\\dos" }'), /:1: .*single quotes/);
});

Deno.test("the manual's config.toml works as written, and gives an application its own C:", () => {
  const work = new LaunchWorkspace("hi");
  work.write("sample", examplesOn("configuration.md", "toml")[0]);
  work.write("lotus/123.bat", "@echo saved>C:\\sheet.wk1\r\n@type H:\\note\r\n");
  work.write("dos/masm/masm.bat", "@type %INCLUDE%\\a.inc\r\n");
  work.write("dos/masm/include/a.inc", "included\n");
  work.expectAlone(
    "cp sample dosd/config.toml; echo noted > note; HOME=$PWD; dos hi; dos masm; dos 123; cat lotus/sheet.wk1",
    "hi\nincluded\nnoted\nsaved",
  );
});

Deno.test("config.toml may come from a Windows editor", () => {
  const text = '\ufeffmemory = 512\r\nenv = { A = "é" }\r\n';
  for (const config of [text, new Uint8Array(Uint16Array.from(text, (unit) => unit.charCodeAt(0)).buffer)]) {
    const { memoryKb, variables } = resolve([], {}, config);
    assert.deepEqual([memoryKb, variables.get("A")], [512, "é"]);
  }
  assert.throws(
    () => resolve([], {}, Uint8Array.of(10, ...new TextEncoder().encode('keys = "'), 0xe9, 34)),
    /:2: .*UTF-8/,
  );
});

Deno.test("a warm daemon sees a changed config.toml, and never one in the current directory", () => {
  new LaunchWorkspace().expectAlone(
    `echo 'env = { A = "here" }' > config.toml; dos -c 'echo [%A%]' | grep -c here
    echo 'env = { A = "one" }' > dosd/config.toml; dos -c 'echo %A%'
    echo 'env = { A = "three" }' > dosd/config.toml; dos -c 'echo %A%'
    echo 'evn = 1' > dosd/config.toml; dos ver; echo $?`,
    /^0\none\nthree\ndos: .\/dosd\/config.toml:1: evn: unknown key.*\n125$/,
  );
});

Deno.test("--help, the man pages and the manual name every option and command", () => {
  const work = new Workspace();
  const manual = Deno.readTextFileSync(`${ROOT}/docs/commands.md`);
  const pages = work.sh("dosd manual dos; dosd manual dosd").stdout.replaceAll("\\-", "-");
  for (const text of [manual, pages, work.sh("dos --help; dosd --help").stdout]) {
    for (const { name } of OPTION_TABLE) assert.ok(text.includes(`--${name}`), name);
    for (const name of Object.keys(COMMANDS)) assert.ok(text.includes(name), name);
  }
  assert.match(work.sh("dos --version; dosd --version").stdout, /^(dosd \d+\.\d+\.\d+\n)\1$/);
  assert.equal(work.sh("dosd stpo").status, 2);
});

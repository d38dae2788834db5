/**
 * A library client, a VDD, a config.toml and command lines as a user of release 0.1.0 wrote them. Do not bring
 * them up to date: they must go on working. DOSD_RELEASE=DIR runs them with a checkout of that release instead.
 */
import { LaunchWorkspace } from "../support/launching.ts";
import { ROOT } from "../support/workspace.ts";

const CHECKOUT = Deno.env.get("DOSD_RELEASE") ?? ROOT;
const DENO = `NO_COLOR=1 '${Deno.execPath()}'`;
const fixture = (name: string) => Deno.readTextFileSync(`${import.meta.dirname}/${name}`);

const work = new LaunchWorkspace("cat", "tail", "spin", "hi", "counter", "bump");
for (const name of ["client.ts", "device.ts", "types.ts", "config.toml"]) {
  work.write(name, fixture(name).replace("../../mod.ts", `${CHECKOUT}/mod.ts`));
}
work.assemble("use.com", fixture("use_device.asm"));
work.assemble("version.com", "mov ax, 3000h\nint 21h\nadd al, ah\nmov ah, 4Ch\nint 21h");
work.assemble("key.com", "mov ah, 0\nint 16h\nmov ah, 4Ch\nint 21h");
work.write("tools/who.bat", "@echo %WHO%\r\n");

function expect(script: string, expected: string): void {
  work.expectAlone(`PATH='${CHECKOUT}/shim:${CHECKOUT}/launcher':$PATH\n${script}`, expected);
}

Deno.test("the library client and the VDD still type-check", () => {
  expect(`${DENO} check --quiet --config '${CHECKOUT}/deno.json' client.ts device.ts types.ts`, "");
});

Deno.test("the library client", () => {
  expect(`${DENO} run --allow-read --allow-run --allow-env client.ts`, "true 0 me\npiped true\n127");
});

Deno.test("the VDD", () => {
  expect(
    "MARK=x dos --timeout 60 --printer '|cat' --serial line --vdd device.ts use 2>said; echo \" $?\"; cat said",
    "*true 2\ndos: USE.COM real cat,true,437,string\ndos: status 2 x",
  );
});

Deno.test("the config.toml", () => {
  expect(
    `cp config.toml dosd; dos -c 'echo %WHO% %FROM%'; dos 'D:\\WHO'; dos version.com; echo $?
    dos -c 'echo page>prn'; dos -c 'echo byte>aux'; cat printed sent
    dos -c 'echo x>D:\\NEW' 2>/dev/null >&2; ls tools`,
    "everyone autoexec\nD:\\SECTION\n33\npage\nbyte\nwho.bat",
  );
});

/** Each with what it prints, and then its status. */
const COMMAND_LINES = [
  ["dos HI.COM", "hi\n0"],
  ["dos -- tail -x /y", " -x /y\n6"],
  ["dos --raw-args tail tools/who.bat", " tools/who.bat\n14"],
  ["DOSPATH=$PWD/tools DOS_WHO=variable dos who", "variable\n0"],
  ["DOSD_OPTIONS=\"-e 'WHO=a b'\" dos --command 'tools\\who'", "a b\n0"],
  ["dos --sandbox --drive T=tools:ro --env WHO=boxed 'T:\\WHO'", "boxed\n0"],
  ["echo ü | dos --text --codepage 850 cat", "ü\n0"],
  ["dos --no-daemon --no-text --cpu interpreter --fpu fast hi", "hi\n0"],
  ["dos --separate --cpu jit --speed 50 --memory 256 --extended-memory 4 hi", "hi\n0"],
  ["dos --dos-version 6.22 version", "28"],
  ["dos --case upper -c 'echo x>new.txt'; ls NEW*", "NEW.TXT\n0"],
  [
    "dos --keys A --screen-size 80x25 --screenshot s.png key; echo $?; head -c 4 s.png | tail -c 3",
    "65\nPNG0",
  ],
  ["dos --session s counter; dos --session s bump; dos --session s bump", "2"],
  ["dos --session t --autoexec counter bump", "1"],
  ["dos --printer paper -c 'echo w>prn'; dos --printer=paper -c 'echo x>lpt1'; tail -n 1 paper", "x\n0"],
  ["dos --serial '|cp /dev/stdin line' -c 'echo y>com1'; cat line", "y\n0"],
  ["dos --trace dos,bios,io,cpu hi 2>&1 | grep -c -m 1 ^21/", "1\n0"],
  ["dos --timeout 0.2 spin 2>/dev/null", "124"],
  ["dos --no-such-option 2>/dev/null", "125"],
  ["dos config.toml 2>/dev/null", "126"],
  ["dos absent 2>/dev/null", "127"],
  ["dos -V | cut -c 1-4; dos -h >/dev/null", "dosd\n0"],
  ["dosd status | grep -c '^running'; dosd reset >/dev/null", "1\n0"],
];

Deno.test("the command lines", () => {
  expect(
    COMMAND_LINES.map(([line], index) => `echo '#${index}'; ${line}; echo $?`).join("\n"),
    COMMAND_LINES.map(([, output], index) => `#${index}\n${output}`).join("\n"),
  );
});

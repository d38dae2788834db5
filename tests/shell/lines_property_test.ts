import assert from "node:assert/strict";
import fc from "fast-check";
import { fillTemplate } from "../../daemon/shell/paths.ts";
import { checkProperty } from "../support/property.ts";
import { ShellWorkspace } from "../support/shell.ts";

/** What a batch file can observe. */
interface World {
  variables: Record<string, string>;
  parameters: string[];
  errorlevel: number;
  output: string[];
}

/** A piece of the language: its text, and what it should mean. */
interface Phrase<T> {
  text: string;
  meaning(world: World): T;
}

function phrase<T>(text: string, meaning: (world: World) => T): Phrase<T> {
  return { text, meaning };
}

const word = fc.constantFrom("a", "B", "cd", "9");
const name = fc.constantFrom("X", "Y");
const digit = fc.integer({ min: 0, max: 3 });
const value = fc.oneof(
  word.map((text) => phrase(text, () => text)),
  name.map((key) => phrase(`%${key.toLowerCase()}%`, (world) => world.variables[key] ?? "")),
  digit.map((index) => phrase(`%${index + 1}`, (world) => world.parameters[index] ?? "")),
);
const condition = fc.oneof(
  fc.tuple(value, value).map(([a, b]) =>
    phrase(`"${a.text}"=="${b.text}"`, (w) => a.meaning(w) === b.meaning(w))
  ),
  digit.map((level) => phrase(`errorlevel ${level}`, (world) => world.errorlevel >= level)),
);

/** A statement's meaning may be the number of a label to go to. */
const { statement } = fc.letrec<{ statement: Phrase<unknown> }>((tie) => ({
  statement: fc.oneof(
    value.map((v) => phrase(`echo [${v.text}]`, (w) => void w.output.push(`[${v.meaning(w)}]`))),
    value.map((v) =>
      phrase(`echo (${v.text})|upper`, (world) => {
        world.output.push(`(${v.meaning(world).toUpperCase()})`);
        world.errorlevel = 0;
      })
    ),
    value.map((v) => phrase(`call say ${v.text}`, (w) => void w.output.push(`said:${v.meaning(w)}`))),
    fc.tuple(name, value).map(([key, v]) =>
      phrase(`set ${key}=${v.text}`, (w) => void (w.variables[key] = v.meaning(w)))
    ),
    digit.map((level) => phrase(`status ${level}`, (world) => void (world.errorlevel = level))),
    fc.constant(phrase("shift", (world) => void world.parameters.shift())),
    digit.map((distance) => phrase(`goto <${distance}>`, () => distance)),
    fc.array(value, { maxLength: 3 }).map((items) =>
      phrase(`for %%i in (${items.map(({ text }) => text).join(", ")}) do echo +%%i`, (world) => {
        for (const item of items.map(({ meaning }) => meaning(world))) {
          if (item) world.output.push(`+${item}`);
        }
      })
    ),
    fc.tuple(fc.boolean(), condition, tie("statement")).map(([not, test, then]) =>
      phrase(
        `if ${not ? "not " : ""}${test.text} ${then.text}`,
        (w) => test.meaning(w) !== not && then.meaning(w),
      )
    ),
  ),
}));

Deno.test("a batch program does what a model of the language says", () => {
  const work = new ShellWorkspace({ "say.bat": "echo said:%1" });
  const programs = fc.array(statement, { minLength: 10, maxLength: 40 });
  checkProperty(
    fc.property(programs, fc.array(word, { maxLength: 5 }), (program, parameters) => {
      const world: World = { variables: {}, parameters: [...parameters], errorlevel: 0, output: [] };
      for (let at = 0; at < program.length; at++) {
        const distance = program[at].meaning(world);
        if (typeof distance === "number") at += distance;
      }
      // Jumps go forwards in the program, but its blocks stand in the file in reverse.
      const label = (at: number) => at < program.length ? `L${at}` : "end";
      const blocks = program.map(({ text }, at) => {
        const line = text.replace(/<(\d)>/, (_, distance) => label(at + 1 + Number(distance)));
        return `:${label(at)}\n${line}\ngoto ${label(at + 1)}\n`;
      });
      assert.deepEqual(work.batch(`goto L0\n${blocks.reverse().join("")}:end`, ...parameters), {
        status: world.errorlevel,
        out: world.output.map((line) => `${line}\n`).join(""),
        err: "",
      });
    }),
    40,
  );
});

Deno.test("any text as a batch file ends in DOS's messages, never in a fault of the shell", () => {
  const commands =
    "break call cd chcp cls copy date del dir echo for if lh md path pause prompt rd rem ren set " +
    "shift time truename type ver verify vol status c: z: q: @ : attrib choice deltree fc find help keyb " +
    "loadfix mem mode more move share sort subst tree xcopy";
  const pieces =
    ' | | | |%|%%|%1|%a%|"|(|)|=|==|,|;|+|*|?|.|..|\\|/|/b|/s|/a-|/o:|/?|<|>|>>|a|b.c|nul|not|exist|' +
    "&&|2>|>&1|/y|/d|/+|/c|/t:|/m|+r|-h|k:|com1|con|errorlevel|in|do|%%i|1|99999999999|\t|\0|\xe9|\xff";
  const piece = fc.constantFrom("|", "x".repeat(300), ...pieces.split("|"), ...commands.split(" "));
  const line = fc.tuple(fc.constantFrom(...commands.split(" ")), fc.array(piece, { maxLength: 8 }));
  // One folder serves every run, since each new one would need a new sandbox process.
  const work = new ShellWorkspace();
  checkProperty(
    fc.property(fc.array(line, { minLength: 40, maxLength: 80 }), (lines) => {
      for (const { name } of Deno.readDirSync(work.dir)) {
        Deno.removeSync(work.path(name), { recursive: true });
      }
      for (const name of ["a", "b.c"]) work.write(name, name);
      const text = lines.map(([command, rest]) => `${command} ${rest.join("")}\r\n`).join("");
      work.write("test.bat", Uint8Array.from(text, (character) => character.charCodeAt(0)));
      const { status, err } = work.shell(["--sandbox", "test.bat"]);
      assert.doesNotMatch(err, /^dos: (?!.*(Windows-1252|--cmd-syntax|--codepage))/m);
      assert.ok(status !== null && status !== 124 && status !== 125, `status ${status}`);
    }),
    25,
  );
});

Deno.test("a template of wildcards leaves a name as it is", () => {
  const names = fc.stringMatching(/^[a-z]{1,8}(\.[a-z]{1,3})?$/);
  const templates = fc.constantFrom("*.*", "????????.???", "?*.?*");
  checkProperty(
    fc.property(names, templates, (name, template) => fillTemplate(template, name) === name),
    200,
  );
});

import assert from "node:assert/strict";
import fc from "fast-check";
import { checkProperty } from "../support/property.ts";
import { ShellWorkspace } from "../support/shell.ts";

/** DOS's rule: each part is filled up with blanks, or from a star on with question marks. */
function matchesInDos(pattern: string, name: string): boolean {
  const spell = (text: string) =>
    [8, 3].map((width, part) =>
      (text.split(".")[part] ?? "").replace(/\*.*/, "?".repeat(width)).padEnd(width).slice(0, width)
    ).join("");
  return [...spell(pattern)].every((wanted, at) => wanted === "?" || wanted === spell(name)[at]);
}

Deno.test("DEL deletes what DOS 6 would, and with letters after a star no more than that", () => {
  const names = fc.uniqueArray(fc.stringMatching(/^[ab]{1,3}(\.[ab]{1,2})?$/), {
    minLength: 6,
    maxLength: 12,
  });
  const patterns = fc.array(fc.stringMatching(/^[ab?*]{1,3}(\.[ab?*]{0,2})?$/), {
    minLength: 8,
    maxLength: 8,
  });
  checkProperty(
    fc.property(names, patterns, (names, patterns) => {
      const files = patterns.flatMap((_, index) => names.map((name) => [`${index}/${name}`, ""]));
      const work = new ShellWorkspace(Object.fromEntries(files));
      work.batch(patterns.map((pattern, index) => `del /y ${index}\\${pattern}`).join("\n"));
      for (const [index, pattern] of patterns.entries()) {
        const left = work.names(String(index)), spared = names.filter((name) => !matchesInDos(pattern, name));
        const compared = /\*\?*[ab]/.test(pattern) ? left.filter((name) => spared.includes(name)) : left;
        assert.deepEqual(compared, spared.sort(), pattern);
      }
    }),
    12,
  );
});

Deno.test("a long name is matched by its own two parts, and only a long pattern spans the dot", () => {
  const names = ["report_2024", "report_2024.txt", "page.html", "old.c.bak", "long_name_a.txt"];
  const work = new ShellWorkspace(Object.fromEntries(names.map((name) => [name, ""])));
  work.batch("del report*\ndel *.htm\ndel *.c*\nren long_name_a* long_name_b*");
  assert.deepEqual(work.names(), ["long_name_b.txt", "old.c.bak", "page.html", "report_2024.txt"]);
});

Deno.test("a name that was cut is found by the long one, but a typed DEL means what it says", () => {
  const work = new ShellWorkspace({ "abcdefgh.txt": "t", "director/longtool.bat": "echo tool" });
  const script = "if exist abcdefghij.txt type abcdefghij.txt\ndirectory\\longtoolname";
  assert.equal(work.batch(script).out, "ttool\n");
  assert.equal(work.line("del abcdefghij.txt").status, 1);
  assert.equal(work.line("copy abcdefgh.txt abcdefghij.txt").status, 0);
  assert.equal(work.line("del abcdefgh.txt abcdefghij.txt").status, 0);
  assert.deepEqual(work.names(), ["director"]);
});

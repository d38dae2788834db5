/** dosd must give the answers that were recorded from a real DOS, but for each family's differences. */
import assert from "node:assert/strict";
import { caseDirectory, collectAnswers, prepareDrive } from "./drive.ts";
import {
  type Answers,
  changedAnswers,
  type Family,
  familyNames,
  loadFamily,
  readRecording,
} from "./family.ts";
import { differencesPage, TABLE_PAGE } from "./table.ts";

/** Each case is a launch of its own, so one that fails leaves the others their answers. */
function askDosd(family: Family): { answers: Answers; complaints: string } {
  const drive = prepareDrive(family);
  const { stderr } = drive.sh(
    `for case in ${family.cases.map((_, index) => caseDirectory(index)).join(" ")}; do
      dos --timeout 60 --drive C=. --raw-args tools/runcase.com $case </dev/null ||
        { echo "$case ended with status $?" >&2; mv case $case; }
    done`,
    { env: { TZ: "UTC", DOS_PATH: "C:\\TOOLS;Z:\\" } },
  );
  return { answers: collectAnswers(family, drive.dir), complaints: stderr };
}

function expectedAnswers({ differences = [] }: Family, real: Answers): Answers {
  const expected = { ...real };
  for (const difference of differences) {
    const changed = changedAnswers(difference, expected);
    assert.notDeepEqual(changed, {}, `"${difference.what}" changes no answer`);
    for (const question in changed) {
      assert.ok(question in real, `"${question}" was not recorded`);
      assert.notEqual(changed[question], real[question], `"${question}" is no difference`);
    }
    Object.assign(expected, changed);
  }
  return expected;
}

Deno.test("the manual lists the differences of all families", async () => {
  assert.equal(Deno.readTextFileSync(TABLE_PAGE), await differencesPage(), "run `tests/run oracle table`");
});

for (const name of familyNames()) {
  Deno.test(`as a real DOS: ${name}`, async () => {
    const family = await loadFamily(name), real = readRecording(name);
    const expected = expectedAnswers(family, real), { answers, complaints } = askDosd(family);
    assert.deepEqual(
      Object.keys(answers),
      Object.keys(real),
      "the questions have changed: record them again",
    );
    const show = JSON.stringify;
    const wrong = Object.keys(real).filter((question) => answers[question] !== expected[question])
      .map((question) =>
        `${show(question)}\n  want ${show(expected[question])}\n  dosd ${show(answers[question])}`
      );
    assert.ok(wrong.length === 0, `${wrong.length} wrong answers:\n${wrong.join("\n")}\n${complaints}`);
  });
}

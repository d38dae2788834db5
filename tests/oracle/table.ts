/** The manual's table of deliberate differences, from those of all families. */
import { changedAnswers, familyNames, loadFamily, readRecording } from "./family.ts";

export const TABLE_PAGE = new URL("../../docs/dos-differences.md", import.meta.url);

const INTRODUCTION = `# Differences from MS-DOS

dosd gives the [recorded answers](oracle.md) of MS-DOS 4.0 with SHARE, except for these. \`tests/run oracle table\` writes this page from the tests.`;

/** Keeps Markdown from reading paths and wildcards as its own marks. */
function cell(text: string): string {
  return text.replace(
    /`[^`]*`|[\\*_<|[]/g,
    (mark) => mark.length > 1 ? mark.replaceAll("|", "\\|") : `\\${mark}`,
  );
}

export async function differencesPage(): Promise<string> {
  const rows = ["| Family | In dosd | Why |", "| --- | --- | --- |"];
  let recorded = 0, different = 0;
  for (const name of familyNames()) {
    const { differences = [] } = await loadFamily(name), real = readRecording(name), expected = { ...real };
    for (const difference of differences) {
      Object.assign(expected, changedAnswers(difference, expected));
      rows.push(`| ${name.replaceAll("_", " ")} | ${cell(difference.what)} | ${cell(difference.why)} |`);
    }
    recorded += Object.keys(real).length;
    different += Object.keys(real).filter((question) => expected[question] !== real[question]).length;
  }
  const [all, changed] = [recorded, different].map((count) => count.toLocaleString("en"));
  const table = ["<!-- deno-fmt-ignore -->", ...rows].join("\n");
  return `${INTRODUCTION} They change ${changed} of the ${all} answers.\n\n${table}\n`;
}

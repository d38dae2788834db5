/** `record IMAGE [FAMILY...]` asks a real DOS and stores its answers; `table` writes the page of differences. */
import { familyNames, loadFamily, recordingOf } from "./family.ts";
import { askRealDos } from "./real_dos.ts";
import { differencesPage, TABLE_PAGE } from "./table.ts";

async function record(image: string, names: string[]): Promise<void> {
  for (const name of names) {
    const answers = askRealDos(await loadFamily(name), image);
    Deno.writeTextFileSync(recordingOf(name), `${JSON.stringify(answers, null, 2)}\n`);
    console.log(`${name}: ${Object.keys(answers).length} answers`);
  }
}

const [task, image, ...names] = Deno.args;
if (task === "record" && image) await record(image, names.length > 0 ? names : familyNames());
else if (task === "table") Deno.writeTextFileSync(TABLE_PAGE, await differencesPage());
else {
  console.error("usage: tests/run oracle record IMAGE [FAMILY...]\n       tests/run oracle table");
  Deno.exit(2);
}

/** `deno task bench [PART...]`: measures dosd beside its peers and prints a Markdown table. */
import { Bench, type Figure } from "./bench.ts";
import { graphics, sound } from "./devices.ts";
import { filters, launch, memory } from "./launches.ts";
import { pacedGame } from "./paced_game.ts";
import { rewriting } from "./rewriting.ts";
import { flat, floatingPoint, realMode } from "./workloads.ts";

const PARTS: Record<string, (bench: Bench) => Iterable<Figure>> = {
  workloads: realMode,
  flat,
  float: floatingPoint,
  rewriting,
  graphics,
  game: pacedGame,
  sound,
  launch,
  filters,
  memory,
};

const names = Deno.args.length > 0 ? Deno.args : Object.keys(PARTS);
if (names.some((name) => !Object.hasOwn(PARTS, name))) {
  console.error(`usage: tests/run bench [${Object.keys(PARTS).join("|")}]...`);
  Deno.exit(2);
}

const bench = new Bench();
try {
  console.log("| Work | dosd | Peers | Result |\n| --- | --- | --- | --- |");
  for (const name of names) {
    for (const { work, dosd, peers, result } of PARTS[name](bench)) {
      console.log(`| ${work} | ${dosd} | ${peers} | ${result} |`);
    }
  }
} finally {
  bench.close();
}

/** `deno task bench [PART...]`: measures dosd beside its peers and prints a Markdown table. */
import { parseArgs } from "node:util";
import { Bench, type Figure } from "./bench.ts";
import { chart } from "./chart.ts";
import { graphics, sound } from "./devices.ts";
import { filters, launch, memory } from "./launches.ts";
import { pacedGame } from "./paced_game.ts";
import { rewriting } from "./rewriting.ts";
import { sandbox } from "./sandbox.ts";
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
  sandbox,
  filters,
  memory,
};

const { values, positionals } = parseArgs({ options: { chart: { type: "string" } }, allowPositionals: true });
const names = positionals.length > 0 ? positionals : Object.keys(PARTS);
if (names.some((name) => !Object.hasOwn(PARTS, name))) {
  console.error(`usage: tests/run bench [--chart FILE.svg] [${Object.keys(PARTS).join("|")}]...`);
  Deno.exit(2);
}

const bench = new Bench(), figures: Figure[] = [];
try {
  console.log("| Work | dosd | Peers | Result |\n| --- | --- | --- | --- |");
  for (const name of names) {
    for (const figure of PARTS[name](bench)) {
      const { work, dosd, peers, result } = figure;
      figures.push(figure);
      console.log(`| ${work} | ${dosd} | ${peers} | ${result} |`);
    }
  }
  if (values.chart) Deno.writeTextFileSync(values.chart, chart(figures));
} finally {
  bench.close();
}

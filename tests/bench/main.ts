/** `deno task bench [PART...]`: measures dosd beside its peers and prints a Markdown table. */
import { parseArgs } from "node:util";
import { Bench, type Figure } from "./bench.ts";
import { chart } from "./chart.ts";
import { commands, firstRuns } from "./commands.ts";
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

/** These time the lines that `--run` gives. */
const JOBS = { command: commands, first: firstRuns };

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    chart: { type: "string" },
    runs: { type: "string", default: "3" },
    in: { type: "string", default: "." },
    run: { type: "string", multiple: true },
  },
});
const names = positionals.length > 0 ? positionals : values.run ? ["command"] : Object.keys(PARTS);
for (const [name, part] of values.run ? Object.entries(JOBS) : []) {
  PARTS[name] = (bench) => part(bench, { folder: values.in, lines: values.run! });
}
if (names.some((name) => !Object.hasOwn(PARTS, name)) || !/^[1-9]\d*$/.test(values.runs)) {
  console.error(`usage: tests/run bench [--runs N] [--chart FILE.svg] [${Object.keys(PARTS).join("|")}]...`);
  console.error("       tests/run bench [--runs N] [--in DIR] --run LINE... [command|first]");
  Deno.exit(2);
}

const bench = new Bench(Number(values.runs)), figures: Figure[] = [];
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

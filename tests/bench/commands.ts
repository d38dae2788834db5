/** Any DOS command lines, such as a build, beside a peer. */
import { Buffer } from "node:buffer";
import { readdirSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { type Bench, type Figure, middleOf, quoted, race } from "./bench.ts";

export interface Job {
  /** A copy of this folder is drive D:, and the current directory. */
  readonly folder: string;
  readonly lines: readonly string[];
}

const COPY = "job", BATCH = "benchjob.bat";

/** By name in capitals, since DOSBox writes them so. */
function filesOf(folder: string): Map<string, Uint8Array> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = names.filter((name) => statSync(`${folder}/${name}`).isFile());
  return new Map(files.map((name) => [name.toUpperCase(), Deno.readFileSync(`${folder}/${name}`)]));
}

function copyFolder(bench: Bench, folder: string): string {
  bench.sh(`rm -rf ${COPY} && cp -a ${quoted(resolve(folder))} ${COPY}`);
  return `${bench.dir}/${COPY}`;
}

/** One program's first two runs on a new daemon, beside emu2. The words of its line must need no quotes. */
export function* firstRuns(bench: Bench, { folder, lines: [line] }: Job): Generator<Figure> {
  copyFolder(bench, folder);
  const words = line.split(" ").map(quoted).join(" ");
  const pairs = Array.from({ length: bench.runs }, () => {
    bench.restart();
    return [0, 1].map(() => bench.wallTime(`cd ${COPY} && dos ${words}`));
  });
  const emu2 = bench.median(() => bench.processorTime(`cd ${COPY} && emu2 ${words}`));
  for (const [run, name] of ["first", "second"].entries()) {
    yield race(`${line}, ${name} run`, middleOf(pairs.map((pair) => pair[run])), { emu2 });
  }
}

export function* commands(bench: Bench, { folder, lines }: Job): Generator<Figure> {
  const copy = `${bench.dir}/${COPY}`;
  const prepare = (): void =>
    Deno.writeTextFileSync(`${copyFolder(bench, folder)}/${BATCH}`, ["@echo off", ...lines, ""].join("\r\n"));
  prepare();
  const given = filesOf(copy);
  const dosd = bench.median(() => {
    prepare();
    bench.restart();
    return bench.wallTime(`cd ${COPY} && dos --drive D=. ${BATCH}`);
  });
  const ours = filesOf(copy);
  const dosbox = bench.median(() => {
    prepare();
    return bench.dosboxTime([`mount d ${COPY}`, "d:", `call ${BATCH}`]);
  });

  // A tool that fails is quick, so the files that the two have made are part of the figure.
  const made = [...filesOf(copy)].filter(([name]) => !given.has(name));
  const missing = made.filter(([name]) => !ours.has(name)).map(([name]) => name);
  if (missing.length > 0) throw new Error(`dosd did not make ${missing.join(", ")}`);
  const equal = made.filter(([name, bytes]) => Buffer.compare(bytes, ours.get(name)!) === 0);
  const figure = race(lines.length === 1 ? lines[0] : `${lines.length} lines`, dosd, { DOSBox: dosbox });
  yield { ...figure, result: `${figure.result}; ${made.length} new files, ${equal.length} equal` };
}

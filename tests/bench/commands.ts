/** Any DOS command lines, such as a build, beside DOSBox. */
import { Buffer } from "node:buffer";
import { readdirSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { type Bench, type Figure, race } from "./bench.ts";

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

export function* commands(bench: Bench, { folder, lines }: Job): Generator<Figure> {
  const copy = `${bench.dir}/${COPY}`;
  const prepare = (): void => {
    bench.sh(`rm -rf ${COPY} && cp -a '${resolve(folder).replaceAll("'", "'\\''")}' ${COPY}`);
    Deno.writeTextFileSync(`${copy}/${BATCH}`, ["@echo off", ...lines, ""].join("\r\n"));
  };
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

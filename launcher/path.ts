/** `dosd path`. The daemon knows the drives and the aliases, so `dos --path` does the work. */
import { dosExecutable } from "./installation.ts";

/** The letters are those of `winepath`. */
const DIRECTIONS: ReadonlyMap<string, string> = new Map([
  ["-u", "--path=host"],
  ["--host", "--path=host"],
  ["-w", "--path=dos"],
  ["--dos", "--path=dos"],
  ["-l", "--path=long"],
  ["--long", "--path=long"],
]);

/** Other options, such as `--drive`, are those of `dos`. */
export function convertPaths(words: readonly string[]): number {
  const end = words.includes("--") ? words.indexOf("--") : words.length;
  const options = words.slice(0, end);
  const direction = DIRECTIONS.get(options.findLast((word) => DIRECTIONS.has(word)) ?? "") ?? "--path=auto";
  const args = [direction, ...options.filter((word) => !DIRECTIONS.has(word)), ...words.slice(end)];
  return new Deno.Command(dosExecutable(), { args, stdout: "inherit", stderr: "inherit" }).outputSync().code;
}

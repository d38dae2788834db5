/** Chooses Free Pascal's test programs by their folder, their own directives and their place in name order. */
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import type { Target } from "./toolchain.ts";

export interface Test {
  /** The path under Free Pascal's `tests`, without the extension. */
  readonly name: string;
  readonly compilerOptions: readonly string[];
  /** The files that it needs beside it when it runs. */
  readonly files: readonly string[];
  readonly expectedStatus: number;
  /** The test programs that it starts. */
  readonly helpers: readonly string[];
}

/** These test the compiler, mostly, so a sample is enough. */
const SAMPLED = ["tbs", "webtbs", "test", "test/cg", "test/opt"];
const SAMPLE_STEP = { go32v2: 3, msdos: 8 };
/** These test the system under the program, so all of them run. */
const WHOLE = [
  "test/cpu16/i8086",
  ...["dos", "system", "sysutils", "math"].map((unit) => `test/units/${unit}`),
];

const HELPERS = ["test/targ1a", "test/units/dos/hello", "test/units/sysutils/texec1"];

/** The directives of a test that is not meant to run unattended, or is known not to pass anywhere. */
const NOT_FOR_RUNNING = [
  "FAIL",
  "NORUN",
  "INTERACTIVE",
  "GRAPH",
  "NEEDLIBRARY",
  "KNOWNRUNERROR",
  "KNOWNCOMPILEERROR",
  "WPOPASSES",
  "MAXVERSION",
];

function directivesOf(source: string): Map<string, string> {
  const found = source.matchAll(/^\W{0,4}\{\s*%(\w+)\s*=?([^}]*)\}/gm);
  return new Map([...found].map(([, name, value]) => [name.toUpperCase(), value.trim()]));
}

function words(text = ""): string[] {
  return text.split(/[\s,]+/).filter((word) => word !== "");
}

function applies(directives: Map<string, string>, { os, cpu }: Target): boolean {
  // "$nothread" stands for all the systems that have no threads, and DOS is one.
  if (directives.get("SKIPTARGET")?.includes("$nothread")) return false;
  const allows = (directive: string, name: string) => {
    const [only, skip] = [directive, `SKIP${directive}`].map((key) =>
      words(directives.get(key)?.toLowerCase())
    );
    return (only.length === 0 || only.includes(name)) && !skip.includes(name);
  };
  return allows("TARGET", os) && allows("CPU", cpu) && !NOT_FOR_RUNNING.some((name) => directives.has(name));
}

function testsIn(root: string, folder: string, target: Target): Test[] {
  return readdirSync(join(root, folder)).filter((file) => /^t.*\.pp$/.test(file)).sort().flatMap((file) => {
    const source = Deno.readTextFileSync(join(root, folder, file)), directives = directivesOf(source);
    if (!applies(directives, target) || /^\s*(unit|library)\s+[\w.]+\s*;/im.test(source)) return [];
    return [{
      name: `${folder}/${file.slice(0, -3)}`,
      compilerOptions: directives.get("OPT")?.split(/\s+/) ?? [],
      files: words(directives.get("FILES")),
      helpers: HELPERS.filter((helper) => new RegExp(`\\b${basename(helper)}\\b`).test(source)),
      expectedStatus: Number(directives.get("RESULT") ?? 0),
    }];
  });
}

export function selectTests(root: string, target: Target, all: boolean): Test[] {
  const inFolders = (folders: string[]) => folders.flatMap((folder) => testsIn(root, folder, target));
  const step = all ? 1 : SAMPLE_STEP[target.os];
  return [...inFolders(SAMPLED).filter((_, index) => index % step === 0), ...inFolders(WHOLE)];
}

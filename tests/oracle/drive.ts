/** Drive C: of a family's run, as a host folder: what goes in, and the answers that come out. */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Workspace } from "../support/workspace.ts";
import type { Answers, Case, Family, Files, ProbeCase } from "./family.ts";

/** The time of every file at the start. */
const STAMP = new Date("1995-06-15T12:34:56Z");
/** As `end_of_answer` writes it. */
const END_OF_ANSWER = "\x1e\x1e\x1e";

/** The name of a case's directory. */
export function caseDirectory(index: number): string {
  return `c${String(index).padStart(3, "0")}`;
}

export function dosLines(text: string): string {
  return `${text}\n`.replace(/\r?\n/g, "\r\n");
}

function probeSource({ steps, shared = "" }: ProbeCase): string {
  return [
    '%include "oracle/answers.inc"',
    `jmp steps\n${shared}\nsteps:`,
    ...steps.map(([, code], index) => `step${index}:\n${code}\nend_of_answer`),
    "jmp store_answers",
    // This fails to assemble where the code would reach the scratch area.
    "times scratch - 100h - ($ - $$) db 0",
  ].join("\n");
}

function store(drive: Workspace, directory: string, files: Files): void {
  for (const [name, contents] of Object.entries(files)) {
    const path = join(directory, name.toLowerCase());
    if (name.endsWith("/")) Deno.mkdirSync(drive.path(path), { recursive: true });
    else if (typeof contents === "string") {
      drive.write(
        path,
        Uint8Array.from(contents, (c) => c.charCodeAt(0)),
      );
    } else if (contents instanceof Uint8Array) drive.write(path, contents);
    else drive.assemble(path, contents.source);
  }
}

/** All paths below a folder, in the order in which DOS is to list them. */
export function pathsUnder(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
}

export function prepareDrive({ cases, tools = {} }: Family): Workspace {
  const drive = new Workspace();
  store(drive, "tools", { ...tools, "runcase.com": { source: '%include "oracle/run_case.asm"' } });
  for (const [index, one] of cases.entries()) {
    const program: Files = "steps" in one
      ? { "probe.com": { source: probeSource(one) } }
      : { "run.bat": dosLines(`@echo off\n${one.batch}`) };
    store(drive, caseDirectory(index), { ...program, input: one.input ?? "", output: "", "work/": "" });
    store(drive, `${caseDirectory(index)}/work`, one.files ?? {});
  }
  for (const path of pathsUnder(drive.dir)) Deno.utimeSync(drive.path(path), STAMP, STAMP);
  return drive;
}

function readBytes(path: string): string {
  return existsSync(path) ? readFileSync(path, "latin1") : "";
}

/** Programs are only named. */
function describeFiles(folder: string): string {
  return (existsSync(folder) ? pathsUnder(folder) : []).map((path) => {
    const name = path.toUpperCase(), full = join(folder, path);
    if (statSync(full).isDirectory()) return `${name}/`;
    return /\.(COM|EXE)$/.test(name) ? name : `${name}='${readBytes(full)}'`;
  }).sort().join(" ");
}

function answersOfCase(one: Case, folder: string): [question: string, answer: string][] {
  const given = readBytes(join(folder, "answers")).split(END_OF_ANSWER).slice(0, -1);
  const answers: [string, string][] = "steps" in one
    ? one.steps.map(([question], step) => [`${one.name}: ${question}`, given[step]?.trimEnd() ?? "(none)"])
    : [[one.name, readBytes(join(folder, "output"))]];
  if (one.showsFiles) answers.push([`${one.name}: files`, describeFiles(join(folder, "work"))]);
  return answers;
}

/** Reads the answers from a drive whose cases have run. */
export function collectAnswers(family: Family, folder: string): Answers {
  const answers: Answers = {};
  for (const [index, one] of family.cases.entries()) {
    for (const [question, answer] of answersOfCase(one, join(folder, caseDirectory(index)))) {
      if (question in answers) throw new Error(`two questions are called "${question}"`);
      answers[question] = family.normalize?.(answer, question) ?? answer;
    }
  }
  return answers;
}

/** A family of questions that are put to a real DOS once, and to dosd by the tests. See docs/oracle.md. */

/** A file's bytes, one for each character of a string; or NASM source, where a .COM file gets its `org`. */
export type Contents = string | Uint8Array | { source: string };
/** By 8.3 paths with forward slashes. A path that ends with one is a directory. */
export type Files = Record<string, Contents>;

/** A question, and code that answers it with the macros of tests/programs/oracle/answers.inc. */
export type Step = readonly [question: string, code: string];

interface Setting {
  name: string;
  /** What C:\CASE\WORK, the current directory, starts with. */
  files?: Files;
  /** Standard input. */
  input?: string;
  /** Adds the answer "NAME: files": the names and contents that the case leaves in its directory. */
  showsFiles?: boolean;
}

/** One program, whose steps run in order. Each gives the answer "NAME: QUESTION". */
export interface ProbeCase extends Setting {
  steps: readonly Step[];
  /** Routines, data and macros for the steps. */
  shared?: string;
}

/** A batch file that starts with echo off. All that it prints is the answer "NAME". */
export interface BatchCase extends Setting {
  batch: string;
}

export type Case = ProbeCase | BatchCase;

/** A row of the table of deliberate differences. It still says exactly what dosd must answer. */
export type Difference =
  & { what: string; why: string }
  & ({ answers: Answers } | { questions: RegExp; change(real: string, question: string): string });

export interface Family {
  cases: readonly Case[];
  /** Files for C:\TOOLS, which is on the PATH. */
  tools?: Files;
  /** Applied to the answers of both systems, to remove what changes from run to run. */
  normalize?(answer: string, question: string): string;
  differences?: readonly Difference[];
}

/** By question. */
export type Answers = Record<string, string>;

const FAMILIES = new URL("families/", import.meta.url);

export function familyNames(): string[] {
  return [...Deno.readDirSync(FAMILIES)].map(({ name }) => name.replace(/\.ts$/, "")).sort();
}

export async function loadFamily(name: string): Promise<Family> {
  return (await import(new URL(`${name}.ts`, FAMILIES).href)).default;
}

export function recordingOf(name: string): URL {
  return new URL(`recordings/${name}.json`, import.meta.url);
}

export function readRecording(name: string): Answers {
  return JSON.parse(Deno.readTextFileSync(recordingOf(name)));
}

/** The answers that a difference puts in place of real ones. */
export function changedAnswers(difference: Difference, real: Answers): Answers {
  if ("answers" in difference) return difference.answers;
  const changed = Object.keys(real).filter((question) => difference.questions.test(question))
    .map((question) => [question, difference.change(real[question], question)]);
  return Object.fromEntries(changed.filter(([question, answer]) => answer !== real[question]));
}

/** A string as the operand of NASM's `db`, or as one parameter of a macro. */
export function quoted(text: string): string {
  const escape = (character: string) => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return `\`${text.replace(/[^ -~]|[`\\]/g, escape)}\``;
}

/** The work of the mixed trial: small real tasks, each with the one result that is right. */
import { ROOT } from "../../daemon/server/build.ts";
import { PROGRAMS } from "../support/launching.ts";
import type { Random } from "../support/random.ts";
import type { Rig } from "./rig.ts";

/** It runs in a directory of its caller's. */
export interface Job {
  readonly args: string[];
  /** Files to write before. */
  readonly inputs?: Record<string, string>;
  readonly stdin?: string;
  readonly status?: number;
  readonly stdout: string;
  /** Files that it must leave. One that ends in .log is appended to, so that a second run would show. */
  readonly outputs?: Record<string, string>;
}

/** Works in two passes, as a compiler does, with a file of a fixed name in TMP between them. */
const SORT = String.raw`#include <stdio.h>
#include <string.h>
char lines[200][20], line[20], spill[80];
int main(int argc, char **argv) {
  FILE *in = fopen(argv[1], "rb"), *out;
  int count = 0, n;
  sprintf(spill, "%s\\pass.tmp", argv[3]);
  if (!in || !(out = fopen(spill, "wb"))) return 1;
  while (fgets(line, sizeof line, in)) {
    for (n = count++; n > 0 && strcmp(lines[n - 1], line) > 0; n--) strcpy(lines[n], lines[n - 1]);
    strcpy(lines[n], line);
  }
  for (n = 0; n < count; n++) fputs(lines[n], out);
  if (fclose(out) || !(in = fopen(spill, "rb")) || !(out = fopen(argv[2], "wb"))) return 2;
  while ((n = getc(in)) != EOF) putc(n, out);
  return fclose(out) ? 3 : 0;
}`;

/** Exits with the low byte of a generator's state after a million steps from the tail's length. */
const COMPUTE = `movzx eax, byte [80h]
  mov ecx, 1000000
  again: imul eax, 69069
  inc eax
  rol eax, 5
  dec ecx
  jnz again
  mov ah, 4Ch
  int 21h`;

/** Shows a picture for a third of a second; with an argument, until it is ended. */
const PICTURE = `mov ax, 13h
  int 10h
  push 0A000h
  pop es
  mov byte [es:0], 15
  mov cx, 6
  again: hlt
  cmp byte [80h], 0
  jne again
  loop again
  ret`;

/** T: is the directory with the programs. */
const BATCH_FILES = {
  "build.bat": ["echo %1>>runs.log", "T:\\sort in.txt out.txt %TMP%", "if errorlevel 1 exit 9", "echo built"],
  "files.bat": [
    "copy /b in.txt+in.txt two.txt>nul",
    "ren two.txt out.txt",
    "type out.txt | T:\\upper | T:\\cat",
  ],
  "resident.bat": ["T:\\counter", "T:\\bump", "T:\\bump"],
};

export function buildPrograms(rig: Rig): void {
  rig.compile("sort.com", SORT);
  rig.assemble("compute.com", COMPUTE);
  rig.assemble("picture.com", PICTURE);
  for (const name of ["counter", "bump"] as const) rig.assemble(`${name}.com`, PROGRAMS[name]);
  Deno.copyFileSync(`${ROOT}/examples/upper.com`, rig.path("upper.com"));
  for (const [name, lines] of Object.entries(BATCH_FILES)) {
    rig.write(name, ["@echo off", ...lines, ""].join("\r\n"));
  }
}

function computed(start: number): number {
  let state = start;
  for (let step = 0; step < 1_000_000; step++) {
    state = Math.imul(state, 69069) + 1;
    state = state << 5 | state >>> 27;
  }
  return state & 0xff;
}

const COMPUTED = Array.from({ length: 10 }, (_, length) => computed(length + 1));

/** A kind of job, given its number and some lines of text that no other job has. */
type Kind = (number: number, lines: string[]) => Job;

const KINDS: readonly (readonly [weight: number, Kind])[] = [
  [
    30,
    (number) => ({
      args: ["T:\\tail.com", `n${number}`],
      stdout: ` n${number}\n`,
      status: `n${number}`.length + 1,
    }),
  ],
  [
    20,
    (_, lines) => ({ args: ["T:\\upper.com"], stdin: lines.join(""), stdout: lines.join("").toUpperCase() }),
  ],
  [20, (number, lines) => ({
    args: ["T:\\build.bat", `${number}x`],
    inputs: { "in.txt": lines.join("") },
    stdout: "built\r\n",
    outputs: { "out.txt": lines.toSorted().join(""), "runs.log": `${number}x\r\n` },
  })],
  [10, (_, lines) => ({
    args: ["T:\\files.bat"],
    inputs: { "in.txt": lines.join("") },
    stdout: lines.join("").repeat(2).toUpperCase(),
    outputs: { "out.txt": lines.join("").repeat(2) },
  })],
  [10, (number) => ({
    args: ["T:\\compute.com", "x".repeat(1 + number % 9)],
    stdout: "",
    status: COMPUTED[1 + number % 9],
  })],
  [5, () => ({ args: ["T:\\resident.bat"], stdout: "", status: 2 })],
];
const BY_WEIGHT = KINDS.flatMap(([weight, kind]) => Array<Kind>(weight).fill(kind));

const WINDOW_JOB: Job = { args: ["--window", "T:\\picture.com"], stdout: "" };

export function makeJob(number: number, random: Random, programs: string): Job {
  const lines = Array.from(
    { length: 1 + random.below(150) },
    () => `${random.below(1e9).toString(36)} ${number}\r\n`,
  );
  const isOnHost = random.below(50) === 0, isSandboxed = !isOnHost && random.below(5) === 0;
  if (isOnHost) return { args: ["host", "echo", `${number}`], stdout: `${number}\n` };
  const job = random.below(1000) === 0 ? WINDOW_JOB : random.pick(BY_WEIGHT)(number, lines);
  return {
    ...job,
    args: [isSandboxed ? "--sandbox" : "--separate", `--drive=T=${programs}:ro`, ...job.args],
  };
}

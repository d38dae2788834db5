import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { type Fault, runWithFault } from "../support/failing_libc.ts";
import { Workspace } from "../support/workspace.ts";

const ERRORS = Object.entries({ ENOSPC: 28, EDQUOT: 122, EIO: 5, EINTR: 4, EMFILE: 24 });

/** As careless as many real ones: it takes a failed read for the end, and looks at no other result. */
const COMPILER = `#include <stdio.h>
  copy(name, to) char *name; FILE *to; {
    char line[80], path[80];
    FILE *from = fopen(name, "rb");
    if (!from) { sprintf(path, "other/%s", name); from = fopen(path, "rb"); }
    if (!from) exit(2);
    while (fgets(line, 80, from)) {
      if (line[0] == '#') { line[6] = 0; copy(line + 1, to); }
      else fputs(line, to);
    }
    fclose(from);
  }
  main() {
    FILE *pass = fopen("pass.tmp", "wb");
    if (!pass) exit(2);
    copy("source", pass);
    fclose(pass);
    unlink("object");
    if (!(pass = fopen("object", "wb"))) exit(2);
    copy("pass.tmp", pass);
    fclose(pass);
    unlink("pass.tmp");
    return 0;
  }`;

/** Copies its input a byte at a time, through calls that cannot report an error. */
const FILTER = `next: mov ah, 3Fh
  xor bx, bx
  mov cx, 1
  mov dx, 80h
  int 21h
  cmp ax, 1
  jne done
  mov dl, [80h]
  mov ah, 2
  int 21h
  jmp next
  done: ret`;

const MOVE = `mov ah, 56h
  mov dx, source
  mov di, target
  int 21h
  setc al
  mov ah, 4Ch
  int 21h
  source: db "source", 0
  target: db "far\\target", 0`;

const work = new Workspace();
work.compile("cc.com", COMPILER);
work.assemble("filter.com", FILTER);
work.assemble("mv.com", MOVE);

/** Files by their paths, with one character for each byte. */
type Tree = Record<string, string>;

const START: Tree = {
  ...treeOf(work.dir),
  "source": `#inc.h\n${"caf\xc3\xa9 au lait\n".repeat(10)}`,
  "inc.h": "the right header\n",
  "other/inc.h": "the wrong header\n",
  "object": "an old object\n",
};

function treeOf(directory: string): Tree {
  const names = readdirSync(directory, { recursive: true, encoding: "utf8" });
  const files = names.filter((name) => statSync(`${directory}/${name}`).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(`${directory}/${name}`, "latin1")]));
}

interface Task {
  readonly line: string;
  /** The file that is made, and what it must hold. */
  readonly result: readonly [name: string, contents: string];
  readonly textFiles?: string[];
  /** A directory on another file system, to be reached as `far`. */
  readonly far?: string;
}

/** Fails each call in turn: with every error, or else with the next one. */
function check({ line, result: [name, contents], textFiles, far }: Task, withEveryError: boolean): void {
  const directory = Deno.makeTempDirSync({ dir: work.dir }), path = (file: string) => `${directory}/${file}`;
  Deno.mkdirSync(path("other"));
  if (far) Deno.symlinkSync(far, path("far"));
  let tree: Tree = {};
  const attempt = (fault?: Fault) => {
    for (const file in tree) if (!(file in START)) rmSync(path(file));
    for (const file in START) {
      if (tree[file] !== START[file]) writeFileSync(path(file), START[file], "latin1");
    }
    const run = runWithFault({ directory, line, textFiles, output: path("stdout"), fault });
    tree = treeOf(directory);
    for (const [file, text] of Object.entries(far ? treeOf(far) : {})) tree[`far/${file}`] = text;
    return run;
  };

  attempt();
  const { outcome, calls } = attempt(), wrong: string[] = [];
  assert.deepEqual([outcome, tree[name]], [{ status: 0 }, contents]);
  const keepsSource = "source" in tree;
  let failures = 0;
  for (const [turn, [error, errno]] of ERRORS.entries()) {
    for (const call of calls.keys()) {
      if (!withEveryError && call % ERRORS.length !== turn) continue;
      const { status, message = "" } = attempt({ call, errno }).outcome;
      const isRight = tree[name] === contents && ("source" in tree) === keepsSource;
      const isIntact = tree.source === START.source || (!keepsSource && tree[name] === contents);
      if (status !== 0) failures++;
      if (isIntact && (isRight || status !== 0) && !message.includes("internal error")) continue;
      wrong.push(`${error} in call ${call}, ${calls[call]}: status ${status} ${message}`);
    }
  }
  assert.deepEqual(wrong, []);
  assert.ok(failures >= 10, `only ${failures} of the faults made a difference`);
}

const COMPILED = START.source.replace("#inc.h\n", START["inc.h"]);

const TASKS: Record<string, Task> = {
  "a copy": { line: "copy source target", result: ["target", START.source] },
  "a rename": { line: "ren source target", result: ["target", START.source] },
  "a pipe": { line: "type source | filter", result: ["stdout", START.source] },
  "a compile": { line: "cc", result: ["object", COMPILED] },
};

for (const [name, task] of Object.entries(TASKS)) {
  Deno.test(`${name} is right or fails aloud, whichever host call fails`, () => check(task, true));
}

Deno.test("so is a copy of a text file", () => {
  check({ line: "copy source object", result: ["object", START.source], textFiles: ["*"] }, false);
});

Deno.test("so is an append", () => {
  check({ line: "filter <source >>object", result: ["object", START.object + START.source] }, false);
});

Deno.test({
  name: "so is a rename to another file system",
  ignore: !existsSync("/dev/shm") || statSync("/dev/shm").dev === statSync(work.dir).dev,
  fn() {
    const far = Deno.makeTempDirSync({ dir: "/dev/shm" });
    try {
      check({ line: "mv", result: ["far/target", START.source], far }, true);
    } finally {
      rmSync(far, { recursive: true });
    }
  },
});

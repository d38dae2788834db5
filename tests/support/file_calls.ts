/** File calls by name, made by one DOS program: tests/programs/file_calls.asm. */
import assert from "node:assert/strict";
import { codePage } from "../../daemon/console/codepage.ts";
import { type RunOptions, Workspace } from "./workspace.ts";

const Then = { NOTHING: 0, WRITE: 1, READ: 2, LIST: 3, SHOW: 4 } as const;
const TEXT_SIZE = 300;
const page = codePage(437);

export interface FileCall {
  ax: number;
  bx?: number;
  cx?: number;
  action?: number;
  then?: number;
  path: string;
  text?: string;
}

/** The calls of DOS 2. */
export const short = {
  create: (path: string, text = ""): FileCall => ({ ax: 0x3c00, path, text, then: Then.WRITE }),
  createNew: (path: string, text = ""): FileCall => ({ ax: 0x5b00, path, text, then: Then.WRITE }),
  append: (path: string, text: string): FileCall => ({ ax: 0x3d01, path, text, then: Then.WRITE }),
  read: (path: string): FileCall => ({ ax: 0x3d00, path, then: Then.READ }),
  remove: (path: string): FileCall => ({ ax: 0x4100, path }),
  rename: (path: string, text: string): FileCall => ({ ax: 0x5600, path, text }),
  makeDirectory: (path: string): FileCall => ({ ax: 0x3900, path }),
  removeDirectory: (path: string): FileCall => ({ ax: 0x3a00, path }),
  changeDirectory: (path: string): FileCall => ({ ax: 0x3b00, path }),
  attributes: (path: string): FileCall => ({ ax: 0x4300, path }),
  list: (path: string): FileCall => ({ ax: 0x4e00, cx: 0x16, path, then: Then.LIST }),
};

function openLong(bx: number, action: number, then: number) {
  return (path: string, text = ""): FileCall => ({ ax: 0x716c, bx, action, path, text, then });
}

/** The long file name calls. */
export const long = {
  create: openLong(1, 0x12, Then.WRITE),
  append: openLong(1, 0x01, Then.WRITE),
  read: openLong(0, 0x01, Then.READ),
  remove: (path: string): FileCall => ({ ax: 0x7141, path }),
  rename: (path: string, text: string): FileCall => ({ ax: 0x7156, path, text }),
  makeDirectory: (path: string): FileCall => ({ ax: 0x7139, path }),
  removeDirectory: (path: string): FileCall => ({ ax: 0x713a, path }),
  fullName: (path: string): FileCall => ({ ax: 0x7160, cx: 0, path, then: Then.SHOW }),
  longName: (path: string): FileCall => ({ ax: 0x7160, cx: 2, path, then: Then.SHOW }),
};

export function encodeCalls(calls: readonly FileCall[]): Uint8Array {
  const word = (value = 0) => [value & 0xff, value >> 8];
  const text = (value = "") =>
    [...page.fromUnicode(value).padEnd(TEXT_SIZE, "\0")].map((one) => one.charCodeAt(0));
  return Uint8Array.from(calls.flatMap((call) => [
    ...[call.ax, call.bx, call.cx, call.action].flatMap((value) => word(value)),
    call.then ?? Then.NOTHING,
    ...text(call.path),
    ...text(call.text),
  ]));
}

let program: string | undefined;

/** The host path of the program, which lies outside every test's own workspace. */
export function fileCallsProgram(): string {
  if (program) return program;
  const workspace = new Workspace();
  workspace.assemble("calls.com", '%include "file_calls.asm"');
  return program = workspace.path("calls.com");
}

export interface CallOptions extends Pick<RunOptions, "env"> {
  /** Options for `dos`, and the program's arguments, which it ignores. */
  options?: string[];
  args?: string[];
}

/** An answer for each call: what it read or listed, "" for other successes, or "error 05". */
export function answersTo(workspace: Workspace, calls: readonly FileCall[], how: CallOptions = {}): string[] {
  const { options = [], args = [], env } = how;
  const result = workspace.dos([...options, fileCallsProgram(), ...args], { stdin: encodeCalls(calls), env });
  assert.equal(result.status, 0, result.stderr);
  return page.toUnicode(result.stdout).split("\n").slice(0, -1);
}

/** Makes calls that must all succeed and have no answer. */
export function makeCalls(workspace: Workspace, calls: readonly FileCall[], how?: CallOptions): void {
  assert.deepEqual(answersTo(workspace, calls, how), calls.map(() => ""));
}

/** Each path below a directory: "MODE CONTENTS" for a file, "MODE/" for a directory, "-> TEXT" for a link. */
export function treeOf(directory: string, prefix = ""): Record<string, string> {
  const tree: Record<string, string> = {};
  for (const { name, isSymlink, isDirectory } of Deno.readDirSync(directory)) {
    const path = `${directory}/${name}`, mode = (Deno.lstatSync(path).mode! & 0o777).toString(8);
    if (isSymlink) tree[prefix + name] = `-> ${Deno.readLinkSync(path)}`;
    else if (isDirectory) {
      Object.assign(tree, { [prefix + name]: `${mode}/` }, treeOf(path, `${prefix}${name}/`));
    } else tree[prefix + name] = `${mode} ${Deno.readTextFileSync(path)}`;
  }
  return tree;
}

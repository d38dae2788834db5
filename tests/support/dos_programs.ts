/** Small DOS programs that the tests share. */
import assert from "node:assert/strict";
import { assembleProbe, probe, type ProbeOptions } from "./probe.ts";
import { type RunResult, Workspace } from "./workspace.ts";

const INCLUDE = '%include "dos_calls.inc"';

/** As `probe`, with the macros of tests/programs/dos_calls.inc. */
export function dosProbe(source: string, options: ProbeOptions = {}): number[] {
  return probe(`${INCLUDE}\n${source}`, options);
}

export function assembleDosProbe(workspace: Workspace, name: string, source: string): void {
  assembleProbe(workspace, name, `${INCLUDE}\n${source}`);
}

export function workspaceWith(files: Record<string, string | Uint8Array>): Workspace {
  const workspace = new Workspace();
  for (const [name, data] of Object.entries(files)) workspace.write(name, data);
  return workspace;
}

export function namesIn(workspace: Workspace, directory = "."): string[] {
  return [...Deno.readDirSync(workspace.path(directory))].map((entry) => entry.name).sort();
}

/** One `dos:` line that matches, the status, and nothing on standard output. */
export function assertRefused(result: RunResult, status: number, message: RegExp): void {
  assert.match(result.stderr, /^dos: [^\n]*\n$/);
  assert.match(result.stderr, message);
  assert.deepEqual([result.status, result.stdout], [status, ""]);
}

export function exitWith(errorlevel: number): Uint8Array {
  return Uint8Array.of(0xb8, errorlevel, 0x4c, 0xcd, 0x21);
}

/** Prints its command tail. */
export const ECHO_TAIL = `
  mov ah, 40h
  mov bx, 1
  movzx cx, byte [80h]
  mov dx, 81h
  int 21h
  ret`;

/** Prints its environment block, with a line for each string, as far as its own path. */
export const SHOW_ENVIRONMENT = `
  mov ds, [2Ch]
  xor si, si
.variable: call line
  cmp byte [si], 0
  jne .variable
  add si, 3
line: lodsb
  mov dl, al
  test al, al
  jnz .put
  mov dl, 10
.put: mov ah, 2
  int 21h
  cmp byte [si - 1], 0
  jne line
  ret`;

/** Copies the file that its tail names to standard output; a failure to open it is the errorlevel. */
export const TYPE_FILE = `
  movzx bx, byte [80h]
  mov byte [81h + bx], 0
  mov ax, 3D00h
  mov dx, 82h
  int 21h
  jc .end
  mov bp, ax
.more: mov ah, 3Fh
  mov bx, bp
  mov cx, 4000h
  mov dx, 8000h
  int 21h
  mov cx, ax
  jcxz .end
  mov ah, 40h
  mov bx, 1
  int 21h
  jmp .more
.end: mov ah, 4Ch
  int 21h`;

/** Prints the 8.3 name of each entry that its tail matches, a line for each. */
export const LIST_FILES = `
  movzx bx, byte [80h]
  mov byte [81h + bx], 0
  mov ah, 1Ah
  mov dx, 8000h
  int 21h
  mov ah, 4Eh
  mov cx, 16h
  mov dx, 82h
.next: int 21h
  jc .end
  mov si, 801Eh
.letter: mov dl, [si]
  inc si
  cmp dl, 1
  jae .put
  mov dl, 10
.put: mov ah, 2
  int 21h
  cmp dl, 10
  jne .letter
  mov ah, 4Fh
  jmp .next
.end: ret`;

export interface MzFields {
  relocations?: number[];
  minExtra?: number;
  maxExtra?: number;
  cs?: number;
  ip?: number;
  ss?: number;
  sp?: number;
}

/** An .EXE with a header of 80h bytes around a load module. */
export function mzFile(module: ArrayLike<number>, fields: MzFields = {}): Uint8Array<ArrayBuffer> {
  const { relocations = [], minExtra = 0x100, maxExtra = 0xffff, cs = 0, ip = 0, ss = 0, sp = 0x1000 } =
    fields;
  const size = 0x80 + module.length,
    file = new Uint8Array(size),
    words = new Uint16Array(file.buffer, 0, 0x40);
  words.set([
    0x5a4d,
    size % 512,
    Math.ceil(size / 512),
    relocations.length,
    8,
    minExtra,
    maxExtra,
    ss,
    sp,
    0,
    ip,
    cs,
    0x40,
  ]);
  words.set(relocations.flatMap((offset) => [offset & 15, offset >> 4]), 0x20);
  file.set(module, 0x80);
  return file;
}

/** A resident program whose `handler` hooks a vector, and may `jmp far [cs:old]`. */
export function resident(vector: string, handler: string): string {
  return `mov ax, 35${vector}h
    int 21h
    mov [old], bx
    mov [old + 2], es
    mov dx, handler
    mov ah, 25h
    int 21h
    mov dx, 40h
    mov ax, 3100h
    int 21h
    old: dd 0
    handler: ${handler}`;
}

/** Arguments that overflow the command tail, for the compilers that have another way to take them. */
import { bytesOf } from "../../common/bytes_of.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { Open, writeFileAt } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import { failure } from "../../request/outcome.ts";
import type { Kernel } from "../kernel.ts";
import { programName } from "../process/loader.ts";
import type { ProgramFile } from "../process/program_file.ts";
import { MAX_TAIL } from "./arguments.ts";
import { PrivateTmp } from "./private_tmp.ts";

/** A tail, and the variables that go with it. */
export interface Invocation {
  readonly tail: string;
  readonly variables: ReadonlyMap<string, string>;
}

const RESPONSE_FILE = "ARGS.RSP";
const PRIVATE = 0o600;
const MAX_SEARCHED_BYTES = 8 << 20;

/** A program's file, to be searched for ASCII text. */
export function textOf({ read, fileSize }: Pick<ProgramFile, "read" | "fileSize">): string {
  return new TextDecoder("latin1").decode(read(0, Math.min(fileSize, MAX_SEARCHED_BYTES)));
}

/** `@FILE`, with a word on each line. Response files do not nest. */
function inResponseFile(
  kernel: Kernel,
  _name: string,
  words: string[],
  { variables }: Invocation,
): Invocation | undefined {
  const directory = kernel.part(PrivateTmp).dosPath;
  if (directory === undefined || words.some((word) => word.startsWith("@"))) return undefined;
  const dosPath = `${directory}\\${RESPONSE_FILE}`, { drive, path } = kernel.paths.resolve(dosPath, "short");
  const text = words.map((word) => `${word}\r\n`).join("");
  const fd = drive.volume.open(path, Open.WRITE | Open.CREATE | Open.TRUNCATE, PRIVATE);
  const count = fd < 0 ? fd : writeFileAt(fd, bytesOf(text), 0);
  closeDescriptor(fd);
  if (count === text.length) return { tail: ` @${dosPath}`, variables };
  throw failure(`cannot write the arguments to TMP: ${describeErrno(count < 0 ? count : Errno.ENOSPC)}`);
}

/** A variable of the program's name is read before the tail, which keeps the last word, or the linker's. */
function inVariable(_kernel: Kernel, name: string, words: string[], { variables }: Invocation): Invocation {
  const link = words.findIndex((word) => /^[-/]link$/.test(word)), cut = link < 0 ? words.length - 1 : link;
  const value = [variables.get(name) ?? [], words.slice(0, cut)].flat().join(" ");
  return { tail: ` ${words.slice(cut).join(" ")}`, variables: new Map(variables).set(name, value) };
}

/** WCL hands its options to the compiler in a tail of its own, which it cuts without a word. */
function inWclVariable(
  kernel: Kernel,
  name: string,
  words: string[],
  invocation: Invocation,
): Invocation | undefined {
  const isOption = (word: string) => /^[-/]/.test(word);
  const options = [invocation.variables.get(name) ?? "", ...words.filter(isOption)].join(" ");
  const fits = words.every((word) => options.length + (isOption(word) ? 0 : word.length) + 2 < MAX_TAIL);
  return fits ? inVariable(kernel, name, words, invocation) : undefined;
}

/** By name, and by a text in the file, since other programs have such names. Turbo C has no way; Turbo C++ has. */
const COMPILERS = [
  { names: /^(TCC|BCC|BCC32)$/, mark: /(Turbo|Borland) C\+\+/, way: inResponseFile },
  { names: /^(WCC|WPP)(386)?$/, mark: /watcom/i, way: inResponseFile },
  { names: /^WCL(386)?$/, mark: /watcom/i, way: inWclVariable },
  { names: /^CL$/, mark: /Microsoft/, way: inVariable },
];

/** The invocation as it is, unless its tail is too long and the program is known to take it otherwise. */
export function withoutOverflow(kernel: Kernel, program: ProgramFile, invocation: Invocation): Invocation {
  if (invocation.tail.length <= MAX_TAIL || kernel.machine.options.rawArgs) return invocation;
  const name = programName(program.dosPath), words = invocation.tail.match(/(?:"[^"]*"|[^ ])+/g) ?? [];
  const known = COMPILERS.find(({ names, mark }) => names.test(name) && mark.test(textOf(program)));
  return known?.way(kernel, name, words, invocation) ?? invocation;
}

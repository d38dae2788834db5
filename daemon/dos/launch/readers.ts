/** How each kind of command reads its arguments. */
import type { NameStyle } from "../files/paths.ts";
import { programName } from "../process/loader.ts";
import type { ProgramFile } from "../process/program_file.ts";
import { isExternalCommand } from "./builtin_names.ts";
import { textOf } from "./overflow.ts";

export interface Reader {
  /** The names that it understands. Where long ones overflow the tail, a `hasTail` reader gets short ones. */
  readonly style: NameStyle;
  /** What makes it take an argument apart. */
  readonly needsQuotes: RegExp;
  /** Whether it may see only the command tail. */
  readonly hasTail: boolean;
  /** Whether `a/b` may be the file A and the switch /B. */
  readonly takesSwitches: boolean;
  /** Whether it is known to take that argument for text. */
  isText?(args: readonly string[], index: number): boolean;
}

const PROGRAM: Reader = { style: "short", needsQuotes: /^$|[ \t]/, hasTail: true, takesSwitches: true };
export const BATCH_READER: Reader = { ...PROGRAM, needsQuotes: /^$|[ \t<>|]/, hasTail: false };
const EXTERNAL: Reader = { ...PROGRAM, style: "long", hasTail: false };
const EXTERNAL_READERS: Record<string, Reader> = {
  FIND: {
    ...EXTERNAL,
    isText: (args, index) => index === args.findIndex((word) => !/^\/[a-z]$/i.test(word)),
  },
  CHOICE: { ...EXTERNAL, isText: () => true },
  LOADFIX: BATCH_READER,
};
const STUB_SIZE = 2048;

export function builtInReader(name: string): Reader {
  // These hand their arguments on to a program.
  const style = /^(call|for|if|lh|loadhigh)$/i.test(name) ? "short" : "long";
  return { ...BATCH_READER, style, takesSwitches: !/^(cd|chdir|md|mkdir|rd|rmdir|type)$/i.test(name) };
}

/** DJGPP's programs would store and print an alias. Microsoft's LIB refuses a tilde. */
export function programReader(program: ProgramFile): Reader {
  const name = programName(program.dosPath);
  if (isExternalCommand(program.hostPath)) return EXTERNAL_READERS[name] ?? EXTERNAL;
  const takesLongNames = program.image.kind === "exe" &&
    (name === "LIB"
      ? textOf(program).includes("Microsoft")
      : textOf({ ...program, fileSize: STUB_SIZE }).includes("go32stub"));
  return takesLongNames ? { ...PROGRAM, style: "long" } : PROGRAM;
}

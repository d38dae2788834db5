import { ROM_FOLDER } from "../../guest/rom.ts";

// deno-fmt-ignore
const NAMES = [
  "BREAK", "CALL", "CD", "CHCP", "CHDIR", "CLS", "COPY", "CTTY", "DATE", "DEL", "DIR", "ECHO", "ERASE",
  "EXIT", "FOR", "GOTO", "HOST", "IF", "LFNFOR", "LH", "LOADHIGH", "MD", "MKDIR", "PATH", "PAUSE", "PROMPT",
  "RD", "REM", "REN", "RENAME", "RMDIR", "SET", "SHIFT", "TIME", "TRUENAME", "TYPE", "VER", "VERIFY", "VOL",
] as const;

export type BuiltinName = typeof NAMES[number];

/** Whether `name`, in any case, is an internal command of COMMAND.COM. */
export function isBuiltinName(name: string): boolean {
  return (NAMES as readonly string[]).includes(name.toUpperCase());
}

/** The external commands' files on the built-in drive. `roms/build` makes an image for each name here. */
// deno-fmt-ignore
const EXTERNAL_FILES = [
  "ATTRIB.EXE", "CHOICE.COM", "DELTREE.EXE", "FC.EXE", "FIND.EXE", "HELP.COM", "KEYB.COM", "LOADFIX.COM",
  "MEM.EXE", "MODE.COM", "MORE.COM", "MOVE.EXE", "SHARE.EXE", "SORT.EXE", "SUBST.EXE", "TREE.COM", "XCOPY.EXE",
] as const;

export type ExternalFile = typeof EXTERNAL_FILES[number];

/** The host path of each file that the built-in drive starts with. */
export const BUILT_IN_FILES: ReadonlyMap<string, string> = new Map([
  ["COMMAND.COM", `${ROM_FOLDER}command.rom`],
  ...EXTERNAL_FILES.map((name) =>
    [name, `${ROM_FOLDER}external/${name.split(".")[0].toLowerCase()}.rom`] as const
  ),
]);

/** Whether a program is one of dosd's external commands, which take long names and tails of any length. */
export function isExternalCommand(hostPath: string): boolean {
  return hostPath.startsWith(`${ROM_FOLDER}external/`);
}

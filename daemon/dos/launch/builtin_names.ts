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

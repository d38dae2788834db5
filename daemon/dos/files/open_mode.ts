/** The mode of an open file, as AL of INT 21h/3Dh and BX of 6Ch have it. */

export const Access = { READ: 0, WRITE: 1, READ_WRITE: 2, MASK: 3 } as const;

export const Share = {
  COMPATIBLE: 0x00,
  DENY_ALL: 0x10,
  DENY_WRITE: 0x20,
  DENY_READ: 0x30,
  DENY_NONE: 0x40,
  MASK: 0x70,
} as const;

export const OpenFlag = {
  NOT_INHERITED: 0x0080,
  /** dosd's own, for `>>`: the file starts at its end, without a final Ctrl-Z, and writes there are atomic. */
  APPEND: 0x0800,
  NO_CRITICAL_ERRORS: 0x2000,
  COMMIT_EVERY_WRITE: 0x4000,
  /**
   * dosd's own, for the shell, which cannot know in which mode a program will open the same file: "deny none"
   * that also lives with compatibility mode. The last close fails if a write has failed.
   */
  TOLERANT: 0x8000,
} as const;

export function canRead(mode: number): boolean {
  return (mode & Access.MASK) !== Access.WRITE;
}

export function canWrite(mode: number): boolean {
  return (mode & Access.MASK) !== Access.READ;
}

export function isCompatible(mode: number): boolean {
  return (mode & (Share.MASK | OpenFlag.TOLERANT)) === Share.COMPATIBLE;
}

import { modesOfOthers } from "./sharing/share_modes.ts";
import { Share } from "./open_mode.ts";

export { Access } from "./open_mode.ts";

/** Whether a DOS program has the file open in a mode that denies something. */
export function isDeniedByOthers(fd: number): boolean {
  return modesOfOthers(fd).some((mode) => mode & Share.MASK && (mode & Share.MASK) !== Share.DENY_NONE);
}

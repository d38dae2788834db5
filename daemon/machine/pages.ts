/** The unit in which extended memory is handed out. */
export const PAGE_SIZE = 0x1000;

/** Rounds a size up to at least one page. */
export function wholePages(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / PAGE_SIZE)) * PAGE_SIZE;
}

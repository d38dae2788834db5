/** Warns of files that a pattern in the arguments was meant for, but that the program cannot have matched. */
import { attempt } from "../errors.ts";
import { hasWildcards } from "../files/names.ts";
import { Searches } from "../files/search.ts";
import type { Kernel } from "../kernel.ts";

/** `tail` is a DOS string. To be called when `command` has ended. */
export function warnOfMissedFiles(kernel: Kernel, command: string, tail: string): void {
  for (const word of tail.split(" ").filter(hasWildcards)) {
    const [first, ...more] = attempt(() => kernel.part(Searches).missedBy(kernel.paths.parse(word))) ?? [];
    if (!first) continue;
    kernel.machine.warn(
      `${command} seems to have matched "${kernel.page.toUnicode(word)}" against 8.3 names, and missed ` +
        `${first.name}${more.length > 0 ? ` and ${more.length} more` : ""}; leave the pattern to your shell`,
    );
  }
}

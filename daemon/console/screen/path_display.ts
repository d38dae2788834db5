import { bytesOf } from "../../common/bytes_of.ts";
import type { Machine } from "../../machine/machine.ts";
import { codePage } from "../codepage.ts";
import { PathFilter } from "../streams/path_filter.ts";

/** `--host-paths` for CON. A path that the code page cannot show stays as DOS has it. */
export function screenPathFilter(machine: Machine, show: (bytes: Uint8Array) => void): PathFilter {
  const page = codePage(machine.options.codepage);
  return new PathFilter({
    hostPath: (text) => machine.service("hostPaths").forOutput(text),
    writeText: show,
    writePath(path) {
      const text = page.fromUnicode(path.normalize(), "\0"), canShow = !/\p{Cc}/u.test(page.toUnicode(text));
      if (canShow) show(bytesOf(text));
      return canShow;
    },
  });
}

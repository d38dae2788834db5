/** Warns of arguments that were rewritten as paths, but that the program did not take for files. */
import type { Kernel } from "../kernel.ts";
import { MAX_TAIL, toDosText } from "./arguments.ts";
import { kindOnHost } from "./host_to_dos.ts";
import type { Conversion } from "./rewriting.ts";
import { UsedPaths } from "./used_paths.ts";

const OUTPUT_OPTION = /^(-o|--output)$/;
const SEARCH_OPTION = /^-[IL]$/;

/** A compiler need not look into a directory on its search path. */
function isSearchPath({ path, isOptionValue, argument, previousArgument }: Conversion): boolean {
  return isOptionValue || SEARCH_OPTION.test(previousArgument) || argument.includes(`;${path}`);
}

/** A tool that fails never gets to its outputs, which follow an option or stand in a list. */
function mayBeOutput({ path, argument, previousArgument }: Conversion): boolean {
  return (argument !== path && argument !== `@${path}`) || OUTPUT_OPTION.test(previousArgument);
}

/** The result is to be called with the errorlevel, when `command` has ended. */
export function watchConversions(
  kernel: Kernel,
  command: string,
  conversions: readonly Conversion[],
  hasTail: boolean,
): (errorlevel: number) => void {
  const { machine } = kernel;
  const watched = conversions.flatMap((conversion) => {
    const { path, dosPath, end } = conversion;
    // What is lost from a long tail has a warning of its own.
    if (dosPath === path || (hasTail && end > MAX_TAIL)) return [];
    const kind = kindOnHost(kernel, path);
    if (dosPath === undefined && kind) machine.warn(`${path} is on none of the drives; map it with --drive`);
    if (dosPath === undefined || kind === "other" || (kind === "directory" && isSearchPath(conversion))) {
      return [];
    }
    const use = kernel.part(UsedPaths).watch(toDosText(kernel, dosPath));
    return use ? [{ conversion, use }] : [];
  });
  return (errorlevel) => {
    const unused = watched.filter(({ conversion, use }) =>
      !use.isUsed && (errorlevel === 0 || !mayBeOutput(conversion))
    );
    if (unused.length === 0) return;
    const { path, dosPath } = unused[0].conversion;
    const more = unused.length > 1 ? ` (nor ${unused.length - 1} more)` : "";
    machine.warn(
      `${command} got "${path}" as ${dosPath}, but never used it as a file${more}; ` +
        "--raw-args passes arguments as typed",
    );
  };
}

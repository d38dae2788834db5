import { ROOT } from "../daemon/server/build.ts";
import type { Shell } from "./commands.ts";
import { completions, quote } from "./completions.ts";
import { dosExecutable } from "./installation.ts";

/** What `eval "$(dosd shell-init bash)"` evaluates. It is safe to evaluate twice. */
export function shellInit(shell: Shell): string {
  const assign = (name: string, value: string) =>
    shell === "fish" ? `set -g ${name} ${quote(value, shell)}` : `${name}=${quote(value, shell)}`;
  return [
    assign("_dosd_dos", dosExecutable()),
    assign("_dosd_find", `${ROOT}/launcher/find-program`),
    Deno.readTextFileSync(`${ROOT}/launcher/shell/hook.${shell}`),
    completions(shell),
    shell === "zsh" ? "if (( $+functions[compdef] )); then compdef _dos dos dosd; fi" : "",
  ].join("\n");
}

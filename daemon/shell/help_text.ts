import type { Shell } from "./shell.ts";

/** What `/?` shows: the purpose, the arguments, and a line for each switch. */
export type Help = readonly [purpose: string, usage: string, ...details: string[]];

export function asksForHelp(tail: string): boolean {
  return /^[ \t]*\/\?[ \t]*$/.test(tail);
}

export function printHelp(shell: Shell, name: string, [purpose, usage, ...details]: Help): void {
  for (const line of [purpose, "", `${name} ${usage}`, ...details.map((detail) => `  ${detail}`)]) {
    shell.print(line);
  }
}

import { Dos } from "./call_numbers.ts";
import { Country } from "./country.ts";
import type { Shell } from "./shell.ts";
import { upper } from "./text.ts";

export function versionText({ dos }: Shell): string {
  const { al, ah } = dos.query(Dos.GET_VERSION);
  return `dosd DOS Version ${al}.${String(ah).padStart(2, "0")}`;
}

const CODES: Readonly<Record<string, string | ((shell: Shell) => string)>> = {
  $: "$",
  _: "\r\n",
  B: "|",
  D: ({ dos }) => new Country(dos).today(),
  E: "\x1b",
  G: ">",
  H: "\b \b",
  L: "<",
  N: ({ directories }) => directories.drive,
  P: ({ directories }) => directories.current(),
  Q: "=",
  S: " ",
  T: ({ dos }) => new Country(dos).now(true),
  V: versionText,
};

/** PROMPT with its `$` codes filled in. */
export function promptText(shell: Shell): string {
  return (shell.environment.get("PROMPT") ?? "$P$G").replace(/\$(.?)/gs, (_, code) => {
    const value = CODES[upper(code)] ?? "";
    return typeof value === "string" ? value : value(shell);
  });
}

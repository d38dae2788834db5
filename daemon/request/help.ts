import { OPTION_TABLE, type OptionSpec } from "./option_table.ts";

export function optionSynopsis({ name, short, value }: OptionSpec): string {
  return `${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`;
}

export function helpText(): string {
  const rows = OPTION_TABLE.map((spec) => `  ${optionSynopsis(spec).padEnd(27)}${spec.help}`);
  return `Usage: dos [OPTIONS] PROGRAM [ARGS...]   run a .COM, .EXE, .BAT or built-in command
       dos [OPTIONS] -c 'LINE'           run one DOS command line
       dos [OPTIONS]                     start a DOS prompt

PROGRAM is found by its path, in the current directory, then on DOSPATH.

Options (also from DOSD_OPTIONS and ~/.config/dosd/config.toml):
${rows.join("\n")}

Exit status: the program's errorlevel; 124 time-out; 125 dosd failed or the
program crashed; 126 not a DOS program; 127 not found. See also: dosd --help
`;
}

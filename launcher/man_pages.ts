import { optionSynopsis } from "../daemon/request/help.ts";
import { OPTION_TABLE } from "../daemon/request/option_table.ts";
import { VERSION } from "../daemon/server/build.ts";
import { COMMANDS } from "./commands.ts";

/** A section is running text, or terms with their meanings. */
type Sections = Record<string, string | (readonly [string, string])[]>;

const SOCKET = [
  "DOSD_SOCKET",
  "the daemon's socket, in place of $XDG_RUNTIME_DIR/dosd/socket or /tmp/dosd-UID/socket",
] as const;
const CONFIG = "$XDG_CONFIG_HOME/dosd/config.toml, by default ~/.config/dosd/config.toml";

function dosPage(): Sections {
  return {
    NAME: "dos - run a DOS program as an ordinary command",
    SYNOPSIS: "dos [OPTIONS] PROGRAM [ARGS...]\ndos [OPTIONS] -c LINE\ndos [OPTIONS]",
    DESCRIPTION:
      "Runs a .COM, .EXE or .BAT file or a built-in command, on the caller's own files, pipes and " +
      "terminal. PROGRAM may be in any case and without its extension; it is found by its path, in the current " +
      "directory, then on DOSPATH. With no PROGRAM, dos gives a DOS prompt. The first dos starts the daemon.\n" +
      "Ctrl-C goes to the program. Ctrl-\\, or kill, ends one that ignores it.",
    OPTIONS: OPTION_TABLE.map((spec) => [optionSynopsis(spec), spec.help]),
    "EXIT STATUS": [
      ["0 to 255", "the program's errorlevel"],
      ["124", "the --timeout was reached"],
      ["125", "dosd failed, or the program crashed"],
      ["126", "the file is not a DOS program"],
      ["127", "the program was not found"],
    ],
    ENVIRONMENT: [
      ["DOSPATH", "host directories with DOS programs, separated by colons"],
      ["DOS_NAME", "sets the DOS variable NAME; no other host variable gets in"],
      ["DOSD_OPTIONS", "options, which the command line overrides"],
      SOCKET,
    ],
    FILES: `${CONFIG}: any long option as a key, for all programs or in a [program.NAME] section.`,
    EXAMPLES:
      "printf 'b\\na\\n' | dos --text sort\ndos --drive D=~/masm:ro -e INCLUDE='D:\\INC' masm 'hello;'",
    "SEE ALSO": "dosd(1)",
  };
}

function dosdPage(): Sections {
  return {
    NAME: "dosd - manage the DOS subsystem",
    SYNOPSIS: "dosd COMMAND",
    DESCRIPTION:
      "Each user has one daemon, which runs the programs that dos(1) hands to it. It starts by itself, " +
      "and leaves when it has been idle with nothing resident.",
    COMMANDS: Object.entries(COMMANDS).map(([name, { usage, help }]) => [`${name} ${usage}`, help]),
    ENVIRONMENT: [SOCKET],
    FILES: `${CONFIG}: idle-exit (seconds) and max-programs, in the [daemon] section.`,
    "SEE ALSO": "dos(1), binfmt.d(5)",
  };
}

function roff(text: string): string {
  return text.replaceAll("\\", "\\e").replaceAll("-", "\\-").replaceAll("'", "\\(aq").replace(
    /^\./gm,
    "\\&.",
  );
}

export function manPage(command: "dos" | "dosd"): string {
  const sections = Object.entries(command === "dos" ? dosPage() : dosdPage()).map(([title, body]) => {
    const text = typeof body === "string"
      ? roff(body).replaceAll("\n", "\n.br\n")
      : body.map(([term, meaning]) => `.TP\n\\fB${roff(term)}\\fR\n${roff(meaning)}`).join("\n");
    return `.SH ${title}\n${text}`;
  });
  return [`.TH ${command.toUpperCase()} 1 "" "dosd ${VERSION}" "User Commands"`, ...sections].join("\n");
}

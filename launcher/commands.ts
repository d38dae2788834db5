/** Every `dosd` command once: `--help`, completions and the man page read this. */
export const SHELLS = ["bash", "zsh", "fish"] as const;
export type Shell = typeof SHELLS[number];

export interface CommandSpec {
  readonly usage: string;
  readonly help: string;
  /** What may follow the command's name. */
  readonly words: readonly string[];
}

export const COMMANDS = {
  start: {
    usage: "[--foreground]",
    words: ["--foreground"],
    help: "start the daemon; the first dos does so too",
  },
  stop: { usage: "", words: [], help: "stop the daemon, and the programs that it runs" },
  status: { usage: "", words: [], help: "describe the daemon; status 3 if there is none" },
  ps: { usage: "", words: [], help: "list running and resident programs" },
  reset: { usage: "[SESSION]", words: [], help: "drop the residents of one session, or of all" },
  path: {
    usage: "[-u|-w|-l] PATH...",
    words: ["--host", "--dos", "--long"],
    help: "convert paths: to the host's, to DOS's, or to DOS's with long names",
  },
  doctor: { usage: "", words: [], help: "say what is missing and how to mend it" },
  install: {
    usage: "[--prefix DIR]",
    words: ["--prefix"],
    help: "install into DIR (~/.local; /usr/local for root)",
  },
  uninstall: { usage: "[--prefix DIR]", words: ["--prefix"], help: "undo an installation" },
  binfmt: {
    usage: "register|unregister|print [--mz-only]",
    words: ["register", "unregister", "print"],
    help: "have the kernel start DOS programs",
  },
  "shell-init": { usage: SHELLS.join("|"), words: SHELLS, help: "print the shell's hook and completions" },
  manual: { usage: "dos|dosd", words: ["dos", "dosd"], help: "print a man page, for man -l -" },
} as const satisfies Record<string, CommandSpec>;

export type CommandName = keyof typeof COMMANDS;

const HELP_COLUMN = 34;

export function commandHelp(): string {
  const rows = Object.entries(COMMANDS).map(([name, { usage, help }]) =>
    `  ${`${name} ${usage}`.padEnd(HELP_COLUMN - 2)}  ${help}`
  );
  return `Usage: dosd COMMAND\n\n${rows.join("\n")}\n\nTo run DOS programs, see: dos --help`;
}

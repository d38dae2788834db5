/** `dosd`: manages the daemon and the installation. */
import { failure, RequestEnd, Status } from "../daemon/request/outcome.ts";
import { closestWord } from "../daemon/request/words.ts";
import { VERSION } from "../daemon/server/build.ts";
import { printRules, register, unregister } from "./binfmt.ts";
import { commandHelp, type CommandName, COMMANDS, SHELLS } from "./commands.ts";
import { doctor } from "./doctor.ts";
import { install, uninstall } from "./install.ts";
import { printProcesses, printStatus, reset, start, stop } from "./manage.ts";
import { manPage } from "./man_pages.ts";
import { convertPaths } from "./path.ts";
import { shellInit } from "./shell_init.ts";

const BAD_USAGE = 2;

/** The words after a command's name. What a command does not ask for is an error. */
class Arguments {
  constructor(readonly command: CommandName, readonly words: string[]) {}

  none(): void {
    if (this.words.length > 0) throw this.#usage();
  }

  /** Whether the switch is there. It is then no longer among the words. */
  take(name: string): boolean {
    const at = this.words.indexOf(name);
    return at >= 0 && this.words.splice(at, 1).length > 0;
  }

  oneOf<T extends string>(choices: readonly T[]): T {
    const word = this.words.join(" ") as T;
    if (!choices.includes(word)) throw this.#usage();
    return word;
  }

  /** `--name VALUE`, `--name=VALUE`, or with `bare` the value alone. */
  value(name: string, bare = false): string | undefined {
    const [first, second] = this.words;
    const { length } = this.words;
    if (length === 0) return undefined;
    if (length === 2 && first === name && second) return second;
    if (length === 1 && first.startsWith(`${name}=`) && first !== `${name}=`) {
      return first.slice(name.length + 1);
    }
    if (length === 1 && bare && !first.startsWith("-")) return first;
    throw this.#usage();
  }

  #usage(): Error {
    return failure(`usage: dosd ${this.command} ${COMMANDS[this.command].usage}`.trimEnd(), BAD_USAGE);
  }
}

type Result = number | void;

function plain(action: () => Result | Promise<Result>) {
  return (args: Arguments) => {
    args.none();
    return action();
  };
}

const ACTIONS: Record<CommandName, (args: Arguments) => Result | Promise<Result>> = {
  // The script `dosd` hands `start --foreground` to foreground.ts.
  start: plain(start),
  stop: plain(stop),
  status: plain(printStatus),
  ps: plain(printProcesses),
  reset: (args) => reset(args.value("--session", true)),
  path: (args) => convertPaths(args.words),
  doctor: plain(doctor),
  install: (args) => install(args.value("--prefix")),
  uninstall: (args) => uninstall(args.value("--prefix")),
  binfmt: (args) => {
    const mzOnly = args.take("--mz-only");
    return ({ register, unregister, print: printRules })[args.oneOf(COMMANDS.binfmt.words)](mzOnly);
  },
  "shell-init": (args) => console.log("%s", shellInit(args.oneOf(SHELLS))),
  manual: (args) => console.log("%s", manPage(args.oneOf(COMMANDS.manual.words))),
};

function main([name, ...words]: string[]): Result | Promise<Result> {
  if (name === "--version" || name === "-V") return console.log(`dosd ${VERSION}`);
  if (name === "help" || Deno.args.includes("--help") || Deno.args.includes("-h")) {
    return console.log(commandHelp());
  }
  if (name === undefined) {
    console.error(commandHelp());
    return BAD_USAGE;
  }
  if (Object.hasOwn(ACTIONS, name)) {
    return ACTIONS[name as CommandName](new Arguments(name as CommandName, words));
  }
  const meant = closestWord(name, Object.keys(COMMANDS));
  throw failure(
    `unknown command ${name}; ${meant ? `did you mean ${meant}?` : "see dosd --help"}`,
    BAD_USAGE,
  );
}

try {
  Deno.exit(await main(Deno.args) || 0);
} catch (error) {
  console.error("dosd: %s", (error as Error).message);
  Deno.exit(error instanceof RequestEnd ? error.outcome.status : Status.FAILED);
}

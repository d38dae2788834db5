import { builtinHelp } from "../commands/table.ts";
import { CommandError } from "../errors.ts";
import { type Help, printHelp } from "../help_text.ts";
import { splitName } from "../paths.ts";
import { parseArguments } from "../syntax.ts";
import { upper } from "../text.ts";
import type { ExternalCommand } from "./external_command.ts";

/** HELP is itself one of the external commands, so it is given their table only when it runs. */
export function helpOn(externals: () => Readonly<Record<string, ExternalCommand>>): ExternalCommand {
  return {
    help: ["Lists the commands, or describes one.", "[command]"],
    run(shell, tail) {
      // DOS 6's switches choose the colours of its full-screen viewer.
      const [name] = parseArguments(tail, 0, 1, ["B", "G", "H", "NOHI"]).names.map((word) =>
        upper(splitName(word)[0])
      );
      const topics = new Map<string, Help>(builtinHelp());
      for (const [file, { help }] of Object.entries(externals())) topics.set(splitName(file)[0], help);
      if (name === undefined) {
        for (const topic of [...topics.keys()].sort()) {
          shell.print(topic.padEnd(9) + topics.get(topic)![0].replace(/\. .*/, "."));
        }
      } else if (topics.has(name)) printHelp(shell, name, topics.get(name)!);
      else throw new CommandError(`Help not available for this command - ${name}`);
    },
  };
}

import { parseArguments } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";

export const share: ExternalCommand = {
  help: ["Has nothing to install: file sharing and locking are always on.", "[/F:bytes] [/L:locks]"],
  run(shell, tail) {
    parseArguments(tail, 0, 0, ["NC"], ["F", "L"]);
    shell.print("SHARE already installed");
  },
};

import { MAX_LOCKS } from "../../dos/files/sharing/settings.ts";
import { invalidSwitch, parseArguments } from "../syntax.ts";
import type { ExternalCommand } from "./external_command.ts";

export const share: ExternalCommand = {
  help: ["Sharing and locking are always on; /L limits the locks of one open file.", "[/F:bytes] [/L:locks]"],
  run(shell, tail) {
    const locks = parseArguments(tail, 0, 0, ["NC"], ["F", "L"]).values.get("L");
    if (locks !== undefined) {
      if (!/^[1-9]\d*$/.test(locks)) throw invalidSwitch(`L:${locks}`);
      shell.machine.service("shareSettings").lockLimit = Math.min(Number(locks), MAX_LOCKS);
    }
    shell.print("SHARE already installed");
  },
};

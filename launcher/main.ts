/** `dosd`: manages the daemon and the installation. */
import * as manage from "./manage.ts";
const [command, argument] = Deno.args;
if (command === "start") argument ? await manage.startInForeground() : manage.start();
else if (command === "stop") await manage.stop();
else if (command === "ps") manage.printProcesses();
else if (command === "reset") manage.reset(argument);
else Deno.exit(manage.printStatus());

/** The daemon as a client starts it: descriptor 3 listens already, on the path in the one argument. */
import { Daemon } from "./daemon.ts";

new Daemon(3, Deno.args[0], false);

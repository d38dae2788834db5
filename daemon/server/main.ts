/** The daemon as a client starts it: descriptor 3 listens already, on the path in the one argument. */
import { Daemon } from "./daemon.ts";

const LISTENER = 3;

new Daemon(LISTENER, Deno.args[0], "client");

/** `dosd start --foreground`: the daemon in this process, on its own socket or on systemd's. */
import { failure, Status } from "../daemon/request/outcome.ts";
import { Daemon } from "../daemon/server/daemon.ts";
import { connect, listenAnew, withSocketLock } from "./connect.ts";
import { mainSocket } from "./manage.ts";

const SYSTEMD_LISTENER = 3;

try {
  const path = mainSocket();
  const activated = Deno.env.get("LISTEN_PID") === String(Deno.pid) && Deno.env.get("LISTEN_FDS") === "1";
  const listener = activated ? SYSTEMD_LISTENER : withSocketLock(path, () => {
    if (connect(path)) throw failure(`a daemon is running on ${path} already; dosd stop ends it`);
    return listenAnew(path);
  });
  Deno.chdir("/");
  new Daemon(listener, path, activated ? "systemd" : "user");
} catch (error) {
  console.error("dosd: %s", (error as Error).message);
  Deno.exit(Status.FAILED);
}

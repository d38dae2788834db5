/**
 * Tries plain host calls on what confinement_test.ts has set up in the current directory, and prints how each
 * went. With the argument "confined" it first enters the confinement of a sandbox process.
 */
import { createRuleset } from "../../daemon/host/confinement/landlock.ts";
import { confine } from "../../daemon/host/confinement/mod.ts";
import { bindLibc, checked, Errno } from "../../daemon/host/libc.ts";
import { connectTo } from "../../daemon/host/sockets.ts";
import { cString as c } from "../../daemon/host/text.ts";

const READ = 0, WRITE = 1, CREATE = 0o101, AF_INET = 2, SOCK_STREAM = 1, SIGCONT = 18, F_SETOWN = 8;
const libc = bindLibc({
  open: { parameters: ["buffer", "i32", "u32"], result: "i32" },
  // Deno runs this one on another thread.
  openElsewhere: { name: "open", parameters: ["buffer", "i32", "u32"], result: "i32", nonblocking: true },
  unlink: { name: "unlinkat", parameters: ["i32", "buffer", "i32"], result: "i32" },
  rename: { name: "renameat", parameters: ["i32", "buffer", "i32", "buffer"], result: "i32" },
  chmod: { parameters: ["buffer", "u32"], result: "i32" },
  execv: { parameters: ["buffer", "buffer"], result: "i32" },
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  kill: { parameters: ["i32", "i32"], result: "i32" },
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
});
const HERE = -100;

function startsProgram(): number {
  try {
    return new Deno.Command("./tool").outputSync().code;
  } catch (error) {
    return error instanceof Deno.errors.PermissionDenied ? -Errno.EPERM : -Errno.EIO;
  }
}

// The thread must exist before the confinement, as V8's own do.
await libc.openElsewhere(c("drive/file"), READ, 0);
const isConfined = Deno.args[0] === "confined";
if (isConfined) {
  confine(createRuleset([{ path: "drive", writable: true }, { path: "tools", writable: false }]));
}

const results = {
  "read a drive": checked(libc.open(c("drive/file"), READ, 0)),
  "create on a drive": checked(libc.open(c("drive/new"), CREATE, 0o600)),
  "move within a drive": checked(libc.rename(HERE, c("drive/new"), HERE, c("drive/sub/new"))),
  "read a read-only drive": checked(libc.open(c("tools/file"), READ, 0)),
  "write a read-only drive": checked(libc.open(c("tools/file"), WRITE, 0)),
  "delete on a read-only drive": checked(libc.unlink(HERE, c("tools/file"), 0)),
  "read outside": checked(libc.open(c("scratch"), READ, 0)),
  "read outside by a link": checked(libc.open(c("drive/link"), READ, 0)),
  "read outside on an older thread": await libc.openElsewhere(c("scratch"), READ, 0) < 0 ? -Errno.EACCES : 0,
  "create outside": checked(libc.open(c("made"), CREATE, 0o600)),
  "chmod outside": checked(libc.chmod(c("scratch"), 0o600)),
  "start a program": startsProgram(),
  "become a program": isConfined ? checked(libc.execv(c("tool"), new BigUint64Array(1))) : 0,
  "connect to a Unix socket": connectTo("socket"),
  "make a TCP socket": checked(libc.socket(AF_INET, SOCK_STREAM, 0)),
  "signal the test": checked(libc.kill(Number(Deno.args[1]), SIGCONT)),
  "aim SIGIO at the test": checked(libc.fcntl(0, F_SETOWN, Number(Deno.args[1]))),
};
console.log(JSON.stringify(results));

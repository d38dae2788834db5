import assert from "node:assert/strict";
import { confinementObstacle } from "../../daemon/host/confinement/mod.ts";
import { closeDescriptor } from "../../daemon/host/descriptors.ts";
import { Errno } from "../../daemon/host/libc.ts";
import { listenAt } from "../../daemon/host/sockets.ts";
import { Workspace } from "../support/workspace.ts";

const needsLandlock = { ignore: confinementObstacle() !== undefined };

/** The errno of each attempt that failed. */
function refusals(mode: "confined" | "free"): Record<string, number> {
  const work = new Workspace();
  for (const name of ["drive/file", "drive/sub/other", "tools/file", "scratch"]) work.write(name, "data");
  work.write("tool", "#!/bin/sh\n: > ran\n");
  work.sh("chmod +x tool; ln -s ../scratch drive/link");
  const listener = listenAt(work.path("socket"));
  const script = new URL("confined_attempts.ts", import.meta.url).href;
  const { stdout, stderr } = work.run(Deno.execPath(), [
    "run",
    "-A",
    "--no-check",
    script,
    mode,
    `${Deno.pid}`,
  ]);
  closeDescriptor(listener);
  assert.equal(stderr, "");
  assert.equal(work.sh("test -e ran").status === 0, mode === "free");
  const results = Object.entries<number>(JSON.parse(stdout));
  return Object.fromEntries(
    results.filter(([, result]) => result < 0).map(([name, result]) => [name, -result]),
  );
}

Deno.test("the kernel refuses a confined process all that lies outside its drives", needsLandlock, () => {
  assert.deepEqual(refusals("free"), {});
  assert.deepEqual(refusals("confined"), {
    "write a read-only drive": Errno.EACCES,
    "delete on a read-only drive": Errno.EACCES,
    "read outside": Errno.EACCES,
    "read outside by a link": Errno.EACCES,
    "read outside on an older thread": Errno.EACCES,
    "create outside": Errno.EACCES,
    "chmod outside": Errno.EPERM,
    "start a program": Errno.EPERM,
    "become a program": Errno.EPERM,
    "connect to a Unix socket": Errno.EPERM,
    "make a TCP socket": Errno.EPERM,
    "signal the test": Errno.EPERM,
    "aim SIGIO at the test": Errno.EPERM,
  });
});

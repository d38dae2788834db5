/** The warden, against a stand-in for a sandbox process that does not keep to the rules. */
import assert from "node:assert/strict";
import { spawnChild } from "../../daemon/host/children.ts";
import { closeDescriptor } from "../../daemon/host/descriptors.ts";
import { createMemoryFile, Open, readFileAt } from "../../daemon/host/files.ts";
import { Errno, Signal } from "../../daemon/host/libc.ts";
import { socketPair } from "../../daemon/host/sockets.ts";
import { encodeHost } from "../../daemon/host/text.ts";
import { defaultOptions } from "../../daemon/request/options.ts";
import type { Header } from "../../daemon/server/messages.ts";
import { Channel } from "../../daemon/server/protocol.ts";
import { RemoteCaller } from "../../daemon/server/remote_caller.ts";
import { confinedEnvironment } from "../../daemon/server/sandbox/assignment.ts";
import { NamedFiles } from "../../daemon/server/sandbox/named_files.ts";
import { SandboxProcess } from "../../daemon/server/sandbox/process.ts";
import { Warden } from "../../daemon/server/sandbox/warden.ts";
import { Workspace } from "../support/workspace.ts";

/** Has the stand-in say this and then exit with 0. The result is what the client hears, and the status. */
function relayed(header: Header, payload = ""): [string | undefined, number] {
  const [client, fromClient] = socketPair().map((socket) => new Channel(socket));
  const [socket, farSocket] = socketPair(), [questions, farQuestions] = socketPair();
  const pid = spawnChild({ file: "sleep", argv: ["sleep", "100"], environment: [], cwd: "/", fds: [] });
  assert.ok(pid > 0);
  const output = createMemoryFile("output");
  const process = new SandboxProcess({ pid, isConfined: true, socket, questions, output, lifeline: [] });
  const standIn = new Channel(farSocket);
  standIn.send(header, encodeHost(payload));
  standIn.send({ type: "exit", status: 0, signal: 0 });
  const request = {
    buildId: "",
    view: "",
    cwd: "/",
    args: [],
    environment: "\0",
    umask: 0,
    ignoresSigpipe: false,
  };
  const caller = new RemoteCaller(Deno.pid, { ...request, fds: [-1, -1, -1] }, fromClient, -1);
  const { outcome } = new Warden(caller, defaultOptions(), process).run(undefined);
  const heard = client.take()?.type;
  process.kill();
  [client.socket, fromClient.socket, farSocket, farQuestions].forEach(closeDescriptor);
  return [heard, outcome.status];
}

Deno.test("a client hears what job control and its terminal need", () => {
  assert.deepEqual(relayed({ type: "openTerminal" }), ["openTerminal", 0]);
  assert.deepEqual(relayed({ type: "stop", signal: Signal.TSTP, wholeJob: 0 }), ["stop", 0]);
  assert.deepEqual(relayed({ type: "rescue", termiosSize: 2 }, "four"), ["rescue", 0]);
});

Deno.test("no order to run, remove, kill or start again reaches a client", () => {
  const refused = [undefined, 125];
  assert.deepEqual(relayed({ type: "run", argumentCount: 1, descriptors: 0 }, "/\0true\0"), refused);
  assert.deepEqual(relayed({ type: "leftover" }, "/no/such/directory\0"), refused);
  assert.deepEqual(relayed({ type: "signalJob", signal: Signal.KILL }), refused);
  assert.deepEqual(relayed({ type: "stop", signal: Signal.KILL, wholeJob: 1 }), refused);
  assert.deepEqual(relayed({ type: "rescue", termiosSize: -1 }, "four"), refused);
  assert.deepEqual(relayed({ type: "retry", socketTag: 0 }), refused);
});

Deno.test("a warden opens only the files that the request names, and the program only for reading", () => {
  const work = new Workspace();
  for (const name of ["program", "other"]) work.write(name, name);
  const sandboxProgram = { name: "program", path: work.path("program") };
  const files = new NamedFiles(
    { ...defaultOptions(), sandboxProgram, screenshot: work.path("shot") },
    Deno.pid,
  );
  Deno.renameSync(work.path("other"), work.path("program"));
  work.write("other", "other");
  const program = files.open(work.path("program"), Open.READ),
    shot = files.open(work.path("shot"), Open.WRITE | Open.CREATE);
  assert.equal(readFileAt(program, new Uint8Array(100), 0), "program".length);
  assert.equal(work.read("shot"), "");
  for (const flags of [Open.WRITE, Open.READ_WRITE, Open.TRUNCATE]) {
    assert.equal(files.open(work.path("program"), flags), -Errno.EACCES);
  }
  assert.equal(files.open(work.path("other"), Open.READ), -Errno.EACCES);
  assert.equal(files.open(work.path("shot/../other"), Open.READ), -Errno.EACCES);
  [program, shot].forEach(closeDescriptor);
  files.close();
});

Deno.test("a confined process gets only the variables that dosd reads", () => {
  assert.equal(
    confinedEnvironment("\0TOKEN=TZ=x\0TZ=UTC\0MYTERM=1\0TERM=xterm\0TZ_KEY=2\0"),
    "\0TZ=UTC\0TERM=xterm\0",
  );
});

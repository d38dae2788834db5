/** The native shim and the TypeScript client, each against a stand-in for the daemon. */
import assert from "node:assert/strict";
import { closeDescriptor } from "../../daemon/host/descriptors.ts";
import { Signal } from "../../daemon/host/libc.ts";
import { POLLIN, pollOne } from "../../daemon/host/polling.ts";
import { sendSignal } from "../../daemon/host/signals.ts";
import { acceptFrom, listenAt } from "../../daemon/host/sockets.ts";
import { ROOT } from "../../daemon/server/build.ts";
import { Channel } from "../../daemon/server/protocol.ts";
import { FORWARDED_SIGNALS } from "../../launcher/relay.ts";
import { TEST_ENV, Workspace } from "../support/workspace.ts";

const PATIENCE_MS = 60_000;
const SIGCHLD = 17;
const CLIENTS = {
  "the native shim": `exec "$0/shim/dos" any`,
  "the TypeScript client": 'root=$0; . "$root/launcher/runtime.sh"; exec_client any',
};

const work = new Workspace();
const listener = listenAt(work.path("socket"));

/** Starts the client, lets `action` talk to it, and then has it exit with status 7. */
async function withClient(script: string, action: (pid: number, channel: Channel) => void): Promise<void> {
  const env = { ...TEST_ENV, DOSD_SOCKET: work.path("socket") };
  // A suite that is started in the background has SIGINT and SIGQUIT ignored.
  const args = ["--default-signal", "sh", "-c", script, ROOT];
  const client = new Deno.Command("env", { args, env, cwd: work.dir }).spawn();
  assert.ok(pollOne(listener, POLLIN, PATIENCE_MS));
  const channel = new Channel(acceptFrom(listener));
  try {
    assert.equal(channel.receive(PATIENCE_MS)?.type, "launch");
    action(client.pid, channel);
    channel.send({ type: "exit", status: 7, signal: 0 });
  } finally {
    channel.close();
    await client.status;
  }
}

function nextSignal(channel: Channel): number | undefined {
  const message = channel.receive(PATIENCE_MS);
  return message?.type === "signal" ? message.signal : undefined;
}

for (const [client, script] of Object.entries(CLIENTS)) {
  Deno.test(`${client} forwards each signal`, async () => {
    for (const name of FORWARDED_SIGNALS) {
      await withClient(script, (pid, channel) => {
        sendSignal(pid, Signal[name]);
        assert.equal(nextSignal(channel), Signal[name], name);
      });
    }
  });

  Deno.test(`${client} forwards no signal that its caller ignores, but for SIGCONT`, async () => {
    await withClient(`trap '' HUP USR2 TSTP CONT; ${script}`, (pid, channel) => {
      for (const name of ["HUP", "USR2", "TSTP", "CONT"] as const) sendSignal(pid, Signal[name]);
      assert.equal(nextSignal(channel), Signal.CONT);
    });
  });

  Deno.test(`${client} removes the directory that a dead daemon has left, and follows no link`, async () => {
    work.write("kept/file", "kept");
    work.write("left/sub/file", "");
    Deno.symlinkSync(work.path("kept"), work.path("left/link"));
    await withClient(script, (_, channel) => {
      channel.send({ type: "leftover" }, new TextEncoder().encode(`${work.path("left")}\0`));
    });
    assert.throws(() => Deno.lstatSync(work.path("left")), Deno.errors.NotFound);
    assert.equal(work.read("kept/file"), "kept");
  });
}

Deno.test("the native shim catches no signal that the TypeScript client does not", async () => {
  await withClient(CLIENTS["the native shim"], (pid) => {
    const blocked = BigInt(`0x${/SigBlk:\s*(\w+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`))![1]}`);
    const expected = [SIGCHLD, ...FORWARDED_SIGNALS.map((name) => Signal[name])];
    assert.equal(blocked, expected.reduce((mask, signal) => mask | 1n << BigInt(signal - 1), 0n));
  });
  closeDescriptor(listener);
});

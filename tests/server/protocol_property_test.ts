import assert from "node:assert/strict";
import fc from "fast-check";
import { closeDescriptor } from "../../daemon/host/descriptors.ts";
import { Open } from "../../daemon/host/files.ts";
import { openRaw } from "../../daemon/host/raw_files.ts";
import { connectTo, sendWithDescriptors, socketPair } from "../../daemon/host/sockets.ts";
import { decodeHost } from "../../daemon/host/text.ts";
import { currentView } from "../../daemon/host/view.ts";
import { OPTION_TABLE } from "../../daemon/request/option_table.ts";
import { BUILD_ID } from "../../daemon/server/build.ts";
import { type LaunchRequest, parseLaunch, sendLaunch } from "../../daemon/server/launch_request.ts";
import { type Message, MESSAGES } from "../../daemon/server/messages.ts";
import { Channel } from "../../daemon/server/protocol.ts";
import { LaunchWorkspace } from "../support/launching.ts";
import { checkProperty } from "../support/property.ts";
import { TEST_ENV } from "../support/workspace.ts";

const work = new LaunchWorkspace("hi");
const nothing = openRaw("/dev/null", Open.READ_WRITE);
const hostString = fc.uint8Array({ min: 1, maxLength: 40 }).map(decodeHost);
const word32 = fc.oneof(fc.integer({ min: -1, max: 40 }), fc.integer(), fc.constant(MESSAGES.launch.code));

function request(args: string[], environment = "\0"): LaunchRequest {
  const fds = [nothing, nothing, nothing] as const;
  return {
    buildId: BUILD_ID,
    view: currentView(),
    cwd: work.dir,
    args,
    environment,
    umask: 0o22,
    ignoresSigpipe: args.length % 2 > 0,
    fds,
  };
}

/** Afterwards the same daemon still works, and holds none of the descriptors that it was sent. */
function againstDaemon(action: () => void): void {
  const held = "$(ls -l /proc/$(daemon_pid)/fd | grep -c /dev/null)";
  work.expect(`dos hi; echo "$(daemon_pid) ${held}" > before`, "hi");
  action();
  work.expect(`dos hi; poll '[ "$(daemon_pid) ${held}" = "$(cat before)" ]'`, "hi");
}

Deno.test("any request arrives as it was sent", () => {
  checkProperty(
    fc.property(fc.array(hostString), fc.array(hostString), (args, variables) => {
      const [near, far] = socketPair().map((socket) => new Channel(socket, new Uint8Array(32)));
      const sent = request(args, `\0${variables.map((entry) => `${entry}\0`).join("")}`);
      sendLaunch(near, sent);
      const received = parseLaunch(far, far.receive(1000) as Message<"launch">)!;
      assert.deepEqual({ ...received, fds: sent.fds }, sent);
      [near.socket, far.socket, ...received.fds].forEach(closeDescriptor);
    }),
    100,
  );
});

Deno.test("random frames and descriptors do the daemon no harm", () => {
  const frame = fc.tuple(
    word32,
    word32,
    word32,
    fc.option(word32),
    fc.uint8Array({ maxLength: 60 }),
    fc.nat(4),
  );
  againstDaemon(() =>
    checkProperty(
      fc.property(fc.array(frame, { maxLength: 4 }), fc.boolean(), (frames, afterLaunch) => {
        const channel = new Channel(connectTo(TEST_ENV.DOSD_SOCKET));
        if (afterLaunch) sendLaunch(channel, request(["hi"]));
        for (const [code, first, second, size, payload, descriptors] of frames) {
          const header = new Uint8Array(Int32Array.of(code, first, second, size ?? payload.length).buffer);
          sendWithDescriptors(
            channel.socket,
            Uint8Array.of(...header, ...payload),
            Array(descriptors).fill(nothing),
          );
        }
        channel.receive(2);
        channel.close();
      }),
      200,
    )
  );
});

Deno.test("random options end in a status and at most one line", () => {
  const value = fc.oneof(hostString, fc.constantFrom("0", "1", "640", "D=.", "a=b", "", "1e9", "__proto__"));
  // Left out are the options that act on the host.
  const harmless = OPTION_TABLE.filter(({ name }) =>
    !/vdd|window|printer|serial|screenshot|-out|speed/.test(name)
  );
  const option = fc.tuple(fc.constantFrom(...harmless), value)
    .map(([spec, text]) => spec.value ? [`--${spec.name}`, text] : [`--${spec.name}`]);
  againstDaemon(() =>
    checkProperty(
      fc.property(fc.array(option, { maxLength: 3 }), (options) => {
        const channel = new Channel(connectTo(TEST_ENV.DOSD_SOCKET));
        sendLaunch(channel, request([...options.flat(), "--sandbox", "--timeout", "5", "hi"]));
        let message;
        while ((message = channel.receive(30_000))?.type === "openTerminal") {
          channel.send({ type: "terminal" });
        }
        assert.equal(message?.type, "exit");
        assert.match(decodeHost(message.payload), /^(dos: (?!internal error)[^\n]+\n)?$/);
        channel.close();
      }),
      150,
    )
  );
});

/** A serial port's targets on the host. */
import assert from "node:assert/strict";
import { createCipheriv } from "node:crypto";
import { Running, soon } from "../../support/display.ts";
import { LaunchWorkspace } from "../../support/launching.ts";
import { assembleProbe } from "../../support/probe.ts";

const work = new LaunchWorkspace();
for (const kind of ["polled", "by_interrupts", "by_fossil"]) {
  assembleProbe(
    work,
    `${kind.replace("by_", "").slice(0, 6)}.com`,
    `%include "serial_echo.inc"\necho_${kind}`,
  );
}

/** A script that opens a terminal may get it as its own, and SIGHUP with its end. */
const NO_HANG_UP = "trap '' HUP";

/** The same every time. */
const noise = (size: number) =>
  new Uint8Array(
    createCipheriv("aes-128-ctr", new Uint8Array(16), new Uint8Array(16)).update(new Uint8Array(size)),
  );

async function assertEchoed(connection: Deno.TcpConn, size: number): Promise<void> {
  const data = noise(size), echo = new Response(connection.readable).bytes();
  for (let at = 0; at < size;) at += await connection.write(data.subarray(at));
  await connection.closeWrite();
  const echoed = await echo;
  assert.deepEqual([echoed.length, data.findIndex((byte, at) => byte !== echoed[at])], [size, -1]);
}

function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

async function call(port: number): Promise<Deno.TcpConn> {
  const listening = new RegExp(` 0100007F:${port.toString(16).toUpperCase().padStart(4, "0")} 0+:0000 0A `);
  await soon(() => assert.match(Deno.readTextFileSync("/proc/self/net/tcp"), listening));
  return await Deno.connect({ hostname: "127.0.0.1", port });
}

Deno.test("tcp: no byte is lost by polling, by interrupts or through FOSSIL", async () => {
  for (const [program, size] of [["polled", 100_000], ["interr", 6000], ["fossil", 1 << 20]] as const) {
    using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const running = new Running(work, ["--serial", `tcp:127.0.0.1:${listener.addr.port}`, program], {});
    await assertEchoed(await listener.accept(), size);
    assert.deepEqual([await running.status, running.stderr], [0, ""]);
  }
});

Deno.test("listen: on loopback only; the carrier follows the caller, and dropping DTR hangs up", async () => {
  assembleProbe(
    work,
    "bbs.com",
    `%macro await_carrier 1
    %%look: invoke 14h, 0300h
    test al, 80h
    j%-1 %%look
    %endmacro
    invoke 14h, 0400h, dx, 1
    invoke 14h, 0100h + "1"
    await_carrier nz
    invoke 14h, 0200h
    invoke 14h, 0600h
    await_carrier z
    invoke 14h, 0601h
    await_carrier nz
    invoke 14h, 0100h + "2"`,
  );
  for (const sandbox of [[], ["--sandbox"]]) {
    const port = freePort(),
      running = new Running(work, [...sandbox, "--serial", `COM2=listen:${port}`, "bbs"], {});
    const first = await call(port);
    await first.write(Uint8Array.of(1));
    assert.equal(await new Response(first.readable).text(), "1");
    assert.equal(await new Response((await call(port)).readable).text(), "2");
    assert.equal(await running.status, 0);
  }
});

Deno.test("pty: a host program talks through the link, which is gone afterwards", () => {
  work.write("data", noise(1 << 20));
  work.expect(
    `${NO_HANG_UP}; dos --serial pty:link fossil & dos=$!; poll '[ -e link ]'; exec 7<>link
    cat data >&7 & head -c 1048576 <&7 | cmp - data; wait $!; kill $dos; wait $dos 2>/dev/null; ls link 2>/dev/null
    dos --serial pty:link -c 'echo last words>com1' & poll '[ -e link ]'; head -n 1 link; wait $!`,
    "last words",
  );
});

Deno.test("a host terminal gets the program's speed and format, and its own back", () => {
  assembleProbe(
    work,
    "modem.com",
    `invoke 14h, 0087h, dx, 0\ninvoke 14h, 0100h + "?"\nmore: invoke 14h, 0200h\ncmp ax, "!"\njne more`,
  );
  assembleProbe(
    work,
    "far.com",
    `ask: invoke 14h, 0200h, dx, 0\ncmp ax, "?"\njne ask\ninvoke 21h, 3F00h, bx, 0, cx, 1, dx, scratch\ninvoke 14h, 0100h + "!", dx, 0`,
  );
  work.expect(
    `${NO_HANG_UP}; mkfifo go; dos --serial pty:tty far <go & exec 7>go; poll '[ -e tty ]'; exec 8<tty; stty 300 <&8
    dos --serial tty modem 7>&- & poll '[ $(stty speed <&8) = 1200 ]'; stty -a <&8 | grep -o ' cstopb'
    echo >&7; wait $!; echo $?; wait`,
    " cstopb\n0",
  );
});

Deno.test("stdio: the port has both streams, and the console has neither", () => {
  assembleProbe(
    work,
    "door.com",
    `invoke 21h, 0200h, dl, "L"\ninvoke 16h, 0100h\nexpect_flag z\n%include "serial_echo.inc"\necho_by_fossil`,
  );
  const stdin = noise(200_000), { status, bytes } = work.dos(["--serial", "stdio", "door"], { stdin });
  assert.deepEqual([status, new Uint8Array(bytes)], [0, stdin]);
  work.expect("printf 'typed\\r\\n\\032rest' | dos --serial COM3=stdio -c 'copy com3 got'; cat got", "typed");
});

Deno.test("a target that cannot be had is named, and the program does not run", () => {
  work.write("taken", "mine");
  for (
    const [target, message] of [
      [
        `tcp:127.0.0.1:${freePort()}`,
        /^dos: COM1: cannot connect to 127.0.0.1 port \d+: Connection refused\n$/,
      ],
      ["COM2=pty:taken", /^dos: COM2: cannot make the link .*taken: File exists\n$/],
      ["tcp:23", /--serial must be tcp:HOST:PORT/],
      ["COM5=x", /COM1 to COM4/],
    ] as const
  ) {
    const { status, stdout, stderr } = work.dos(["--serial", target, "-c", "echo ran"]);
    assert.deepEqual([status, stdout, work.read("taken")], [125, "", "mine"]);
    assert.match(stderr, message);
  }
  assert.equal(work.dos(["--serial", "|false", "-c", "echo x>aux"]).status, 125);
});

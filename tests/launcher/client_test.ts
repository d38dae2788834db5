/** What a caller sees, through each of the three clients. */
import { LaunchWorkspace } from "../support/launching.ts";
import { ROOT } from "../support/workspace.ts";

const CLIENTS = {
  "the native shim": "dos",
  "the TypeScript client": "./client",
  "--no-daemon": "dos --no-daemon",
};

const work = new LaunchWorkspace("hi", "cat", "upcat", "spin", "flood", "tail");
work.write(
  "client",
  `#!/bin/sh\nroot='${ROOT.replace(/\/$/, "")}'\n. "$root/launcher/runtime.sh"\nexec_client "$@"\n`,
);
Deno.chmodSync(work.path("client"), 0o755);

for (const [client, dos] of Object.entries(CLIENTS)) {
  Deno.test(`${client}: the caller's own descriptors, arguments and status`, () => {
    work.expect(
      `printf 'one\\ntwo\\n' > in; echo zero > out
      { read -r _; ${dos} cat >> out; } < in; cat out
      ${dos} tail a --no-daemon; echo $?
      ${dos} flood | head -c 1 >/dev/null; echo \${PIPESTATUS[0]}
      ${dos} hi <&- 2>&-; ${dos} hi >&- 2>/dev/null; [ $? -lt 128 ] && echo survived`,
      "zero\ntwo\n a --no-daemon\n14\n141\nhi\nsurvived",
    );
  });

  Deno.test(`${client}: with SIGPIPE ignored, a closed pipe is an error of the program`, () => {
    work.expect(
      `trap '' PIPE; ${dos} flood 2>errors | head -c 1 >/dev/null; echo \${PIPESTATUS[0]}; cat errors`,
      /^125\ndos: .*Broken pipe.*$/,
    );
  });

  Deno.test(`${client}: signals end a spin, a blocked read and a blocked write, and close the pipes`, () => {
    work.expect(
      `set -m; rm -f fifo; mkfifo fifo; exec 7<>fifo
      end() { { kill -$1 $!; wait $!; } 2>/dev/null; echo $?; }
      ${dos} spin & await_up; end TERM
      ${dos} upcat <fifo & await_up; end INT
      ${dos} spin > >(cat; touch closed) & await_up; end KILL; poll '[ -e closed ]'; rm closed
      ${dos} --timeout 0.2 flood >fifo; echo $?`,
      /^143\n(\^C\n)?130\n137\ndos: timed out after 0.2 s.*\n124$/,
    );
  });

  Deno.test(`${client}: a host program is the caller's child, with its environment`, () => {
    work.write("show", '#!/bin/sh\necho "$SECRET $1 $(umask)"\nls /proc/self/fd > fds\nexit 5\n');
    work.expect(
      `chmod +x show; umask 027; SECRET=s ${dos} host ./show '$HOME'; echo $?
      mv fds inherited; ./show >/dev/null; diff fds inherited`,
      "s $HOME 0027\n5",
    );
  });

  Deno.test(`${client}: odd surroundings`, () => {
    work.expect(
      `odd=$'\\xff'; mkdir -p "d$odd"; cp hi.com "d$odd/"
      (cd "d$odd"; X=$odd HUGE=$(printf %100000s) ${dos.replace("./", "../")} hi "$odd")
      here=$PWD; mkdir gone; cd gone; rmdir ../gone
      ${dos.replace("./", "$here/")} "$here/hi.com" 2>&1 | grep ^dos:`,
      "hi\ndos: the current directory no longer exists; change to another",
    );
  });
}

Deno.test("the shim ends by the very signal, and leaves an ignored one alone", () => {
  work.expect(
    `perl -e 'system @ARGV; print "signal ", $? & 127' sh -c 'echo $$ > pid; exec dos spin' &
    await_up; kill -HUP $(cat pid); wait`,
    "signal 1",
  );
  work.expect(
    `rm -f feed; mkfifo feed; (trap '' HUP; exec dos upcat <feed) & exec 7>feed
    await_up; kill -HUP $!; echo alive >&7; exec 7>&-; wait $!; echo $?`,
    "alive\n0",
  );
});

Deno.test("non-blocking descriptors lose nothing, and keep their flags", () => {
  work.expect(
    `head -c 3000000 /dev/urandom > big
    cat big | { dd iflag=nonblock oflag=nonblock count=0 status=none; dos cat; grep flags /proc/self/fdinfo/0 >&2; } |
      cmp - big && echo same`,
    /^flags:\s+0*4000\nsame$/,
  );
});

Deno.test("a full disk is not a success", () => {
  work.expect("dos hi 2>/dev/null >/dev/full || echo failed", "failed");
});

Deno.test("a stopped job really stops, and goes on when continued", () => {
  work.assemble(
    "ticker.com",
    "again: mov ah, 40h\nmov bx, 1\nmov cx, 1000\nint 21h\nmov ah, 86h\nxor cx, cx\nmov dx, 1000\nint 15h\njmp again",
  );
  for (const signal of ["TSTP", "STOP"]) {
    work.expect(
      `perl -e 'setpgrp; exec @ARGV' dos ticker > ticks & poll '[ -s ticks ]'
      kill -${signal} $!; poll 'grep -q ") T" /proc/$!/stat'
      poll 'size=$(wc -c < ticks); sleep 0.3; [ $size = $(wc -c < ticks) ]'
      kill -CONT $!; poll '[ $size != $(wc -c < ticks) ]'; kill $!; rm ticks; echo resumed`,
      "resumed",
    );
  }
});

// A mistake in shim/bare leaves a shim that works, but is half as slow again.
Deno.test(
  "on x86-64 the shim starts ahead of its C library",
  { ignore: Deno.build.arch !== "x86_64" },
  () => {
    work.expect(
      `root='${ROOT}'; root=\${root%/}; . "$root/launcher/runtime.sh"; find_build
    objdump -d --start-address=$(objdump -f "$build/dos" | sed -n 's/^start address //p') "$build/dos" | grep -m1 -o 'mov .*'`,
      "mov    %rsp,%rdi",
    );
  },
);

Deno.test("the example programs form a pipeline", () => {
  work.expect('dos "$ROOT/examples/hello" | dos "$ROOT/examples/upper"', "HELLO FROM DOS!");
});

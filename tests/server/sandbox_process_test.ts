/** The process in which a sandboxed request runs. tests/dos/files/sandbox_test.ts has what the guest sees. */
import { confinementObstacle } from "../../daemon/host/confinement/mod.ts";
import { LaunchWorkspace } from "../support/launching.ts";

const work = new LaunchWorkspace("hi", "upcat", "spin", "counter", "bump", "bumpbad");
const needsLandlock = { ignore: confinementObstacle() !== undefined };

const FUNCTIONS = `
sandboxes() { pgrep -P \${1:-$(daemon_pid)} -f ^dosd-sandbox; }
threads() { cat /proc/$1/task/*/status | grep -E '^(Seccomp|NoNewPrivs):' | sort -u | tr -d '\\t' | xargs; }
rm -f feed up; mkfifo feed
`;

function test(name: string, script: string, expected: string | RegExp): void {
  Deno.test(name, needsLandlock, () => work.expectAlone(FUNCTIONS + script, expected));
}

test(
  "/proc shows that a running sandbox is confined, and holds nothing of others",
  `mkdir -p g; (cd g; exec dos ../spin > other) & other=$!; (cd g; await_up)
  SECRET=hush dos --sandbox upcat <feed >own 2>&1 & exec 7>feed; await_up; box=$(sandboxes)
  threads $box; threads $(daemon_pid)
  # Without its program and drive, and what belongs to no file system.
  readlink /proc/$box/fd/* | grep -v -e '^[^/]' -e ^/memfd: -e ^/dev/null -e "^$PWD$" -e upcat | sort -u
  grep -c 'rw-s.* /[^dm]' /proc/$box/maps; grep -c hush /proc/$box/environ; dosd ps | grep -c upcat
  exec 7>&-; wait $!; kill $other`,
  "NoNewPrivs:1 Seccomp:2\nNoNewPrivs:0 Seccomp:0\n./feed\n./own\n0\n0\n1",
);

test(
  "--no-daemon confines too, and leaves nothing behind",
  `mkdir -p tmp; TMPDIR=$PWD/tmp dos --no-daemon --sandbox upcat <feed & exec 7>feed; await_up; box=$(sandboxes $!)
  threads $box; echo through >&7; exec 7>&-; wait $!; is_gone $box && ls tmp`,
  "NoNewPrivs:1 Seccomp:2\nthrough",
);

test(
  "a process is used again for the same drives only, and ends with the daemon",
  `printf '[daemon]\\nmax-programs = 1' > dosd/config.toml; mkdir -p a; cd a
  dos --sandbox ../hi; first=$(sandboxes); dos --sandbox -c 'echo left>%TMP%\\x'; dos --sandbox -c 'dir /b %TMP%' 2>/dev/null
  [ $first = "$(sandboxes)" ] && echo same
  cd ..; rmdir a; mkdir a; cd a; dos --sandbox -c 'echo new>file'; cat file
  dos --sandbox --drive C=.:ro -c 'echo changed>file' >/dev/null 2>&1; cat file
  dosd stop; poll 'is_gone $first'; ls ../run`,
  "hi\nsame\nnew\nnew",
);

test(
  "the death of one sandbox ends only its own request",
  `dos --sandbox spin & await_up; victim=$(sandboxes) caller=$!
  mkdir -p f; cd f; dos --sandbox ../upcat <../feed & exec 7>../feed; await_up; daemon=$(daemon_pid)
  kill -KILL $victim; wait $caller; echo $?; echo alive >&7; exec 7>&-; wait $!
  dos --sandbox ../hi; [ $daemon = $(daemon_pid) ] && echo same daemon`,
  "dos: the sandbox's process was killed by signal 9\n125\nalive\nhi\nsame daemon",
);

test(
  "a sandbox ends with its caller, its time and its daemon, even if it is stuck",
  `dos --sandbox spin > >(cat; touch closed) & await_up; { kill -KILL $!; wait $!; } 2>/dev/null; poll '[ -e closed ]'
  dos --sandbox spin & await_up; { kill $!; wait $!; } 2>/dev/null; echo $?
  dos --sandbox --timeout 0.1 spin; echo $?; rm -f up; dosd stop
  dos --sandbox spin & await_up; box=$(sandboxes); kill -STOP $box; { kill -KILL $!; wait $!; } 2>/dev/null
  poll 'is_gone $box'; dosd stop
  dos --sandbox spin & await_up; box=$(sandboxes); kill -KILL $(daemon_pid); wait $!; poll 'is_gone $box'
  dos hi; poll '! ls run | grep -q tmp'`,
  /^143\ndos: timed out.*\n124\ndos: the daemon died.*\nhi$/,
);

test(
  "a session lasts from one sandbox to another, and a crash rolls it back",
  `mkdir -p b; box() { dos --sandbox --session s "$@"; echo -n "$? "; }
  box counter; box bump; box bumpbad 2>/dev/null; cd b; box ../bump; dosd ps | grep -ci 's(sandbox) *counter'`,
  "0 1 125 2 1",
);

test(
  "the program and the output files may lie outside the drives",
  `mkdir -p c out bin; cp hi.com bin/TOOL.COM; cd c; umask 027; echo old > ../out/printed
  DOSPATH=../bin dos --sandbox --screenshot ../out/s.png --audio-out ../out/a.wav --midi-out ../out/m.mid tool
  dos --sandbox --printer ../out/printed -c 'echo new>prn'; cat ../out/printed
  cd ../out; stat -c %a s.png; head -qc 4 a.wav m.mid s.png | tr -d '\\211'`,
  "hi\nold\nnew\n640\nRIFFMThdPNG",
);

test(
  "a link that the program moves to an output's name leads nowhere",
  `mkdir -p d; echo kept > target; cd d; ln -sf ../target link
  dos --sandbox --screenshot shot.png ../upcat <../feed & exec 7>../feed; await_up; mv link shot.png; exec 7>&-
  wait $!; echo $?; cat ../target`,
  /^dos: cannot write the screenshot.*\n125\nkept$/,
);

test(
  "code pages, fonts and time zones are there for a confined process",
  `touch -d 2020-06-01T00:00Z hi.com
  for box in '' --sandbox; do TZ=Asia/Tokyo dos $box --text --codepage 850 --screenshot s.png -c 'dir hi.com' | grep -c 9:00; done
  dos --sandbox --text --codepage 850 echo ø`,
  "1\n1\nø",
);

Deno.test("a sandbox with a VDD is apart from the daemon, with the user's rights", needsLandlock, () => {
  work.write("outside.txt", "outside");
  work.write(
    "module.js",
    `export default { name: "reader", attach(vdm) { vdm.warn(Deno.readTextFileSync("${
      work.path("outside.txt")
    }")); } };`,
  );
  work.expectAlone(
    `${FUNCTIONS} mkdir -p e; cd e; dos --sandbox --vdd ../module.js ../hi; threads $(sandboxes)`,
    "dos: outside\nhi\nNoNewPrivs:0 Seccomp:0",
  );
});

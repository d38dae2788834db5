/** The process in which a sandboxed request runs. tests/dos/files/sandbox_test.ts has what the guest sees. */
import { confinementObstacle } from "../../daemon/host/confinement/mod.ts";
import { LaunchWorkspace } from "../support/launching.ts";

const work = new LaunchWorkspace("hi", "upcat", "spin", "counter", "bump", "bumpbad");
const needsLandlock = { ignore: confinementObstacle() !== undefined };

/** Each script starts in a new directory. `running` is the sandbox process that has it as a drive just now. */
const PREAMBLE = `
running() { for pid in $(pgrep -f ^dosd-sandbox); do readlink /proc/$pid/fd/* | grep -qx "$PWD" && echo $pid; done 2>/dev/null; }
threads() { cat /proc/$1/task/*/status | grep -E '^(Seccomp|NoNewPrivs):' | sort -u | tr -d '\\t' | xargs; }
hold() { rm -f feed; mkfifo feed; "$@" ../upcat <feed & exec 7>feed; await_up; box=$(running); }
release() { exec 7>&-; wait $!; }
end() { { kill -$1 $!; wait $!; } 2>/dev/null; }
cd $(mktemp -d -p .)
`;

function test(name: string, script: string, expected: string | RegExp): void {
  Deno.test(name, needsLandlock, () => work.expect(PREAMBLE + script, expected));
}

test(
  "/proc shows that a running sandbox is confined, and holds nothing of others",
  `mkdir ../others; (cd ../others; exec dos ../spin > out) & other=$!; (cd ../others; await_up)
  SECRET=hush hold dos --sandbox >own 2>&1; threads $box; threads $(ps -o ppid= $box)
  readlink /proc/$box/fd/* | grep -v -e '^[^/]' -e ^/memfd: -e ^/dev/null -e "^$PWD$" -e upcat | sed "s|$PWD/||" | sort -u
  grep -c 'rw-s.* /[^dm]' /proc/$box/maps; grep -c hush /proc/$box/environ; release; kill $other`,
  "NoNewPrivs:1 Seccomp:2\nNoNewPrivs:0 Seccomp:0\nfeed\nown\n0\n0",
);

test(
  "--no-daemon confines too, and leaves nothing behind",
  `mkdir tmp; TMPDIR=$PWD/tmp hold dos --no-daemon --sandbox; threads $box; echo through >&7; release
  is_gone $box && ls tmp`,
  "NoNewPrivs:1 Seccomp:2\nthrough",
);

test(
  "a process is used again for the same drives only, with an empty TMP",
  `hold dos --sandbox; release; first=$box
  dos --sandbox -c 'echo left>%TMP%\\x'; dos --sandbox -c 'if not exist %TMP%\\x echo empty'
  hold dos --sandbox; release; [ $box = $first ] && echo same
  here=$PWD; cd ..; rm -r $here; mkdir $here; cd $here; dos --sandbox -c 'echo new>file'; cat file`,
  "empty\nsame\nnew",
);

test(
  "the death of one sandbox ends only its own request",
  `dos --sandbox ../spin & await_up; victim=$(running) caller=$!
  cd $(mktemp -d -p ..); hold dos --sandbox; kill -KILL $victim; wait $caller; echo $?; echo alive >&7; release`,
  "dos: the sandbox's process was killed by signal 9\n125\nalive",
);

test(
  "a sandbox ends with its caller, its time and its daemon, even if it is stuck",
  `dos --sandbox ../spin & await_up; end TERM; echo $?
  dos --sandbox --timeout 0.1 ../spin; echo $?; rm -f up
  hold dos --sandbox; kill -STOP $box; end KILL; poll 'is_gone $box'
  hold dos --sandbox; kill -STOP $box; kill -KILL $(ps -o ppid= $box); release; poll 'is_gone $box'
  dos ../hi; poll '! ls "\${DOSD_SOCKET%/*}" | grep -q dosd-tmp'`,
  /^143\ndos: timed out.*\n124\ndos: the daemon died.*\nhi$/,
);

test(
  "a session lasts from one sandbox to another, and a crash rolls it back",
  `box() { dos --sandbox --session s ../$1; echo -n "$? "; }
  box counter; box bump; box bumpbad 2>/dev/null; cd $(mktemp -d -p ..); box bump`,
  "0 1 125 2",
);

test(
  "the program and the output files may lie outside the drives, but a link that takes an output's name is refused",
  `mkdir ../out ../bin; cp ../hi.com ../bin/TOOL.COM; umask 027; echo old > ../out/printed
  DOSPATH=../bin dos --sandbox --screenshot ../out/s.png --audio-out ../out/a.wav --midi-out ../out/m.mid tool
  dos --sandbox --printer ../out/printed -c 'echo new>prn'
  ln -s ../out/printed link; hold dos --sandbox --screenshot shot.png; mv link shot.png; release; echo $?
  cd ../out; cat printed; stat -c %a s.png; head -qc 4 a.wav m.mid s.png | tr -d '\\211'`,
  /^hi\ndos: cannot write the screenshot.*\n125\nold\nnew\n640\nRIFFMThdPNG$/,
);

Deno.test("a confined process has its code pages, fonts, time zones, window and sound", needsLandlock, () => {
  work.assemble(
    "show.com",
    "mov ax, 13h\nint 10h\nmov al, 3\nout 61h, al\nmov cx, 9\nagain: hlt\nloop again\nret",
  );
  work.expect(
    `${PREAMBLE} touch -d 2020-06-01T00:00Z file
    TZ=Asia/Tokyo dos --sandbox --text --codepage 850 --screenshot s.png -c 'dir file' | grep -c 9:00
    dos --sandbox --text --codepage 850 echo ø
    SDL_VIDEODRIVER=dummy SDL_AUDIODRIVER=dummy dos --sandbox --window ../show; echo $?
    SDL_VIDEODRIVER=none dos --sandbox --window ../spin`,
    /^1\nø\n0\ndos: .*the display none cannot be opened/,
  );
});

Deno.test("a sandbox with a VDD is apart from the daemon, with the user's rights", needsLandlock, () => {
  work.write("outside.txt", "outside");
  const read = `Deno.readTextFileSync("${work.path("outside.txt")}")`;
  work.write("module.js", `export default { name: "reader", attach(vdm) { vdm.warn(${read}); } };`);
  work.expect(
    `${PREAMBLE} hold dos --sandbox --vdd ../module.js; threads $box; release`,
    "dos: outside\nNoNewPrivs:0 Seccomp:0",
  );
});

Deno.test("without Landlock a sandbox runs in the daemon, and dosd doctor says so", needsLandlock, () => {
  work.write(
    "without.c",
    `#include <errno.h>
    #include <linux/filter.h>
    #include <linux/seccomp.h>
    #include <sys/prctl.h>
    #include <unistd.h>
    enum { LANDLOCK_CREATE_RULESET = 444 };
    int main(int argc, char **argv) {
      struct sock_filter steps[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0), BPF_JUMP(BPF_JMP | BPF_JEQ, LANDLOCK_CREATE_RULESET, 0, 1),
        BPF_STMT(BPF_RET, SECCOMP_RET_ERRNO | ENOSYS), BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
      };
      struct sock_fprog filter = {4, steps};
      return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) ||
        execvp(argv[1], argv + 1);
    }`,
  );
  work.expectAlone(
    `cc -o without without.c; ${PREAMBLE} hold ../without dos --sandbox; echo "[$box]"; release
    ../without dos --sandbox type '..\\without.c' 2>/dev/null || echo refused; ../without dosd doctor | grep sandbox`,
    /^\[\]\nrefused\nnote +sandbox +this kernel has no Landlock.*$/,
  );
});

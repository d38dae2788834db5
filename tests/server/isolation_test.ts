import { LaunchWorkspace } from "../support/launching.ts";

const work = new LaunchWorkspace("hi", "counter");
const needsRoot = { ignore: !work.allows("setpriv --reuid 65534 --regid 65534 --clear-groups true") };
const needsNamespaces = { ignore: !work.allows("unshare -Urm mount -t tmpfs none .") };

Deno.test("nothing of one request's memory, variables or umask shows in the next", () => {
  work.assemble("mark.com", "push 8000h\npop es\nmov byte [es:1234h], 42\nret");
  work.assemble("peek.com", "push 8000h\npop es\nmov al, [es:1234h]\nmov ah, 4Ch\nint 21h");
  work.expect(
    `(umask 077; DOS_SECRET=1 dos mark; dos -c 'echo > private'); dos peek; echo $?; dos set | grep -c SECRET
    umask 002; dos -c 'echo > public'; stat -c %a private public`,
    "0\n0\n600\n664",
  );
  work.expect("dos counter; dos mark; dos peek; echo $?", "0");
});

Deno.test("a caller in another mount namespace gets its own view", needsNamespaces, () => {
  work.expectAlone(
    `mkdir place; echo outer > place/a.txt; dos type place/a.txt
    unshare -Urm sh -c 'mount -t tmpfs none place; echo inner > place/a.txt; dos type place/a.txt'
    dos type place/a.txt; dosd stop; ls run`,
    "outer\ninner\nouter",
  );
});

Deno.test("a caller without /proc is told so", needsNamespaces, () => {
  work.expectAlone(
    `dos hi; unshare -Urm sh -c 'mount -t tmpfs none /proc; dos hi; echo $?; dos --no-daemon hi; echo $?' 2>&1`,
    /^hi(\ndos: Deno needs \/proc.*\n125){2}$/,
  );
});

Deno.test("a caller with fewer rights or other groups does not borrow the daemon's", needsRoot, () => {
  work.expectAlone(
    `echo secret > s.txt; chown 65534:4321 s.txt; chmod 040 s.txt; dos type s.txt
    weak='setpriv --bounding-set -dac_override,-dac_read_search'
    $weak --groups 4321 dos type s.txt; $weak --clear-groups dos type s.txt 2>&1 | grep -c secret`,
    "secret\nsecret\n0",
  );
});

Deno.test("another user's directory, daemon and requests are refused", needsRoot, () => {
  work.write(
    "knock",
    `use IO::Socket::UNIX; $socket = IO::Socket::UNIX->new(Peer => "open/socket") or die $!; read $socket, $_, 16; print <$socket>;`,
  );
  work.write(
    "squat",
    `use IO::Socket::UNIX; $socket = IO::Socket::UNIX->new(Local => "open/theirs", Listen => 9) or die $!; sleep 60`,
  );
  work.expect(
    `chmod 755 .; mkdir theirs; chown 65534 theirs; mkdir -m 1777 open
    other='setpriv --reuid 65534 --regid 65534 --clear-groups'
    for command in 'dos hi' 'dosd start'; do DOSD_SOCKET=$PWD/theirs/socket $command; done
    $other perl squat & poll '[ -S open/theirs ]'; DOSD_SOCKET=$PWD/open/theirs dos hi; kill $!
    export DOSD_SOCKET=$PWD/open/socket; dos hi; chmod 666 open/socket; $other perl knock; dosd stop`,
    /^(dosd?: .\/theirs belongs to another user.*\n){2}dos: .*another user's daemon.*\nhi\ndos: this daemon belongs to another user.*$/,
  );
});

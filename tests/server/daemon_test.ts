import { LaunchWorkspace } from "../support/launching.ts";

const work = new LaunchWorkspace("hi", "cat", "upcat", "spin", "tail");

Deno.test("start, status and stop; the socket is private", () => {
  work.expectAlone(
    `dosd status >/dev/null; echo $?; dosd start; pid=$(daemon_pid); dosd start; [ $pid = $(daemon_pid) ] && echo same
    stat -c %a run run/socket
    dos spin & await_up; dosd ps | grep -c "^$! .* spin"
    dosd stop; is_gone $pid && echo gone; wait $!; echo $?; ls run`,
    "3\nsame\n700\n600\n1\ndos: the daemon was stopped while the program was running\ngone\n125",
  );
});

Deno.test("50 first callers at once start one daemon, which keeps nothing of theirs", () => {
  work.expectAlone(
    `{ for n in $(seq 50); do SECRET=1 dos tail $n 9>&1 & done; wait; } | sort -un | wc -l
    dosd status | grep launches; grep -c SECRET /proc/$(daemon_pid)/environ`,
    "50\nlaunches  50\n0",
  );
});

Deno.test("a pipeline with more stages than workers does not deadlock", () => {
  work.expect(
    `head -c 2000000 /dev/urandom > big
    dos cat < big | dos cat | dos cat | dos cat | dos cat | dos cat | cmp - big && echo same`,
    "same",
  );
});

Deno.test("past max-programs a launch is refused, and dosd still answers", () => {
  work.expectAlone(
    `printf '[daemon]\\nmax-programs = 1' > dosd/config.toml
    dos spin & await_up; dos hi; echo $?; dosd ps | grep -c spin; kill $!; wait; dos hi`,
    /^dos: .*running already.*max-programs.*\n125\n1\nhi$/,
  );
});

Deno.test("the daemon's death is a failure for its callers, and the next launch replaces the stale socket", () => {
  work.expectAlone(
    `dos spin & await_up; kill -KILL $(daemon_pid); wait $!; echo $?; [ -e up ] && echo ran twice; dos hi`,
    /^dos: the daemon died.*\n125\nhi$/,
  );
});

Deno.test("a daemon whose socket is deleted finishes its work and leaves", () => {
  work.expectAlone(
    `rm -f feed; mkfifo feed; dos upcat <feed & exec 7>feed; await_up; old=$(daemon_pid)
    rm run/socket; dos hi 7>&-; echo last >&7; exec 7>&-; wait $!; poll 'is_gone $old'; dosd status | grep launches`,
    "hi\nlast\nlaunches  1",
  );
});

Deno.test("an idle daemon leaves after idle-exit", () => {
  work.expectAlone(
    `printf '[daemon]\\nidle-exit = 0.2' > dosd/config.toml; dos hi; poll '[ ! -e run/socket ]'; dos hi`,
    "hi\nhi",
  );
});

Deno.test("a worker that is stuck or dies costs one request", () => {
  work.write("stuck.js", "export default { name: 'stuck', attach() { for (;;); } };");
  work.write("die.js", "await new Promise(() => setTimeout(() => { throw new Error('boom'); }));");
  work.write("close.js", "self.close(); await new Promise(() => {});");
  work.expectAlone(
    `dos --timeout 0.1 --vdd stuck.js hi | cat; echo \${PIPESTATUS[0]}; dos hi; dos --vdd die.js hi; echo $?; dos hi
    dos --vdd close.js hi; echo $?; dos hi`,
    /^dos: timed out.*\n124\nhi\n[^]*dos: .*boom\n125\nhi\ndos: a worker thread failed: it has ended\n125\nhi$/,
  );
});

Deno.test("no HOME and no XDG variables are needed; XDG_RUNTIME_DIR has the usual socket", () => {
  work.expect(
    `unset HOME XDG_CONFIG_HOME DOSD_SOCKET; mkdir xdg; export XDG_RUNTIME_DIR=$PWD/xdg
    dos hi; stat -c %a xdg/dosd xdg/dosd/socket; dosd stop`,
    "hi\n700\n600",
  );
});

Deno.test("a bad DOSD_SOCKET is explained, and a file in its place is kept", () => {
  work.expect(
    `echo data > file; DOSD_SOCKET=file dos hi; DOSD_SOCKET=file dosd start; cat file
    DOSD_SOCKET=/$(printf %0200d) dos hi; DOSD_SOCKET=no/such/socket dos hi; echo $?`,
    /^dos: .\/file is not a socket.*\ndosd: .\/file is not a socket.*\ndata\ndos: .*too long.*\ndos: cannot create.*\n125$/,
  );
});

Deno.test("the daemon takes over a socket from systemd, and leaves it in place", () => {
  work.write(
    "activate",
    `use IO::Socket::UNIX; $^F = 3; $socket = IO::Socket::UNIX->new(Local => $ENV{DOSD_SOCKET}, Listen => 9);
    @ENV{"LISTEN_PID", "LISTEN_FDS"} = ($$, 1); exec "dosd", "start", "--foreground";`,
  );
  work.expectAlone(
    `mkdir -p run; perl -e "$(cat activate)" & poll '[ -S run/socket ]'; dos hi; [ $! = $(daemon_pid) ] && echo served
    kill $!; wait $!; echo $?; ls run/socket`,
    "hi\nserved\n0\nrun/socket",
  );
});

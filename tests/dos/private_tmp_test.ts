import { LaunchWorkspace } from "../support/launching.ts";

const work = new LaunchWorkspace("spin", "upcat", "hi");
const OWN_TMPDIR = "rm -rf t up; mkdir t; export TMPDIR=$PWD/t; left() { ls t | grep -c ^dosd-tmp; }";
work.write("hold.bat", "@echo off\r\nmd %TMP%\\d\r\necho mine>%TMP%\\d\\f\r\n%1\r\ntype %TMP%\\d\\f\r\n");

Deno.test("commands that run together each have a TMP of their own, made only when used", () => {
  work.expect(
    String.raw`${OWN_TMPDIR}; mkfifo in
    dos upcat <in & exec 3>in; await_up; left; exec 3>&-; wait
    dos hold upcat <in & exec 3>in; await_up; left
    dos -c 'if not exist %TMP%\d\f echo apart' 3>&-; exec 3>&-; wait; left; rm in`,
    "0\n1\napart\nmine\n0",
  );
});

Deno.test("TEMP lasts, and a TMP that the user sets is theirs", () => {
  work.expect(
    String.raw`${OWN_TMPDIR}; dos -c 'echo %TEMP% %TMP%'; dos -e TMP=$PWD/t -c 'echo x>%TMP%\kept'; ls t
    dos --drive Y=t -c 'echo %TMP%'; TMPDIR=/nowhere dos hold; echo $?`,
    /^C:\\TMP Y:\\TMP\nkept\nX:\\TMP\ndos: cannot make a directory for TMP in \/nowhere: .*TMPDIR.*\n125$/,
  );
});

Deno.test("TMP goes after a time-out, a signal and the daemon's death, and links in it are not followed", () => {
  work.expectAlone(
    `${OWN_TMPDIR}; exec 2>/dev/null; mkdir -p precious; touch precious/file
    start() { dos hold spin & await_up; ln -s $PWD/precious t/dosd-tmp*/tmp/d/; }
    dos --timeout 0.3 hold spin; left; rm -f up
    start; kill -TERM $!; wait; left
    start; kill -KILL $!; wait; poll '[ $(left) = 0 ]'
    start; kill -KILL $(daemon_pid); wait; left
    start; daemon=$(daemon_pid); kill -STOP $daemon; kill -KILL $! $daemon; wait; poll "is_gone $daemon"; left
    dos hold hi; left; ls precious`,
    "0\n0\n0\n1\nhi\nmine\n0\nfile",
  );
});

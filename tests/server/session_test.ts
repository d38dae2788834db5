import { LaunchWorkspace } from "../support/launching.ts";

const work = new LaunchWorkspace("counter", "bump", "bumpwait", "bumpbad");
const COUNT = 'count() { dos "$@" bump; echo -n "$? "; };';
/** Leaves a program running in the session's VDM until descriptor 7 is closed. */
const OCCUPY = "rm -f feed; mkfifo feed; dos bumpwait <feed & exec 7>feed; await_up;";

Deno.test("a resident program lasts in its session alone", () => {
  work.expect(
    `${COUNT} count; dos counter; count; count; count --separate; count --session other; count --sandbox
    setsid -w dos bump; echo -n "$? "; count`,
    "0 1 2 0 0 0 0 3",
  );
});

Deno.test("a named session is shared between terminals, until dosd reset", () => {
  work.expect(
    `${COUNT} for name in a b; do setsid -w dos --session $name counter; done; count --session a
    dosd ps | grep -ci 'resident  *[ab]  *counter'
    dosd reset a; count --session a; count --session b; dosd reset; count --session b`,
    "1 2\n0 1 0",
  );
});

Deno.test("what a sandboxed program leaves resident never runs outside the sandbox", () => {
  work.expect(
    `${COUNT} dos --sandbox --session s counter; count --session s; count --sandbox --session s`,
    "0 1",
  );
});

Deno.test("a busy session gives copies of its last idle state, on other threads", () => {
  work.expect(
    `${COUNT} dos counter; count; ${OCCUPY} count; count; cp counter.com second.com; dos second; exec 7>&-; wait $!; echo -n "$? "; count`,
    /^1 2 2 dos: SECOND does not stay resident: .*copy.*\n2 3$/i,
  );
});

Deno.test("a crash, a time-out and a kill roll the session back", () => {
  work.expect(
    `${COUNT} dos counter; count; dos bumpbad 2>/dev/null; count
    ${OCCUPY} { kill $!; wait $!; } 2>/dev/null; count
    dos --timeout 0.1 bumpwait <>feed 2>/dev/null; rm -f up; count`,
    "1 2 3 4",
  );
});

Deno.test("a session ends with its leader, and only then may the daemon idle out", () => {
  work.expectAlone(
    `printf '[daemon]\\nidle-exit = 0.5' > dosd/config.toml
    setsid -w sh -c 'dos counter; sleep 1.2; dos bump; echo $?'; poll '[ ! -e run/socket ]'`,
    "1",
  );
});

Deno.test("autoexec lines from config.toml run once in a session", () => {
  work.expectAlone(
    `${COUNT} echo 'autoexec = ["counter"]' > dosd/config.toml; count; count; count --separate`,
    "1 2 1",
  );
});

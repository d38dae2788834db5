/** One caller's limits are not another's, and what runs out costs only the request that is one too many. */
import { LaunchWorkspace } from "../support/launching.ts";

const work = new LaunchWorkspace("hi", "cat", "upcat", "spin", "flood", "counter", "bump");
const LIMIT = `limit() { sed -n "s/^Max $1  *\\([^ ]*\\) .*/\\1/p" /proc/$(newest_daemon)/limits; };`;
const NICENESS = "niceness() { echo $(($(ps -o ni= $1) - $(nice))); };";
const needsRoom = { ignore: !work.allows("[ $(nice) -ge 0 -a $(nice) -lt 15 -a $(ulimit -Hn) -ge 1024 ]") };

Deno.test("soft limits of the first caller do not stay with the daemon", () => {
  work.expectAlone(
    `${LIMIT} (ulimit -Sn 40 -Sv 16000000 -Sd 200000 -Ss 256 -Sf 1000; dos hi; dos --no-daemon hi; dosd status >/dev/null)
    [ $(limit 'open files') = $(ulimit -Hn) ] && limit 'address space'; limit 'file size'`,
    "hi\nhi\nunlimited\nunlimited",
  );
});

Deno.test("a hard limit under which Deno cannot start is named in one line, and hurts no daemon", () => {
  work.expectAlone(
    `(ulimit -v 16000000; for command in 'dos hi' 'dos --no-daemon hi' 'dosd doctor'; do $command; echo $?; done)
    ls run; dos hi; (ulimit -v 16000000; dos hi)`,
    /^(dos: the hard limit on virtual memory \(ulimit -Hv\) is 16000000.*\n125\n){3}hi\nhi$/,
  );
});

Deno.test(
  "a daemon makes way for a caller that is allowed more, and passes its sessions on",
  needsRoom,
  () => {
    work.expectAlone(
      `${LIMIT} ${NICENESS} rm -f feed; mkfifo feed
    (ulimit -n 256; nice -n 5 dos counter; nice -n 5 dos bump; exec nice -n 5 dos --separate upcat <feed) & exec 7>feed
    await_up; old=$(newest_daemon); niceness $old; limit 'open files'
    dos bump 7>&-; echo $?; niceness $(newest_daemon); [ $(limit 'open files') = $(ulimit -Hn) ] && echo lifted
    echo finished >&7; exec 7>&-; wait $!; poll 'is_gone $old'
    new=$(newest_daemon); (ulimit -n 256; nice -n 5 dos bump; echo $?); [ $new = $(newest_daemon) ] && echo stays`,
      "5\n256\n2\n0\nlifted\nfinished\n3\nstays",
    );
  },
);

Deno.test("a raised priority is not lent to another caller", {
  ignore: !work.allows("[ $(nice -n -30 nice) = -20 ]"),
}, () => {
  work.expectAlone(
    `threads() { ps -L -o ni= -p $daemon | sort -u | xargs; }
    nice -n -40 dos hi; daemon=$(newest_daemon); threads; dos hi; threads`,
    "hi\n-20\nhi\n0",
  );
});

Deno.test("callers that are each allowed more of something get a daemon each", needsRoom, () => {
  work.expectAlone(
    `${NICENESS} nice -n 5 dos hi; first=$(newest_daemon); (ulimit -n 256; dos hi; dos hi); nice -n 5 dos hi
    [ $first = $(newest_daemon) ] && ls run | grep -c '^socket-[0-9a-f]*$'`,
    "hi\nhi\nhi\nhi\n1",
  );
});

Deno.test("without descriptors a request queues, then is refused with the cause, and the others go on", () => {
  work.expectAlone(
    `ulimit -n 80; rm -f feed; mkfifo feed; exec 7<>feed; dos hi; daemon=$(newest_daemon)
    for n in $(seq 8); do { dos cat <feed 2>>errors; echo $? >>statuses; } 7>&- & done
    poll '[ -s errors ]'; exec 7>&-; wait; sort -u errors statuses; grep -c 'no room' run/socket.log
    for n in $(seq 8); do dos hi & done | uniq -c; [ $daemon = $(newest_daemon) ] && echo same`,
    /^hi\n0\n125\ndos: the daemon cannot run more than its \d programs at once: .*descriptors \(ulimit -n is 80\)\n1\n +8 hi\nsame$/,
  );
});

Deno.test("the log says why a daemon died, outlasts the next start, and is bounded", () => {
  work.expectAlone(
    `dos hi; kill -KILL $(newest_daemon); poll 'grep -q SIGKILL run/socket.log'
    dos hi; kill -ABRT $(newest_daemon); poll 'grep -q SIGABRT run/socket.log'; dos hi; grep -c 'was killed' run/socket.log
    seq 300000 >> run/socket.log; poll '[ $(wc -c < run/socket.log) -lt 300000 ]'; poll '[ "$(tail -1 run/socket.log)" = 300000 ]'`,
    "hi\nhi\nhi\n2",
  );
});

Deno.test("a link in the log's stead is not followed", () => {
  work.expectAlone(
    `mkdir -p run; rm -f run/*; echo kept > target; ln -s ../target run/socket.log
    dos hi; kill -KILL $(newest_daemon); dos hi; cat target; rm run/socket.log`,
    "hi\nhi\nkept",
  );
});

Deno.test("once a killed dos has been reaped, no more than one write arrives", () => {
  work.expect(
    `for n in 1 2 3 4 5; do
      dos flood > out & poll '[ -s out ]'; { kill -KILL $!; wait $!; } 2>/dev/null; size=$(stat -c %s out)
      poll '! dosd ps | grep -q flood'; [ $(($(stat -c %s out) - size)) -le 65536 ] || echo late; rm out
    done`,
    "",
  );
});

/** Job control while a DOS program waits for a host program. The console's tests cover DOS programs themselves. */
import { LaunchWorkspace } from "../support/launching.ts";
import { Tmux } from "../support/tmux.ts";

for (const dos of ["dos", "dos --no-daemon"]) {
  Deno.test(`${dos}: a host program has the terminal, its Ctrl-C, and Ctrl-Z with fg`, async () => {
    const work = new LaunchWorkspace();
    work.write("ask", 'trap "echo caught" INT; echo ready; until read -r line; do :; done; echo "got $line"');
    work.write("job.bat", "@host sh ask\r\n@echo after\r\n");
    using terminal = new Tmux(work);
    terminal.enter(`${dos} job`);
    await terminal.see(/ready/);
    terminal.press("C-c");
    await terminal.see(/caught/);
    terminal.press("C-z");
    await terminal.see(/Stopped/);
    terminal.enter("fg; echo status $?");
    await terminal.see(/status \$\?\ndos/);
    terminal.enter("typed");
    await terminal.see(/got typed\nafter\nstatus 0/);
  });
}

Deno.test("a filter that reads the terminal in the background is stopped, and takes no input", async () => {
  using terminal = new Tmux(new LaunchWorkspace("cat"));
  terminal.enter("set -b; dos cat > out &");
  await terminal.see(/Stopped/);
  terminal.enter("echo for the $((1 + 1)) shell; kill %1");
  await terminal.see(/for the 2 shell[^]*Terminated/);
});

Deno.test("a sandbox has the terminal's keys, Ctrl-Z with fg, and stops in the background", async () => {
  const work = new LaunchWorkspace();
  work.write("ask.bat", "@echo ready\r\n@pause>nul\r\n@echo after\r\n");
  using terminal = new Tmux(work);
  terminal.enter("set -b; dos --sandbox ask");
  await terminal.see(/ready/);
  terminal.press("C-z");
  await terminal.see(/Stopped/);
  terminal.enter("bg");
  await terminal.see(/Stopped[^]*Stopped/);
  terminal.enter("fg; echo status $?");
  await terminal.see(/status \$\?\ndos/);
  terminal.enter("x");
  await terminal.see(/after\nstatus 0/);
});

/** Parallel commands whose programs use one fixed name in the working directory. */
import assert from "node:assert/strict";
import { assembleDosProbe, namesIn } from "../../support/dos_programs.ts";
import { makeCalls, short } from "../../support/file_calls.ts";
import { Workspace } from "../../support/workspace.ts";

const CREATE = "open NAME, 3C00h";
/** As Turbo C's library does: a file that is there is opened and cut. */
const LOOK_THEN_CUT = `text dx, NAME
  invoke 21h, 4300h
  jnc .there
  open NAME, 3C00h
  jmp .open
  .there: open NAME, 3D02h
  dos 4000h, cx, 0
  .open:`;

/** Writes its tail to the file, lets others run, and prints what the file holds then. */
function assembleTool(w: Workspace, name: string, start: string): void {
  assembleDosProbe(
    w,
    "tool.com",
    `%define NAME "${name}"
    ${start}
    dos 4000h, cx, 2, dx, 81h
    dos 3E00h
    invoke 15h, 8600h, cx, 0, dx, 10000
    open NAME, 3D00h
    dos 3F00h, cx, 2, dx, scratch
    dos 3E00h
    dos 4000h, bx, 1
    on_path NAME, 4100h`,
  );
}

const EIGHT_AT_ONCE = "for i in 1 2 3 4 5 6 7 8; do dos tool $i >$i.out & done; wait; cat *.out; rm *.out";

Deno.test("parallel commands do not share a scratch file, whatever its name", () => {
  for (const name of ["TURBOC.$LN", "WORK.DAT"]) {
    for (const start of [CREATE, LOOK_THEN_CUT]) {
      const w = new Workspace();
      assembleTool(w, name, start);
      // A name that does not look like a scratch file's is waited for only briefly, except under make.
      const { stdout, stderr } = w.sh(EIGHT_AT_ONCE, { env: { MAKELEVEL: "1" } });
      assert.deepEqual([stdout, stderr, namesIn(w)], [" 1 2 3 4 5 6 7 8", "", ["tool.com"]]);
    }
  }
});

Deno.test("a claim holds against another daemon, and ends when its holder is killed", () => {
  const w = new Workspace();
  assembleTool(w, "MAKE0000.$$$", CREATE);
  const hold = 'open "MAKE0000.$$$", 3C00h\nput "mine"\ndos 3E00h\nmov bx, 1\nput 10\ninvoke 21h, 0800h';
  assembleDosProbe(w, "hold.com", hold);
  const { stdout } = w.sh(`
    coproc { exec dos hold; }; read <&\${COPROC[0]}
    dos --no-daemon --timeout 0.3 tool 1; echo $?; cat make0000.*
    kill -9 $COPROC_PID; dos tool 2`);
  assert.equal(stdout, "124\nmine 2");
});

Deno.test("an application that waits for its user lets go of its names", () => {
  const w = new Workspace();
  assembleTool(w, "TEMP.DBF", CREATE);
  assembleDosProbe(w, "app.com", 'open "TEMP.DBF", 3C00h\ndos 3E00h\nmov bx, 1\nput 10\ninvoke 21h, 0800h');
  const line = `coproc script -qec 'dos app' /dev/null; read <&\${COPROC[0]}
    dos --timeout 50 tool 1; echo >&\${COPROC[1]}; wait`;
  assert.equal(w.sh(line).stdout, " 1");
});

Deno.test("a command never waits for its own claim, by whatever way it reaches the directory", () => {
  const w = new Workspace();
  w.sh("ln -s . way");
  makeCalls(w, [short.create("A.$$$"), short.create("WAY\\A.$$$"), short.remove("WAY\\A.$$$")]);
});

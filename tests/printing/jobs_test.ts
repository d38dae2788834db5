/** Where a print job begins and ends, and where it goes. */
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { assembleDosProbe, dosProbe } from "../support/dos_programs.ts";
import { LaunchWorkspace } from "../support/launching.ts";
import { pdfsIn } from "../support/pdf.ts";
import { Workspace } from "../support/workspace.ts";

const contentsOf = (workspace: Workspace, directory: string) =>
  readdirSync(workspace.path(directory)).sort().map((name) => workspace.read(`${directory}/${name}`));

/** Prints each line of its input, and opens and closes the printer for it. `feed` is that input. */
function withLinePrinter(): LaunchWorkspace {
  const workspace = new LaunchWorkspace();
  assembleDosProbe(
    workspace,
    "lines.com",
    `more: dos 3F00h, bx, 0, cx, 100, dx, scratch
    mov si, ax
    test ax, ax
    jz probe_done
    open "LPT1", 3D01h
    dos 4000h, cx, si, dx, scratch
    dos 3E00h
    jmp more`,
  );
  workspace.sh("mkfifo feed");
  return workspace;
}

Deno.test("DOS, INT 17h and the I/O ports reach each of three printers", () => {
  const workspace = new Workspace();
  dosProbe(
    `%macro strobe 2
    inb %1 + 1
    expect al, 0DFh
    outb %1, %2
    outb %1 + 2, 0Dh, 0Ch
    %endmacro
    int 11h
    shr ax, 14
    expect ax, 3
    invoke 21h, 0500h, dl, "a"
    open "LPT2", 3D01h
    put "b"
    open "lpt3.txt", 3D01h
    put "c"
    invoke 17h, "d", dx, 1
    expect ah, 90h
    strobe 378h, "e"
    strobe 278h, "f"
    strobe 3BCh, "g"`,
    {
      workspace,
      args: ["--printer", "one", "--printer", "lpt2=two/", "--printer", "LPT3=|cp /dev/stdin three"],
    },
  );
  assert.deepEqual([workspace.read("one"), contentsOf(workspace, "two"), workspace.read("three")], ["ae", [
    "bdf",
  ], "cg"]);
});

Deno.test("a pause ends a job, which is delivered while the program runs", () => {
  const workspace = withLinePrinter();
  workspace.expect(
    `mkdir out; dos --printer out --print-idle 0.05 lines <feed & exec 7>feed
    echo first >&7; poll 'ls out | grep -q prn'; echo second >&7; exec 7>&-; wait $!; echo $?`,
    "0",
  );
  assert.deepEqual(contentsOf(workspace, "out"), ["first\n", "second\n"]);
});

Deno.test("closing the printer does not end a job", () => {
  const workspace = withLinePrinter();
  workspace.dos(["--printer", "out/", "--print-idle", "60", "lines"], { stdin: "x".repeat(1000) });
  assert.deepEqual(contentsOf(workspace, "out"), ["x".repeat(1000)]);
});

Deno.test("a command gets one job at a time, as data, and the program does not wait for it", () => {
  const workspace = withLinePrinter();
  workspace.write("slow", `cat >>jobs; echo "end $1 $WHO" >>jobs; until [ -e go ]; do sleep 0.02; done`);
  workspace.expect(
    `WHO=me dos --printer "|sh slow '\\$(a b)'" --print-idle 0.05 --trace dos lines <feed 2>trace & exec 7>feed
    echo '$(touch ran)' >&7; poll 'grep -qs end jobs'
    echo second >&7; poll '[ $(grep -c "^21/3E" trace) -ge 2 ]'; grep -c end jobs
    touch go; exec 7>&-; wait $!; echo $?; cat jobs; ls ran 2>/dev/null`,
    "1\n0\n$(touch ran)\nend $(a b) me\nsecond\nend $(a b) me",
  );
});

Deno.test("a PDF printer keeps its settings from job to job, and a job without marks makes no file", () => {
  const workspace = withLinePrinter();
  workspace.expect(
    `dos --printer pdf:out --print-idle 0.05 --trace bios lines <feed 2>trace & exec 7>feed
    printf '\\033M\\033z' >&7; poll 'grep -q skipped trace'; echo elite >&7; exec 7>&-; wait $!`,
    "",
  );
  const words = pdfsIn(workspace, "out").map((pdf) => pdf.word("elite"));
  assert.deepEqual(words.map(({ left, right }) => Math.round(right - left)), [30]);
});

Deno.test("PostScript goes on after a pause, until its end mark", () => {
  const workspace = withLinePrinter();
  const define = "/Courier findfont 12 scalefont setfont /P { 99 99 moveto show showpage } def";
  const jobs = [`%!PS\n${define} save (one) P restore`, "(two) P (three) P", "(four) P\n%%EOF", "(five) P"];
  jobs.forEach((job, index) => workspace.write(`job${index + 1}`, `${job}\n`));
  workspace.expect(
    `mkdir out; dos --printer pdf:out --print-idle 0.2 lines <feed & exec 7>feed
    for n in 1 2 3 4; do cat job$n >&7; poll "ls out | grep -q 00$n.pdf"; done; exec 7>&-; wait $!; echo $?`,
    "0",
  );
  const pages = pdfsIn(workspace, "out").map((pdf) => pdf.pages);
  assert.deepEqual(pages, [["one", "two", "three", "four"], ["(five) P"]]);
});

Deno.test("a job that cannot be delivered is kept, and the status says so", () => {
  const workspace = withLinePrinter();
  workspace.write("file", "");
  for (const target of ["|false", "|./absent", "/dev/full", "file/below", "file/below/", "pdf:file"]) {
    const { status, stderr } = workspace.dos(["--printer", target, "lines"], { stdin: target });
    const [, path] = /^dos: .*; the job is kept in (.*)\n$/.exec(stderr) ?? assert.fail(stderr);
    assert.deepEqual([status, readFileSync(path, "utf8"), Deno.statSync(path).mode! & 0o777], [
      125,
      target,
      0o600,
    ]);
  }
  workspace.expect(
    `dos --printer '|false' --print-idle 0.05 lines <feed 2>said & exec 7>feed
    echo early >&7; poll 'grep -q kept said'; exec 7>&-; wait $!; echo $?; cat $(sed -n '1s/.* //p' said)`,
    "125\nearly",
  );
});

Deno.test("half a job is not handed to a command after a signal, but kept", () => {
  withLinePrinter().expect(
    `dos --printer '|touch ran' --print-idle 0 --trace dos lines <feed 2>said & exec 7>feed
    echo half >&7; poll 'grep -q ^21/3E said'; kill $!; wait $! 2>/dev/null; echo $?
    cat $(sed -n 's/.*is kept in //p' said); ls ran 2>/dev/null`,
    "143\nhalf",
  );
});

Deno.test("/dev/stdout is the caller's, and a VDD may keep the printer's I/O ports", () => {
  assert.equal(new Workspace().dos(["--printer", "/dev/stdout", "-c", "echo x>prn"]).stdout, "x\r\n");
  dosProbe("expect_port 379h, 42", {
    args: ["--printer", "paper"],
    device: "vdm.hookPorts(0x378, 0x37a, { readByte: () => 42 });",
  });
});

import assert from "node:assert/strict";
import { mzFile, SHOW_ENVIRONMENT, TYPE_FILE } from "../support/dos_programs.ts";
import { LaunchWorkspace } from "../support/launching.ts";

/** Makes the call on the file that each word of the text at SI names. */
function forEachWord(call: number): string {
  return `next: lodsb
    cmp al, ' '
    je next
    jb done
    lea dx, [si - 1]
  word_: lodsb
    cmp al, ' '
    ja word_
    push ax
    mov byte [si - 1], 0
    mov ax, ${call}
    xor cx, cx
    int 21h
    xchg bx, ax
    mov ah, 3Eh
    int 21h
    pop ax
    cmp al, ' '
    je next
  done: mov ax, 4C00h
    int 21h`;
}

const OPEN = 0x3d00, CREATE = 0x3c00;
const FIND_CMDLINE = `mov es, [2Ch]
    xor di, di
  search: mov si, name
    mov cx, 8
    push di
    repe cmpsb
    pop di
    lea di, [di + 1]
    jne search
    lea si, [di + 7]
    push es
    pop ds
    jmp next
  name: db "CMDLINE="`;

function workspace(): LaunchWorkspace {
  const work = new LaunchWorkspace("tail");
  work.assemble("show.com", TYPE_FILE);
  work.assemble("make.com", `mov si, 81h\n${forEachWord(CREATE)}`);
  work.assemble("short.com", `mov si, 81h\n${forEachWord(OPEN)}\ndb "CMDLINE"`);
  work.assemble("whole.com", `${FIND_CMDLINE}\n${forEachWord(OPEN)}`);
  for (const name of ["src/a.txt", "Report_2024.txt", "out/keep"]) work.write(name, `${name}\n`);
  return work;
}

Deno.test("host paths arrive as DOS paths on a clean tree, and switches stay", () => {
  workspace().expect(
    `dos --drive C=. tail 'src/a.txt,out/a.obj;' @out/l.rsp -I$PWD/src /w 'src/*.txt' ./-x 2>/dev/null
    DOS_LIB=$PWD/src:$PWD/out dos --drive C=. -e CL="-I$PWD/src /W3" -c 'echo %LIB% %CL%'
    DOS_LIB=src/x dos --raw-args -c 'echo %LIB%'`,
    String.raw` src\a.txt,out\a.obj; @out\l.rsp -IC:\SRC /w src\*.txt .\-x
C:\SRC;C:\OUT -IC:\SRC /W3
src/x`,
  );
});

Deno.test("built-in commands take host paths of new files", () => {
  workspace().expect(
    `dos copy src/a.txt out/b >/dev/null; dos md out/a; dos dir /b 'src/*.txt'; LC_ALL=C ls out`,
    /^a\.txt\na\nb\nkeep$/i,
  );
});

Deno.test("a new long name is honoured, with or without a directory", () => {
  workspace().expect(
    `dos make out/Long_Object.obj bare_long_name.txt 語.txt; dos -c 'make in_a_line.text'; ls out/L* bare* in_*; ls 語*`,
    "bare_long_name.txt\nin_a_line.text\nout/Long_Object.obj\n語.txt",
  );
});

Deno.test("a rewritten word that is never used as a file gets a warning", () => {
  const work = workspace();
  assert.match(
    work.dos(["tail", "Report_2024.txt"]).stderr,
    /^dos: tail got "Report_2024.txt" as REPO~.*--raw-args.*\n$/,
  );
  const quiet = [["show", "Report_2024.txt"], ["show", "src/a.txt"], ["tail", "-Isrc/", "/w"], [
    "tail",
    "-oout/new",
  ]];
  assert.deepEqual(quiet.map((args) => work.dos(args).stderr), ["", "", "", ""]);
  assert.match(
    work.dos(["--drive", "C=out", "./tail", work.path("src/a.txt")]).stderr,
    /on none of the drives/,
  );
});

Deno.test("a long tail gets a warning unless the program takes it whole", () => {
  const work = workspace(), files = Array.from({ length: 30 }, (_, index) => `file${index}.txt`);
  for (const name of files) work.write(name, "");
  const warning = /^dos: (SHORT|TAIL) seems to have taken only 126 of the \d+ bytes .* from "\w+.*\n$/;
  assert.match(work.dos(["short", ...files]).stderr, warning);
  assert.match(work.dos(["-c", `short ${files.join(" ")}`]).stderr, warning);
  assert.match(work.dos(["tail", "x".repeat(200)]).stderr, warning);
  assert.equal(work.dos(["whole", ...files]).stderr, "");
  assert.equal(work.dos(["whole", "x".repeat(200)]).stderr, "");
  const absolute = files.slice(0, 8).map((name) => work.path(name));
  assert.equal(
    work.dos(["tail", ...absolute]).stdout,
    ` ${files.slice(0, 8).join(" ")}\n`,
    "shortened to fit",
  );
});

Deno.test("a known compiler gets arguments that overflow the tail in a response file or a variable", () => {
  const work = workspace(), words = Array.from({ length: 40 }, (_, index) => `-DX${index}`);
  work.assemble("bcc.com", `${TYPE_FILE.replace("82h", "83h ; after the @")}\ndb "Borland C++"`);
  const { stdout, stderr } = work.dos(["bcc", ...words, "a b"]);
  assert.deepEqual([stdout, stderr], [[...words, '"a b"', ""].join("\r\n"), ""]);
  work.assemble("cl.com", `${SHOW_ENVIRONMENT}\ndb "Microsoft"`);
  assert.ok(
    work.dos(["-e", "CL=/W3", "cl", ...words, "/link", "x"]).stdout.includes(`\nCL=/W3 ${words.join(" ")}\n`),
  );
  work.assemble("cl.com", SHOW_ENVIRONMENT);
  assert.doesNotMatch(work.dos(["cl", ...words]).stdout, /^CL=/m);
});

Deno.test("a program with DJGPP's stub gets long names, while they fit", () => {
  const work = workspace();
  work.assemble(
    "code.com",
    "movzx cx, byte [80h]\nmov dx, 81h\nmov bx, 1\nmov ah, 40h\nint 21h\nmov ax, 4C00h\nint 21h\ndb 'go32stub'",
  );
  work.write("dj.exe", mzFile(Deno.readFileSync(work.path("code.com"))));
  assert.equal(
    work.dos(["dj", "Report_2024.txt", "out/new_long_name"]).stdout,
    " Report_2024.txt out\\new_long_name",
  );
  assert.match(work.dos(["dj", ...Array(9).fill("Report_2024.txt")]).stdout, /^( REPO~\w{3}\.TXT){9}$/);
});

Deno.test("--dospath comes before DOSPATH, and a later layer before an earlier", () => {
  workspace().expectAlone(
    `mkdir a b c d; for d in a b c d; do echo "@echo $d" > $d/who.bat; done
    echo 'dospath = ["../c", "../d"]' > dosd/config.toml
    DOSPATH=a dos who; dos --dospath a:b who; dos --drive C=. --dospath b --dospath a path; dos ./a; echo $?`,
    "c\na\nPATH=C:\\B;C:\\A;C:\\C;C:\\D;Z:\\\ndos: ./a: is a directory\n126",
  );
});

Deno.test("--host-paths turns DOS paths in the output into host paths", () => {
  const work = workspace();
  work.write("src/bad_source_é.asm", "");
  work.expect(
    String.raw`full=$(dos --path dos src/bad_*); name=${"${full##*\\\\}"}
    printf '%s\r\n' "$full:1: error" "Error SRC\\$name 3: see (SRC\\A.TXT)." 'no OUT\NEW.OBJ' 'a\n e.g. C: 1.5' > log
    dos --host-paths show log; dos --host-paths --text show log | head -1
    printf 'a\0 SRC\\A.TXT' > log; dos --host-paths show log | cmp - log`,
    String.raw`./src/bad_source_é.asm:1: error
Error src/bad_source_é.asm 3: see (src/a.txt).
no out/new.obj
a\n e.g. C: 1.5
./src/bad_source_é.asm:1: error`,
  );
});

Deno.test("dosd path converts either way", () => {
  workspace().expect(
    String
      .raw`dosd path --drive D=. src/a.txt out/new.obj 'D:\SRC\A.TXT'; dosd path -l --drive D=. Report_2024.txt
    dosd path -u "$(dosd path -w Report_2024.txt)"; dosd path 'Q:\X'; echo $?`,
    String.raw`D:\SRC\A.TXT
D:\OUT\NEW.OBJ
./src/a.txt
D:\Report_2024.txt
./Report_2024.txt
dos: Q:\X: no such drive or directory on the host
1`,
  );
});

Deno.test("a program that matches a pattern against aliases by itself is warned about", () => {
  const work = workspace(), findFirst = 0x4e00;
  const listAll = `mov ah, 1Ah
    mov dx, 8000h
    int 21h
    mov ah, 4Eh
    xor cx, cx
    mov dx, all
    int 21h
    jmp rest
  all: db "*.*", 0
  rest:`;
  work.assemble("lists.com", `${listAll} ret`);
  work.assemble("asks.com", `${listAll} mov si, 81h\n${forEachWord(findFirst)}`);
  work.expect(
    `for line in 'lists report*.txt' 'lists *.txt' 'lists rep*.txt' 'lists other*' 'asks report*.txt'; do
      dos "\${line% *}" "\${line#* }" 2>&1
    done`,
    'dos: lists seems to have matched "report*.txt" against 8.3 names, and missed Report_2024.txt; ' +
      "leave the pattern to your shell",
  );
});

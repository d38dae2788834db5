/** DOS programs at the host's prompt: binfmt_misc and the shell hooks. */
import { LaunchWorkspace } from "../support/launching.ts";
import { ROOT } from "../support/workspace.ts";

const work = new LaunchWorkspace("hi", "cat", "tail");
const MOUNT = "mount -t binfmt_misc none /proc/sys/fs/binfmt_misc";
const needsBinfmt = { ignore: !work.allows(`unshare -Urm ${MOUNT}`) };

work.assemble(
  "B.EXE",
  `db "MZ"\ndw size, 1, 0, 2, 1000h, 0FFFFh, 0, 3000h, 0, 0, 0, 1Ch, 0, 0, 0
    push cs
    pop ds
    mov ax, 3F00h
    xor bx, bx
    mov cx, 100h
    mov dx, 1000h
    int 21h
    xchg cx, ax
    mov ah, 40h
    inc bx
    int 21h
    mov ax, 4C00h
    int 21h
    size equ $ - $$`,
);
work.write(
  "execve.c",
  "#include <unistd.h>\nint main(int c, char **v, char **e) { return execve(v[1], v + 1, e); }",
);
work.sh("cp B.EXE plain; chmod +x plain; cc -o execve execve.c");

/** The rules are made only in a binfmt_misc of the script's own, never in the machine's. */
function expectWithBinfmt(script: string, expected: string | RegExp): void {
  work.write(
    "inside",
    `${MOUNT} || exit\ndosd binfmt register >/dev/null 2>&1 || exit\n${script}\ndosd stop`,
  );
  work.expectAlone("unshare -Urm sh inside", expected);
}

Deno.test("binfmt: ./A.COM | ./B.EXE works from sh, make and execve", needsBinfmt, () => {
  work.write("Makefile", "all:\n\t@./A.COM | ./B.EXE > out\n");
  work.write("run.bat", "@echo batch %1\r\n");
  expectWithBinfmt(
    `cp hi.com A.COM; chmod +x A.COM B.EXE run.bat tail.com
    ./A.COM | ./B.EXE > out; cat out; rm out; make; cat out; ./execve ./A.COM | ./execve ./B.EXE | ./plain
    ./run.bat one; DOSD_OPTIONS=--raw-args ./tail.com --help; echo $?`,
    "hi\nhi\nhi\nbatch one\n --help\n7",
  );
});

Deno.test("binfmt: the file that is executed is never an option or a built-in command", needsBinfmt, () => {
  expectWithBinfmt(
    `cp plain dir; cp tail.com ./-x.com; cp tail.com ./--no-daemon.com; chmod +x dir ./-*.com
    check() { echo text | ./execve dir; ./execve -x.com a; ./execve --no-daemon.com b; dos dir /b hi.com | tr A-Z a-z; }
    check
    for rule in /proc/sys/fs/binfmt_misc/dosd-*; do echo -1 > $rule; done
    native=$(root='${ROOT}'; root=\${root%/}; . "$root/launcher/runtime.sh"; find_build; echo "$build/dos")
    for rule in mz:M::MZ com:E::com; do echo ":$rule::$native:" > /proc/sys/fs/binfmt_misc/register; done
    check`,
    "text\n a\n b\nhi.com\ntext\n a\n b\nhi.com",
  );
});

Deno.test("binfmt: register warns of its reach, and --mz-only leaves names alone", needsBinfmt, () => {
  work.write("deploy.example.com", "#!/bin/sh\nps -o comm= $PPID\n");
  expectWithBinfmt(
    `chmod +x deploy.example.com; ./deploy.example.com; dosd binfmt register 2>&1 | grep -c 'container.*\\|--mz-only'
    dosd binfmt register --mz-only >/dev/null 2>&1; ls /proc/sys/fs/binfmt_misc | grep dosd
    ./deploy.example.com; echo text | ./plain; dosd binfmt print --mz-only | grep -c ^:`,
    "dos\n2\ndosd-mz\ndosd-zm\nsh\ntext\n2",
  );
});

Deno.test("binfmt: native files that a rule catches run natively", needsBinfmt, () => {
  work.write("script.bat", '#!/bin/sh -e\necho "script $1"\nexit 3\n');
  work.write("ape", "MZqFpD='\n'\necho \"ape $1\"\n");
  expectWithBinfmt(
    `cp /bin/dash elf.com; chmod +x script.bat ape
    ./elf.com -c 'echo "elf $0"' 'a b'; ./script.bat 'a b'; echo $?; ./ape 'a b'`,
    "elf a b\nscript a b\n3\nape a b",
  );
});

Deno.test("binfmt: a Windows program goes to the handler, or gets status 126", needsBinfmt, () => {
  work.assemble(
    "win.exe",
    `db "MZ"\ndw 80h, 1, 0, 4, 0, 0FFFFh, 0, 0B8h, 0, 0, 0, 40h\ntimes 3Ch - ($ - $$) db 0\ndd 80h
    mov ax, 4C01h\nint 21h\ntimes 80h - ($ - $$) db 0\ndb "PE", 0, 0\ndw 14Ch\ntimes 300 db 0`,
  );
  expectWithBinfmt(
    `chmod +x win.exe; ./win.exe; echo $?; DOSD_OPTIONS='--windows-handler "echo wine"' ./win.exe x`,
    /^dos: .*win.exe.*Windows.*\n126\nwine .*win.exe x$/i,
  );
});

Deno.test(
  "binfmt: register and unregister can be repeated, and print gives the same rules",
  needsBinfmt,
  () => {
    expectWithBinfmt(
      `rules=/proc/sys/fs/binfmt_misc; dosd binfmt register >/dev/null 2>&1 && cat $rules/dosd-* > first
    dosd binfmt unregister >/dev/null && dosd binfmt unregister >/dev/null && ls $rules
    dosd binfmt print | grep -v '^#' | while read -r rule; do echo "$rule" > $rules/register; done
    cat $rules/dosd-* | cmp - first; mount -o remount,ro,bind $rules; dosd binfmt unregister`,
      /^register\nstatus\ndosd: .*needs root.*$/,
    );
  },
);

const SHELLS = {
  bash: { run: "bash --norc", handler: 'command_not_found_handle() { echo "earlier $1"; }', status: "$?" },
  zsh: { run: "zsh -f", handler: 'command_not_found_handler() { echo "earlier $1"; }', status: "$?" },
  fish: {
    run: "fish --no-config",
    handler: 'function fish_command_not_found; echo "earlier $argv[1]"; end',
    status: "$status",
  },
};

for (const [shell, { run, handler, status }] of Object.entries(SHELLS)) {
  Deno.test(`${shell}: unknown commands are found on DOSPATH, and the earlier handler still works`, () => {
    const init = shell === "fish" ? "dosd shell-init fish | source" : `eval "$(dosd shell-init ${shell})"`;
    work.write(
      "script",
      `${handler}\n${init}\n${init}\ngreet | COPIER.COM\nargs a; echo ${status}\nhi\ntrue`,
    );
    work.expect(
      `mkdir -p 'a dir'; cp hi.com 'a dir/GREET.COM'; cp cat.com 'a dir/copier.com'; cp tail.com 'a dir/Args.Com'
      cp hi.com 'a dir/true.com'; DOSPATH="/missing:$PWD/a dir" HOME=$PWD ${run} script`,
      /^hi\n a\n2\nearlier hi(\n(?!hi)[^]*)?$/,
    );
  });
}

Deno.test("each shell completes options, their values and dosd's commands", () => {
  work.expect(
    `eval "$(dosd shell-init bash)"
    try() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _$1; echo "\${COMPREPLY[*]}"; }
    try dos --sand; try dos --cpu i; try dosd binfmt u
    HOME=$PWD fish --no-config -c 'dosd shell-init fish | source; complete -C "dos --sand"; complete -C "dosd doc"' | cut -f1
    tmux() { command tmux -S "$PWD/tmux" -f /dev/null "$@"; }
    tmux new -d zsh -f; trap 'tmux kill-server' EXIT
    tmux send 'autoload compinit; compinit -uD; eval "$(dosd shell-init zsh)"; touch up' Enter; await_up
    tmux send 'dos --sand' Tab '--cpu i' Tab '; dosd doc' Tab
    poll "tmux capture-pane -p | grep -q 'dos --sandbox --cpu interpreter *; dosd doctor'"`,
    "--sandbox\ninterpreter\nunregister\n--sandbox\ndoctor",
  );
});

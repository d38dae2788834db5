import assert from "node:assert/strict";
import { assembleDosProbe, dosProbe, workspaceWith } from "../../support/dos_programs.ts";
import { Workspace } from "../../support/workspace.ts";

Deno.test("share modes allow and deny as SHARE does", () => {
  dosProbe(
    `
    open "db", 3D20h
    push bx
    open "db", 3D40h
    dos 3E00h
    on_path_fails 5, "db", 3D42h
    invoke 21h, 5900h, bx, 0
    expect ax, 32
    on_path_fails 5, "db", 3D30h
    on_path_fails 5, "db", 3C00h, cx, 0
    on_path_fails 5, "db", 4100h
    pop bx
    expect_rest "data"
    dos 3E00h
    open "db", 3D12h
    on_path_fails 5, "db", 3D00h`,
    { workspace: workspaceWith({ db: "data" }) },
  );
});

Deno.test("a locked region can be neither locked, read nor written through another handle", () => {
  dosProbe(
    `
    open "db", 3D40h
    dos 5C00h, cx, 0, dx, 2, si, 0, di, 2
    dos_fails 33, 5C00h, cx, 0, dx, 3
    push bx
    open "db", 3D42h
    dos_fails 33, 5C00h, cx, 0, dx, 3
    dos 3F00h, cx, 2, dx, scratch
    dos_fails 5, 3F00h, cx, 1
    dos_fails 5, 4000h, cx, 1
    pop bp
    xchg bx, bp
    dos_fails 33, 5C01h, cx, 0, dx, 2, di, 1
    dos 5C01h, cx, 0, dx, 2, di, 2
    mov bx, bp
    expect_rest "ta"`,
    { workspace: workspaceWith({ db: "data" }) },
  );
});

Deno.test("a share mode holds against another process, and ends with its program", () => {
  const w = workspaceWith({ db: "data" });
  assembleDosProbe(w, "hold.com", 'open "db", 3D12h\nmov bx, 1\nput 10\ninvoke 21h, 0800h\ndb 0Fh, 0FFh');
  assembleDosProbe(w, "try.com", 'open "db", 3D40h');
  const line = `coproc dos hold; read <&\${COPROC[0]}
    dos try >/dev/null; echo $?; dos --no-daemon try >/dev/null; echo $?
    echo >&\${COPROC[1]}; wait; dos try; echo $?`;
  assert.equal(w.sh(line).stdout, "1\n1\n0\n");
});

Deno.test("eight programs that each add 1 to a locked record 1,000 times leave 8,000", () => {
  const w = workspaceWith({ db: new Uint8Array(2) });
  assembleDosProbe(
    w,
    "add.com",
    `
    open "db", 3D42h
    mov bp, 1000
    .lock: invoke 21h, 5C00h, cx, 0, dx, 0, si, 0, di, 2
    jc .lock
    dos 4200h, cx, 0, dx, 0
    dos 3F00h, cx, 2, dx, scratch
    inc word [scratch]
    dos 4200h, cx, 0, dx, 0
    dos 4000h, cx, 2, dx, scratch
    dos 5C01h, cx, 0, dx, 0
    dec bp
    jnz .lock`,
  );
  const { stdout, stderr } = w.sh("for i in 1 2 3 4 5 6 7; do dos add & done; dos --no-daemon add; wait");
  assert.deepEqual([stdout, stderr], ["", ""]);
  assert.equal(new DataView(Deno.readFileSync(w.path("db")).buffer).getUint16(0, true), 8000);
});

/** Runs `line` while a program holds what `code` has opened. */
function whileHeld(w: Workspace, code: string, line: string): string {
  assembleDosProbe(w, "hold.com", `${code}\nmov bx, 1\nput 10\ninvoke 21h, 0800h`);
  return w.sh(`coproc dos hold; read <&\${COPROC[0]}; ${line}; echo >&\${COPROC[1]}; wait`).stdout;
}

Deno.test("compatibility mode, deleting, renaming and attributes meet another daemon's claim", () => {
  const w = workspaceWith({ db: "data" });
  assembleDosProbe(
    w,
    "try.com",
    `
    hook 24h, handler
    on_path_fails 5, "db", 3D42h
    expect byte [asked], 0
    on_path_fails 5, "db", 4100h
    text di, "other"
    on_path_fails 5, "db", 5600h
    on_path_fails 5, "db", 4301h, cx, 1
    expect byte [asked], 3
    open "db", 3D00h
    ---
    asked: db 0
    handler: inc byte [cs:asked]
    mov al, 3
    iret`,
  );
  assert.equal(whileHeld(w, 'open "db", 3D01h', "dos --no-daemon try; echo $?; cat db"), "0\ndata");
});

Deno.test("programs that only read live together, and wait for one that might", () => {
  const w = workspaceWith({ db: "data" });
  assembleDosProbe(w, "try.com", 'open "db", 3D20h\nopen "db", 3D40h\nopen "db", 3D00h');
  assert.equal(whileHeld(w, 'open "db", 3D00h', "dos try; echo $?"), "0\n");
  assembleDosProbe(
    w,
    "rw.com",
    'open "db", 3D02h\nmov cx, 2000\n.read: push cx\ndos 4200h\npop cx\nloop .read',
  );
  const { stdout } = w.sh(
    "for i in 1 2 3 4; do for p in rw try; do dos $p || echo failed & done; done; wait",
  );
  assert.equal(stdout, "");
});

Deno.test("a program can open the files that the shell has redirected for it", () => {
  const w = workspaceWith({ in: "data" });
  assembleDosProbe(w, "both.com", 'open "in", 3D02h\nopen "out", 3D00h');
  assert.equal(w.dos(["-c", "both <in >out"]).status, 0);
});

Deno.test("a file that is closed is free, although a host process has a copy of its descriptor", () => {
  const w = workspaceWith({ "t.bat": "@host ./linger >a\r\n@ren a b\r\n" });
  w.write("linger", "#!/bin/sh\ncat fifo 2>/dev/null &\n");
  const { stderr } = w.sh(
    "chmod +x linger; mkfifo fifo; dos t.bat </dev/null; echo late >fifo; test -f b && echo moved >&2",
  );
  assert.equal(stderr, "moved\n");
});

Deno.test("REN calls a file in use a sharing violation", () => {
  const { status, stderr } = new Workspace().dos(["-c", "ren a b >a"]);
  assert.deepEqual([status, stderr], [1, "Sharing violation - A\r\n"]);
});

/** Perl that takes a lock of a type on all of standard input. */
function hostLock(type: string): string {
  return `use Fcntl; $lock = pack("ssx4qqix4", ${type}, 0, 0, 0, 0); fcntl(STDIN, F_SETLK, $lock) or die`;
}

/** Runs `line` from a host program that has done `perl` with the file as its standard input. */
function underHost(w: Workspace, perl: string, line: string): string {
  return w.sh(`perl -e '${perl}; system("bash", "-c", $ARGV[0])' '${line}' <>db`).stdout;
}

Deno.test("a host program's read lock lets DOS read, but not write", () => {
  const w = workspaceWith({ db: "data" });
  assembleDosProbe(
    w,
    "try.com",
    `
    open "db", 3D12h
    expect_rest "data"
    dos_fails 5, 4000h, cx, 1
    on_path_fails 5, "db", 3D40h
    dos 3E00h
    on_path_fails 5, "db", 3C00h, cx, 0`,
  );
  assert.equal(underHost(w, hostLock("F_RDLCK"), "dos try; echo $?; dos type db"), "0\ndata");
  assert.equal(underHost(w, hostLock("F_WRLCK"), "dos type db 2>/dev/null; echo $?"), "1\n");
});

Deno.test("a lease is waited for", () => {
  const w = workspaceWith({ db: "data" }), F_SETLEASE = 1024;
  w.write(
    "lease.pl",
    `use Fcntl; open(DB, "+<db"); fcntl(DB, ${F_SETLEASE}, F_WRLCK) or print("data, and more"), exit;
    $SIG{IO} = sub { select(undef, undef, undef, 0.1); seek(DB, 0, 2); print DB ", and more"; close(DB) };
    system("dos type db &"); select(undef, undef, undef, 0.05) while fileno(DB)`,
  );
  assert.equal(w.sh("perl lease.pl | cat").stdout, "data, and more");
});

Deno.test("a file of 4 GiB cannot be read to its end, so that the position never wraps", () => {
  const w = workspaceWith({ big: "" });
  Deno.truncateSync(w.path("big"), 2 ** 32);
  dosProbe(
    `
    open "big", 3D00h
    dos 4200h, cx, 0FFFFh, dx, 0FFF0h
    dos_fails 5, 3F00h, cx, 32, dx, scratch
    dos 3F00h, cx, 15
    expect ax, 15
    dos_fails 5, 3F00h, cx, 1`,
    { workspace: w },
  );
});

Deno.test("on a read-only drive a file opens for reading and writing, and only writes fail", () => {
  const workspace = workspaceWith({ "kept/db": "data" });
  dosProbe('open "r:db", 3D02h\ndos_fails 5, 4000h, cx, 1\ndos_fails 5, 4000h, cx, 0\nexpect_rest "data"', {
    workspace,
    args: ["--drive", "R=kept:ro"],
  });
});

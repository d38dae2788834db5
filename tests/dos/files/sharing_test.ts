import assert from "node:assert/strict";
import { assembleDosProbe, dosProbe, workspaceWith } from "../../support/dos_programs.ts";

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

/** The tiers as a user meets them: the options, the traces, and what the host sees. */
import assert from "node:assert/strict";
import { HAS_NATIVE } from "../support/bare_cpu.ts";
import { Workspace } from "../support/workspace.ts";

const NATIVE = { ignore: !HAS_NATIVE };
const work = new Workspace();
work.assemble("count.com", "mov cx, 60000\n again: add al, cl\n loop again\n mov ah, 4Ch\n int 21h");
const COUNT = 60000 * 60001 / 2 % 256;

const daemonPid = () => work.sh("dosd status").stdout.match(/pid:? (\d+)/)![1];

Deno.test("each value of --cpu runs its own tier", () => {
  const native = HAS_NATIVE ? "native" : "wasm";
  for (const [cpu, tier] of Object.entries({ interpreter: "none", wasm: "wasm", native, jit: native })) {
    const { status, stderr } = work.dos(["--no-daemon", "--cpu", cpu, "--trace", "jit", "count.com"]);
    const seen = /count\.com \w+:\w+ translated/.test(stderr)
      ? "native"
      : /to WebAssembly/.test(stderr)
      ? "wasm"
      : "none";
    assert.deepEqual([status, seen], [COUNT, tier], cpu);
  }
});

Deno.test("translations serve a later EXEC at another address", NATIVE, () => {
  work.assemble("stay.com", "mov ax, 3100h\n mov dx, 321\n int 21h");
  work.write("twice.bat", "@count\r\n@stay\r\n@count\r\n");
  const lines = work.dos(["--no-daemon", "--trace", "jit", "twice.bat"]).stderr.split("\n");
  const starts = lines.flatMap((line) => line.match(/count\.com (\w+):0100 (\w+)/i)?.slice(1) ?? []);
  assert.deepEqual([starts[1], starts[3], starts.length], ["translated", "reused", 4]);
  assert.notEqual(starts[0], starts[2]);
});

Deno.test("an opcode that is patched again and again is not translated each time", NATIVE, () => {
  work.assemble(
    "patch.com",
    `mov bp, 600
    again: xor byte [step], 8
      mov cx, 5000
      pause: loop pause
    step: inc ax
      add bl, al
      dec bp
      jnz again
      xchg ax, bx
      mov ah, 4Ch
      int 21h`,
  );
  const { status, stderr } = work.dos(["--no-daemon", "--trace", "jit", "patch.com"]);
  assert.equal(status, work.dos(["--cpu", "interpreter", "patch.com"]).status);
  const patches = stderr.match(/overwrote/g)!.length;
  assert.ok(patches < 5, `${patches} patches`);
});

Deno.test("code that each run patches once, as x87 emulators do, is joined and stays native", NATIVE, () => {
  work.assemble(
    "fixups.com",
    `mov ax, 2539h
      mov dx, mend
      int 21h
      mov cx, 900
      jmp again
    align 64
    again:
    %rep 4
      int 39h
      times 10 mov di, 1
    %endrep
      dec cx
      jnz again
      mov ax, bx
      mov ah, 4Ch
      int 21h
    mend: pop si
      sub si, 2
      mov word [si], 4390h ; nop, inc bx
      push si
      iret`,
  );
  work.write("thrice.bat", "@for %%i in (1 2 3) do fixups\r\n");
  const { status, stderr } = work.dos(["--no-daemon", "--trace", "jit", "thrice.bat"]);
  assert.equal(status, 900 * 4 % 256);
  assert.match(stderr, /:0140 translated 96 bytes/);
  assert.doesNotMatch(stderr, /WebAssembly/);
});

Deno.test("a host that forbids executable memory gets WebAssembly, and the doctor says so", NATIVE, () => {
  work.write(
    "forbid.c",
    `#include <errno.h>
    #include <linux/filter.h>
    #include <linux/seccomp.h>
    #include <stddef.h>
    #include <sys/mman.h>
    #include <sys/prctl.h>
    #include <sys/syscall.h>
    #include <unistd.h>
    #define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
    int main(int count, char **words) {
      struct sock_filter rules[] = {
        LOAD(nr), BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_mmap, 0, 5),
        LOAD(args[2]), BPF_JUMP(BPF_JMP | BPF_JSET, PROT_EXEC, 0, 3),
        LOAD(args[3]), BPF_JUMP(BPF_JMP | BPF_JSET, MAP_SHARED, 0, 1),
        BPF_STMT(BPF_RET, SECCOMP_RET_ERRNO | EACCES), BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
      };
      struct sock_fprog filter = { sizeof rules / sizeof *rules, rules };
      if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter)) return 99;
      return execvp(words[1], words + 1);
    }`,
  );
  assert.equal(work.sh("cc -o forbid forbid.c").stderr, "");
  const { status, stderr } = work.sh("./forbid dos --no-daemon --cpu native --trace jit count.com");
  assert.equal(status, COUNT);
  assert.match(stderr, /to WebAssembly/);
  assert.doesNotMatch(stderr, /translated/);
  assert.match(work.sh("dosd doctor").stdout, /^ok +cpu +native/m);
  assert.match(work.sh("./forbid dosd doctor").stdout, /^note +cpu +WebAssembly.*forbids executable memory/m);
});

Deno.test("--perf-map names code that lies in pages which are not writable", NATIVE, () => {
  work.dos(["count.com"]);
  const pid = daemonPid(), map = `/tmp/perf-${pid}.map`;
  try {
    assert.equal(work.dos(["--perf-map", "count.com"]).status, COUNT);
    const address = BigInt(`0x${Deno.readTextFileSync(map).match(/^(\w+) \w+ count\.com \w{4}:0100$/m)![1]}`);
    const pages = Deno.readTextFileSync(`/proc/${pid}/maps`).split("\n").map((line) =>
      line.split(/[- ]/, 2).concat(line.split(" ")[1])
    );
    const [, , access] = pages.find(([start, end]) =>
      BigInt(`0x${start}`) <= address && address < BigInt(`0x${end}`)
    )!;
    assert.equal(access, "r-xs");
  } finally {
    Deno.removeSync(map);
  }
});

Deno.test("--trace cpu shows each instruction with the registers before it", () => {
  work.assemble("short.com", "cli\n mov ax, 4C06h\n inc ax\n int 21h");
  const { status, stderr } = work.dos(["--trace", "cpu", "short.com"]);
  assert.equal(status, 7);
  assert.match(stderr, /:0104 \(40: inc ax\) +ax=4C06 .*\n.*:0105 \(CD 21: int 0x21\) +ax=4C07 /);
});

Deno.test("--trace cpu follows code that runs off the end of its segment", () => {
  // The PSP starts with INT 20h.
  work.assemble("wrap.com", "cli\n mov sp, 8000h\n mov byte [0FFFFh], 90h\n jmp 0FFFFh");
  const { status, stderr } = work.dos(["--trace", "cpu", "wrap.com"]);
  assert.equal(status, 0);
  assert.match(stderr, /:FFFF \(90: .*\n.*:0000 \(CD 20: int 0x20\)/);
});

Deno.test("a crash report shows the instruction", () => {
  work.assemble("crash.com", "xor bx, bx\n div bx");
  const { status, stderr } = work.dos(["crash.com"]);
  assert.equal(status, 125);
  assert.match(stderr, /^dos: crash\.com: divide overflow at \w{4}:0102 \(F7 F3: div bx\)\n$/);
});

Deno.test("a LOCK that only an 8086 allows runs, unless the program handles INT 6", () => {
  const locked = "mov ax, 4C00h\n mov bx, 5000h\n db 0F0h\n cmp ax, bx\n es\n db 0F0h\n adc al, 4\n int 21h";
  work.assemble("old.com", locked);
  work.assemble(
    "new.com",
    `mov ax, 2506h\n mov dx, handler\n int 21h\n ${locked}\n handler: mov ax, 4C66h\n int 21h`,
  );
  for (const cpu of ["jit", "interpreter"]) {
    assert.deepEqual(["old.com", "new.com"].map((name) => work.dos(["--cpu", cpu, name]).status), [5, 0x66]);
  }
});

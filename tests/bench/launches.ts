/** What a launch and a pipe cost. */
import { type Bench, type Figure, overhead, PROGRAMS, race, seconds, times } from "./bench.ts";

const LAUNCHES = 2000;

export function* launch(bench: Bench): Generator<Figure> {
  const [hello, nothing] = bench.medians(["dos hello.com", "/bin/true"], "--warmup 1000 --runs 3000");
  yield overhead("warm hello", hello, "/bin/true", nothing);

  bench.sh(": > empty.js");
  const [first, deno] = bench.medians(
    ["dos hello.com", `${Deno.execPath()} run empty.js`],
    `--warmup 2 --runs 15 --prepare 'sh -c "dosd stop; sleep 0.2"'`,
  );
  yield overhead("first command, no daemon", first, "Deno's empty script", deno);

  const inTurnAndInPairs = (command: string): number[] =>
    [1, 2].map((jobs) => bench.time(`seq ${LAUNCHES} | xargs -P${jobs} -n1 ${command} >/dev/null`, ""));
  const [single, double] = inTurnAndInPairs("dos hello.com"), native = inTurnAndInPairs("/bin/true");
  yield {
    work: `${LAUNCHES} launches, two at a time`,
    dosd: seconds(double),
    peers: `one at a time ${seconds(single)}; /bin/true gains ${times(native[0] / native[1])}`,
    result: `${times(single / double)} as fast`,
  };
}

export function* filters(bench: Bench): Generator<Figure> {
  bench.sh(`for name in copy_blocks copy_bytes; do nasm -o \${name#copy_}.com '${PROGRAMS}'$name.asm; done
    head -c 500000000 /dev/urandom > large; head -c 10000000 large > small`);
  const through = (filter: string, file: string): number =>
    bench.time(`${filter} < ${file} | wc -c`, `${Deno.statSync(`${bench.dir}/${file}`).size}`);
  yield overhead(
    "500 MB in 32 KB blocks",
    through("dos blocks.com", "large"),
    "cat",
    through("cat", "large"),
  );

  const work = "10 MB, INT 21h for each byte", dosd = through("dos bytes.com", "small");
  if (!bench.has("emu2")) {
    return yield { work, dosd: seconds(dosd), peers: "emu2 is not on PATH", result: "" };
  }
  yield race(work, dosd, { emu2: through("emu2 bytes.com", "small") });
}

export function* memory(bench: Bench): Generator<Figure> {
  const resident = (): number => {
    const pid = bench.sh("dosd status").match(/pid:? (\d+)/)![1];
    return Number(Deno.readTextFileSync(`/proc/${pid}/status`).match(/VmRSS:\s*(\d+)/)![1]) / 1024;
  };
  const figure = (work: string, megabytes: number): Figure => ({
    work,
    dosd: "",
    peers: "",
    result: `${megabytes.toFixed(0)} MB`,
  });
  bench.sh("dosd stop; dos hello.com; sleep 2");
  const idle = resident(), programs = 20;
  yield figure("idle daemon", idle);

  bench.sh(`nasm -o blocks.com '${PROGRAMS}copy_blocks.asm'
    for i in $(seq ${programs}); do (sleep 5 | dos blocks.com) >/dev/null 2>&1 & done; sleep 4`);
  yield figure("each running program", (resident() - idle) / programs);
  bench.sh("sleep 2");
}

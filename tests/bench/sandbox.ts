/** What `--sandbox` costs. */
import { type Bench, type Figure, overhead } from "./bench.ts";

const NEW_DIRECTORIES = 20;

export function* sandbox(bench: Bench): Generator<Figure> {
  const [confined, ordinary] = bench.medians(
    ["dos --sandbox hello.com", "dos hello.com"],
    "--warmup 1000 --runs 3000",
  );
  yield overhead("warm hello, sandboxed", confined, "without", ordinary);

  const inNewDirectories = (option: string): number =>
    bench.time(
      `for n in $(seq ${NEW_DIRECTORIES}); do (cd $(mktemp -d -p .); dos ${option} ../hello.com); done | wc -l`,
      `${NEW_DIRECTORIES}`,
    ) / NEW_DIRECTORIES;
  yield overhead(
    "hello in a new directory, sandboxed",
    inNewDirectories("--sandbox"),
    "without",
    inNewDirectories(""),
  );

  bench.sh(`nasm -o sieve.com '${import.meta.dirname}/programs/sieve.asm'`);
  const computing = (option: string): number => bench.time(`dos ${option} sieve.com; echo $?`, "107");
  yield overhead("computing, sandboxed", computing("--sandbox"), "without", computing(""));
}

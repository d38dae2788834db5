import { type Bench, type Figure, PROGRAMS, race } from "./bench.ts";
import { measureOplCoreShare } from "./opl.ts";

export function* graphics(bench: Bench): Generator<Figure> {
  for (const [name, work] of [["mode13", "drawing in mode 13h"], ["planar", "planar drawing"]]) {
    bench.sh(`nasm -I '${PROGRAMS}' -o ${name}.com '${PROGRAMS}${name}.asm'`);
    const args = `--screenshot screen.png ${name}.com`, expected = bench.sh(`dos ${args}`).trim();
    const dosd = bench.timeDosd(args, expected), dosbox = bench.timeDosbox(`${name}.com`, expected);
    yield race(work, dosd, { DOSBox: dosbox });
  }
}

export function* sound(): Generator<Figure> {
  const result = `${(measureOplCoreShare() * 100).toFixed(1)}% of a core`;
  yield { work: "OPL3, 18 voices", dosd: "", peers: "", result };
}

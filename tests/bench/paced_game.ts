import { type Bench, type Figure, PROGRAMS } from "./bench.ts";

const FRAMES = 700;
const TICKS_PER_SECOND = 18.2065;
const JIFFIES_PER_SECOND = 100;

/** A game in a real window. The processor time is the daemon's and, once that has ended, the viewer's. */
export function* pacedGame(bench: Bench): Generator<Figure> {
  if (!bench.has("Xvfb")) return;
  bench.sh(`nasm -I '${PROGRAMS}' -DPACED=${FRAMES} -o paced.com '${PROGRAMS}mode13.asm'; dos hello.com`);
  const daemon = /pid (\d+)/.exec(bench.sh("dosd status"))![1];
  const processorSeconds = () => {
    const fields = Deno.readTextFileSync(`/proc/${daemon}/stat`).split(") ")[1].split(" ");
    return fields.slice(11, 15).reduce((sum, field) => sum + Number(field), 0) / JIFFIES_PER_SECOND;
  };
  const before = processorSeconds();
  const ticks = bench.sh(`
    rm -f display; mkfifo display
    Xvfb -displayfd 3 -screen 0 1280x1024x24 -nolisten tcp 3>display >/dev/null 2>&1 &
    trap "kill $!" EXIT
    read number <display
    DISPLAY=:$number SDL_VIDEODRIVER=x11 dos --speed 60 paced.com && sleep 0.5`);
  const elapsed = parseInt(ticks, 16) / TICKS_PER_SECOND, share = (processorSeconds() - before) / elapsed;
  yield {
    work: "a paced 320x200 game in a window",
    dosd: `${(FRAMES / elapsed).toFixed(1)} of 70 frames a second`,
    peers: "",
    result: `${(share * 100).toFixed(0)}% of a core`,
  };
}

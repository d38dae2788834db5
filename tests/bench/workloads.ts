/** The C workloads, as 8086, 386 and 32-bit DPMI code. */
import {
  type Bench,
  type Figure,
  geometricMean,
  overhead,
  PROGRAMS,
  race,
  ROOT,
  seconds,
  times,
} from "./bench.ts";

const WORKLOADS = Deno.env.get("DOSD_WORKLOADS") ?? `${ROOT}tests/bench/workloads`;
const FREESTANDING = "-march=i386 -O2 -w -ffreestanding -fno-pic -fno-stack-protector -fcf-protection=none";

function build(bench: Bench): string[] {
  bench.sh(`'${WORKLOADS}/build' .`);
  return [...Deno.readDirSync(WORKLOADS)].flatMap(({ name }) => name.match(/^(.*)\.c$/)?.[1] ?? []).sort();
}

function timeQemu(bench: Bench, program: string, expected: string): number {
  bench.sh(`nasm -DPROGRAM='"${program}"' -o bare.rom '${WORKLOADS}/bare_rom.asm'`);
  const devices = "-nodefaults -display none -serial stdio -device isa-debug-exit";
  return bench.median(() =>
    bench.processorTime(`qemu-system-i386 -bios bare.rom ${devices} || true`, expected)
  );
}

export function* realMode(bench: Bench): Generator<Figure> {
  const ratios: number[] = [];
  for (const name of build(bench)) {
    const expected = bench.sh(`./${name}`), host = bench.time(`./${name}`, expected);
    for (const cpu of ["8086", "386"]) {
      const program = `${cpu}/${name.toUpperCase()}.COM`;
      const dosd = bench.timeDosd(program, expected);
      const dosbox = bench.timeDosbox(program, expected), qemu = timeQemu(bench, program, expected);
      const figure = race(`${name}, ${cpu}`, dosd, { DOSBox: dosbox, QEMU: qemu });
      ratios.push(figure.speedUp!);
      yield { ...figure, peers: `${figure.peers}, host ${seconds(host)}` };
    }
  }
  yield {
    work: "geometric mean",
    dosd: "",
    peers: "",
    result: `${times(geometricMean(ratios))} the fastest emulator`,
  };
}

export function* flat(bench: Bench): Generator<Figure> {
  for (const name of build(bench)) {
    bench.sh(`mkdir -p flat && echo 'int write(int, const void *, int);' > flat/unistd.h &&
      nasm -f elf32 -o start.o '${PROGRAMS}flat_start.asm' &&
      gcc -m32 ${FREESTANDING} -Iflat -c -o flat.o '${WORKLOADS}/${name}.c' &&
      ld -m elf_i386 -T com.ld --oformat binary -o flat/${name}.com start.o flat.o`);
    const expected = bench.sh(`./${name}`), host = bench.time(`./${name}`, expected);
    const dosd = bench.timeDosd(`flat/${name}.com`, expected);
    yield overhead(`${name}, 32-bit DPMI`, dosd, "host", host);
  }
}

export function* floatingPoint(bench: Bench): Generator<Figure> {
  bench.sh(`gcc -O2 -w -o float '${PROGRAMS}float.c' -lm &&
    echo 'SECTIONS { . = 0x100; .all : { *(.start) *(.text*) *(.*data*) *(.bss*) } /DISCARD/ : { *(*) } }' > float.ld`);
  const expected = bench.sh("./float");
  const buildAndTimeDosbox = (flags: string): number => {
    bench.sh(
      `gcc -m16 ${FREESTANDING} -mfpmath=387 -DREAL_MODE_386 ${flags} -c -o float.o '${PROGRAMS}float.c' &&
      ld -m elf_i386 -T float.ld --oformat binary -o float.com float.o`,
    );
    return bench.timeDosbox("float.com", expected);
  };
  const masked = { DOSBox: buildAndTimeDosbox("") };
  for (const mode of ["fast", "exact"]) {
    yield race(`floating point, ${mode}`, bench.timeDosd(`--fpu ${mode} float.com`, expected), masked);
  }
  const unmasked = { DOSBox: buildAndTimeDosbox("-DUNMASKED") };
  yield race("floating point, unmasked", bench.timeDosd("float.com", expected), unmasked);
}

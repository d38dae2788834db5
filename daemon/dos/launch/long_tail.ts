/** Warns when a program has seen only the first 126 bytes of its arguments. */
import { linear } from "../../cpu/memory.ts";
import type { Program } from "../../vdd/vdd.ts";
import { attempt } from "../errors.ts";
import type { ExistingPath } from "../files/paths.ts";
import type { Kernel } from "../kernel.ts";
import { readEnvironment, variableIn } from "../process/environment.ts";
import { LONG_TAIL } from "../process/exec.ts";
import { programName } from "../process/loader.ts";
import { withProgram } from "../process/program_file.ts";
import { Psp, pspAt } from "../structures.ts";
import { MAX_TAIL } from "./arguments.ts";
import { BUILT_IN_FILES } from "./builtin_names.ts";
import { textOf } from "./overflow.ts";
import { UsedPaths } from "./used_paths.ts";

/** The words nearest to the end are enough to tell whether a program got that far. */
const MAX_WATCHED_WORDS = 16;

/** An extender's stub hands its tail on to a loader, and one warning is enough for both. */
class LostWords {
  #last?: string;

  isNew(word: string): boolean {
    const last = this.#last;
    this.#last = word;
    return word !== last;
  }
}

/** A packed program shows its text only in memory, and an extender's only in its file. */
function knowsVariable(kernel: Kernel, file: ExistingPath, { path, psp }: Program, line: string): boolean {
  const inMemory = new TextDecoder("latin1").decode(
    kernel.memory.view(linear(psp), linear(kernel.arena.header(psp).size)),
  );
  // A copy of the variable itself does not count.
  const isIn = (text: string) =>
    text.split("CMDLINE").slice(1).some((rest) => !rest.startsWith(`=${line.slice(0, 3)}`));
  return isIn(inMemory) || isIn(attempt(() => withProgram(kernel, file, path, textOf)) ?? "");
}

/**
 * No call tells that a program has read CMDLINE. It has if it uses a file that is named only there. It has not
 * if it uses only files named before the cut, or if it does not hold the variable's name.
 */
export function watchLongTail(kernel: Kernel, program: Program): void {
  const { machine, memory, paths } = kernel, psp = pspAt(memory, program.psp);
  if (memory.u8(psp.address + Psp.offsetOf("tail")) !== LONG_TAIL) return;
  const used = kernel.part(UsedPaths);
  const find = (path: string) => used.unnoticed(() => attempt(() => paths.existing(path, "short")));
  const file = find(program.path);
  if (!file || [...BUILT_IN_FILES.values()].includes(file.drive.volume.hostPath(file.path))) return;
  const line = attempt(() => variableIn(readEnvironment(memory, psp.environment), "CMDLINE")) ?? "";
  const tail = line.slice(Math.max(0, line.indexOf(psp.tail.slice(1, 1 + MAX_TAIL))));
  if (tail.length <= MAX_TAIL || tail === line) return;

  const words = [...tail.matchAll(/[^ \t,+;=@"]+/g)];
  const isLost = (word: RegExpExecArray) => word.index + word[0].length > MAX_TAIL;
  const seen = words.filter((word) => !isLost(word)).map(([word]) => word);
  // The word at the cut is left out: its first half may have the same stem.
  const lost = words.filter((word) => word.index >= MAX_TAIL && !seen.includes(word[0]))
    .slice(-MAX_WATCHED_WORDS).map(([word]) => word);
  const isFile = (word: string) => find(word)?.status.kind === "file";
  const [seenFiles, lostFiles] = [seen, lost].map((all) =>
    all.filter(isFile).map((word) => used.watch(word))
  );

  let hasEnded = false;
  machine.on("programEnd", (ended) => {
    if (hasEnded || ended.psp !== program.psp) return;
    hasEnded = true;
    if (lostFiles.some((use) => use?.isUsed)) return;
    const hasStoppedShort = lostFiles.length > 0 && seenFiles.some((use) => use?.isUsed);
    if (!hasStoppedShort && knowsVariable(kernel, file, program, line)) return;
    const first = kernel.page.toUnicode(words.find(isLost)?.[0] ?? "").slice(0, 40);
    if (!kernel.part(LostWords).isNew(first)) return;
    const name = programName(program.path);
    machine.warn(
      `${name} seems to have taken only ${MAX_TAIL} of the ${tail.length} bytes of its ` +
        `arguments, and lost all from "${first}" on; use a response file, or a pattern in quotes`,
    );
  });
}

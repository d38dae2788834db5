/**
 * Translates guest code to x86-64, a trace at a time and at first sight. docs/jit.md has a worked example.
 *
 * The guest's registers and flags are in the host's at every instruction, so most instructions become themselves
 * behind an address check, and most can be entered from anywhere.
 */
import { checkStackPointer, mendsStackPointer } from "../access/native.ts";
import type { Arena } from "./arena.ts";
import { Emitter } from "./emitter.ts";
import { recipeOf } from "./flag_keeper.ts";
import { formOf } from "./forms/mod.ts";
import { type FpuFacts, NO_FPU_FACTS } from "./fpu_facts.ts";
import type { Image, Trace } from "./image.ts";
import type { CodePage } from "./image_cache.ts";
import { Context } from "./layout.ts";
import { Kind } from "./plain_steps.ts";
import { goesOn, immediateStart, readTrace, type Step } from "./trace_reader.ts";

/** The size of a far pointer's segment, which is as good as always relocated, and so is never built in. */
const SELECTOR_SIZE = 2;

const LONGEST_LOOP = 24, LONGEST_FPU_LOOP = 48;

interface Loop {
  /** That of the jump back. */
  readonly site: number;
  readonly steps: readonly Step[];
  /** Those at the jump. */
  readonly fpu: FpuFacts;
}

/** The steps of a short loop that would gain from knowing how its last turn has left the flags or the FPU. */
function loopEndingAt({ steps, index: last, fpu }: Emitter, start: number): Step[] | undefined {
  if (last === 0 || start >= steps[last].offset || steps[last].effects.kind !== Kind.BRANCH) return undefined;
  const first = steps.findIndex(({ offset }) => offset === start);
  if (first < 0 || last - first > (fpu.isReady ? LONGEST_FPU_LOOP : LONGEST_LOOP)) return undefined;
  const body = steps.slice(first, last + 1);
  if (body.some(({ effects }) => effects.kind === Kind.OTHER)) return undefined;
  const firstCheck = body.find(({ effects }) => effects.usesMemory || effects.kind !== Kind.MOVE)!.effects;
  return fpu.isReady || (firstCheck.usesMemory && recipeOf(steps[last - 1])) ? body : undefined;
}

export class Translator {
  readonly #e: Emitter;

  constructor(readonly memory: Uint8Array, arena: Arena) {
    this.#e = new Emitter(arena);
  }

  /** Gives the image an entry for the page's offset, unless no valid instruction fits there, or it keeps changing. */
  translate(page: CodePage, image: Image): Trace | undefined {
    const steps = readTrace(this.memory, page, image), e = this.#e, codeStart = e.a.position;
    if (steps.length === 0) return undefined;
    e.jumps = [];
    const loops = this.#emitSteps(image, steps);
    for (const loop of loops) this.#emitLoop(image, loop);
    for (const step of steps) this.#noteBytes(image, page.origin, step);
    this.#link();
    const trace = { start: page.offset, end: steps[steps.length - 1].next, codeStart, codeEnd: e.a.position };
    image.add(trace);
    return trace;
  }

  #emitSteps(image: Image, steps: readonly Step[]): Loop[] {
    const e = this.#e, loops: Loop[] = [];
    e.begin(image, steps);
    for (let index = 0; index < steps.length; index++) {
      const jumps = e.jumps.length, entry = this.#emitStep(index);
      if (entry) image.entries[e.step.offset] = entry;
      const body = entry || e.jumps.length === jumps ? undefined : loopEndingAt(e, e.jumps[jumps + 1]);
      if (body) loops.push({ site: e.jumps.splice(jumps)[0], steps: body, fpu: e.fpu });
    }
    this.#goOn();
    return loops;
  }

  /** A second copy of a loop, for its turns after the first. It starts with flags that it knows how to make. */
  #emitLoop(image: Image, { site, steps, fpu }: Loop): void {
    const e = this.#e, start = e.a.position;
    for (const step of steps) step.isTarget = false;
    e.a.land(site);
    e.begin(image, steps);
    e.fpu = fpu;
    e.flags.begin(recipeOf(steps[steps.length - 2]));
    for (let index = 0; index < steps.length; index++) this.#emitStep(index);
    e.a.land(e.jumps.splice(-2)[0], start);
    this.#goOn();
  }

  /** Gives the step's entry, or 0 if its code counts on the steps before it. */
  #emitStep(index: number): number {
    const e = this.#e, paced = e.assumes(Context.PACED);
    e.select(index);
    const { step } = e, { row } = step.instruction;
    if (step.isTarget) e.proofs.clear();
    if (step.isTarget || step.effects.kind === Kind.OTHER) e.fpu = NO_FPU_FACTS;
    const needsFlags = e.flags.beforeStep(e.a, e.steps, index);
    if (paced && step.isTarget) e.charge(index);
    const isEntry = !needsFlags && e.proofs.isEmpty && e.polledStep !== step &&
      !mendsStackPointer(e, index) && e.fpu === NO_FPU_FACTS;
    const start = e.a.position;
    if (paced && row.flow !== "next") e.charge(index + 1);
    formOf(row)(e);
    e.flags.afterStep(step);
    e.proofs.afterStep(step, index);
    if (e.assumes(Context.EVEN_STACK)) checkStackPointer(e);
    if (!goesOn(row)) e.exits.land(false);
    return isEntry ? start : 0;
  }

  /** Ends the code for some steps with a jump to whatever follows them. */
  #goOn(): void {
    const e = this.#e;
    if (!goesOn(e.instruction.row)) return;
    e.flags.restore(e.a);
    if (e.assumes(Context.PACED)) e.charge(e.steps.length);
    e.transferTo(e.nextIp);
    e.exits.land(false);
  }

  #link(): void {
    const { jumps, image } = this.#e;
    for (let index = 0; index < jumps.length; index += 2) image.link(jumps[index], jumps[index + 1]);
  }

  #noteBytes(image: Image, origin: number, step: Step): void {
    const { offset, next, instruction: { row, headLength } } = step,
      immediates = immediateStart(offset, step.instruction);
    const isFar = row.flow !== "next" && row.encoded.length === 2;
    const end = step.variedImmediate ? immediates : isFar ? next - SELECTOR_SIZE : next;
    image.dependOn(this.memory, origin, offset, step.variedDisplacement ? offset + headLength : immediates);
    image.dependOn(this.memory, origin, immediates, end);
  }
}

/**
 * Translates guest code to x86-64, a trace at a time and at first sight. docs/jit.md has a worked example.
 *
 * The guest's registers and flags are in the host's at every instruction, so most instructions become themselves
 * behind an address check, and any of them can be entered from anywhere.
 */
import { checkStackPointer } from "../access/native.ts";
import type { Arena } from "./arena.ts";
import { Emitter } from "./emitter.ts";
import { formOf } from "./forms/mod.ts";
import type { Image, Trace } from "./image.ts";
import type { CodePage } from "./image_cache.ts";
import { Context } from "./layout.ts";
import { goesOn, immediateStart, readTrace, type Step } from "./trace_reader.ts";

/** The size of a far pointer's segment, which is as good as always relocated, and so is never built in. */
const SELECTOR_SIZE = 2;

export class Translator {
  readonly #e: Emitter;

  constructor(readonly memory: Uint8Array, arena: Arena) {
    this.#e = new Emitter(arena);
  }

  /** Gives the image an entry for the page's offset, unless no valid instruction fits there. */
  translate(page: CodePage, image: Image): Trace | undefined {
    const steps = readTrace(this.memory, page, image), e = this.#e, codeStart = e.a.position;
    if (steps.length === 0) return undefined;
    e.begin(image, steps);
    for (let index = 0; index < steps.length; index++) {
      e.select(index);
      this.#emitStep();
      this.#noteBytes(image, page.origin, e.step);
    }
    if (goesOn(e.instruction.row)) {
      if (e.assumes(Context.PACED)) e.charge(steps.length);
      e.transferTo(e.nextIp);
      e.exits.land(false);
    }
    this.#link();
    const trace = { start: page.offset, end: e.step.next, codeStart, codeEnd: e.a.position };
    image.add(trace);
    return trace;
  }

  #emitStep(): void {
    const e = this.#e, { row } = e.instruction, paced = e.assumes(Context.PACED);
    if (paced && e.step.isTarget) e.charge(e.index);
    e.image.entries[e.step.offset] = e.a.position;
    if (paced && row.flow !== "next") e.charge(e.index + 1);
    formOf(row)(e);
    if (e.assumes(Context.EVEN_STACK)) checkStackPointer(e);
    if (!goesOn(row)) e.exits.land(false);
  }

  #link(): void {
    const { jumps, image } = this.#e;
    for (let index = 0; index < jumps.length; index += 2) image.link(jumps[index], jumps[index + 1]);
  }

  #noteBytes(image: Image, origin: number, step: Step): void {
    const { offset, next, instruction: { row, headLength } } = step, immediates = immediateStart(step);
    const isFar = row.flow !== "next" && row.encoded.length === 2;
    const end = step.variedImmediate ? immediates : isFar ? next - SELECTOR_SIZE : next;
    image.dependOn(this.memory, origin, offset, step.variedDisplacement ? offset + headLength : immediates);
    image.dependOn(this.memory, origin, immediates, end);
  }
}

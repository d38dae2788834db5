import { Cpu } from "../cpu/cpu.ts";
import { farPointer, linear } from "../cpu/memory.ts";
import { buildRuntime } from "../cpu/runtime.ts";
import { bindAhead } from "../host/libc.ts";
import type { Caller } from "../request/caller.ts";
import { defaultOptions, type Options } from "../request/options.ts";
import { failure, type Outcome, RequestEnd } from "../request/outcome.ts";
import type { Part } from "../machine/machine.ts";
import { EXTENDED_START, interruptTrap, TRAP_SEGMENT } from "../guest/memory_map.ts";
import { readRom } from "../guest/rom.ts";
import { VECTOR_COUNT, writeVector } from "../guest/vectors.ts";
import type { Vdd } from "../vdd/vdd.ts";
import { blame } from "./blame.ts";
import { Core, notify } from "./core.ts";
import type { VdmImage } from "./image.ts";
import { MachineView } from "./machine_view.ts";
import { loadMemory, saveMemory } from "./memory_image.ts";
import { explainFailure } from "./modules/stack.ts";
import { NO_CALLER } from "./no_caller.ts";
import { BUILT_IN_PARTS } from "./parts.ts";
import { warmUpCpu } from "./warm_up.ts";

export interface RunRequest {
  readonly caller: Caller;
  readonly options: Options;
  /** The session's VDM; left out, a freshly booted one. */
  readonly image?: VdmImage;
  readonly vdds?: readonly Vdd[];
}

export interface RunResult {
  readonly outcome: Outcome;
  /** The VDM as the request left it, if it ended normally with something resident. */
  readonly image?: VdmImage;
}

function outcomeOf(error: unknown): Outcome {
  const end = blame("dosd", error);
  return end instanceof RequestEnd
    ? end.outcome
    : outcomeOf(new Error("the machine was left in an impossible state"));
}

/** One thread's machine. It boots once, and then runs one request after another, each from an image. */
export class Runner {
  readonly #cpu: Cpu;
  readonly #bootImage: VdmImage;
  /** The image that memory holds untouched, if any. */
  #loaded: VdmImage | undefined;

  constructor() {
    const cpu = this.#cpu = new Cpu(new WebAssembly.Module(buildRuntime()));
    cpu.virtualize();
    cpu.memory.write(linear(TRAP_SEGMENT), readRom("traps"));
    for (let vector = 0; vector < VECTOR_COUNT; vector++) {
      writeVector(cpu.memory, vector, farPointer(TRAP_SEGMENT, interruptTrap(vector)));
    }
    const core = new Core(cpu, NO_CALLER, defaultOptions());
    this.#attach(core, []);
    this.#loaded = this.#bootImage = this.#snapshot(core, [], []);
  }

  /** Resets the machine ahead of the next request. */
  prepare(): void {
    this.#load(this.#bootImage);
  }

  /** For an idle moment before the first program that computes. */
  warmUp(): void {
    this.#loaded = undefined;
    bindAhead();
    warmUpCpu(this.#cpu);
    this.prepare();
  }

  /** Gives back the memory of all compiled code. */
  releaseCode(): void {
    this.#cpu.tiers.release();
  }

  run({ caller, options, image = this.#bootImage, vdds = [] }: RunRequest): RunResult {
    this.#load(image);
    this.#loaded = undefined;
    const core = new Core(this.#cpu, caller, options, image);
    let outcome: Outcome, thrown: unknown, endedNormally = false;
    try {
      this.#attach(core, vdds);
      core.interruptController().connect((requesting) => this.#cpu.interruptLine = requesting);
      core.emit("start");
      outcome = { status: core.service("dos").runCommand() };
      endedNormally = true;
    } catch (error) {
      outcome = outcomeOf(thrown = error);
    }
    for (const listener of core.listeners.get("finish") ?? []) {
      try {
        notify(listener, [outcome]);
      } catch (error) {
        if (endedNormally) outcome = outcomeOf(thrown = error);
        endedNormally = false;
      }
    }
    if (!endedNormally) return { outcome: explainFailure(outcome, thrown, caller) };
    if (!core.service("dos").hasResidents()) return { outcome };
    return { outcome, image: this.#snapshot(core, vdds, core.service("dos").residents()) };
  }

  #attach(core: Core, vdds: readonly Part[]): void {
    const parts = [...BUILT_IN_PARTS, ...vdds];
    // States are kept by name.
    const namesake = vdds.find((vdd) => parts.some((part) => part !== vdd && part.name === vdd.name));
    if (namesake) throw failure(`two devices are named "${namesake.name}"; rename one`);
    for (const part of parts) {
      try {
        part.attach(new MachineView(core, part.name));
      } catch (error) {
        throw blame(part.name, error);
      }
    }
    for (const listener of core.listeners.get("boot") ?? []) {
      if (!core.image?.booted.has(listener.owner)) notify(listener, []);
    }
  }

  #snapshot(core: Core, vdds: readonly Vdd[], residents: readonly string[]): VdmImage {
    const ranges = [{ start: 0, length: EXTENDED_START }, ...core.extended.blocks];
    return {
      memory: saveMemory(this.#cpu.memory, ranges),
      cpu: this.#cpu.saveState(),
      states: new Map([...core.image?.states ?? [], ...core.states]),
      booted: new Set([
        ...core.image?.booted ?? [],
        ...[...BUILT_IN_PARTS, ...vdds].map((part) => part.name),
      ]),
      clockMs: core.scheduler.now(),
      residents,
    };
  }

  #load(image: VdmImage): void {
    if (this.#loaded === image) return;
    this.#cpu.restoreState(image.cpu);
    loadMemory(this.#cpu.memory, image.memory);
    this.#loaded = image;
  }
}

import type { Cpu } from "../cpu/cpu.ts";
import type { AddressRange } from "../cpu/processor.ts";
import { encodeHost } from "../host/text.ts";
import type { Caller } from "../request/caller.ts";
import type { Options, TraceCategory } from "../request/options.ts";
import { failure } from "../request/outcome.ts";
import type { InterruptController } from "../vdd/services/board.ts";
import type { Services } from "../vdd/services.ts";
import type { VdmEvents } from "../vdd/vdd.ts";
import { blame } from "./blame.ts";
import { DeviceBus } from "./bus.ts";
import { watchCpu } from "./cpu_watch.ts";
import { ExtendedAllocator } from "./extended_memory.ts";
import { Guest, type Surroundings } from "./guest.ts";
import { copyState, type VdmImage } from "./image.ts";
import { Scheduler } from "./scheduler.ts";

export interface Listener {
  readonly owner: string;
  readonly callback: (...args: never[]) => void;
}

interface Provider {
  readonly owner: string;
  readonly create: () => unknown;
  instance?: unknown;
}

/** What the parts of one request's machine share. Nothing in it outlives the request but the CPU. */
export class Core implements Surroundings {
  readonly scheduler: Scheduler;
  readonly bus: DeviceBus;
  readonly guest: Guest;
  readonly traced: ReadonlySet<TraceCategory>;
  readonly listeners = new Map<keyof VdmEvents, Listener[]>();
  /** The states that this request has made or copied. */
  readonly states = new Map<string, object>();
  readonly #providers = new Map<keyof Services, Provider>();
  #extended: ExtendedAllocator | undefined;
  /** The paths of the running programs, the innermost last. */
  readonly #programs: string[] = [];

  constructor(
    readonly cpu: Cpu,
    readonly caller: Caller,
    readonly options: Options,
    readonly image?: VdmImage,
  ) {
    this.traced = options.trace;
    cpu.configure({ tier: options.cpu, fastFpu: options.fpu === "fast" });
    watchCpu(this);
    this.scheduler = new Scheduler(cpu, caller, image?.clockMs ?? 0, () => this.emit("wait"));
    this.scheduler.speedMips = options.speedMips;
    this.bus = new DeviceBus(cpu, options.trace.has("io") ? (line) => this.trace("io", line) : undefined);
    this.guest = new Guest(this);
    cpu.bus = this.bus;
    this.provide("machine", "lockStep", () => this.scheduler);
    this.on("machine", "programStart", ({ path }) => void this.#programs.push(path));
    this.on("machine", "programEnd", () => {
      this.#programs.pop();
      cpu.tiers.deactivate();
    });
  }

  state<T extends object>(key: string, create: () => T): T {
    let state = this.states.get(key);
    if (!state) this.states.set(key, state = copyState(this.image?.states.get(key)) ?? create());
    return state as T;
  }

  get extended(): ExtendedAllocator {
    return this.#extended ??= new ExtendedAllocator(
      this.cpu.memory,
      this.state("extended memory", (): AddressRange[] => []),
      this.options.extendedMemoryMb,
    );
  }

  on<E extends keyof VdmEvents>(owner: string, event: E, callback: VdmEvents[E]): void {
    const listeners = this.listeners.get(event);
    if (listeners) listeners.push({ owner, callback });
    else this.listeners.set(event, [{ owner, callback }]);
  }

  emit<E extends keyof VdmEvents>(event: E, ...args: Parameters<VdmEvents[E]>): void {
    for (const listener of this.listeners.get(event) ?? []) notify(listener, args);
  }

  provide<K extends keyof Services>(owner: string, name: K, create: () => Services[K]): void {
    const rival = this.#providers.get(name);
    if (rival) throw failure(`${rival.owner} and ${owner} both provide "${name}"`);
    this.#providers.set(name, { owner, create });
  }

  service<K extends keyof Services>(name: K): Services[K] {
    const provider = this.#providers.get(name);
    if (!provider) throw new Error(`no device provides "${name}"`);
    return (provider.instance ??= provider.create()) as Services[K];
  }

  interruptController(): InterruptController {
    return this.service("interruptController");
  }

  programName(): string {
    const { command } = this.options;
    const path = this.#programs.at(-1);
    if (
      command.kind === "program" &&
      (!path || (this.#programs.length === 1 && /\.(com|exe)$/i.test(command.name)))
    ) {
      return command.name;
    }
    return path?.slice(path.lastIndexOf("\\") + 1) ?? "COMMAND.COM";
  }

  trace(_category: TraceCategory, line: string): void {
    this.writeLine(line);
  }

  /** Writes to the caller's stderr, after what the program has written. */
  writeLine(line: string): void {
    (this.#providers.get("console")?.instance as Services["console"] | undefined)?.flush();
    this.caller.write(this.caller.fds[2], encodeHost(`${line}\n`));
  }
}

export function notify({ owner, callback }: Listener, args: readonly unknown[]): void {
  try {
    callback(...args as never[]);
  } catch (error) {
    throw blame(owner, error);
  }
}

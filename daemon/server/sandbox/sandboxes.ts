import { codePage } from "../../console/codepage.ts";
import { ListingCache } from "../../dos/files/listing_cache.ts";
import { findOnHost, programDirectories } from "../../dos/launch/find_program.ts";
import { confinementObstacle } from "../../host/confinement/mod.ts";
import type { Options } from "../../request/options.ts";
import type { RemoteCaller } from "../remote_caller.ts";
import { SandboxProcess, type TemporarySetup } from "./process.ts";
import { keyOf, rulesOf } from "./rules.ts";
import { type SandboxResult, type SessionUse, Warden } from "./warden.ts";

const MAX_WARM = 3;
const WARM_MS = 30_000;
/** Among the keys: a process that is started and has no rules yet. */
const BLANK = "";

let canConfine: boolean | undefined;

/** Where the kernel cannot confine, a sandboxed request runs like any other, behind dosd's own checks. */
export function runsApart(options: Options): boolean {
  return options.sandbox && (canConfine ??= confinementObstacle() === undefined);
}

/** A confined process cannot search the host's directories itself. */
function programOf(caller: RemoteCaller, options: Options): Options["sandboxProgram"] {
  const { command } = options;
  if (command.kind !== "program") return undefined;
  const listings = new ListingCache(codePage(options.codepage));
  const path = findOnHost(
    command.name,
    caller.cwd,
    programDirectories(options, caller.env("DOSPATH")),
    listings,
  );
  listings.close();
  return { name: command.name, path };
}

/** One thread's sandbox processes. Each is kept for a while, for the next request with the same drives. */
export class Sandboxes {
  /** By key, the least recently used first. */
  readonly #warm = new Map<string, { process: SandboxProcess; since: number }>();

  constructor(private readonly temporary: TemporarySetup) {}

  run(caller: RemoteCaller, options: Options, session?: SessionUse): SandboxResult {
    const isConfined = options.vddFiles.length === 0;
    const rules = rulesOf(caller, options);
    const key = `${isConfined} ${keyOf(rules)}`;
    const known = this.#take(key), drivesVary = !known && isConfined && this.#warm.size > 0;
    const process = known ?? (isConfined ? this.#take(BLANK) : undefined) ?? new SandboxProcess(isConfined);
    let result: SandboxResult | undefined;
    try {
      if (!known) process.prepare(rules, this.temporary);
      const assigned = {
        ...options,
        sandboxProgram: programOf(caller, options),
        sandboxTmp: process.temporary?.path,
      };
      return result = new Warden(caller, assigned, process).run(session);
    } finally {
      if (result?.isReusable && process.clearTemporary()) this.#keep(key, process);
      else process.kill();
      if (drivesVary) this.#startBlank();
    }
  }

  /** Ends the processes that have had nothing to do for so long. */
  trim(idleMs = WARM_MS): void {
    for (const [key, { since }] of this.#warm) {
      if (performance.now() - since >= idleMs) this.#take(key)?.kill();
    }
  }

  #take(key: string): SandboxProcess | undefined {
    const process = this.#warm.get(key)?.process;
    this.#warm.delete(key);
    if (process?.isUsable) return process;
    process?.kill();
  }

  #keep(key: string, process: SandboxProcess): void {
    this.#warm.set(key, { process, since: performance.now() });
    if (this.#warm.size > MAX_WARM) this.#take(this.#warm.keys().next().value!)?.kill();
  }

  /** Jobs that each have a directory of their own then find the next process started. */
  #startBlank(): void {
    try {
      if (!this.#warm.has(BLANK)) this.#keep(BLANK, new SandboxProcess(true));
    } catch {
      // The request that needs one will try again, and say why not.
    }
  }
}

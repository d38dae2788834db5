/** Runs a sandboxed request in a process of its own. */
import { codePage } from "../../console/codepage.ts";
import { ListingCache } from "../../dos/files/listing_cache.ts";
import { findOnHost, programDirectories } from "../../dos/launch/find_program.ts";
import { confinementObstacle } from "../../host/confinement/mod.ts";
import type { Options } from "../../request/options.ts";
import type { RemoteCaller } from "../remote_caller.ts";
import { SandboxProcess } from "./process.ts";
import { keyOf, rulesOf } from "./rules.ts";
import type { Shelf } from "./shelf.ts";
import { type SandboxResult, type SessionUse, Warden } from "./warden.ts";

/** Among the keys: a process that is started and has no rules yet. */
const BLANK = "";

export interface Surroundings {
  /** Where a process is kept for the next request with the same drives. Without one, it is ended. */
  readonly shelf?: Shelf;
  /** Where a process's directory for TMP is made. */
  readonly temporaryParent: string;
}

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

/** Jobs that each have a directory of their own then find the next process started. */
function startBlank(shelf: Shelf): void {
  try {
    if (!shelf.has(BLANK)) shelf.put(BLANK, SandboxProcess.start(true));
  } catch {
    // The request that needs one will try again, and say why not.
  }
}

export function runApart(
  caller: RemoteCaller,
  options: Options,
  { shelf, temporaryParent }: Surroundings,
  session?: SessionUse,
): SandboxResult {
  const isConfined = options.vddFiles.length === 0;
  const rules = rulesOf(caller, options), key = `${isConfined} ${keyOf(rules)}`;
  const known = shelf?.take(key), drivesVary = !known && isConfined && shelf?.isEmpty === false;
  const process = known ?? (isConfined ? shelf?.take(BLANK) : undefined) ?? SandboxProcess.start(isConfined);
  let result: SandboxResult | undefined;
  try {
    if (!known) {
      process.prepare(
        rules,
        temporaryParent,
        shelf ? undefined : (path) => caller.setLeftover(path),
      );
    }
    const additions = {
      sandboxProgram: programOf(caller, options),
      sandboxTmp: process.handle.temporary?.path,
    };
    return result = new Warden(caller, { ...options, ...additions }, process).run(session);
  } finally {
    if (shelf && result?.isReusable && process.tidy()) shelf.put(key, process);
    else process.kill();
    if (drivesVary) startBlank(shelf);
  }
}

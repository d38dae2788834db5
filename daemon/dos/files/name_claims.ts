/**
 * Keeps parallel commands from one another's scratch files, such as Turbo C's TURBOC.$LN. A command that writes
 * a file which the user did not name claims that name until it removes the file or ends; others wait.
 *
 * A claim is a lock on one byte of the directory, chosen by the name. So it holds between daemons, leaves
 * nothing behind, and ends with its holder.
 */
import { closeDescriptor } from "../../host/descriptors.ts";
import { lockInTheWay, releaseLocks, setLock } from "../../host/file_locks.ts";
import { Open } from "../../host/files.ts";
import { failure } from "../../request/outcome.ts";
import type { Kernel } from "../kernel.ts";
import { fold, hashOf } from "./names.ts";
import type { ResolvedPath } from "./paths.ts";
import { splitPath } from "./volume.ts";

const SCRATCH_NAME = /\$|^[%~]|^__|^(?:TE?MP|SCRATCH)\d*(?:\.|$)|\.(?:TMP|TEM|SWP)$/;
const MAX_CLAIMS = 64;
/** How long a file may stay unchanged before the waiting ends. Any other name may be one that programs share. */
const Patience = { SCRATCH_MS: 60_000, OTHER_MS: 5_000 } as const;
const NOTICE_AFTER_MS = 10_000;
/** An application that has named no file for so long is waiting for its user, perhaps all day. */
const AT_REST_MS = 3000;
const POLL_MS = 2;

/** "make" is a creation that fails if the file exists, and "update" a write that keeps its contents. */
export type Intent = "make" | "replace" | "update" | "remove";

interface Claim {
  readonly directory: string;
  readonly offset: number;
  readonly isScratch: boolean;
}

/** Not by its path: through a link, a command would wait for itself. No `directory` means that the host failed. */
function identify({ drive, path }: ResolvedPath): { directory: string; key: string } {
  const [parent, name] = splitPath(path), status = drive.volume.status(parent);
  const directory = typeof status === "number" ? "" : `${status.device}:${status.inode}`;
  return { directory, key: `${directory}/${fold(name)}` };
}

export class NameClaims {
  /** By key, the oldest first. */
  readonly #claims = new Map<string, Claim>();
  /** Descriptors by device and inode. */
  readonly #directories = new Map<string, number>();
  /** Files that another command has kept for too long to be scratch files. */
  readonly #shared = new Set<string>();
  #watchesRest = false;
  #lastTaken = 0;

  constructor(private readonly kernel: Kernel) {}

  /** Waits until no other command claims the name. If true, the file may have come or gone meanwhile. */
  take(resolved: ResolvedPath, intent: Intent): boolean {
    const { drive: { volume }, status } = resolved, [path, name] = splitPath(resolved.path);
    const isScratch = SCRATCH_NAME.test(fold(name));
    if ((status && status.kind !== "file") || volume.readOnly || this.kernel.drives.known.isTyped(name)) {
      return false;
    }
    const keeps = isScratch || intent === "make" || intent === "replace";
    const isYoung = status !== undefined && Date.now() - status.created < Patience.OTHER_MS;
    if (!keeps && !isYoung && !this.#isUnderMake) return false;

    const { directory, key } = identify(resolved);
    if (directory === "" || this.#claims.has(key) || this.#shared.has(key)) return false;
    const fd = this.#directories.get(directory) ?? volume.open(path, Open.DIRECTORY);
    if (fd < 0) return false;
    const claim = { directory, offset: hashOf(fold(name)), isScratch };
    this.#directories.set(directory, fd);
    this.#claims.set(key, claim);
    const mustWait = !tryClaim(fd, claim) && intent !== "make";
    if (mustWait) this.#await(resolved, intent, fd, claim);
    // A file that is there and unclaimed is nobody's scratch file.
    else if (!keeps && typeof volume.status(resolved.path) !== "number") this.release(resolved);
    this.#lastTaken = this.kernel.machine.now();
    this.#dropOldest();
    this.#releaseAtRest();
    return true;
  }

  release(resolved: ResolvedPath): void {
    if (this.#claims.size > 0) this.#release(identify(resolved).key);
  }

  finish(): void {
    for (const fd of this.#directories.values()) {
      releaseLocks(fd);
      closeDescriptor(fd);
    }
  }

  #await(resolved: ResolvedPath, intent: Intent, fd: number, claim: Claim): void {
    const { machine, console } = this.kernel, { drive: { volume }, path } = resolved;
    // Under make, no two commands talk through a file.
    const isPatient = claim.isScratch || this.#isUnderMake;
    const holder = `another DOS command that is still using ${volume.hostPath(path)}`;
    const start = performance.now();
    let lastChange = start, version: number | undefined, hasTold = false;
    console.flush();
    while (!tryClaim(fd, claim)) {
      const now = performance.now(), status = volume.status(path);
      const current = typeof status === "number" ? 0 : claim.isScratch ? status.changed : status.created;
      if (current !== version) [version, lastChange] = [current, now];
      if (now - lastChange > (isPatient ? Patience.SCRATCH_MS : Patience.OTHER_MS)) {
        if (claim.isScratch) throw failure(`gave up waiting for ${holder}; run them in separate directories`);
        if (intent === "replace" || isPatient) machine.warn(`no longer waiting for ${holder}`);
        this.#shared.add(identify(resolved).key);
        return this.release(resolved);
      }
      if (!hasTold && (hasTold = now - start > NOTICE_AFTER_MS)) machine.warn(`waiting for ${holder}`);
      machine.caller.wait([], POLL_MS * (1 + Math.random()) + Math.min((now - start) / 20, 50));
    }
  }

  #release(key: string): void {
    const claim = this.#claims.get(key);
    if (!claim) return;
    this.#claims.delete(key);
    const fd = this.#directories.get(claim.directory)!;
    setLock(fd, "none", claim.offset, 1);
    if (this.#claims.values().some(({ directory }) => directory === claim.directory)) return;
    this.#directories.delete(claim.directory);
    closeDescriptor(fd);
  }

  get #isUnderMake(): boolean {
    return this.kernel.machine.host.env("MAKELEVEL") !== undefined;
  }

  #releaseAtRest(): void {
    const { machine, console, paths } = this.kernel, { count } = paths;
    const isInteractive = console.stream(0).kind === "terminal" && console.stream(1).kind === "terminal";
    if (this.#watchesRest || this.#claims.size === 0 || !isInteractive || this.#isUnderMake) return;
    this.#watchesRest = true;
    machine.at(machine.now() + AT_REST_MS, () => {
      this.#watchesRest = false;
      if (paths.count !== count || machine.now() - this.#lastTaken < AT_REST_MS) return this.#releaseAtRest();
      for (const key of [...this.#claims.keys()]) this.#release(key);
    });
  }

  /** An unpacker makes thousands of files. */
  #dropOldest(): void {
    if (this.#claims.size <= MAX_CLAIMS) return;
    const keys = [...this.#claims.keys()];
    this.#release(keys.find((key) => !this.#claims.get(key)!.isScratch) ?? keys[0]);
  }
}

/** A directory takes only shared locks. Marking before looking means that of two who race, at most one wins. */
function tryClaim(fd: number, { offset }: Claim): boolean {
  if (setLock(fd, "shared", offset, 1) < 0 || !lockInTheWay(fd, "exclusive", offset, 1)) return true;
  setLock(fd, "none", offset, 1);
  return false;
}

/** New files and directories, made as a host tool would make them. */
import * as host from "../../host/files.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { Open } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import { kernelSetsModes } from "../../host/metadata.ts";
import { Errors, must } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { recordStem } from "./made_names.ts";
import { NameClaims } from "./name_claims.ts";
import { hostKey, type ResolvedPath } from "./paths.ts";
import { Tunnel } from "./tunnel.ts";
import { splitPath, withDescriptor } from "./volume.ts";

const PRIVATE_MODE = 0o600, PLAIN_MODE = 0o666, FULL_MODE = 0o777, SPECIAL_BITS = 0o7000;

export interface OpenIntent {
  readonly writes: boolean;
  readonly replaces: boolean;
  readonly creates: boolean;
  /** The share mode is "compatibility": the program has not thought of others. */
  readonly isCompatible: boolean;
}

/** The file whose attributes a program has just read. */
export class LastSeen {
  #key?: string;
  #pathCount = 0;

  constructor(private readonly kernel: Kernel) {}

  note(resolved: ResolvedPath): void {
    this.#key = hostKey(resolved);
    this.#pathCount = this.kernel.paths.count;
  }

  /** Whether it is this one, and no other path was named since. */
  is(resolved: ResolvedPath): boolean {
    return this.kernel.paths.count === this.#pathCount + 1 && this.#key === hostKey(resolved);
  }
}

export function isProgramName(path: string): boolean {
  return /\.(?:exe|com)$/i.test(path);
}

/** The path as it is now, after a wait. */
export function refreshed(resolved: ResolvedPath): ResolvedPath {
  const status = resolved.drive.volume.status(resolved.path);
  return { ...resolved, status: typeof status === "number" ? undefined : status };
}

/** Comes before every opening: waits for a parallel command's scratch file. */
export function prepareOpen(
  kernel: Kernel,
  asked: ResolvedPath,
  { writes, replaces, creates, isCompatible }: OpenIntent,
): { resolved: ResolvedPath; creates: boolean } {
  const tunnel = kernel.part(Tunnel);
  if (asked.status) tunnel.noteOpened(asked);
  if (!writes && !replaces && !creates) return { resolved: asked, creates };
  // C libraries truncate by opening a file that they have seen. If that was another command's, it may be gone.
  const wasThere = asked.status !== undefined || kernel.part(LastSeen).is(asked);
  let resolved = asked;
  const isCareless = isCompatible || resolved.names.at(-1)?.includes("$");
  const isNew = creates && !asked.status;
  if (!replaces && !isNew && !(writes && wasThere && isCareless)) return { resolved, creates };
  const intent = isNew && !replaces ? "make" : replaces || !asked.status ? "replace" : "update";
  if (kernel.part(NameClaims).take(resolved, intent)) resolved = refreshed(resolved);
  return { resolved, creates: creates || wasThere };
}

/** Threads that must share a umask may have had another caller's at the moment of creation. */
function correctMode(
  kernel: Kernel,
  { drive: { volume }, path }: ResolvedPath,
  mode: number,
  fd?: number,
): void {
  if (kernelSetsModes(volume.hostPath(splitPath(path)[0]))) return;
  const correct = (file: number) => {
    const status = host.statusOf(file), wanted = mode & ~kernel.machine.caller.umask;
    if (typeof status === "number" || (status.mode & FULL_MODE) === wanted) return;
    host.setFileMode(file, (status.mode & SPECIAL_BITS) | wanted);
  };
  if (fd === undefined) withDescriptor(volume.open(path, Open.DIRECTORY), correct);
  else correct(fd);
}

/** Returns a descriptor for reading and writing, or a negative errno: EEXIST if another has been quicker. */
export function createFile(
  kernel: Kernel,
  resolved: ResolvedPath,
  { mustBeNew }: { mustBeNew: boolean },
): number {
  const { drive: { volume }, path, danglingLink, madeAs } = resolved, tunnel = kernel.part(Tunnel);
  const departed = tunnel.predecessor(resolved), predecessor = departed?.isEdited ? departed : undefined;
  tunnel.forget(resolved);
  const target = predecessor && tunnel.reopenLink(resolved, predecessor);
  if (target !== undefined) {
    const result = host.resizeFile(target, 0);
    if (result < 0) closeDescriptor(target);
    return result || target;
  }
  const mode = isProgramName(path) ? FULL_MODE : PLAIN_MODE;
  // A link to nothing gets its target made, as by the host's ">".
  const flags = Open.READ_WRITE | Open.CREATE | (danglingLink && !mustBeNew ? 0 : Open.EXCLUSIVE);
  const fd = volume.open(path, flags, predecessor ? PRIVATE_MODE : mode);
  if (fd < 0) return fd;
  if (madeAs) recordStem(fd, madeAs);
  if (predecessor) tunnel.inherit(fd, predecessor, false);
  else correctMode(kernel, resolved, mode, fd);
  if (!departed && !danglingLink) tunnel.noteMade(resolved);
  return fd;
}

export function makeDirectory(kernel: Kernel, resolved: ResolvedPath): void {
  if (resolved.status) throw Errors.accessDenied;
  const { drive: { volume }, path } = resolved;
  const result = volume.change(path, (directory, name) => host.makeDirectoryAt(directory, name, FULL_MODE));
  if (result === -Errno.ENOENT) throw Errors.pathNotFound;
  must(result);
  correctMode(kernel, resolved, FULL_MODE);
}

import { deviceFile } from "../devices/built_in.ts";
import { describeDevice } from "../devices/chain.ts";
import { reportingViolations } from "../devices/critical_error.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { High, highAddress } from "../layout.ts";
import { SftEntry } from "../structures.ts";
import type { HostFile } from "./host_file.ts";
import { Action, hostFileOf, openResolved } from "./open.ts";
import type { OpenFile } from "./open_file.ts";
import { Access, canWrite } from "./open_mode.ts";
import type { ResolvedPath } from "./paths.ts";

const MAX_OPEN = 32;

/** What an FCB reads and writes. */
export type RecordFile = Pick<HostFile, "read" | "write">;

function keyOf({ drive, path }: ResolvedPath): string {
  return `${drive.index}:${path}`;
}

/** An FCB has no access mode: it gets what there is. */
function openAtBest(kernel: Kernel, resolved: ResolvedPath, action: number, attributes: number): HostFile {
  const open = (mode: number) =>
    hostFileOf(kernel, resolved, openResolved(kernel, resolved, { mode, action, attributes }), mode);
  try {
    return open(Access.READ_WRITE);
  } catch (error) {
    const mayRead = error === Errors.accessDenied || error === Errors.sharingViolation;
    if (action !== Action.OPEN || !mayRead) throw error;
    return open(Access.READ);
  }
}

/**
 * The files behind FCBs, by a number that the FCB holds. Programs copy FCBs, never close them, and use them
 * after closing: so a number stays good, and its file is opened again whenever it is needed.
 */
export class FcbFiles {
  readonly #paths: ResolvedPath[] = [];
  readonly #numbers = new Map<string, number>();
  /** The least recently opened first. */
  readonly #open = new Map<number, HostFile>();
  readonly #devices = new Map<number, OpenFile>();

  constructor(private readonly kernel: Kernel) {
    // A file that was left open would keep the next program out.
    kernel.machine.on("programEnd", ({ psp }) => {
      for (const [number, file] of this.#open) if (file.owner === psp) this.close(number);
    });
  }

  open(resolved: ResolvedPath, action: number, attributes: number): number {
    const number = this.#numbers.get(keyOf(resolved)) ?? this.#paths.push(resolved);
    this.#numbers.set(keyOf(resolved), number);
    this.close(number);
    this.#openFile(number, resolved, action, attributes);
    return number;
  }

  resolved(number: number): ResolvedPath {
    const resolved = this.#paths[number - 1];
    if (!resolved) throw Errors.invalidHandle;
    return resolved;
  }

  file(number: number): HostFile {
    const file = this.#open.get(number);
    if (file) return file;
    const resolved = this.resolved(number), status = resolved.drive.volume.status(resolved.path);
    if (typeof status === "number") throw Errors.fileNotFound;
    return this.#openFile(number, { ...resolved, status }, Action.OPEN, 0);
  }

  writable(number: number): HostFile {
    const file = this.file(number);
    if (!canWrite(file.mode)) throw Errors.accessDenied;
    return file;
  }

  device(pointer: number): RecordFile {
    const entry = SftEntry.at(this.kernel.memory, highAddress(High.FCB_DEVICE));
    describeDevice(this.kernel.memory, entry, pointer);
    const file = this.#devices.get(pointer) ?? deviceFile(this.kernel, entry);
    this.#devices.set(pointer, file);
    return { read: (_, into) => file.read(into), write: (_, data) => file.write(data) };
  }

  close(number: number): void {
    const file = this.#open.get(number);
    this.#open.delete(number);
    file?.close();
  }

  closePath(resolved: ResolvedPath): void {
    this.close(this.#numbers.get(keyOf(resolved)) ?? 0);
  }

  #openFile(number: number, resolved: ResolvedPath, action: number, attributes: number): HostFile {
    if (resolved.status?.kind === "other") throw Errors.accessDenied;
    if (this.#open.size >= MAX_OPEN) this.close(this.#open.keys().next().value!);
    const open = () => openAtBest(this.kernel, resolved, action, attributes);
    const file = reportingViolations(this.kernel, () => resolved.drive.index, open);
    this.#open.set(number, file);
    return file;
  }
}

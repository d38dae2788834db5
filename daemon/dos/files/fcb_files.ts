import { deviceFile } from "../devices/built_in.ts";
import { describeDevice } from "../devices/chain.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { High, highAddress } from "../layout.ts";
import { SftEntry } from "../structures.ts";
import { isReadOnly } from "./attributes.ts";
import type { HostFile } from "./host_file.ts";
import { Action, hostFileOf, openPlace } from "./open.ts";
import type { OpenFile } from "./open_file.ts";
import type { ResolvedPath } from "./paths.ts";
import { Access } from "./sharing.ts";

const MAX_OPEN = 32;

/** What an FCB reads and writes. */
export type RecordFile = Pick<HostFile, "read" | "write">;

/**
 * The files behind FCBs, by a number that the FCB holds. Programs copy FCBs, never close them, and use them
 * after closing: so a number stays good, and its file is opened again whenever it is needed.
 */
export class FcbFiles {
  readonly #places: ResolvedPath[] = [];
  readonly #numbers = new Map<string, number>();
  /** The least recently opened first. */
  readonly #open = new Map<number, HostFile>();
  readonly #devices = new Map<number, OpenFile>();

  constructor(private readonly kernel: Kernel) {}

  open(resolved: ResolvedPath, action: number, attributes: number): number {
    const key = `${resolved.drive.index}:${resolved.path}`;
    const number = this.#numbers.get(key) ?? this.#places.push(resolved);
    this.#numbers.set(key, number);
    this.close(number);
    this.#openFile(number, resolved, action, attributes);
    return number;
  }

  resolved(number: number): ResolvedPath {
    const resolved = this.#places[number - 1];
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

  /** An FCB has no access mode: it gets what there is. */
  #openFile(number: number, resolved: ResolvedPath, action: number, attributes: number): HostFile {
    if (resolved.status?.kind === "other") throw Errors.accessDenied;
    if (this.#open.size >= MAX_OPEN) this.close(this.#open.keys().next().value!);
    const open = (mode: number) =>
      hostFileOf(this.kernel, resolved, openPlace(this.kernel, resolved, { mode, action, attributes }), mode);
    let file;
    try {
      file = open(
        action === Action.OPEN && resolved.status && isReadOnly(resolved.status)
          ? Access.READ
          : Access.READ_WRITE,
      );
    } catch (error) {
      if (action !== Action.OPEN || (error !== Errors.accessDenied && error !== Errors.sharingViolation)) {
        throw error;
      }
      file = open(Access.READ);
    }
    this.#open.set(number, file);
    return file;
  }
}

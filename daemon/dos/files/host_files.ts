import { listenForFileFaults } from "../../host/file_faults.ts";
import { type FileStatus, isSameFile } from "../../host/files.ts";
import type { Machine } from "../../machine/machine.ts";
import { Faults } from "./faults.ts";
import { provideShareSettings } from "./sharing/settings.ts";

const LONGEST_DELAY_MS = 20;
/** How many such delays the rest of a line is waited for. */
const LINE_PATIENCE = 25;

/** What the others need to know of a `HostFile`. */
export interface OpenHostFile {
  readonly fd: number;
  readonly status: FileStatus;
  readonly mode: number;
  readonly owner: number;
  /** Whether its buffer ends in a part of a line that is to be appended whole. */
  readonly isInMidLine: boolean;
  stopBuffering(): void;
  settle(): void;
  /** Writes what is buffered, but for such a part; false if that is nothing. */
  passOnWrites(): boolean;
  store(): void;
  close(): void;
}

/**
 * All of a request's open host files. A buffer lives only within a run of small sequential transfers: any
 * other file call, any wait and a short timer settle them all, so that no program can see an old state.
 */
export class HostFiles {
  readonly open = new Set<OpenHostFile>();
  /** The files that are in such a run. */
  readonly active: OpenHostFile[] = [];
  readonly faults: Faults;
  #timerIsSet = false;

  constructor(private readonly machine: Machine) {
    this.faults = new Faults(machine);
    provideShareSettings(machine);
    listenForFileFaults((errno, file) => this.faults.noteHostError(errno, file));
  }

  opensOf(status: FileStatus): OpenHostFile[] {
    return [...this.open].filter((file) => isSameFile(file.status, status));
  }

  /** A program that polls the keyboard while it works on files is not idle. */
  noteWork(): void {
    this.machine.service("console").noteWork();
  }

  /** A command that was killed must not go on writing. */
  requireCaller(): void {
    this.machine.caller.requireAlive?.();
  }

  settle(): void {
    while (this.active.length > 0) this.active.pop()!.settle();
  }

  /** Comes before output leaves: whoever reads "done" there must find the files done. */
  passOnWrites(): void {
    for (const file of this.active) file.passOnWrites();
  }

  settleSoon(patience = LINE_PATIENCE): void {
    if (this.#timerIsSet) return;
    this.#timerIsSet = true;
    this.machine.at(this.machine.now() + LONGEST_DELAY_MS, () => {
      this.#timerIsSet = false;
      const inMidLine = this.active.filter((file) => file.isInMidLine);
      if (inMidLine.length === 0 || patience === 0) return this.settle();
      const areAllMoving = inMidLine.every((file) => file.passOnWrites());
      this.passOnWrites();
      this.settleSoon(areAllMoving ? LINE_PATIENCE : patience - 1);
    });
  }

  store(): void {
    for (const file of this.open) file.store();
  }

  closeAll(): void {
    for (const file of this.open) {
      try {
        file.close();
      } catch (error) {
        this.faults.add((error as Error).message);
      }
    }
    listenForFileFaults(undefined);
  }
}

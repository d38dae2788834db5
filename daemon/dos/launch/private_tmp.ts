/** Each command's own TMP. Tools name their scratch files by the clock, and so collide in a shared one. */
import { describeErrno } from "../../host/libc.ts";
import {
  makeTemporaryDirectory,
  sweepTemporaryDirectories,
  type TemporaryDirectory,
  temporaryParent,
  TMP_SUBDIRECTORY,
} from "../../host/temporary_directory.ts";
import { failure } from "../../request/outcome.ts";
import { driveLetter } from "../files/drives.ts";
import type { Kernel, Part } from "../kernel.ts";

/** The daemon sweeps its own TMPDIR when it starts, but a caller may have another, or use no daemon. */
const sweptParents = new Set<string>();

export class PrivateTmp implements Part {
  readonly #drive?: number;
  #directory?: TemporaryDirectory;

  constructor(private readonly kernel: Kernel) {
    const { sandbox, sandboxTmp } = kernel.machine.options;
    if (!sandbox || sandboxTmp !== undefined) {
      this.#drive = kernel.drives.defer(() => sandboxTmp ?? this.#make());
    }
  }

  /** The value for TMP. It is on a drive of its own, so it is short, and the same in every run. */
  get dosPath(): string | undefined {
    return this.#drive === undefined
      ? undefined
      : `${driveLetter(this.#drive)}:\\${TMP_SUBDIRECTORY.toUpperCase()}`;
  }

  #make(): string {
    const { caller } = this.kernel.machine, parent = temporaryParent(caller.env("TMPDIR"));
    if (!sweptParents.has(parent)) sweepTemporaryDirectories(parent);
    sweptParents.add(parent);
    const made = makeTemporaryDirectory(parent, (path) => caller.setLeftover?.(path));
    if (typeof made !== "number") return (this.#directory = made).path;
    throw failure(
      `cannot make a directory for TMP in ${parent}: ${describeErrno(made)}; set TMPDIR to another`,
    );
  }

  finish(): void {
    if (!this.#directory) return;
    this.#directory.remove();
    this.kernel.machine.caller.setLeftover?.();
  }
}

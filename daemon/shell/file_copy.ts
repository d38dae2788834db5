/** What COPY, XCOPY and MOVE share: the care for the files that they write. */
import { Attribute } from "../dos/structures.ts";
import { isDeviceEntry, NameForm } from "./directories.ts";
import { CommandError } from "./errors.ts";
import { splitPath } from "./paths.ts";
import type { Shell } from "./shell.ts";
import { tokenize } from "./syntax.ts";
import { lower, upper } from "./text.ts";

/** The destinations of one command. */
export class Destinations {
  /** Whether to ask before a file is overwritten. */
  #confirms: boolean;
  readonly #written = new Set<string>();

  /** `switches` are the command's own, of which /Y and /-Y count. */
  constructor(readonly shell: Shell, switches: Iterable<string>) {
    const presets = tokenize(shell.environment.get("COPYCMD") ?? "").map(({ text }) => text);
    const chosen = [...presets, ...switches].findLast((name) => name === "Y" || name === "-Y");
    this.#confirms = chosen ? chosen === "-Y" : shell.interactive && !shell.inBatch;
  }

  #identity(path: string): string {
    return upper(this.shell.directories.fullName(path, NameForm.SHORT) ?? path);
  }

  /** Links, and drives that overlap, give a file several names. */
  isSameFile(first: string, second: string): boolean {
    const { directories, handles } = this.shell;
    const [a, b] = [first, second].map((path) =>
      directories.list(path, Attribute.HIDDEN | Attribute.SYSTEM, 1)[0]
    );
    if (!a || !b || isDeviceEntry(a) || a.size !== b.size || a.stamp !== b.stamp) return false;
    // What has no size may be a pipe, which must not be opened just for a look.
    const identify = (path: string) =>
      a.size === 0
        ? this.#identity(path)
        : handles.using(path, "read", (handle) => handles.fileIndex(handle));
    return identify(first) === identify(second);
  }

  checkDistinct(source: string, target: string): void {
    if (this.isSameFile(source, target)) {
      throw new CommandError(`File cannot be copied onto itself - ${target}`);
    }
  }

  /** False if the user wants to keep the file. It is an error if this command has only just written it. */
  mayWrite(target: string): boolean {
    if (!this.shell.directories.isFile(target)) return true;
    if (this.#written.has(this.#identity(target))) {
      throw new CommandError(`Two files have the same destination - ${target}`);
    }
    if (!this.#confirms) return true;
    const answer = this.shell.ask(`Overwrite ${target} (Yes/No/All)?`, "YNA");
    if (answer === undefined) throw new CommandError(`Not overwritten, for want of an answer - ${target}`);
    if (answer === "A") this.#confirms = false;
    return answer !== "N";
  }

  /** Gives a new file or directory the capitals of its original, such as README's, which `--case` has taken. */
  keepCapitals(target: string, original: string): void {
    const [directory, name] = splitPath(target);
    if (original !== upper(name) || original === lower(original)) return;
    if (this.shell.machine.options.nameCase === "lower") {
      this.shell.directories.tryRename(target, directory + original);
    }
  }

  noteWritten(target: string): void {
    this.#written.add(this.#identity(target));
  }

  /**
   * A new file that is not whole is removed, lest it pass for one. An old name may be a link or a device.
   * A new copy of one `original` is executable if that is.
   */
  write(target: string, mode: "create" | "update", fill: (handle: number) => void, original?: string): void {
    const { handles, directories } = this.shell, isNew = directories.attributes(target) === undefined;
    const handle = handles.tryOpen(target, mode);
    if (handle === undefined) throw this.shell.dos.failure(target);
    try {
      handles.closing(handle, target, fill);
    } catch (error) {
      if (isNew && error instanceof CommandError && directories.isFile(target)) directories.remove(target);
      throw error;
    }
    if (isNew && original) this.shell.machine.service("hostDrives").copyExecuteBits(original, target);
    this.noteWritten(target);
  }

  /** Copies a file's bytes and time. With `commits`, it returns only once the disk has taken them. */
  copy(source: string, target: string, commits: boolean): void {
    const { handles } = this.shell;
    handles.using(source, "read", (from) =>
      this.write(target, "create", (to) => {
        handles.transfer(from, to, false);
        handles.setStamp(to, handles.stamp(from));
        if (commits) handles.commit(to);
      }, source));
  }
}

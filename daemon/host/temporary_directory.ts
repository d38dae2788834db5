/** Private directories that do not outlive their users. A lock on each says that it is still in use. */
import { closeDescriptor, lockWholeFile } from "./descriptors.ts";
import { ABSOLUTE, makeDirectoryAt, Open, openAt, readDirectory, removeAt, setFileMode } from "./files.ts";
import { Errno } from "./libc.ts";

const PRIVATE = 0o700;
const PREFIX = "dosd-tmp-";
const NAME = new RegExp(`^${PREFIX}[0-9a-f]{8}$`);
const ATTEMPTS = 16;
/** The one entry of a new temporary directory. Files go there, as some DOS tools mishandle a drive's root. */
export const TMP_SUBDIRECTORY = "tmp";

export interface TemporaryDirectory {
  readonly path: string;
  /** The descriptor that holds its lock. */
  readonly lock: number;
  remove(): void;
}

function lock(fd: number): number {
  return lockWholeFile(fd, { waits: false });
}

function namesIn(fd: number): string[] {
  const names = readDirectory(fd);
  return typeof names === "number" ? [] : names;
}

/** Removes a directory with all that is in it, if `mayGo` agrees. It follows no link. */
export function removeTree(parent: number, name: string, mayGo = (_fd: number) => true): void {
  const fd = openAt(parent, name, Open.DIRECTORY | Open.NO_FOLLOW);
  if (fd < 0) return;
  if (mayGo(fd)) {
    setFileMode(fd, PRIVATE);
    for (const entry of namesIn(fd)) if (removeAt(fd, entry, "file") < 0) removeTree(fd, entry);
    removeAt(parent, name, "directory");
  }
  closeDescriptor(fd);
}

/** Removes the temporary directories in `parent` that killed processes have left. */
export function sweepTemporaryDirectories(parent: string): void {
  const fd = openAt(ABSOLUTE, parent, Open.DIRECTORY);
  if (fd < 0) return;
  for (const name of namesIn(fd)) if (NAME.test(name)) removeTree(fd, name, (stale) => lock(stale) === 0);
  closeDescriptor(fd);
}

/** Where temporary directories are made, given the value of TMPDIR. */
export function temporaryParent(tmpdir: string | undefined): string {
  return tmpdir?.startsWith("/") ? tmpdir.replace(/(?<=.)\/+$/, "") : "/tmp";
}

/** A new directory in `parent`, or a negative errno. `onName` hears its path before anything is in it. */
export function makeTemporaryDirectory(
  parent: string,
  onName?: (path: string) => void,
): TemporaryDirectory | number {
  let result = 0;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const path = `${parent}/${PREFIX}${crypto.randomUUID().slice(0, 8)}`;
    result = makeDirectoryAt(ABSOLUTE, path, PRIVATE);
    if (result === -Errno.EEXIST) continue;
    if (result < 0) return result;
    onName?.(path);
    // Until the lock is held, another process may take the directory for a stale one.
    const fd = result = openAt(ABSOLUTE, path, Open.DIRECTORY | Open.NO_FOLLOW);
    if (fd >= 0) {
      result = lock(fd) === -Errno.EAGAIN ? -Errno.EAGAIN : makeDirectoryAt(fd, TMP_SUBDIRECTORY, PRIVATE);
    }
    const remove = () => {
      removeTree(ABSOLUTE, path);
      closeDescriptor(fd);
    };
    if (result === 0) return { path, lock: fd, remove };
    removeAt(ABSOLUTE, path, "directory");
    closeDescriptor(fd);
  }
  return result;
}

import { closeDescriptor } from "../../host/descriptors.ts";
import { Open, readFileAt } from "../../host/files.ts";
import { Errors, must } from "../errors.ts";
import { openPastLease } from "../files/leases.ts";
import type { ExistingPath } from "../files/paths.ts";
import type { Kernel } from "../kernel.ts";
import { type DosImage, type Image, type ReadAt, recognize } from "./image.ts";

/** A file that is open to be loaded. */
export interface ProgramFile<I extends Image = DosImage> {
  readonly fd: number;
  readonly hostPath: string;
  /** The full path, as the program will find it after its environment. */
  readonly dosPath: string;
  readonly fileSize: number;
  readonly image: I;
  readonly read: ReadAt;
}

export function isDosProgram(program: ProgramFile<Image>): program is ProgramFile {
  return program.image.kind === "com" || program.image.kind === "exe";
}

/** Opens and recognizes a file for the length of `action`. */
export function withProgram<T>(
  kernel: Kernel,
  { drive, path, status }: ExistingPath,
  dosPath: string,
  action: (program: ProgramFile<Image>) => T,
): T {
  if (status.kind !== "file") throw Errors.accessDenied;
  const fd = must(openPastLease(kernel, drive.volume, path, Open.READ));
  const read: ReadAt = (position, length) => {
    const bytes = new Uint8Array(length), count = must(readFileAt(fd, bytes, position));
    return count === length ? bytes : bytes.slice(0, count);
  };
  try {
    const image = recognize(read, status.size, kernel.machine.options.dosStub);
    return action({ fd, hostPath: drive.volume.hostPath(path), dosPath, fileSize: status.size, image, read });
  } finally {
    closeDescriptor(fd);
  }
}

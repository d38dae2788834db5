/** Where the rest of the kernel meets `--text-files`. Without the option, each costs one test. */
import type { FileStatus } from "../../../host/files.ts";
import type { Kernel } from "../../kernel.ts";
import type { ExistingPath, ResolvedPath } from "../paths.ts";
import type { Volume } from "../volume.ts";
import { TextFiles } from "./text_files.ts";

export function textFilesOf(kernel: Kernel): TextFiles | undefined {
  return kernel.machine.options.textFiles.length > 0 ? kernel.part(TextFiles) : undefined;
}

/** A file's status with the size that DOS sees. */
export function statusForDos(kernel: Kernel, volume: Volume, path: string, status: FileStatus): FileStatus {
  const textFiles = status.kind === "file" ? textFilesOf(kernel) : undefined;
  return textFiles ? { ...status, size: textFiles.sizeOf(volume, path, status) } : status;
}

export function beforeRename(kernel: Kernel, from: ExistingPath, to: ResolvedPath): void {
  if (from.status.kind !== "file") return;
  textFilesOf(kernel)?.rename(from.drive.volume, from.path, from.status, to.drive.volume.hostPath(to.path));
}

export function beforeDelete(kernel: Kernel, { drive, path, status }: ExistingPath): void {
  if (status.kind === "file") textFilesOf(kernel)?.noteDeleting(drive.volume, path);
}

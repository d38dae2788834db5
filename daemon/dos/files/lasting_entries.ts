/** SFT entries that outlast a request: the standard ones, and the files that residents keep open. */
import { deviceFile, NullFile } from "../devices/built_in.ts";
import { ErrorStreamFile, OutputPipeFile, StreamFile } from "../devices/stream_file.ts";
import { attempt, Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import type { SftView } from "../structures.ts";
import { DiskFile } from "./disk_file.ts";
import { volumePath } from "./drives.ts";
import { StandardEntry } from "./file_table.ts";
import { Action, hostFileOf, openResolved } from "./open.ts";
import { Info, type OpenFile } from "./open_file.ts";

/** A resident's file that the present request cannot reach. */
class LostFile extends NullFile {
  override read(): number {
    throw Errors.accessDenied;
  }

  override write(): number {
    throw Errors.accessDenied;
  }
}

function keptPaths({ machine }: Kernel): Map<number, string> {
  return machine.state(() => new Map<number, string>(), "open files");
}

function reopen(kernel: Kernel, index: number, entry: SftView): OpenFile | undefined {
  const hostPath = keptPaths(kernel).get(index);
  const location = hostPath === undefined ? undefined : kernel.drives.locate(hostPath, "file");
  if (!location) return undefined;
  const { drive, steps } = location, path = volumePath(steps), status = drive.volume.status(path);
  if (typeof status === "number" || status.kind !== "file") return undefined;
  const resolved = { drive, names: steps.map((step) => step.host), path, status };
  const opened = attempt(() => openResolved(kernel, resolved, { mode: entry.mode, action: Action.OPEN }));
  return opened &&
    new DiskFile(entry, kernel.memory, hostFileOf(kernel, resolved, opened, entry.mode), resolved);
}

export function reviveEntry(kernel: Kernel, index: number, entry: SftView): OpenFile {
  const stream = index - StandardEntry.STREAMS;
  if (stream === 0 || stream === 1 || stream === 2) {
    const con = () => deviceFile(kernel, kernel.files.entry(StandardEntry.CON));
    const { kind } = kernel.console.stream(stream);
    if (kind === "terminal") return con();
    if (stream === 1 && kind === "pipe") return new OutputPipeFile(entry, kernel);
    return stream === 2 ? new ErrorStreamFile(entry, kernel, con()) : new StreamFile(entry, kernel, stream);
  }
  if (entry.info & Info.DEVICE) return deviceFile(kernel, entry);
  return reopen(kernel, index, entry) ?? new LostFile(entry);
}

/** Notes the files that are still open, to open them again when a later request uses them. */
export function keepOpenFiles(kernel: Kernel): void {
  for (const [index, file] of kernel.files.openFiles()) {
    if (file instanceof DiskFile) keptPaths(kernel).set(index, file.file.hostPath);
    else if (index >= StandardEntry.COUNT && !(file instanceof LostFile)) keptPaths(kernel).delete(index);
  }
}

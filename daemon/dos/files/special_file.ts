import { closeFile } from "../../host/files.ts";
import { must, writtenCount } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import type { SftView } from "../structures.ts";
import { OpenFile } from "./open_file.ts";

/** A named pipe or a device of the host, which can keep a program waiting. */
export class SpecialFile extends OpenFile {
  constructor(entry: SftView, private readonly kernel: Kernel, private readonly fd: number) {
    super(entry);
    kernel.part(SpecialFiles).descriptors.add(fd);
  }

  /** Fills the buffer, as a file would. */
  read(into: Uint8Array): number {
    const { machine: { caller }, console, hostFiles } = this.kernel;
    console.flush();
    hostFiles.settle();
    let done = 0;
    while (done < into.length) {
      // A pipe that has had no writer yet reads as empty, but is not ready.
      const readiness = { fd: this.fd, event: "read" as const, ready: false };
      while (!readiness.ready) caller.wait([readiness], 60_000);
      const count = must(caller.read(this.fd, into.subarray(done)));
      if (count === 0) break;
      done += count;
    }
    return done;
  }

  write(data: Uint8Array): number {
    this.kernel.console.flush();
    return writtenCount(this.kernel.machine.caller.write(this.fd, data));
  }

  override close(): void {
    this.kernel.part(SpecialFiles).descriptors.delete(this.fd);
    closeFile(this.fd);
  }

  override lend(): number {
    return this.fd;
  }
}

class SpecialFiles {
  readonly descriptors = new Set<number>();

  finish(): void {
    for (const fd of this.descriptors) closeFile(fd);
  }
}

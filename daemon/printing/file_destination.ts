import { AppendedFile } from "../devices/ports/host_output.ts";
import { descriptorType } from "../host/stream_descriptors.ts";
import type { Vdm } from "../vdd/vdd.ts";
import type { Destination, Receipt } from "./destination.ts";

/** A file or device that gets each byte at once. */
export class FileDestination implements Destination {
  readonly #file: AppendedFile;
  /** What has gone wrong with the present job. */
  #problem?: string;

  constructor(readonly vdm: Vdm, path: string) {
    this.#file = new AppendedFile(vdm.host, path);
  }

  follow(data: Uint8Array): void {
    this.#problem ??= this.#file.write(data);
  }

  deliver(_job: Uint8Array, receipt: Receipt): void {
    // A plain file may be taken away between jobs. A FIFO's reader would take a close for the end.
    const reopens = !this.vdm.options.sandbox && descriptorType(this.#file.open()) === "file";
    const closing = reopens ? this.#file.close() : undefined, problem = this.#problem ?? closing;
    this.#problem = undefined;
    receipt(problem);
  }

  finish(): void {
    this.#file.close();
  }
}

import { openEndpoints } from "../../devices/serial/endpoints.ts";
import { spawnViewer } from "../../devices/viewer/process.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { Errno } from "../../host/libc.ts";
import { decodeHost, encodeHost } from "../../host/text.ts";
import type { Errand } from "../../host/warden.ts";
import type { Caller } from "../../request/caller.ts";
import type { Options } from "../../request/options.ts";
import type { Message } from "../messages.ts";
import type { Channel } from "../protocol.ts";
import { NamedFiles } from "./named_files.ts";

/** What an errand has opened. `release` closes it when the request is over. */
interface Opened {
  readonly fds: readonly number[];
  release(): void;
}

/** Nothing in an errand comes from the confined process, but for its name. */
const ERRANDS = new Map<string, (caller: Caller, options: Options) => Opened | string>(
  Object.entries(
    {
      serial: (_, options) => openEndpoints(options),
      viewer(caller) {
        const fds = spawnViewer(caller.environment());
        return typeof fds === "string" ? fds : { fds, release: () => fds.forEach(closeDescriptor) };
      },
    } satisfies Partial<Record<Errand, (caller: Caller, options: Options) => Opened | string>>,
  ),
);

/** Answers the questions of a confined process, for one request. */
export class Errands {
  readonly #files: NamedFiles;
  readonly #done = new Map<string, Opened | string>();

  constructor(readonly caller: Caller, readonly options: Options) {
    this.#files = new NamedFiles(options, caller.pid);
  }

  /** False if the message is no question. */
  answer(channel: Channel, message: Message): boolean {
    const name = decodeHost(message.payload);
    if (message.type === "open") {
      const fd = this.#files.open(name, message.flags);
      channel.send({ type: "opened", count: fd < 0 ? fd : 1 }, undefined, [fd]);
      closeDescriptor(fd);
      return true;
    }
    const errand = ERRANDS.get(name);
    if (message.type !== "errand" || !errand || this.#done.has(name)) return false;
    const opened = errand(this.caller, this.options);
    this.#done.set(name, opened);
    if (typeof opened === "string") channel.send({ type: "opened", count: -Errno.EIO }, encodeHost(opened));
    else channel.send({ type: "opened", count: opened.fds.length }, undefined, opened.fds);
    return true;
  }

  close(): void {
    this.#files.close();
    for (const opened of this.#done.values()) if (typeof opened !== "string") opened.release();
  }
}

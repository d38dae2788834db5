import { setAppending } from "../../host/appending.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { ABSOLUTE, Open, openAt } from "../../host/files.ts";
import { Errno } from "../../host/libc.ts";
import type { Options } from "../../request/options.ts";

const NEW_FILE_MODE = 0o666;
/** Any other flag is dropped. An open never blocks, as the warden has the caller to listen to. */
const WRITING_FLAGS = Open.WRITE | Open.READ_WRITE | Open.TRUNCATE | Open.APPEND;
const CREATING_FLAGS = WRITING_FLAGS | Open.CREATE;

/** A file as it was before the program ran or, if there was none, its directory. */
interface Pin {
  readonly fd: number;
  readonly newName?: string;
  readonly writable: boolean;
}

function outputFiles({ screenshot, audioOut, midiOut, printers, serialPorts }: Options): string[] {
  const portFiles = [...printers.values(), ...serialPorts.values()].map((target) =>
    "file" in target ? target.file : undefined
  );
  return [screenshot, audioOut, midiOut, ...portFiles].filter((path) => path !== undefined);
}

/**
 * The files outside a sandbox's drives that its request names, and that its warden opens for it. Their paths
 * are followed before the program runs, since it could move a link into one that leads through a drive.
 */
export class NamedFiles {
  readonly #pins = new Map<string, Pin>();
  /** Paths that no program can change. */
  readonly #fixed: readonly string[];

  constructor(options: Options, callerPid: number) {
    this.#fixed = ["/dev/null", `/proc/${callerPid}/stat`];
    for (const path of outputFiles(options)) this.#pin(path, true);
    if (options.sandboxProgram?.path) this.#pin(options.sandboxProgram.path, false);
  }

  /** A descriptor, or a negative errno. */
  open(path: string, wanted: number): number {
    const fd = this.#openAtOnce(path, wanted);
    // That also makes it block again.
    if (fd >= 0 && !(wanted & Open.NON_BLOCKING)) setAppending(fd, (wanted & Open.APPEND) !== 0);
    return fd;
  }

  #openAtOnce(path: string, wanted: number): number {
    const pin = this.#pins.get(path);
    const flags = wanted & WRITING_FLAGS | Open.NON_BLOCKING | Open.NO_TERMINAL;
    const mayWrite = pin?.writable ?? path === "/dev/null";
    if (wanted & CREATING_FLAGS && !mayWrite) return -Errno.EACCES;
    if (!pin) return this.#fixed.includes(path) ? openAt(ABSOLUTE, path, flags) : -Errno.EACCES;
    if (pin.fd < 0) return pin.fd;
    if (pin.newName === undefined) return openAt(ABSOLUTE, `/proc/self/fd/${pin.fd}`, flags);
    return openAt(pin.fd, pin.newName, flags | wanted & Open.CREATE | Open.NO_FOLLOW, NEW_FILE_MODE);
  }

  close(): void {
    for (const { fd } of this.#pins.values()) closeDescriptor(fd);
  }

  #pin(path: string, writable: boolean): void {
    if (this.#pins.has(path)) return;
    const fd = openAt(ABSOLUTE, path, Open.PATH), slash = path.lastIndexOf("/");
    if (fd !== -Errno.ENOENT || !writable) return void this.#pins.set(path, { fd, writable });
    const directory = openAt(ABSOLUTE, path.slice(0, slash + 1), Open.PATH | Open.DIRECTORY);
    this.#pins.set(path, { fd: directory, newName: path.slice(slash + 1), writable });
  }
}

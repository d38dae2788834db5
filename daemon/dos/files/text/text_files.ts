/** `--text-files`: which of a command's files are converted, and the images of those that are open. */
import { type FileStatus, Open, resizeFile } from "../../../host/files.ts";
import { describeErrno, Errno } from "../../../host/libc.ts";
import { failure } from "../../../request/outcome.ts";
import { must } from "../../errors.ts";
import type { Kernel } from "../../kernel.ts";
import { openPastLease } from "../leases.ts";
import { Access, canRead, canWrite, OpenFlag } from "../open_mode.ts";
import { type Volume, withDescriptor } from "../volume.ts";
import { byteString } from "./byte_strings.ts";
import { Conversions } from "./conversions.ts";
import { decodeText, type HostText } from "./host_text.ts";
import { textFilePattern } from "./patterns.ts";
import { TextContents } from "./text_contents.ts";
import { TextImage } from "./text_image.ts";
import { MAX_TEXT_SIZE, readWhole, rewrite } from "./whole_files.ts";

/** EXEC loads a program's bytes as they are. */
const PROGRAM = /\.(com|exe)$/i;
const NOTHING = new Uint8Array(0);

function identityOf({ device, inode }: FileStatus): string {
  return `${device}:${inode}`;
}

export class TextFiles {
  readonly #pattern: RegExp;
  readonly #conversions: Conversions;
  /** Each open file, with its identity on the host. */
  readonly #open = new Map<TextContents, string>();
  /** The first paths of text files that were renamed: a backup is still text, whatever its name. */
  readonly #origins = new Map<string, string>();
  /** The files that the command has made. Those that are not text hold DOS's form. */
  readonly #made = new Set<string>();
  /** The text file that was deleted last: packers delete a file before they write it again. */
  #deleted?: { path: string; text: HostText | undefined };
  readonly #warnings = new Set<string>();

  constructor(private readonly kernel: Kernel) {
    const { machine } = kernel;
    try {
      this.#pattern = textFilePattern(machine.options.textFiles, machine.caller.cwd);
    } catch {
      throw failure(`--text-files has a range that runs backwards: ${machine.options.textFiles.join(",")}`);
    }
    this.#conversions = new Conversions(kernel.page);
    machine.on("wait", () => kernel.hostFiles.store());
  }

  /** Undefined for a file that is not to be converted. */
  open(path: string, fd: number, status: FileStatus, mode: number, isNew: boolean): TextContents | undefined {
    if (isNew) {
      this.#origins.delete(path);
      this.#made.add(path);
    }
    if (!this.#isText(path)) return undefined;
    const isRead = !isNew && canRead(mode) && !(mode & OpenFlag.APPEND);
    if (isNew && status.size > MAX_TEXT_SIZE) must(resizeFile(fd, 0));
    const image = this.#imageOf(status) ?? this.#load(path, fd, isNew, isRead);
    if (!image) return undefined;
    // Under `>>` another command may be adding to the new file already.
    if (isNew && !(mode & OpenFlag.APPEND)) image.empty();
    const access = isNew ? mode & ~Access.MASK | Access.READ_WRITE : mode;
    const contents: TextContents = new TextContents(image, fd, access, () => this.#open.delete(contents));
    this.#open.set(contents, identityOf(status));
    return contents;
  }

  /** The size that a program would find on opening the file. */
  sizeOf(volume: Volume, path: string, status: FileStatus): number {
    if (status.size > MAX_TEXT_SIZE || !this.#isText(volume.hostPath(path))) return status.size;
    const image = this.#imageOf(status);
    if (image) return image.length;
    return this.#peek(volume, path)?.dos.length ?? status.size;
  }

  noteDeleting(volume: Volume, path: string): void {
    const hostPath = volume.hostPath(path);
    if (this.#isText(hostPath)) this.#deleted = { path: hostPath, text: this.#peek(volume, path) };
  }

  /** Editors write a temporary file and then give it the real name: only then is it known what it replaces. */
  rename(volume: Volume, from: string, status: FileStatus, target: string): void {
    const source = volume.hostPath(from), wasText = this.#isText(source), isMade = this.#made.has(source);
    this.#origins.delete(target);
    if (isMade) this.#made.add(target);
    else this.#made.delete(target);
    const isBeingWritten = this.kernel.hostFiles.opensOf(status).some((file) => canWrite(file.mode));
    if (isMade && this.#isText(target) && !isBeingWritten) {
      this.#storeAs(volume, from, wasText, target);
      // Should the rename fail, the file is text all the same.
      this.#origins.set(source, target);
    } else if (wasText) this.#origins.set(target, this.#origins.get(source) ?? source);
    else if (isMade && this.#isText(target)) {
      this.#warn(`${target} is not converted, because it got its name while it was being written`);
    }
  }

  #storeAs(volume: Volume, path: string, isText: boolean, target: string): void {
    must(withDescriptor(openPastLease(this.kernel, volume, path, Open.READ_WRITE), (fd) => {
      const bytes = this.#readAll(fd, target), present = byteString(bytes);
      const dos = (isText ? decodeText(bytes, this.kernel.page)?.dos : undefined) ?? present;
      const stored = this.#encode(dos, target),
        result = stored === present ? 0 : rewrite(fd, present, stored);
      if (result < 0) throw failure(`cannot write ${target}: ${describeErrno(result)}`);
      return 0;
    }));
  }

  #isText(path: string): boolean {
    return this.#origins.has(path) || (this.#pattern.test(path.normalize()) && !PROGRAM.test(path));
  }

  #imageOf(status: FileStatus): TextImage | undefined {
    const wanted = identityOf(status);
    for (const [{ image }, identity] of this.#open) if (identity === wanted) return image;
  }

  #peek(volume: Volume, path: string): HostText | undefined {
    const bytes = withDescriptor(openPastLease(this.kernel, volume, path, Open.READ), readWhole);
    return typeof bytes === "number" ? undefined : decodeText(bytes, this.kernel.page);
  }

  #readAll(fd: number, path: string): Uint8Array {
    const bytes = readWhole(fd);
    if (typeof bytes !== "number") return bytes;
    const cause = bytes === -Errno.EFBIG
      ? `it has more than ${MAX_TEXT_SIZE >> 20} MiB`
      : describeErrno(bytes);
    throw failure(`cannot convert ${path} for --text-files: ${cause}`);
  }

  #load(path: string, fd: number, isNew: boolean, isRead: boolean): TextImage | undefined {
    const { page, hostFiles } = this.kernel, origin = this.#origins.get(path) ?? path;
    const decode = (bytes: Uint8Array) => {
      const text = decodeText(bytes, page);
      if (text && isRead) this.#conversions.remember(origin, text);
      const isTold = text && !isNew && (isRead || text.encoding !== "utf-8");
      if (isTold) text.warnings.forEach((warning) => this.#warn(`${path}:${warning}`));
      return text;
    };
    const text = decode(this.#readAll(fd, path)) ?? (isNew ? decode(NOTHING) : undefined);
    if (!text) return void this.#warnOfBinary(path);
    return new TextImage(text, {
      decode,
      encode: (dos, old) => this.#encode(dos, origin, old),
      encodeAddition: (dos) => this.#conversions.encode(dos, "").stored,
      reportClash: () =>
        hostFiles.faults.add(`${path} was changed by another program, and that change is lost`),
    });
  }

  #encode(dos: string, path: string, old?: HostText): string {
    const replaced = !old?.stored && this.#deleted?.path === path ? this.#deleted.text : old;
    const { stored, isBinary, loss } = this.#conversions.encode(dos, path, replaced);
    if (isBinary) this.#warnOfBinary(path);
    this.kernel.hostFiles.faults.setLoss(path, loss && `${path}:${loss}`);
    return stored;
  }

  #warnOfBinary(path: string): void {
    this.#warn(`${path} matches --text-files but has NUL bytes, so it is not converted`);
  }

  #warn(message: string): void {
    if (!this.#warnings.has(message)) this.kernel.machine.warn(message);
    this.#warnings.add(message);
  }
}

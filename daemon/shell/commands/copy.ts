import { Attribute } from "../../dos/structures.ts";
import { Dos } from "../call_numbers.ts";
import { displayName, NameForm } from "../directories.ts";
import { CommandError, DiskFullError, dosFailure } from "../errors.ts";
import { DeviceInfo, END_OF_FILE, Seek } from "../handles.ts";
import { fillTemplate, hasWildcards, joinPath, splitPath } from "../paths.ts";
import type { Command, Shell } from "../shell.ts";
import { invalidSwitch, missingParameter, tokenize } from "../syntax.ts";
import { upper } from "../text.ts";

/** A name on the command line. /A and /B hold for the name before them and for all after. */
interface Operand {
  path: string;
  mode?: "A" | "B";
}

interface SourceFile extends Operand {
  /** The name from which a destination's is made. */
  name: string;
}

interface Request {
  sources: Operand[];
  destination?: Operand;
  /** There is a plus sign. */
  joined: boolean;
  confirms: boolean;
  /** /V: a file counts as copied only once the disk has taken it. */
  verifies: boolean;
}

function parse(shell: Shell, tail: string): Request {
  const groups: Operand[][] = [];
  let mode: Operand["mode"], last: Operand | undefined, joins = false, joined = false, verifies = false;
  let confirms = shell.interactive && !shell.batch;
  const presets = tokenize(shell.environment.get("COPYCMD") ?? "").filter(({ kind }) => kind === "switch");
  for (const { kind, text } of [...presets, ...tokenize(tail, true)]) {
    if (kind === "plus") joins = joined = true;
    else if (kind === "name") {
      if (!joins || groups.length === 0) groups.push([]);
      groups.at(-1)!.push(last = { path: text, mode });
      joins = false;
    } else if (text === "A" || text === "B") {
      mode = text;
      if (last) last.mode = mode;
    } else if (text === "Y" || text === "-Y") confirms = text === "-Y";
    else if (text === "V") verifies = true;
    else throw invalidSwitch(text);
  }
  if (groups.length === 0) throw missingParameter();
  const extra = groups[2]?.[0] ?? groups[1]?.[1];
  if (extra) throw new CommandError(`Too many parameters - ${extra.path}`);
  return { sources: groups[0], destination: groups[1]?.[0], joined, confirms, verifies };
}

/** One COPY command. */
class Copy {
  #copied = 0;
  #confirms: boolean;
  /** The destination, as a directory with its separator and a name that may have wildcards. */
  readonly #directory: string;
  readonly #template: string;

  constructor(readonly shell: Shell, readonly request: Request) {
    this.#confirms = request.confirms;
    [this.#directory, this.#template] = splitPath(this.#asPattern(request.destination?.path ?? "", "*"));
  }

  #asPattern(path: string, everything: string): string {
    return !hasWildcards(path) && this.shell.directories.isDirectory(path)
      ? joinPath(path, everything)
      : path;
  }

  #expand({ path, mode }: Operand): SourceFile[] {
    const pattern = this.#asPattern(path, "*.*");
    const [directory, name] = splitPath(pattern);
    if (!hasWildcards(pattern)) return [{ path, mode, name }];
    return this.shell.directories.list(pattern).map((entry) => {
      return { path: directory + entry.shortName, mode, name: displayName(entry) };
    });
  }

  run(): void {
    const { shell, request: { sources, joined } } = this;
    const files = this.#expand(sources[0]);
    const many = hasWildcards(this.#asPattern(sources[0].path, "*"));
    if (many && joined && hasWildcards(this.#template)) {
      // COPY *.LST+*.REF *.PRN joins each file with its namesakes.
      for (const file of files) {
        const others = sources.slice(1).flatMap(({ path, mode }) => {
          const [directory, template] = splitPath(path);
          return this.#expand({ path: directory + fillTemplate(template, file.name), mode });
        });
        shell.reporting(() => this.#join([file, ...others]));
      }
    } else if (joined || (files.length > 1 && !hasWildcards(this.#template))) {
      files.push(...sources.slice(1).flatMap((source) => this.#expand(source)));
      if (files.length > 0) shell.reporting(() => this.#join(files));
    } else {
      for (const file of files) shell.reporting(() => this.#copy(file, many));
    }
    if (files.length === 0) shell.report(new CommandError(`File not found - ${sources[0].path}`));
    shell.print(`${String(this.#copied).padStart(9)} file(s) copied`);
  }

  #targetFor(file: SourceFile): string {
    return this.#directory + fillTemplate(this.#template, file.name);
  }

  /** Links, and drives that overlap, give a file several names. */
  #isSameFile(first: string, second: string): boolean {
    const { directories, handles } = this.shell;
    const [a, b] = [first, second].map((path) =>
      directories.list(path, Attribute.HIDDEN | Attribute.SYSTEM, 1)[0]
    );
    if (!a || !b || a.size !== b.size || a.stamp !== b.stamp) return false;
    // What has no size may be a device or a pipe, which must not be opened just for a look.
    const identify = (path: string) =>
      a.size === 0
        ? upper(directories.fullName(path, NameForm.SHORT) ?? path)
        : handles.using(path, "read", (handle) => handles.fileIndex(handle));
    return identify(first) === identify(second);
  }

  #mayWrite(target: string): boolean {
    if (!this.#confirms || !this.shell.directories.isFile(target)) return true;
    const answer = this.shell.ask(`Overwrite ${target} (Yes/No/All)?`, "YNA");
    if (answer === "A") this.#confirms = false;
    return answer === "Y" || answer === "A";
  }

  #copy(file: SourceFile, announces: boolean): void {
    const { handles } = this.shell;
    const target = this.#targetFor(file), targetMode = this.request.destination?.mode;
    if (announces) this.shell.print(splitPath(file.path)[0] + file.name);
    if (this.#isSameFile(file.path, target)) {
      throw new CommandError(`File cannot be copied onto itself - ${target}`);
    }
    handles.using(file.path, "read", (from) => {
      if (!this.#mayWrite(target)) return;
      this.#write(target, "create", (to) => {
        const fromDevice = handles.isDevice(from),
          toDevice = this.#prepareDevice(to, file.mode ?? targetMode);
        handles.transfer(
          from,
          to,
          file.mode ? file.mode === "A" : fromDevice || (toDevice && targetMode !== "B"),
        );
        if (targetMode === "A" && !toDevice) handles.writeText(to, END_OF_FILE);
        if (!fromDevice && !toDevice) handles.setStamp(to, handles.stamp(from));
        if (this.request.verifies) handles.commit(to);
      });
      this.#copied++;
    });
  }

  /** A new file that did not fit is removed, lest it pass for a whole one. An old name may be a link or a device. */
  #write(target: string, mode: "create" | "update", fill: (handle: number) => void): void {
    const { handles, directories } = this.shell, isNew = directories.attributes(target) === undefined;
    try {
      handles.using(target, mode, fill);
    } catch (error) {
      if (isNew && error instanceof DiskFullError) directories.remove(target);
      throw error;
    }
  }

  /** Whether the handle is a device. With /B it is made to pass every byte. */
  #prepareDevice(handle: number, mode: Operand["mode"]): boolean {
    const info = this.shell.handles.deviceInfo(handle);
    if (info !== 0 && mode === "B") {
      this.shell.dos.call(Dos.SET_DEVICE_INFO, { bx: handle, dx: info & 0xff | DeviceInfo.RAW });
    }
    return info !== 0;
  }

  /** Joins files, as text unless /B says otherwise. If the first is the destination, it is added to. */
  #join(files: SourceFile[]): void {
    const { shell } = this, { handles, directories } = shell;
    const [first] = files;
    const inPlace = !this.request.destination && directories.isFile(first.path) && files.length === 1;
    const target = inPlace ? first.path : this.#targetFor(first);
    const targetMode = this.request.destination ? this.request.destination.mode : files.at(-1)!.mode;
    const appends = this.#isSameFile(first.path, target);
    const rest = files.slice(appends ? 1 : 0).filter((file) => this.#isUsable(file, target));
    if (!appends && (rest.length === 0 || !this.#mayWrite(target))) return;
    if (appends) shell.print(first.path);

    this.#write(target, appends ? "update" : "create", (to) => {
      const toDevice = this.#prepareDevice(to, targetMode);
      // COPY FILE+,, only brings the time up to date.
      if (appends && rest.length === 0) return handles.setStamp(to, currentStamp(shell));
      if (appends && first.mode === "B") handles.seek(to, 0, Seek.END);
      else if (appends) handles.seekToAppend(to);
      for (const { path, mode } of rest) {
        shell.print(path);
        handles.using(path, "read", (from) => handles.transfer(from, to, mode !== "B"));
      }
      if (targetMode !== "B" && !toDevice) handles.writeText(to, END_OF_FILE);
      if (this.request.verifies) handles.commit(to);
    });
    this.#copied++;
  }

  #isUsable({ path }: SourceFile, target: string): boolean {
    const { shell } = this;
    if (this.#isSameFile(path, target)) {
      // A pattern may well match the last result. A file that was named would be lost.
      if (!this.request.sources.some((source) => source.path === path)) return false;
      throw new CommandError(`Content of destination would be lost before copy - ${target}`);
    }
    const handle = shell.handles.tryOpen(path, "read");
    if (handle === undefined) shell.report(dosFailure(shell.dos.regs.ax, path));
    else shell.handles.close(handle);
    return handle !== undefined;
  }
}

function currentStamp({ dos }: Shell): number {
  const { cx: year, dh: month, dl: day } = dos.query(Dos.GET_DATE);
  const { ch: hour, cl: minute, dh: second } = dos.query(Dos.GET_TIME);
  return ((year - 1980) << 25 | month << 21 | day << 16 | hour << 11 | minute << 5 | second >> 1) >>> 0;
}

export const copy: Command = (shell, tail) => new Copy(shell, parse(shell, tail)).run();

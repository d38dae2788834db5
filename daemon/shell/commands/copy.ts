import { Dos } from "../call_numbers.ts";
import { displayName, type Entry } from "../directories.ts";
import { CommandError } from "../errors.ts";
import { Destinations } from "../file_copy.ts";
import { END_OF_FILE, Seek } from "../handles.ts";
import { fillTemplate, hasWildcards, joinPath, splitPath, templateFor } from "../paths.ts";
import { asStored, matching, newName, shownPath } from "../patterns.ts";
import type { Command, Shell } from "../shell.ts";
import { packStamp } from "../stamps.ts";
import { type CopyOptions, type Operand, parseCopyOptions } from "./copy_options.ts";

interface SourceFile extends Operand {
  /** The name from which a destination's is made. */
  name: string;
  /** Its entry, if it came from a pattern. */
  matched?: Entry;
}

/** One COPY command. */
class Copy {
  #copied = 0;
  readonly #destinations: Destinations;
  /** The first source, as a pattern if it is a directory. */
  readonly #pattern: string;
  /** The destination, as a directory with its separator and a name that may have wildcards. */
  readonly #directory: string;
  readonly #template: string;

  constructor(readonly shell: Shell, readonly options: CopyOptions) {
    const { directories } = shell, destination = options.destination?.path ?? "";
    this.#destinations = new Destinations(shell, options.switches);
    this.#pattern = this.#asPattern(options.sources[0].path);
    const stored = this.#asPattern(destination);
    const [directory, name] = splitPath(
      hasWildcards(stored) && !hasWildcards(destination) ? stored : destination,
    );
    this.#directory = asStored(directories, directory);
    this.#template = templateFor(splitPath(this.#pattern)[1], name);
    for (const folder of [splitPath(this.#pattern)[0], this.#directory]) directories.checkDirectory(folder);
  }

  #asPattern(path: string): string {
    const { directories } = this.shell, stored = asStored(directories, path);
    return !hasWildcards(path) && directories.isDirectory(stored) ? joinPath(stored, "*.*") : stored;
  }

  #expand({ path, mode }: Operand): SourceFile[] {
    const pattern = this.#asPattern(path), [directory, name] = splitPath(pattern);
    if (!hasWildcards(pattern)) return [{ path: pattern, mode, name }];
    return matching(this.shell.directories, pattern).map((entry) => {
      return { path: directory + entry.shortName, mode, name: displayName(entry), matched: entry };
    });
  }

  run(): void {
    const { shell, options: { sources, joined } } = this;
    const files = this.#expand(sources[0]);
    if (joined && hasWildcards(this.#pattern) && hasWildcards(this.#template)) {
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
      for (const file of files) shell.reporting(() => this.#copy(file));
    }
    if (files.length === 0) shell.report(new CommandError(`File not found - ${sources[0].path}`));
    shell.print(`${String(this.#copied).padStart(9)} file(s) copied`);
  }

  #targetFor(file: SourceFile): string {
    return this.#directory +
      (file.matched ? newName(this.#template, file.matched) : fillTemplate(this.#template, file.name));
  }

  #announce(file: SourceFile): void {
    this.shell.print(shownPath(splitPath(file.path)[0] + file.name));
  }

  #copy(file: SourceFile): void {
    const { handles } = this.shell;
    const target = this.#targetFor(file), targetMode = this.options.destination?.mode;
    if (file.matched) this.#announce(file);
    this.#destinations.checkDistinct(file.path, target);
    handles.using(file.path, "read", (from) => {
      if (!this.#destinations.mayWrite(target)) return;
      this.#destinations.write(target, "create", (to) => {
        const fromDevice = handles.isDevice(from),
          toDevice = this.#prepareDevice(to, file.mode ?? targetMode);
        const asText = file.mode ? file.mode === "A" : fromDevice || (toDevice && targetMode !== "B");
        handles.transfer(from, to, asText);
        if (targetMode === "A" && !toDevice) handles.writeText(to, END_OF_FILE);
        if (!fromDevice && !toDevice) handles.setStamp(to, handles.stamp(from));
        if (this.options.switches.includes("V")) handles.commit(to);
      }, file.path);
      this.#copied++;
    });
  }

  /** Whether the handle is a device. With /B it is made to pass every byte. */
  #prepareDevice(handle: number, mode: Operand["mode"]): boolean {
    const { handles } = this.shell, isDevice = handles.isDevice(handle);
    if (isDevice && mode === "B") handles.makeRaw(handle);
    return isDevice;
  }

  /** Joins files, as text unless /B says otherwise: for one pattern, a /B anywhere does. If the first is the destination, it is added to. */
  #join(files: SourceFile[]): void {
    const { shell, options: { destination, joined, switches } } = this, { handles, directories } = shell;
    const isText = ({ mode }: Operand) => mode ? mode === "A" : joined || !switches.includes("B");
    const [first] = files;
    const isAlone = !destination && directories.isFile(first.path) && files.length === 1;
    const target = isAlone ? first.path : this.#targetFor(first);
    const targetIsText = isText(destination ?? files.at(-1)!);
    const appends = this.#destinations.isSameFile(first.path, target);
    const rest = files.slice(appends ? 1 : 0).filter((file) => this.#isUsable(file, target));
    if (!appends && (rest.length === 0 || !this.#destinations.mayWrite(target))) return;
    if (appends) this.#announce(first);

    this.#destinations.write(target, appends ? "update" : "create", (to) => {
      const toDevice = this.#prepareDevice(to, targetIsText ? "A" : "B");
      // COPY FILE+,, only brings the time up to date.
      if (appends && rest.length === 0) return handles.setStamp(to, currentStamp(shell));
      if (appends && isText(first)) handles.cutAtEndOfText(to);
      else if (appends) handles.seek(to, 0, Seek.END);
      for (const file of rest) {
        this.#announce(file);
        handles.using(file.path, "read", (from) => handles.transfer(from, to, isText(file)));
      }
      if (targetIsText && !toDevice) handles.writeText(to, END_OF_FILE);
      if (switches.includes("V")) handles.commit(to);
    });
    this.#copied++;
  }

  #isUsable({ path, matched }: SourceFile, target: string): boolean {
    const { shell } = this;
    if (this.#destinations.isSameFile(path, target)) {
      // A pattern may well match the last result. A file that was named would be lost.
      if (matched) return false;
      throw new CommandError(`Content of destination would be lost before copy - ${target}`);
    }
    const handle = shell.handles.tryOpen(path, "read");
    if (handle === undefined) shell.report(shell.dos.failure(path));
    else shell.handles.close(handle);
    return handle !== undefined;
  }
}

function currentStamp({ dos }: Shell): number {
  const { cx: year, dh: month, dl: day } = dos.query(Dos.GET_DATE);
  const { ch: hour, cl: minute, dh: second } = dos.query(Dos.GET_TIME);
  return packStamp({ year, month, day }, hour, minute, second);
}

export const copy: Command = (shell, tail) =>
  new Copy(shell, parseCopyOptions(shell.environment.get("COPYCMD") ?? "", tail)).run();

import { Attribute } from "../../dos/structures.ts";
import { Dos } from "../call_numbers.ts";
import { Country } from "../country.ts";
import { displayName, type Entry } from "../directories.ts";
import { CommandError } from "../errors.ts";
import { Destinations } from "../file_copy.ts";
import { hasWildcards, joinPath, splitPath, templateFor } from "../paths.ts";
import { asStored, matching, newName, shownPath } from "../patterns.ts";
import type { Shell } from "../shell.ts";
import { parseArguments } from "../syntax.ts";
import { packStamp } from "../stamps.ts";
import type { ExternalCommand } from "./external_command.ts";
import { subdirectories } from "./walk.ts";

const Status = { NO_FILES: 1, BREAK: 2, CANNOT_START: 4, WRITE_ERROR: 5 } as const;
/** DOS 6's, then those of Windows 95. */
const SWITCHES = ["A", "E", "M", "P", "S", "V", "W", "Y", "-Y", "C", "H", "I", "K", "Q", "R", "U"];
const FILE_OR_DIRECTORY =
  "specify a file name\r\nor directory name on the target\r\n(F = file, D = directory)?";
const UNLISTED = Attribute.HIDDEN | Attribute.SYSTEM;

/** One XCOPY command. */
class Xcopy {
  found = 0;
  copied = 0;
  readonly #destinations: Destinations;
  #pattern = "";
  #template = "";
  #announced = false;

  /** `since` is the oldest stamp that is copied, or "target" for any that is newer than the destination's. */
  constructor(readonly shell: Shell, readonly switches: Set<string>, readonly since: number | "target") {
    this.#destinations = new Destinations(shell, switches);
  }

  run(source: string, destination: string): void {
    const { shell, switches } = this, { directories } = shell;
    const isWhole = !hasWildcards(source) && directories.isDirectory(source);
    const [from, pattern] = splitPath(isWhole ? joinPath(source, "*.*") : source);
    for (const path of [from, destination]) directories.current(directories.driveOf(path));
    if (!directories.isDirectory(from)) throw new CommandError(`Invalid path - ${source}`);
    const isDirectory = this.#isDirectory(destination, hasWildcards(pattern));
    const [to, template] = splitPath(
      isDirectory ? joinPath(asStored(directories, destination), "*.*") : destination,
    );
    [this.#pattern, this.#template] = [pattern, templateFor(pattern, template)];
    if (switches.has("S") && shell.machine.service("hostDrives").holds(from, this.#nearestDirectory(to))) {
      throw new CommandError(`Cannot perform a cyclic copy - ${destination}`);
    }
    if (switches.has("W")) shell.ask("Press any key to begin copying file(s)");
    this.#copyDirectory(from, to);
    if (this.found === 0 && !switches.has("E")) shell.writeError(`File not found - ${source}\r\n`);
  }

  #isDirectory(path: string, sourceIsMany: boolean): boolean {
    const { shell } = this, { directories } = shell;
    if (hasWildcards(path) || directories.isFile(path)) return false;
    if (/[\\/]$/.test(path) || directories.isDirectory(asStored(directories, path))) return true;
    if (sourceIsMany && this.switches.has("I")) return true;
    const answer = shell.ask(`Does ${shownPath(splitPath(path)[1])} ${FILE_OR_DIRECTORY}`, "FD");
    if (answer !== undefined) return answer === "D";
    throw new CommandError(`Not copied, for want of an answer (end a directory's name with \\) - ${path}`);
  }

  /** The directory itself if it exists, or else the one in which it will be made. */
  #nearestDirectory(path: string): string {
    const parent = splitPath(path.replace(/[\\/]$/, ""))[0];
    return parent === path || this.shell.directories.isDirectory(path)
      ? path
      : this.#nearestDirectory(parent);
  }

  #makeDirectory(path: string): void {
    const { dos, directories } = this.shell, bare = path.replace(/[\\/]$/, "");
    if (bare === "" || directories.isDirectory(path)) return;
    if (splitPath(bare)[1] !== "") this.#makeDirectory(splitPath(bare)[0]);
    // Another command of a parallel build may have made it meanwhile.
    if (dos.call(Dos.MAKE_DIRECTORY, { dx: dos.path(bare) })) return;
    const cause = dos.failure(bare).message;
    if (!directories.isDirectory(path)) throw new CommandError(`Unable to create directory: ${cause}`);
  }

  /** Without /C the first failure ends the command. */
  #attempt(action: () => void): void {
    if (this.switches.has("C")) this.shell.reporting(action);
    else action();
  }

  #copyDirectory(from: string, to: string): void {
    const { shell, switches } = this, attributes = switches.has("H") ? UNLISTED : 0;
    if (switches.has("E")) this.#makeDirectory(to);
    for (const entry of matching(shell.directories, joinPath(from, this.#pattern), attributes)) {
      this.found++;
      this.#attempt(() => this.#copyFile(from, entry, to));
    }
    for (
      const { name, longName, path } of switches.has("S")
        ? subdirectories(shell, from, attributes, "with links")
        : []
    ) {
      this.#attempt(() => {
        const drives = shell.machine.service("hostDrives");
        if (
          drives.isLink(path) && [from, this.#nearestDirectory(to)].some((inner) => drives.holds(path, inner))
        ) {
          throw new CommandError(`Cannot perform a cyclic copy - ${path}`);
        }
        const target = joinPath(to, name), isNew = !shell.directories.isDirectory(target);
        this.#copyDirectory(path, target);
        if (isNew) this.#destinations.keepCapitals(target, longName);
      });
    }
  }

  #isWanted({ attributes, stamp }: Entry, old: Entry | undefined): boolean {
    const { switches, since } = this;
    if ((switches.has("A") || switches.has("M")) && !(attributes & Attribute.ARCHIVE)) return false;
    if (switches.has("U") && !old) return false;
    return since === "target" ? !old || stamp > old.stamp : stamp >= since;
  }

  #copyFile(from: string, entry: Entry, to: string): void {
    const { shell, switches } = this, { directories } = shell, name = displayName(entry);
    const source = joinPath(from, entry.shortName),
      target = joinPath(to, newName(this.#template, entry));
    const [old] = directories.list(target, UNLISTED, 1), shown = shownPath(joinPath(from, name));
    if (!this.#isWanted(entry, old)) return;
    if (switches.has("P")) {
      const answer = shell.ask(`${shown} (Y/N)?`, "YN");
      if (answer === undefined) throw new CommandError(`Not copied, for want of an answer - ${shown}`);
      if (answer === "N") return;
    } else if (!switches.has("Q")) {
      shell.print(this.#announced ? shown : `Reading source file(s)...\r\n${shown}`);
      this.#announced = true;
    }
    this.#destinations.checkDistinct(source, target);
    if (!this.#destinations.mayWrite(target)) return;
    this.#makeDirectory(to);
    if (switches.has("R") && old?.attributes & Attribute.READ_ONLY) directories.setAttributes(target, 0);
    this.#destinations.copy(source, target, switches.has("V"));
    if (!old) this.#destinations.keepCapitals(target, entry.longName);
    const kept = entry.attributes & (UNLISTED | (switches.has("K") ? Attribute.READ_ONLY : 0));
    if (kept !== 0) directories.setAttributes(target, kept | Attribute.ARCHIVE);
    if (switches.has("M")) directories.setAttributes(source, entry.attributes & ~Attribute.ARCHIVE);
    this.copied++;
  }
}

/** A date's slashes would be taken for switches, so /D is taken out first. */
function takeDate(shell: Shell, tail: string): [since: number | "target", rest: string] {
  const found = /\/d(?::([\d/.-]*\d|[^ \t/]*))?(?=$|[ \t/])/i.exec(tail);
  if (!found) return [0, tail];
  const rest = tail.replace(found[0], " "), date = new Country(shell.dos).parseDate(found[1] ?? "");
  if (found[1] !== undefined && !date) throw new CommandError(`Invalid date - ${found[1]}`);
  return [date ? packStamp(date) : "target", rest];
}

function run(shell: Shell, tail: string): number | void {
  let xcopy: Xcopy | undefined;
  shell.reporting(() => {
    const [since, rest] = takeDate(shell, tail),
      { names, switches } = parseArguments(rest, 0, Infinity, SWITCHES);
    if (names.length < 1 || names.length > 2) throw new CommandError("Invalid number of parameters");
    if (switches.has("E")) switches.add("S");
    (xcopy = new Xcopy(shell, switches, since)).run(asStored(shell.directories, names[0]), names[1] ?? "");
  });
  shell.print(`${String(xcopy?.copied ?? 0).padStart(9)} File(s) copied`);
  if (shell.lostWrites > 0) return Status.WRITE_ERROR;
  if (shell.failure === 0 && xcopy?.found === 0 && !xcopy.switches.has("E")) return Status.NO_FILES;
}

export const xcopy: ExternalCommand = {
  help: [
    "Copies files and directories.",
    "source [destination] [/S] [/E] [/A | /M] [/D[:date]] [/P] [/V] [/W] [/Y | /-Y]",
    "/S  With subdirectories.           /E  With empty ones too.",
    "/A  Files with the archive bit.    /M  The same, and clear it.",
    "/D  Files of that date or later; with no date, those newer than their copy.",
    "/P  Ask about each file.           /W  Wait for a key first.",
    "/V  Commit each copy to the disk.  /Y  Overwrite without asking; /-Y asks.",
    "/H  Hidden and system files too.   /I  A new destination is a directory.",
    "/K  Keep the read-only bit.        /R  Overwrite read-only files.",
    "/C  Go on after an error.          /Q  Show no names.",
    "/U  Only files that the destination has.",
  ],
  run,
  failureStatus: Status.CANNOT_START,
  breakStatus: Status.BREAK,
};

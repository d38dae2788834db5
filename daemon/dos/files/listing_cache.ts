import type { CodePage } from "../../console/codepage.ts";
import { closeDescriptor } from "../../host/descriptors.ts";
import { DirectoryWatch } from "../../host/directory_watch.ts";
import { type FileStatus, isOnDisk, readDirectory } from "../../host/files.ts";
import { Listing } from "./listing.ts";

interface Scan {
  readonly listing: Listing;
  /** The directory's change time, for which the listing is right. */
  changed: number;
  /** False while a further change could fall into the same tick of the file system's clock. */
  settled: boolean;
  /** The DOS call during which it was read, and for which it is good in any case. */
  readonly call: number;
}

const MAX_DIRECTORIES = 512;
const MAX_NAMES = 400_000;
/**
 * A command that has read so many names again watches the directories that change from then on. To begin
 * sooner would slow short commands, since the kernel takes milliseconds to end a watch.
 */
const REREAD_BEFORE_WATCH = 2000;
/** What opening and reading an empty directory costs, in names. */
const READING_COST = 20;

/** Outlives requests; an entry is used only after a check against the directory's change time. */
const scans = new Map<string, Scan>();
let calls = 0;

/** The root of a FAT file system has no times at all. */
function isSettled(changed: number, now: number): boolean {
  return changed > 0 && now - changed > (changed % 10 === 0 ? 2100 : 20);
}

function remember(key: string, scan: Scan): void {
  const isKnown = scans.delete(key);
  if (isKnown) return void scans.set(key, scan);
  let names = 0;
  for (const other of scans.values()) names += other.listing.names.size;
  for (const [oldKey, old] of scans) {
    if (scans.size < MAX_DIRECTORIES && names <= MAX_NAMES) break;
    names -= old.listing.names.size;
    scans.delete(oldKey);
  }
  scans.set(key, scan);
}

/** One request's way to directory listings that are never stale and seldom read twice. */
export class ListingCache {
  #watch?: DirectoryWatch;
  #watched?: Map<string, { scan: Scan; version: number }>;
  #namesReread = 0;
  #call = ++calls;

  constructor(readonly page: CodePage) {}

  get call(): number {
    return this.#call;
  }

  /** A program has named another path, and may have changed a directory since the last. */
  nextCall(): void {
    this.#call = ++calls;
  }

  /** The listing, if it is known without reading the directory. */
  known(status: FileStatus): Listing | undefined {
    const key = this.#keyOf(status), scan = scans.get(key);
    if (this.#watched?.has(key)) return this.#follow(key, status);
    return scan?.changed === status.changed && (scan.settled || scan.call === this.#call)
      ? scan.listing
      : undefined;
  }

  /** `status` is the directory's, taken just now; `open` opens it. The result may be a negative errno. */
  get(status: FileStatus, open: () => number, rereads: boolean): Listing | number {
    const current = rereads ? undefined : this.known(status);
    if (current) return current;
    const key = this.#keyOf(status), known = scans.get(key);
    this.#watched?.delete(key);
    const fd = open();
    if (fd < 0) return fd;
    const watching = known !== undefined && this.#namesReread >= REREAD_BEFORE_WATCH &&
      this.#startWatch(key, fd);
    if (known) this.#namesReread += known.listing.names.size + READING_COST;
    const settled = !watching && isSettled(status.changed, Date.now());
    const names = readDirectory(fd);
    closeDescriptor(fd);
    if (typeof names === "number") return names;
    known?.listing.update(names);
    const listing = known?.listing ?? new Listing(names, this.page, isOnDisk(status));
    const scan = { listing, changed: status.changed, settled, call: this.#call };
    remember(key, scan);
    if (watching) this.#watched!.set(key, { scan, version: listing.version });
    return scan.listing;
  }

  close(): void {
    this.#watch?.close();
  }

  #keyOf({ device, inode }: FileStatus): string {
    return `${device}:${inode}:${this.page.number}`;
  }

  #startWatch(key: string, fd: number): boolean {
    const watched = this.#watched ??= new Map();
    return (this.#watch ??= new DirectoryWatch()).add(fd, {
      added: (name) => watched.get(key)?.scan.listing.add(name),
      removed: (name) => watched.get(key)?.scan.listing.remove(name),
      lost: () => watched.delete(key),
    });
  }

  #follow(key: string, status: FileStatus): Listing | undefined {
    if (!this.#watched?.has(key)) return undefined;
    this.#watch!.deliver();
    const entry = this.#watched.get(key);
    if (!entry) return undefined;
    const { scan } = entry;
    // A change that brought no event was made by another machine.
    if (scan.changed !== status.changed && entry.version === scan.listing.version) {
      this.#watched.delete(key);
      return undefined;
    }
    scan.changed = status.changed;
    entry.version = scan.listing.version;
    return scan.listing;
  }
}

/** File system calls. Each returns its result or a negative errno. */
import { fileCall } from "./file_faults.ts";
import { bindEveryday, checked, CLOSE_ON_EXEC, Errno, NON_BLOCKING } from "./libc.ts";
import { cString, decodeHost, lendCString } from "./text.ts";
import { warden } from "./warden.ts";

const libc = bindEveryday({
  openat: { parameters: ["i32", "buffer", "i32", "u32"], result: "i32" },
  openat2: { name: "syscall", parameters: ["i64", "i64", "buffer", "buffer", "usize"], result: "i32" },
  statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32" },
  pread: { parameters: ["i32", "buffer", "usize", "i64"], result: "i32" },
  pwrite: { parameters: ["i32", "buffer", "usize", "i64"], result: "i32" },
  lseek: { parameters: ["i32", "i64", "i32"], result: "i64" },
  ftruncate: { parameters: ["i32", "i64"], result: "i32" },
  fdatasync: { parameters: ["i32"], result: "i32" },
  fchmod: { parameters: ["i32", "u32"], result: "i32" },
  futimens: { parameters: ["i32", "buffer"], result: "i32" },
  fstatvfs: { parameters: ["i32", "buffer"], result: "i32" },
  symlinkat: { parameters: ["buffer", "i32", "buffer"], result: "i32" },
  mkdirat: { parameters: ["i32", "buffer", "u32"], result: "i32" },
  unlinkat: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  renameat2: { parameters: ["i32", "buffer", "i32", "buffer", "u32"], result: "i32" },
  getdents64: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  getxattr: { parameters: ["buffer", "buffer", "buffer", "usize"], result: "i32" },
  fgetxattr: { parameters: ["i32", "buffer", "buffer", "usize"], result: "i32" },
  fsetxattr: { parameters: ["i32", "buffer", "buffer", "usize", "i32"], result: "i32" },
  fremovexattr: { parameters: ["i32", "buffer"], result: "i32" },
  readlinkat: { parameters: ["i32", "buffer", "buffer", "usize"], result: "i32" },
  memfd_create: { parameters: ["buffer", "u32"], result: "i32" },
});

type Bytes = Uint8Array<ArrayBuffer>;

/** The directory descriptor to give with an absolute path. */
export const ABSOLUTE = -100;

export const Open = {
  READ: 0,
  WRITE: 1,
  READ_WRITE: 2,
  CREATE: 0o100,
  EXCLUSIVE: 0o200,
  NO_TERMINAL: 0o400,
  TRUNCATE: 0o1000,
  APPEND: 0o2000,
  NON_BLOCKING,
  DIRECTORY: Deno.build.arch === "aarch64" ? 0o40000 : 0o200000,
  NO_FOLLOW: Deno.build.arch === "aarch64" ? 0o100000 : 0o400000,
  PATH: 0o10000000,
} as const;

const SYS_OPENAT2 = 437n;
const RESOLVE_NO_MAGICLINKS = 2, RESOLVE_BENEATH = 8;
const AT_SYMLINK_NOFOLLOW = 0x100, AT_REMOVEDIR = 0x200;
export const AT_EMPTY_PATH = 0x1000;
const MFD_CLOEXEC = 1;
const FileType = { MASK: 0o170000, FILE: 0o100000, DIRECTORY: 0o40000, LINK: 0o120000 } as const;
const STATX_BASIC_AND_BIRTH = 0xfff;
const RENAME_NOREPLACE = 1;
const MINOR_NUMBERS = 2 ** 20;
const PATH_MAX = 4096;
const UTIME_OMIT = (1n << 30n) - 2n;

const words = new Uint32Array(64);
const longs = new BigInt64Array(words.buffer);
let entryBuffer: Bytes | undefined;

export interface FileStatus {
  readonly kind: "file" | "directory" | "other";
  /** The name is a symbolic link. Only the calls that say so tell. */
  readonly isLink?: boolean;
  /** The permission bits. */
  readonly mode: number;
  readonly owner: number;
  readonly group: number;
  readonly size: number;
  readonly device: number;
  readonly inode: number;
  /** Milliseconds since 1970, with fractions. */
  readonly modified: number;
  readonly changed: number;
  readonly accessed: number;
  readonly created: number;
}

function timeAt(index: number): number {
  return ((words[index + 1] | 0) * 2 ** 32 + words[index]) * 1000 + words[index + 2] / 1e6;
}

function statx(directory: number, path: string, flags: number): FileStatus | number {
  const result = fileCall(
    path || directory,
    () => libc.statx(directory, lendCString(path), flags, STATX_BASIC_AND_BIRTH, words),
  );
  if (result < 0) return result;
  const type = words[7] & FileType.MASK;
  return {
    kind: type === FileType.FILE ? "file" : type === FileType.DIRECTORY ? "directory" : "other",
    isLink: type === FileType.LINK,
    mode: words[7] & 0o7777,
    owner: words[5],
    group: words[6],
    inode: words[8] + (words[9] % 2 ** 21) * 2 ** 32,
    size: words[10] + words[11] * 2 ** 32,
    device: words[34] * MINOR_NUMBERS + words[35],
    accessed: timeAt(16),
    created: timeAt(words[0] & 0x800 ? 20 : 28),
    changed: timeAt(24),
    modified: timeAt(28),
  };
}

/** Follows symbolic links. */
export function statusAt(directory: number, path: string): FileStatus | number {
  return statx(directory, path, 0);
}

/** Describes a symbolic link itself. */
export function linkStatusAt(directory: number, path: string): FileStatus | number {
  return statx(directory, path, AT_SYMLINK_NOFOLLOW);
}

/** On a block device: not in /proc, on a network or automounted, where the major number is 0. */
export function isOnDisk({ device }: FileStatus): boolean {
  return device >= MINOR_NUMBERS;
}

export function isSameFile(a: FileStatus, b: FileStatus): boolean {
  return a.inode === b.inode && a.device === b.device;
}

/** A text that is different whenever the file has changed; undefined if there is no file. */
export function fileStamp(path: string): string | undefined {
  const status = statusAt(ABSOLUTE, path);
  return typeof status === "number" ? undefined : `${status.inode} ${status.size} ${status.changed}`;
}

export function statusOf(fd: number): FileStatus | number {
  return statx(fd, "", AT_EMPTY_PATH);
}

export function openAt(directory: number, path: string, flags: number, mode = 0): number {
  const fd = fileCall(path, () => libc.openat(directory, lendCString(path), flags | CLOSE_ON_EXEC, mode));
  // Outside its drives a confined process gets just the files that its request has named.
  return fd === -Errno.EACCES && warden && directory === ABSOLUTE ? warden.open(path, flags) : fd;
}

/** As `openAt`, but the kernel fails with EXDEV any way out of `directory`. */
export function openBeneath(directory: number, path: string, flags: number, mode = 0): number {
  words.fill(0, 0, 6);
  words[0] = flags | CLOSE_ON_EXEC;
  words[2] = flags & Open.CREATE ? mode : 0;
  words[4] = RESOLVE_BENEATH | RESOLVE_NO_MAGICLINKS;
  for (let attempt = 0;; attempt++) {
    const fd = fileCall(
      path,
      () => libc.openat2(SYS_OPENAT2, BigInt(directory), lendCString(path), words, 24n),
    );
    // EAGAIN: a rename elsewhere kept the kernel from proving that ".." stayed inside.
    if (fd !== -Errno.EAGAIN || attempt === 16) return fd;
  }
}

/** The text of a symbolic link. */
export function readLinkAt(directory: number, path: string): string | number {
  const buffer = new Uint8Array(PATH_MAX);
  const length = fileCall(
    path,
    () => libc.readlinkat(directory, lendCString(path), buffer, BigInt(buffer.length)),
  );
  return length < 0 ? length : decodeHost(buffer.subarray(0, length));
}

/** Where an open file is now, with no symbolic link in the path. */
export function pathOf(fd: number): string | number {
  return readLinkAt(ABSOLUTE, `/proc/self/fd/${fd}`);
}

/** A file that exists only in memory. */
export function createMemoryFile(name: string): number {
  return checked(libc.memfd_create(lendCString(name), MFD_CLOEXEC));
}

export function readFileAt(fd: number, into: Uint8Array, position: number): number {
  return fileCall(fd, () => libc.pread(fd, into as Bytes, BigInt(into.length), BigInt(position)));
}

/** The count is short only if an error followed. */
export function writeFileAt(fd: number, data: Uint8Array, position: number): number {
  for (let done = 0;;) {
    const rest = (done === 0 ? data : data.subarray(done)) as Bytes;
    const count = checked(libc.pwrite(fd, rest, BigInt(rest.length), BigInt(position + done)));
    if (count === -Errno.EINTR) continue;
    if (count <= 0) return done || count;
    if ((done += count) === data.length) return done;
  }
}

export function seekFile(fd: number, offset: number, whence: number): number {
  return checked(libc.lseek(fd, BigInt(offset), whence));
}

export function resizeFile(fd: number, size: number): number {
  return fileCall(fd, () => libc.ftruncate(fd, BigInt(size)));
}

export function syncFile(fd: number): number {
  return fileCall(fd, () => libc.fdatasync(fd));
}

export function setFileMode(fd: number, mode: number): number {
  return fileCall(fd, () => libc.fchmod(fd, mode));
}

/** Milliseconds since 1970; a time that is left out stays. */
export function setFileTimes(fd: number, times: { accessed?: number; modified?: number }): number {
  [times.accessed, times.modified].forEach((time, index) => {
    const seconds = Math.floor((time ?? 0) / 1000);
    longs[index * 2] = BigInt(seconds);
    longs[index * 2 + 1] = time === undefined
      ? UTIME_OMIT
      : BigInt(Math.floor((time - seconds * 1000) * 1e6));
  });
  return fileCall(fd, () => libc.futimens(fd, longs));
}

/** Bytes on the file system that holds `fd`. */
export function diskSpace(fd: number): { total: number; free: number } | number {
  const result = fileCall(fd, () => libc.fstatvfs(fd, longs));
  return result < 0 ? result : { total: Number(longs[1] * longs[2]), free: Number(longs[1] * longs[4]) };
}

export function makeDirectoryAt(directory: number, path: string, mode: number): number {
  return fileCall(path, () => libc.mkdirat(directory, lendCString(path), mode));
}

export function makeLinkAt(directory: number, path: string, text: string): number {
  return fileCall(path, () => libc.symlinkat(cString(text), directory, lendCString(path)));
}

export function removeAt(directory: number, path: string, kind: "file" | "directory"): number {
  return fileCall(
    path,
    () => libc.unlinkat(directory, lendCString(path), kind === "directory" ? AT_REMOVEDIR : 0),
  );
}

/** Never replaces a file, where the file system can promise that. */
export function renameAt(fromDirectory: number, from: string, toDirectory: number, to: string): number {
  const rename = (flags: number) =>
    fileCall(from, () => libc.renameat2(fromDirectory, cString(from), toDirectory, cString(to), flags));
  const result = rename(RENAME_NOREPLACE);
  return result === -Errno.EINVAL ? rename(0) : result;
}

/** The names in an open directory, without "." and "..". */
export function readDirectory(fd: number): string[] | number {
  const buffer = entryBuffer ??= new Uint8Array(32768);
  const names: string[] = [];
  for (;;) {
    const length = fileCall(fd, () => libc.getdents64(fd, buffer, BigInt(buffer.length)));
    if (length <= 0) return length < 0 ? length : names;
    // Packed together, all the names are decoded in one call.
    let packed = 0;
    for (let at = 0; at < length;) {
      const next = at + buffer[at + 16] + buffer[at + 17] * 256;
      for (let from = at + 19; buffer[from] !== 0; from++) buffer[packed++] = buffer[from];
      buffer[packed++] = 0x2f;
      at = next;
    }
    for (const name of decodeHost(buffer.subarray(0, packed - 1)).split("/")) {
      if (name !== "." && name !== "..") names.push(name);
    }
  }
}

/** The start of a short extended attribute of an open file or an absolute path. */
export function readExtendedAttribute(file: number | string, name: Bytes): string | undefined {
  const length = fileCall(
    file,
    () =>
      typeof file === "number"
        ? libc.fgetxattr(file, name, words, 256n)
        : libc.getxattr(lendCString(file), name, words, 256n),
  );
  return length < 0 ? undefined : String.fromCharCode(...new Uint8Array(words.buffer, 0, length));
}

/** No value removes it. */
export function writeExtendedAttribute(fd: number, name: Bytes, value?: string): number {
  if (value === undefined) return fileCall(fd, () => libc.fremovexattr(fd, name));
  return fileCall(fd, () => libc.fsetxattr(fd, name, lendCString(value), BigInt(value.length), 0));
}

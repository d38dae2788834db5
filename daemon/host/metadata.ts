/** What a file has besides its contents and times: mode, owners, ACLs and other extended attributes. */
import { fileCall } from "./file_faults.ts";
import { type FileStatus, setFileMode, statusOf } from "./files.ts";
import { bindEveryday } from "./libc.ts";
import { unshareUmask } from "./processes.ts";
import { cString, decodeHost } from "./text.ts";

const libc = bindEveryday({
  fchown: { parameters: ["i32", "i32", "i32"], result: "i32" },
  flistxattr: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  fgetxattr: { parameters: ["i32", "buffer", "buffer", "usize"], result: "i32" },
  getxattr: { parameters: ["buffer", "buffer", "buffer", "usize"], result: "i32" },
  fsetxattr: { parameters: ["i32", "buffer", "buffer", "usize", "i32"], result: "i32" },
  fremovexattr: { parameters: ["i32", "buffer"], result: "i32" },
});

const ACCESS_ACL = "system.posix_acl_access", DEFAULT_ACL = "system.posix_acl_default";
/** These vouch for the contents, and must not pass to others. */
const OF_CONTENTS = /^security\.(capability|ima|evm)$/;
const UNCHANGED = -1;

export interface Metadata {
  readonly mode: number;
  readonly owner: number;
  readonly group: number;
  readonly attributes: ReadonlyMap<string, Uint8Array<ArrayBuffer>>;
}

/** Asks for a size, and then for that many bytes. */
function sized(fd: number, get: (into: Uint8Array<ArrayBuffer> | null, size: bigint) => number) {
  const size = fileCall(fd, () => get(null, 0n));
  if (size <= 0) return size < 0 ? undefined : new Uint8Array();
  const bytes = new Uint8Array(size), length = fileCall(fd, () => get(bytes, BigInt(size)));
  return length < 0 ? undefined : bytes.subarray(0, length);
}

/** `fd` may be an errno, for a file that cannot be read: only what `status` tells is known then. */
export function readMetadata(fd: number, { mode, owner, group }: FileStatus): Metadata {
  const attributes = new Map<string, Uint8Array<ArrayBuffer>>();
  const list = fd < 0 ? undefined : sized(fd, (into, size) => libc.flistxattr(fd, into, size));
  for (const name of list ? decodeHost(list).split("\0").slice(0, -1) : []) {
    const value = sized(fd, (into, size) => libc.fgetxattr(fd, cString(name), into, size));
    if (value && !OF_CONTENTS.test(name)) attributes.set(name, value);
  }
  return { mode, owner, group, attributes };
}

/** Sets as much as the user may and the file system can hold, as `cp -p` does. */
export function applyMetadata(fd: number, { mode, owner, group, attributes }: Metadata): void {
  const status = statusOf(fd);
  if (typeof status === "number") return;
  if (status.group !== group) fileCall(fd, () => libc.fchown(fd, UNCHANGED, group));
  if (status.owner !== owner) fileCall(fd, () => libc.fchown(fd, owner, UNCHANGED));
  // What was inherited from the directory gives way.
  for (const acl of [ACCESS_ACL, DEFAULT_ACL]) {
    if (!attributes.has(acl)) {
      fileCall(fd, () => libc.fremovexattr(fd, cString(acl)));
    }
  }
  for (const [name, value] of attributes) {
    fileCall(fd, () => libc.fsetxattr(fd, cString(name), value, BigInt(value.length), 0));
  }
  setFileMode(fd, mode);
}

let hasOwnUmask: boolean | undefined;

/**
 * Whether the kernel gives new files in a directory the caller's mode by itself. It does under a default ACL,
 * and where this thread may have a umask of its own, which some seccomp profiles forbid.
 */
export function kernelSetsModes(directory: string): boolean {
  return (hasOwnUmask ??= unshareUmask()) ||
    libc.getxattr(cString(directory), cString(DEFAULT_ACL), null, 0n) > 0;
}

/** Rules on files, as landlock(7) describes them. */
import { closeDescriptor } from "../descriptors.ts";
import { ABSOLUTE, Open, openAt, statusOf } from "../files.ts";
import { systemCall } from "./system_calls.ts";

/** The first version of Landlock that knows each of these. Version 1 forbids every move between directories. */
export const Since = { MOVES: 2, TRUNCATION: 3, TCP: 4, DEVICE_IOCTL: 5, SCOPES: 6 } as const;

const Right = {
  WRITE_FILE: 1 << 1,
  READ_FILE: 1 << 2,
  READ_DIRECTORY: 1 << 3,
  REMOVE_DIRECTORY: 1 << 4,
  REMOVE_FILE: 1 << 5,
  MAKE_DIRECTORY: 1 << 7,
  MAKE_FILE: 1 << 8,
  MAKE_LINK: 1 << 12,
  MOVE: 1 << 13,
  TRUNCATE: 1 << 14,
  DEVICE_IOCTL: 1 << 15,
} as const;
const READING = Right.READ_FILE | Right.READ_DIRECTORY;
/** To rename a symbolic link counts as making one. */
const WRITING = Right.WRITE_FILE | Right.TRUNCATE | Right.MOVE | Right.REMOVE_DIRECTORY | Right.REMOVE_FILE |
  Right.MAKE_DIRECTORY | Right.MAKE_FILE | Right.MAKE_LINK;
const FOR_FILES = Right.READ_FILE | Right.WRITE_FILE | Right.TRUNCATE;
const TCP_BIND_AND_CONNECT = 3, SCOPE_SOCKETS_AND_SIGNALS = 3;
const CREATE_RULESET_VERSION = 1, RULE_PATH_BENEATH = 1;

/** A file, or a directory with all that is beneath it. */
export interface PathRule {
  readonly path: string;
  readonly writable: boolean;
}

/** Below 1 where the kernel has no Landlock. */
export function landlockVersion(): number {
  return systemCall("landlock_create_ruleset", 0, 0, CREATE_RULESET_VERSION);
}

/** Every right up to the newest that the kernel knows. What is not among them cannot be refused. */
function knownRights(version: number): number {
  if (version >= Since.DEVICE_IOCTL) return 2 * Right.DEVICE_IOCTL - 1;
  return 2 * (version >= Since.TRUNCATION ? Right.TRUNCATE : Right.MOVE) - 1;
}

/** What cannot be opened stays out of reach, and the request reports it as it would outside a sandbox. */
function addRule(ruleset: number, { path, writable }: PathRule, known: number): void {
  const fd = openAt(ABSOLUTE, path, Open.PATH);
  if (fd < 0) return;
  const status = statusOf(fd), isDirectory = typeof status !== "number" && status.kind === "directory";
  const rights = (writable ? READING | WRITING : READING) & (isDirectory ? known : known & FOR_FILES);
  systemCall("landlock_add_rule", ruleset, RULE_PATH_BENEATH, Int32Array.of(rights, 0, fd));
  closeDescriptor(fd);
}

/** A descriptor for rules that allow these paths and no other, nor TCP; or a negative errno. */
export function createRuleset(rules: readonly PathRule[]): number {
  const version = landlockVersion(), known = knownRights(version);
  const handled = BigUint64Array.of(
    BigInt(known),
    BigInt(version >= Since.TCP ? TCP_BIND_AND_CONNECT : 0),
    BigInt(version >= Since.SCOPES ? SCOPE_SOCKETS_AND_SIGNALS : 0),
  );
  const ruleset = systemCall("landlock_create_ruleset", handled, handled.byteLength);
  if (ruleset >= 0) { for (const rule of rules) addRule(ruleset, rule, known); }
  return ruleset;
}

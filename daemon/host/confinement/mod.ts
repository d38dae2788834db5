/** Has the kernel confine this process, for good. */
import { addressOf, describeErrno } from "../libc.ts";
import { CAPABILITY_VERSION_3 } from "../view.ts";
import { onEveryThread } from "./every_thread.ts";
import { landlockVersion, Since } from "./landlock.ts";
import { filterSystemCalls, hasSeccomp } from "./seccomp.ts";
import { systemCall } from "./system_calls.ts";

const PR_SET_NO_NEW_PRIVS = 38;
/** CAP_DAC_OVERRIDE, CAP_DAC_READ_SEARCH and CAP_FOWNER: root can still use the files on its drives. */
const KEPT_CAPABILITIES = 0b1110;

/** Off V8's heap, since other threads read them by address. */
const capabilityHeader = new Uint32Array(new ArrayBuffer(8)).fill(CAPABILITY_VERSION_3, 0, 1);
/** Effective, permitted and inheritable: the low halves, then the high ones. */
const capabilities = new Uint32Array(new ArrayBuffer(24));

/** Why this kernel cannot confine a process, if it cannot. */
export function confinementObstacle(): string | undefined {
  const version = landlockVersion();
  if (version < 1) return "this kernel has no Landlock, or it is switched off";
  if (version < Since.MOVES) return "this kernel's Landlock is older than that of Linux 5.19";
  return hasSeccomp() ? undefined : "this kernel has no seccomp filters";
}

function dropCapabilities(): number {
  const error = systemCall("capget", capabilityHeader, capabilities);
  if (error || capabilities.every((word) => word === 0)) return error;
  const [effective, permitted] = capabilities;
  capabilities.fill(0).set([effective & KEPT_CAPABILITIES, permitted & KEPT_CAPABILITIES]);
  return onEveryThread("capset", addressOf(capabilityHeader), addressOf(capabilities));
}

/** `ruleset` is from `createRuleset`. After an error the process is half confined, and must end. */
export function confine(ruleset: number): void {
  const steps = {
    no_new_privs: () => systemCall("prctl", PR_SET_NO_NEW_PRIVS, 1),
    seccomp: filterSystemCalls,
    capabilities: dropCapabilities,
    Landlock: () => onEveryThread("landlock_restrict_self", ruleset, 0),
  };
  for (const [name, step] of Object.entries(steps)) {
    const error = step();
    if (error) throw new Error(`cannot be confined: ${name}: ${describeErrno(error)}`);
  }
}

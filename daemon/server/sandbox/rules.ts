/** What the kernel lets a sandboxed request touch. */
import type { PathRule } from "../../host/confinement/landlock.ts";
import { identityOf } from "../../host/view.ts";
import { makePrintDirectories } from "../../printing/job_directory.ts";
import type { Caller } from "../../request/caller.ts";
import type { Options } from "../../request/options.ts";
import { ROOT } from "../build.ts";

/** The outermost one, where npm has installed dosd among other packages. */
const PACKAGES = /^.*?\/node_modules(?=\/)/.exec(ROOT)?.[0];

/** What dosd itself reads only when a program needs it. */
export const OWN_RULES: readonly PathRule[] = [
  `${ROOT}/roms`,
  `${ROOT}/package.json`,
  PACKAGES ?? `${ROOT}/node_modules`,
  "/usr/share/zoneinfo",
  "/etc/localtime",
].map((path) => ({ path, writable: false }));

function timeZoneRules(caller: Caller): PathRule[] {
  return [caller.env("TZDIR"), caller.env("TZ")?.replace(/^:/, "")]
    .flatMap((path) => path?.startsWith("/") ? [{ path, writable: false }] : []);
}

export function rulesOf(caller: Caller, options: Options): PathRule[] {
  const drives = options.drives.map(({ directory, readOnly }) => ({ path: directory, writable: !readOnly }));
  if (!options.drives.some(({ letter }) => letter === "C")) drives.push({ path: caller.cwd, writable: true });
  const printed = makePrintDirectories(options).map((path) => ({ path, writable: true }));
  return [...drives, ...printed, ...timeZoneRules(caller)];
}

/** Equal only for rules that allow the same. A rule stays with its directory, not with the name. */
export function keyOf(rules: readonly PathRule[]): string {
  return rules.map(({ path, writable }) => `${identityOf(path)} ${writable}`).join();
}

import { ROOT } from "../daemon/server/build.ts";
import { readText } from "./files.ts";

/** Where under its prefix an installation keeps its copy of dosd. */
export const LIBRARY = "lib/dosd";
export const MANIFEST = "installed.json";

/** What `dosd install` made besides the library, as absolute paths. */
export interface Manifest {
  prefix: string;
  files: string[];
  folders: string[];
}

export function manifestOf(root: string): Manifest | undefined {
  const text = readText(`${root}/${MANIFEST}`);
  return text === undefined ? undefined : JSON.parse(text);
}

/** The quickest `dos` of this checkout or installation that every user can run. */
export function dosExecutable(): string {
  const manifest = manifestOf(ROOT);
  return manifest ? `${manifest.prefix}/bin/dos` : `${ROOT}/shim/dos`;
}

/** Calls functions of runtime.sh, with `$root` set. */
export function callRuntime(
  root: string,
  script: string,
  ...args: string[]
): { success: boolean; output: string } {
  const { success, stdout } = new Deno.Command("/bin/sh", {
    args: ["-c", `root=$0; . "$root/launcher/runtime.sh" && ${script}`, root, ...args],
    stdin: "null",
  }).outputSync();
  return { success, output: new TextDecoder().decode(stdout).trimEnd() };
}

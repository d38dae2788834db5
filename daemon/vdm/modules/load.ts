/** Imports the modules that the user has named. That is over before the guest runs. */
import { failure, type RequestEnd } from "../../request/outcome.ts";
import type { Options } from "../../request/options.ts";
import type { Vdd } from "../../vdd/vdd.ts";
import { currentBundle, importBundled, needsBundling } from "./bundling.ts";
import { requireSynchronous } from "./synchronous.ts";
import { attachedAlways, attachedOnDemand, unloadable } from "./wrappers.ts";

const MODULE_FILE = /(?<!\.d|[._]test)\.m?[jt]s$/;

/** The runtime remembers a failed import by its URL too, so each failure moves on to another. */
const attempts = new Map<string, number>();

function idOf(path: string): string {
  return path.replace(/^.*\/|\.[^./]*$/g, "").toLowerCase();
}

function describe(error: unknown): string {
  if (error instanceof Deno.errors.NotFound) return "no such file";
  const [firstLine] = String(error instanceof Error ? error.message : error).split("\n");
  const coloursAndVersion = /\p{Cc}\[\d*m|\?version=[\d-]*/gu;
  return firstLine.replace(coloursAndVersion, "");
}

async function importVdd(path: string): Promise<Vdd> {
  try {
    const { mtime, ctime, size, ino, isFile } = Deno.statSync(path);
    if (!isFile) throw new Error("it is not a file");
    const version = [mtime?.getTime(), ctime?.getTime(), size, ino, attempts.get(path) ?? 0].join("-");
    const url = `file://${path.split("/").map(encodeURIComponent).join("/")}?version=${version}`;
    const exports = currentBundle(path) ??
      await import(url).catch((error) => needsBundling(error) ? importBundled(path) : Promise.reject(error));
    const vdd = exports.default;
    if (typeof vdd?.name !== "string" || typeof vdd.attach !== "function") {
      throw new Error("its default export must be an object with a name and an attach function");
    }
    requireSynchronous({ ...vdd.routines, attach: vdd.attach });
    return vdd;
  } catch (error) {
    attempts.set(path, (attempts.get(path) ?? 0) + 1);
    throw Object.assign(failure(`cannot load the VDD ${path}: ${describe(error)}`), { cause: error });
  }
}

function modulesIn(directory: string): string[] {
  try {
    const names = [...Deno.readDirSync(directory)].map(({ name }) => name);
    return names.filter((name) => MODULE_FILE.test(name) && name[0] !== ".").sort().map((name) =>
      `${directory}/${name}`
    );
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    throw failure(`cannot read the VDD directory ${directory}: ${describe(error)}`);
  }
}

/** A file that has changed is loaded anew. Of two modules with one file name, the first counts. */
export async function loadVddModules(
  options: Pick<Options, "vddFiles" | "vddDirectories" | "sandbox">,
): Promise<Vdd[]> {
  const vdds: Vdd[] = [], ids = new Set<string>();
  for (const path of new Set(options.vddFiles)) {
    vdds.push(attachedAlways(idOf(path), await importVdd(path)));
    ids.add(idOf(path));
  }
  // A sandboxed guest gets only the modules that were named one by one.
  if (options.sandbox) return vdds;
  for (const path of options.vddDirectories.flatMap(modulesIn)) {
    const id = idOf(path);
    if (ids.has(id)) continue;
    ids.add(id);
    // A broken module in a directory must not stop the programs that never ask for it.
    const load = importVdd(path).then((vdd) => attachedOnDemand(id, vdd));
    vdds.push(await load.catch((error: RequestEnd) => unloadable(id, error.message)));
  }
  return vdds;
}

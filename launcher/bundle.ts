/**
 * Joins the sources of each thread into one JavaScript file, in the folder that the argument names.
 * Deno loads that several times faster than hundreds of modules, and in a fraction of the memory.
 */
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { ROOT } from "../daemon/server/build.ts";
import { folderOf } from "./files.ts";

const ENTRIES = [
  "daemon/server/main",
  "daemon/server/worker",
  "daemon/server/lone_worker",
  "daemon/server/sandbox/sandbox_main",
  "launcher/client",
  "launcher/foreground",
];
const RUNTIME = "daemon/cpu/runtime";

/** A module still finds files from the place of its source, and a thread's entry among the bundles. */
function relocate(source: string, path: string): string {
  return source
    .replace(/import\.meta\.resolve\("[^"]*\/(\w+)\.ts"\)/g, 'import.meta.resolve("./$1.js")')
    .replaceAll("import.meta.url", () => JSON.stringify(pathToFileURL(path).href))
    .replaceAll("import.meta.dirname", () => JSON.stringify(folderOf(path)));
}

const esbuild: typeof import("esbuild") = createRequire(import.meta.url)("esbuild");
const folder = Deno.args[0];

function save(path: string, contents: Uint8Array): void {
  Deno.writeFileSync(`${path}.new`, contents);
  Deno.renameSync(`${path}.new`, path);
}

/** `replacements` has new sources for some modules, by path. */
async function bundle(entries: string[], replacements: Record<string, string> = {}) {
  const { outputFiles } = await esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: entries.map((entry) => `${entry}.ts`),
    entryNames: "[name]",
    outdir: folder,
    write: false,
    bundle: true,
    format: "esm",
    platform: "node",
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    logLevel: "silent",
    // A trace through a bundle tells little, and Deno takes up to a millisecond over each.
    banner: { js: "Error.stackTraceLimit = 0;" },
    plugins: [{
      name: "relocate",
      setup: (build) =>
        build.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
          contents: replacements[path] ?? relocate(Deno.readTextFileSync(path), path),
          loader: "ts",
        })),
    }],
  });
  return outputFiles;
}

/** The CPU's WebAssembly is the same for every thread, so it is generated here, once. */
async function prebuiltRuntime(): Promise<string> {
  const [generator] = await bundle([RUNTIME]);
  const url = URL.createObjectURL(new Blob([generator.text], { type: "text/javascript" }));
  const { buildRuntime }: typeof import("../daemon/cpu/runtime.ts") = await import(url);
  save(`${folder}/runtime.wasm`, buildRuntime());
  return `export const buildRuntime = () => Deno.readFileSync(new URL("runtime.wasm", import.meta.url));`;
}

const bundles = await bundle(ENTRIES, { [`${ROOT}/${RUNTIME}.ts`]: await prebuiltRuntime() });
for (const { path, contents } of bundles) save(path, contents);
Deno.exit(0);

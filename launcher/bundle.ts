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
  "launcher/client",
  "launcher/foreground",
];

/** A module still finds files from the place of its source, and a thread's entry among the bundles. */
function relocate(source: string, path: string): string {
  return source
    .replace(/import\.meta\.resolve\("[^"]*\/(\w+)\.ts"\)/g, 'import.meta.resolve("./$1.js")')
    .replaceAll("import.meta.url", () => JSON.stringify(pathToFileURL(path).href))
    .replaceAll("import.meta.dirname", () => JSON.stringify(folderOf(path)));
}

const esbuild: typeof import("esbuild") = createRequire(import.meta.url)("esbuild");
const { outputFiles } = await esbuild.build({
  absWorkingDir: ROOT,
  entryPoints: ENTRIES.map((entry) => `${entry}.ts`),
  entryNames: "[name]",
  outdir: Deno.args[0],
  write: false,
  bundle: true,
  format: "esm",
  platform: "node",
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  logLevel: "silent",
  plugins: [{
    name: "relocate",
    setup: (build) =>
      build.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
        contents: relocate(Deno.readTextFileSync(path), path),
        loader: "ts",
      })),
  }],
});
for (const { path, contents } of outputFiles) {
  Deno.writeFileSync(`${path}.new`, contents);
  Deno.renameSync(`${path}.new`, path);
}
Deno.exit(0);

/** Loads a module that imports npm packages, which the daemon's Deno does not resolve, through esbuild. */
import { fileStamp } from "../../host/files.ts";

interface Bundled {
  readonly exports: { default?: unknown };
  /** Of each file that went into it. */
  readonly stamps: ReadonlyMap<string, string | undefined>;
}

/** Deno's ways of saying that it cannot import a package, or TypeScript from inside one. */
const UNRESOLVED = /not a dependency|not prefixed with|Stripping types is currently unsupported/;
const bundles = new Map<string, Bundled>();
const { pathToFileURL } = process.getBuiltinModule("node:url");

export function needsBundling(error: unknown): boolean {
  return error instanceof Error && UNRESOLVED.test(error.message);
}

/** Undefined unless it was bundled before, and none of its files has changed since. */
export function currentBundle(path: string): Bundled["exports"] | undefined {
  const bundle = bundles.get(path);
  return bundle && [...bundle.stamps].every(([file, stamp]) => fileStamp(file) === stamp)
    ? bundle.exports
    : undefined;
}

/** Each file still finds its neighbours. */
function keepingLocation(path: string): import("esbuild").OnLoadResult {
  const contents = Deno.readTextFileSync(path)
    .replace(/import\.meta\.(url|dirname|filename)\b/g, (_, name) =>
      JSON.stringify(
        name === "url" ? pathToFileURL(path).href : name === "filename" ? path : path.replace(/\/[^/]*$/, ""),
      ));
  return { contents, loader: "default" };
}

export async function importBundled(path: string): Promise<Bundled["exports"]> {
  const require = process.getBuiltinModule("node:module").createRequire(import.meta.url);
  const esbuild: typeof import("esbuild") = require("esbuild");
  const { outputFiles: [{ text }], metafile } = await esbuild.build({
    absWorkingDir: "/",
    entryPoints: [path],
    // The helpers must be those of the daemon that runs the module, whichever version its author installed.
    alias: { dosd: `${import.meta.dirname}/../../../mod.ts` },
    external: ["npm:*", "jsr:*"],
    bundle: true,
    write: false,
    metafile: true,
    format: "esm",
    platform: "node",
    sourcemap: "inline",
    sourceRoot: "file:///",
    sourcesContent: false,
    logLevel: "silent",
    banner: {
      js: `const require = process.getBuiltinModule("node:module").createRequire(${JSON.stringify(path)});`,
    },
    plugins: [{
      name: "locations",
      setup: (build) => build.onLoad({ filter: /\.m?[jt]s$/ }, ({ path }) => keepingLocation(path)),
    }],
  }).catch(({ errors: [first] = [], message }: import("esbuild").BuildFailure) => {
    throw new Error(
      first?.location ? `/${first.location.file}:${first.location.line}: ${first.text}` : message,
    );
  }).finally(() => esbuild.stop());
  const stamps = new Map(Object.keys(metafile.inputs).map((file) => [`/${file}`, fileStamp(`/${file}`)]));
  const url = URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
  const exports = await import(url).finally(() => URL.revokeObjectURL(url));
  bundles.set(path, { exports, stamps });
  return exports;
}

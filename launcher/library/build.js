/**
 * `npm run library` makes dist/, or the folder that an argument names: the library as JavaScript with type
 * declarations, since neither Node nor Deno takes TypeScript from inside node_modules. dist/ is committed, as
 * the ROMs are: a `prepare` script would break `npm install -g` of a git URL.
 */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import esbuild from "esbuild";
import ts from "typescript";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const DIST = resolve(process.argv[2] ?? `${ROOT}launcher/library/dist`);
const ENTRIES = { deno: `${ROOT}mod.ts`, node: `${ROOT}launcher/library/node.ts` };

const IMPORTED = /"(\.[^"]*)\.ts"/g;

/** In a package, `dos` is always the script. */
const INSTALLATION = `import { fileURLToPath } from "node:url";
export const dosExecutable = () => fileURLToPath(new URL("../../../shim/dos", import.meta.url));`;

function writeCode() {
  return esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: ENTRIES,
    outdir: DIST,
    bundle: true,
    splitting: true,
    chunkNames: "shared",
    format: "esm",
    platform: "node",
    target: "node18",
    plugins: [{
      // What the library does not use of the CPU's files stays out, and so cannot make dist/ stale.
      name: "no side effects",
      setup: (build) =>
        build.onResolve(
          { filter: /^\./ },
          ({ path, resolveDir }) => ({ path: join(resolveDir, path), sideEffects: false }),
        ),
    }, {
      name: "installation",
      setup: (build) =>
        build.onLoad({ filter: /launcher\/installation\.ts$/ }, () => ({ contents: INSTALLATION })),
    }],
  });
}

function writeTypes() {
  const program = ts.createProgram(Object.values(ENTRIES), {
    rootDir: ROOT,
    outDir: `${DIST}/types`,
    declaration: true,
    emitDeclarationOnly: true,
    // Deno checks the source, and knows its own globals.
    noCheck: true,
    types: [],
    strict: true,
    allowImportingTsExtensions: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
  });
  const declarations = new Map();
  const { diagnostics } = program.emit(undefined, (path, text) => declarations.set(path, text));
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
  const reached = new Set(Object.values(ENTRIES).map((entry) => entry.replace(ROOT, `${DIST}/types/`)));
  for (const source of reached) {
    const path = source.replace(/ts$/, "d.ts"), text = declarations.get(path);
    for (const [, imported] of text.matchAll(IMPORTED)) reached.add(join(dirname(path), `${imported}.ts`));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text.replace(IMPORTED, '"$1.js"'));
  }
}

rmSync(DIST, { recursive: true, force: true });
await writeCode();
writeTypes();

/**
 * Makes dist/: one JavaScript file for Node and one for Deno, and their type declarations. Neither runtime
 * takes TypeScript from inside node_modules. This file is JavaScript because npm runs it with Node.
 */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import esbuild from "esbuild";
import ts from "typescript";

const ROOT = fileURLToPath(new URL("../../", import.meta.url)), DIST = `${ROOT}dist`;
const ENTRIES = { deno: `${ROOT}mod.ts`, node: `${ROOT}launcher/library/node.ts` };

/** In a package, `dos` is always the script beside dist/. */
const INSTALLATION = `import { fileURLToPath } from "node:url";
export const dosExecutable = () => fileURLToPath(new URL("../shim/dos", import.meta.url));`;

function writeCode() {
  return esbuild.build({
    absWorkingDir: ROOT,
    entryPoints: ENTRIES,
    outdir: DIST,
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node18",
    plugins: [{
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
  const { diagnostics } = program.emit(undefined, (path, text) => {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text.replace(/("\.[^"]*)\.ts"/g, '$1.js"'));
  });
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
}

rmSync(DIST, { recursive: true, force: true });
await writeCode();
writeTypes();

/** `dosd install` and `uninstall`. An installation is a whole copy, which needs neither the checkout nor Node. */
import { USER_ID } from "../daemon/host/processes.ts";
import { failure } from "../daemon/request/outcome.ts";
import { ROOT, VERSION } from "../daemon/server/build.ts";
import packageJson from "../package.json" with { type: "json" };
import { registeredInterpreter, unregister } from "./binfmt.ts";
import { completions } from "./completions.ts";
import { folderOf, linkStatus, namesIn, readText, removeIfPresent, removeTree, status } from "./files.ts";
import { callRuntime, LIBRARY, MANIFEST, type Manifest, manifestOf } from "./installation.ts";
import { stop } from "./manage.ts";
import { manPage } from "./man_pages.ts";
import { systemdUnits } from "./systemd.ts";

/** Resolves links as far as the path exists, since Deno knows its modules by their real paths. */
function realPath(path: string): string {
  if (status(path)) return Deno.realPathSync(path);
  const name = path.slice(path.lastIndexOf("/") + 1);
  const parent = realPath(folderOf(path));
  return name === ".."
    ? folderOf(parent)
    : name === "" || name === "."
    ? parent
    : `${parent}/${name}`.replace("//", "/");
}

function choosePrefix(given: string | undefined): string {
  const home = Deno.env.get("HOME");
  const chosen = given?.replace(/^~(?=\/|$)/, () => home ?? "~") ?? manifestOf(ROOT)?.prefix ??
    (USER_ID === 0 ? "/usr/local" : home && `${home}/.local`);
  if (!chosen) throw failure("HOME is not set; give a --prefix");
  return realPath(chosen.startsWith("/") ? chosen : `${Deno.cwd()}/${chosen}`).replace(/^\/$/, "");
}

/** Returns the folders that it had to make, outermost first. */
function makeFolders(path: string): string[] {
  if (status(path)) return [];
  const made = makeFolders(folderOf(path));
  Deno.mkdirSync(path);
  return [...made, path];
}

function copyTree(from: string, to: string): void {
  const info = status(from);
  if (info?.isDirectory) {
    makeFolders(to);
    for (const name of namesIn(from)) copyTree(`${from}/${name}`, `${to}/${name}`);
  } else if (info) {
    Deno.writeFileSync(to, Deno.readFileSync(from), { mode: info.mode! & 0o100 ? 0o755 : 0o644 });
  }
}

/** Undefined for a package that npm left out, being for another platform. */
function findPackage(name: string, from: string): string | undefined {
  if (status(`${from}/node_modules/${name}`)) return `${from}/node_modules/${name}`;
  return from === "/" ? undefined : findPackage(name, folderOf(from));
}

function copyPackages(dependencies: object, from: string, library: string): void {
  for (const name of Object.keys(dependencies).filter((name) => name !== "deno")) {
    const source = findPackage(name, from);
    if (!source) continue;
    copyTree(source, `${library}/node_modules/${name}`);
    const manifest = JSON.parse(readText(`${source}/package.json`)!);
    copyPackages({ ...manifest.dependencies, ...manifest.optionalDependencies }, source, library);
  }
}

function copyLibrary(library: string): void {
  makeFolders(library);
  for (const name of [...packageJson.files, "package.json", "README.md"]) {
    copyTree(`${ROOT}/${name}`, `${library}/${name}`);
  }
  copyPackages(packageJson.dependencies, ROOT, library);
  const deno = `${library}/node_modules/@deno/linux-${
    Deno.build.arch === "x86_64" ? "x64" : "arm64"
  }-glibc/deno`;
  makeFolders(folderOf(deno));
  try {
    Deno.linkSync(Deno.execPath(), deno);
  } catch {
    Deno.copyFileSync(Deno.execPath(), deno);
  }
}

function sharedFiles(prefix: string): Record<string, string> {
  const { socket, service } = systemdUnits(`${prefix}/bin/dosd`);
  return {
    "share/man/man1/dos.1": manPage("dos"),
    "share/man/man1/dosd.1": manPage("dosd"),
    "share/bash-completion/completions/dos": completions("bash"),
    "share/bash-completion/completions/dosd": completions("bash"),
    "share/zsh/site-functions/_dos": `#compdef dos dosd\n${completions("zsh")}\n_dos "$@"`,
    "share/fish/vendor_completions.d/dos.fish": completions("fish"),
    "share/fish/vendor_completions.d/dosd.fish": completions("fish"),
    "share/systemd/user/dosd.socket": socket,
    "share/systemd/user/dosd.service": service,
  };
}

/** Writes a file in one step, so that a running build never finds it missing or half written. */
function replaceFile(path: string, make: (temporary: string) => void): void {
  removeIfPresent(`${path}.new`);
  make(`${path}.new`);
  Deno.renameSync(`${path}.new`, path);
}

function installInto(prefix: string): void {
  const library = `${prefix}/${LIBRARY}`;
  const previous = manifestOf(library);
  const texts = sharedFiles(prefix);
  const files = ["bin/dos", "bin/dosd", ...Object.keys(texts)].map((name) => `${prefix}/${name}`);
  const foreign = [...previous ? [] : [library], ...files].find((path) =>
    linkStatus(path) && !previous?.files.includes(path)
  );
  if (foreign) throw failure(`${foreign} is not from dosd install; remove it, or give another --prefix`);

  const folders = [
    ...previous?.folders ?? [],
    ...[library, ...files].flatMap((path) => makeFolders(folderOf(path))),
  ];
  const staged = `${library}.new`;
  [staged, `${library}.old`].forEach(removeTree);
  copyLibrary(staged);
  Deno.writeTextFileSync(
    `${staged}/${MANIFEST}`,
    JSON.stringify({ prefix, files, folders } satisfies Manifest, null, 2),
  );
  replaceFile(`${prefix}/bin/dos`, (temporary) => {
    if (!callRuntime(ROOT, 'compile_shim "$@"', temporary, library).success) {
      console.error("dosd: no C compiler, so dos starts more slowly; install gcc and run this again");
      Deno.symlinkSync(`../${LIBRARY}/shim/dos`, temporary);
    }
    if (previous) Deno.renameSync(library, `${library}.old`);
    Deno.renameSync(staged, library);
  });
  replaceFile(
    `${prefix}/bin/dosd`,
    (temporary) => Deno.symlinkSync(`../${LIBRARY}/launcher/dosd`, temporary),
  );
  for (const [name, text] of Object.entries(texts)) Deno.writeTextFileSync(`${prefix}/${name}`, `${text}\n`);
  removeTree(`${library}.old`);
}

function explainingRights(prefix: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof Deno.errors.PermissionDenied)) throw error;
    throw failure(`no permission to write in ${prefix}; use sudo, or give another --prefix`);
  }
}

export function install(given: string | undefined): void {
  const prefix = choosePrefix(given);
  explainingRights(prefix, () => installInto(prefix));
  // Fills Deno's cache, so that the first command does not have to.
  callRuntime(`${prefix}/${LIBRARY}`, "warm_cache");
  console.log("%s", `Installed dosd ${VERSION}: ${prefix}/bin/dos and ${prefix}/bin/dosd`);
  if (!Deno.env.get("PATH")?.split(":").includes(`${prefix}/bin`)) {
    console.log("%s", `Add ${prefix}/bin to your PATH.`);
  }
}

export async function uninstall(given: string | undefined): Promise<void> {
  const prefix = choosePrefix(given);
  const library = `${prefix}/${LIBRARY}`;
  const manifest = manifestOf(library);
  if (!manifest) {
    const advice = ROOT.includes("/node_modules/")
      ? "npm uninstall -g dosd removes this one"
      : "give its --prefix";
    throw failure(`dosd install has put nothing in ${prefix}; ${advice}`);
  }
  if (registeredInterpreter() === `${prefix}/bin/dos`) unregister();
  await stop(library);
  const cache = callRuntime(library, 'find_build && echo "$build"');
  explainingRights(prefix, () => {
    for (const path of manifest.files) if (linkStatus(path)) Deno.removeSync(path);
    removeTree(library);
  });
  if (cache.success) removeTree(cache.output);
  manifest.folders.toReversed().forEach(removeIfPresent);
  console.log("%s", `Removed dosd from ${prefix}`);
}

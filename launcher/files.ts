function orUndefined<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function status(path: string): Deno.FileInfo | undefined {
  return orUndefined(() => Deno.statSync(path));
}

export function linkStatus(path: string): Deno.FileInfo | undefined {
  return orUndefined(() => Deno.lstatSync(path));
}

export function readText(path: string): string | undefined {
  return orUndefined(() => Deno.readTextFileSync(path));
}

export function namesIn(folder: string): string[] {
  return orUndefined(() => [...Deno.readDirSync(folder)].map(({ name }) => name).sort()) ?? [];
}

/** Removes a file or an empty folder, if it can. */
export function removeIfPresent(path: string): void {
  orUndefined(() => Deno.removeSync(path));
}

/** The folder that holds an absolute path. */
export function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/")) || "/";
}

export function removeTree(path: string): void {
  if (linkStatus(path)) Deno.removeSync(path, { recursive: true });
}

import { closeDescriptor } from "./descriptors.ts";
import { ABSOLUTE, linkStatusAt, Open, openAt, pathOf } from "./files.ts";

/** The path, with no symbolic link in it, of a descriptor that is then closed. */
export function realPath(fd: number): string | undefined {
  if (fd < 0) return undefined;
  const path = pathOf(fd);
  closeDescriptor(fd);
  return typeof path === "number" ? undefined : path;
}

/** V8's own `split` leaves compiled code, which takes longer than all of this. */
function splitPath(path: string): string[] {
  const names: string[] = [];
  for (let start = 0, end = 0; end <= path.length; end++) {
    if (end < path.length && path[end] !== "/") continue;
    if (end > start) names.push(path.slice(start, end));
    start = end + 1;
  }
  return names;
}

/** The names in a host path, taken from `base` if it is relative, with "." and ".." worked out as Linux does. */
export function hostNames(path: string, base = ""): string[] {
  let names = path.startsWith("/") ? [] : splitPath(base);
  for (const name of splitPath(path)) {
    if (name === "..") {
      const directory = "/" + names.join("/"), status = linkStatusAt(ABSOLUTE, directory);
      const isLink = typeof status !== "number" && status.isLink;
      if (isLink) names = hostNames(realPath(openAt(ABSOLUTE, directory, Open.PATH)) ?? directory);
      names.pop();
    } else if (name !== ".") names.push(name);
  }
  return names;
}

import { closeDescriptor } from "./descriptors.ts";
import { ABSOLUTE, linkStatusAt, Open, openAt, pathOf } from "./files.ts";

/** The path, with no symbolic link in it, of a descriptor that is then closed. */
export function realPath(fd: number): string | undefined {
  if (fd < 0) return undefined;
  const path = pathOf(fd);
  closeDescriptor(fd);
  return typeof path === "number" ? undefined : path;
}

/** The names in a host path, taken from `base` if it is relative, with "." and ".." worked out as Linux does. */
export function hostNames(path: string, base = ""): string[] {
  let names = path.startsWith("/") ? [] : base.split("/").filter((name) => name !== "");
  for (const name of path.split("/")) {
    if (name === "..") {
      const directory = "/" + names.join("/"), status = linkStatusAt(ABSOLUTE, directory);
      const isLink = typeof status !== "number" && status.isLink;
      if (isLink) names = hostNames(realPath(openAt(ABSOLUTE, directory, Open.PATH)) ?? directory);
      names.pop();
    } else if (name !== "" && name !== ".") names.push(name);
  }
  return names;
}

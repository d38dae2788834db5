/** Splits after the last backslash, slash or drive colon. */
export function splitPath(path: string): [directory: string, name: string] {
  const at = Math.max(path.lastIndexOf("\\"), path.lastIndexOf("/"), path.lastIndexOf(":")) + 1;
  return [path.slice(0, at), path.slice(at)];
}

/** The extension comes without its dot, and is undefined where there is none. */
export function splitName(name: string): [base: string, extension: string | undefined] {
  const at = name.lastIndexOf(".");
  return at <= 0 || name === ".." ? [name, undefined] : [name.slice(0, at), name.slice(at + 1)];
}

export function joinPath(directory: string, name: string): string {
  return directory === "" || /[\\/:]$/.test(directory) ? directory + name : `${directory}\\${name}`;
}

export function hasWildcards(path: string): boolean {
  return /[*?]/.test(path);
}

function fillPart(template: string, original: string): string {
  let part = "";
  for (let at = 0; at < template.length; at++) {
    if (template[at] === "*") return part + original.slice(at);
    part += template[at] === "?" ? original.charAt(at) : template[at];
  }
  return part;
}

/** `OLD_NAME_A*` matches files with extensions, being too long for 8.3. `NEW_NAME_A*` then keeps them. */
export function templateFor(pattern: string, template: string): string {
  return [pattern, template].every((name) => /^[^.]*\*$/.test(name)) ? `${template}.*` : template;
}

const NO_DRIVE = 0xff;

/** The number of the drive whose letter starts `text`: 1 for A. */
export function driveNumber(text: string): number {
  return /^[a-z]/i.test(text) ? parseInt(text[0], 36) - 9 : NO_DRIVE;
}

/** The new name that a template such as `*.BAK` gives to a file, in COPY and REN. */
export function fillTemplate(template: string, name: string): string {
  if (!hasWildcards(template)) return template;
  const [base, extension = ""] = splitName(name);
  const [baseTemplate, extensionTemplate = ""] = splitName(template);
  const newExtension = fillPart(extensionTemplate, extension);
  return fillPart(baseTemplate, base) + (newExtension && `.${newExtension}`);
}

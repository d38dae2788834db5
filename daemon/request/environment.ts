/** A host environment as one string with a NUL around each `NAME=value`; it is searched, not parsed. */
export class HostEnvironment {
  constructor(readonly block: string) {}

  get(name: string): string | undefined {
    const at = this.block.indexOf(`\0${name}=`);
    if (at < 0) return undefined;
    const from = at + name.length + 2;
    return this.block.slice(from, this.block.indexOf("\0", from));
  }

  /** The variables whose names start with `prefix`, by the rest of their names. */
  withPrefix(prefix: string): Map<string, string> {
    const variables = new Map<string, string>();
    const start = `\0${prefix}`;
    for (let at = this.block.indexOf(start); at >= 0; at = this.block.indexOf(start, at + 1)) {
      const entry = this.block.slice(at + start.length, Math.max(at, this.block.indexOf("\0", at + 1)));
      const equals = entry.indexOf("=");
      if (equals > 0 && !variables.has(entry.slice(0, equals))) {
        variables.set(entry.slice(0, equals), entry.slice(equals + 1));
      }
    }
    return variables;
  }
}

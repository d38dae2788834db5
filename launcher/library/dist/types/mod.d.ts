/**
 * dosd as a library: run DOS programs from Deno, and write virtual device drivers for them.
 * docs/library.md has examples. Node gets launcher/library/node.ts instead.
 *
 * @module
 */
export { DosCommand } from "./launcher/library/deno_command.js";
export type { DosCommandOptions, DosSettings, Drive } from "./launcher/library/invocation.js";
export * from "./launcher/library/devices.js";

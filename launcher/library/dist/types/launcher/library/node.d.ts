/**
 * dosd as a library for Node: what mod.ts is for Deno.
 *
 * @module
 */
export { type CommandOutput, type CommandStatus, DosCommand, type DosProcess } from "./node_command.js";
export type { DosCommandOptions, DosSettings, Drive } from "./invocation.js";
export * from "./devices.js";

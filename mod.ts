/**
 * dosd as a library: run DOS programs from Deno, and write virtual device drivers for them.
 * docs/library.md has examples.
 *
 * @module
 */
export { DosCommand, type DosCommandOptions, type DosSettings, type Drive } from "./launcher/dos_command.ts";

export type * from "./daemon/vdd/vdd.ts";
export type * from "./daemon/vdd/services.ts";
export type * from "./daemon/vdd/board/services.ts";
export type * from "./daemon/vdd/board/links.ts";
export type * from "./daemon/vdd/sound/services.ts";
export type * from "./daemon/vdd/input_services.ts";
export type * from "./daemon/vdd/viewer/services.ts";
export type { Memory } from "./daemon/cpu/memory.ts";
export type { AccessSize } from "./daemon/cpu/processor.ts";
export type { Registers } from "./daemon/cpu/registers.ts";
export type { Options } from "./daemon/request/options.ts";
export type { Outcome } from "./daemon/request/outcome.ts";

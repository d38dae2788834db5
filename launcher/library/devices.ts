/** What a virtual device driver is written with. docs/vdd-reference.md describes it. */
export type * from "../../daemon/vdd/vdd.ts";
export type * from "../../daemon/vdd/services.ts";
export type * from "../../daemon/vdd/services/board.ts";
export type * from "../../daemon/vdd/services/bios_links.ts";
export type * from "../../daemon/vdd/services/ports.ts";
export type * from "../../daemon/vdd/services/sound.ts";
export type * from "../../daemon/vdd/services/input.ts";
export type * from "../../daemon/vdd/services/viewer.ts";
export type { Memory } from "../../daemon/cpu/memory.ts";
export type { AccessSize } from "../../daemon/cpu/processor.ts";
export type { Registers } from "../../daemon/cpu/registers.ts";
export type { Options } from "../../daemon/request/options.ts";
export type { Outcome } from "../../daemon/request/outcome.ts";

export { fromBcd, toBcd } from "../../daemon/common/bcd.ts";
export { hex } from "../../daemon/common/hex.ts";
export { lazy, portsOf } from "../../daemon/common/lazy.ts";
export { type CallRow, CallTable } from "../../daemon/guest/call_table.ts";
export { type Field, type Struct, struct, type StructType } from "../../daemon/guest/struct.ts";
export { ByteQueue } from "../../daemon/common/byte_queue.ts";
export { farPointer, farToLinear, linear } from "../../daemon/cpu/memory.ts";

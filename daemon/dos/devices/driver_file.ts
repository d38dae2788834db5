import { farPointer } from "../../cpu/memory.ts";
import { DOS_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { struct } from "../../guest/struct.ts";
import { DosError, Errors } from "../errors.ts";
import { Info, OpenFile } from "../files/open_file.ts";
import type { Kernel } from "../kernel.ts";
import { High, highAddress } from "../layout.ts";
import type { SftView } from "../structures.ts";
import { deviceAt } from "./chain.ts";
import { askToRetry } from "./critical_error.ts";

/** The packet that a driver is given; the fields past the status depend on the command. */
export const DriverRequest = struct({
  length: [0x00, "u8"],
  command: [0x02, "u8"],
  status: [0x03, "u16"],
  nextByte: [0x0d, "u8"],
  buffer: [0x0e, "u32"],
  count: [0x12, "u16"],
  residentEnd: [0x0e, "u32"],
  arguments: [0x12, "u32"],
  category: [0x0d, "u8"],
  function: [0x0e, "u8"],
  parameters: [0x13, "u32"],
});
export type RequestView = ReturnType<typeof DriverRequest.at>;

export const DriverCommand = {
  INIT: 0,
  IOCTL_READ: 3,
  READ: 4,
  PEEK: 5,
  FLUSH_INPUT: 7,
  WRITE: 8,
  WRITE_VERIFIED: 9,
  OUTPUT_STATUS: 10,
  IOCTL_WRITE: 12,
  OPEN: 13,
  CLOSE: 14,
  GENERIC_IOCTL: 19,
} as const;
export const DriverStatus = { DONE: 0x100, BUSY: 0x200, ERROR: 0x8000 } as const;

const REQUEST_SIZE = 0x1e;
const HAS_OPEN_CLOSE = 0x800;
const FIRST_DRIVER_ERROR = 19;

/** Calls a driver's strategy and interrupt routines; the result is good until the next call. */
export function callDriver(
  kernel: Kernel,
  pointer: number,
  command: number,
  fields: Partial<RequestView> = {},
): RequestView {
  const { machine, memory, regs } = kernel;
  const request = DriverRequest.at(memory, highAddress(High.DRIVER_REQUEST));
  memory.fill(request.address, REQUEST_SIZE, 0);
  Object.assign(request, { length: REQUEST_SIZE, command }, fields);
  const { strategy, interrupt } = deviceAt(memory, pointer);
  for (const routine of [strategy, interrupt]) {
    machine.preserving(() => {
      [regs.es, regs.bx, regs.ds, regs.si] = [DOS_ROM_SEGMENT, High.DRIVER_REQUEST, pointer >>> 16, pointer];
      machine.callFar(pointer >>> 16, routine);
    });
  }
  return request;
}

/** A character device that guest code implements. */
export class DriverFile extends OpenFile {
  constructor(entry: SftView, private readonly kernel: Kernel) {
    super(entry);
  }

  open(): this {
    this.#notify(DriverCommand.OPEN);
    return this;
  }

  /** In cooked mode DOS moves single bytes, up to the end of a line. */
  read(into: Uint8Array): number {
    if (this.entry.info & Info.RAW) return this.transfer(DriverCommand.READ, into, false);
    for (let count = 0; count < into.length; count++) {
      if (this.transfer(DriverCommand.READ, into.subarray(count, count + 1), false) === 0) return count;
      if (into[count] === 0x1a) return count;
      if (into[count] === 0x0d) return count + 1;
    }
    return into.length;
  }

  write(data: Uint8Array): number {
    return this.transfer(DriverCommand.WRITE, data, true);
  }

  override readKey(): number {
    const byte = new Uint8Array(1);
    return this.transfer(DriverCommand.READ, byte, false) === 1 ? byte[0] : -1;
  }

  override peekKey(): number | undefined {
    const request = this.call(DriverCommand.PEEK);
    return request.status & (DriverStatus.BUSY | DriverStatus.ERROR) ? undefined : request.nextByte;
  }

  override discardInput(): void {
    this.call(DriverCommand.FLUSH_INPUT);
  }

  override close(): void {
    this.#notify(DriverCommand.CLOSE);
  }

  call(command: number, fields?: Partial<RequestView>): RequestView {
    return this.kernel.inDos(() => callDriver(this.kernel, this.entry.driver, command, fields));
  }

  /** The driver works on guest memory in place; the kernel's own bytes go through a cell there. */
  transfer(command: number, data: Uint8Array, writing: boolean): number {
    const { memory } = this.kernel;
    if (data.buffer === memory.bytes.buffer) {
      const address = data.byteOffset - memory.bytes.byteOffset, segment = Math.min(address >> 4, 0xffff);
      return this.#move(command, farPointer(segment, address - segment * 16), data.length, writing);
    }
    for (let count = 0; count < data.length; count++) {
      memory.setU8(highAddress(High.DRIVER_BYTE), data[count]);
      if (this.#move(command, farPointer(DOS_ROM_SEGMENT, High.DRIVER_BYTE), 1, writing) === 0) return count;
      if (!writing) data[count] = memory.u8(highAddress(High.DRIVER_BYTE));
    }
    return data.length;
  }

  #move(command: number, buffer: number, count: number, writing: boolean): number {
    for (;;) {
      const request = this.call(command, { buffer, count });
      if (!(request.status & DriverStatus.ERROR)) return Math.min(request.count, count);
      const code = FIRST_DRIVER_ERROR + (request.status & 0xff);
      const error = new DosError(code, "device error", Errors.generalFailure.details);
      if (!askToRetry(this.kernel, this.entry.driver, error, writing)) return count;
    }
  }

  #notify(command: number): void {
    if (deviceAt(this.kernel.memory, this.entry.driver).attributes & HAS_OPEN_CLOSE) this.call(command);
  }
}

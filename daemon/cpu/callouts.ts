import { decode } from "./decoder.ts";
import { Exception, GUEST, GUEST_SIZE, Mode, State, STORE_MAP, StoreMark } from "./layout.ts";
import { type AccessSize, type Bus, CpuFault } from "./processor.ts";
import { type callouts, PORT_COST } from "./semantics/callouts.ts";
import type { Tiers } from "./tiers.ts";

const TIME_STAMP_KHZ = 1_000_000;
/** A page fault's error code: a write from ring 3 to a page that is present. */
const WRITE_REFUSED = 7;

/** What the imports need of the CPU; the bus changes with each request. */
export interface Wiring {
  readonly bus: Bus;
  readonly tiers: Tiers;
}

/** The functions that generated code imports. */
export function createCallouts(
  buffer: ArrayBuffer,
  cpu: Wiring,
): Record<keyof typeof callouts, WebAssembly.ImportValue> {
  const state = new Int32Array(buffer, 0, State.END >> 2);
  const guest = new Uint8Array(buffer, GUEST, GUEST_SIZE);
  const storeMap = new Uint8Array(buffer, STORE_MAP, GUEST_SIZE);
  // One object serves all faults: capturing a stack trace would cost more than all the rest.
  const fault = new CpuFault(0, 0);
  const raise = (vector: number, errorCode: number): never => {
    fault.vector = vector;
    fault.errorCode = errorCode;
    throw fault;
  };
  const beforeStore = (address: number, length: number): void => {
    for (let at = address; at < address + length && state[State.PROTECTED >> 2]; at++) {
      if (!(storeMap[at] & StoreMark.READ_ONLY)) continue;
      state[State.CR2 >> 2] = at;
      raise(Exception.PAGE, WRITE_REFUSED);
    }
    cpu.tiers.guestWrote(address, length);
  };

  return {
    raise,
    readPort(port: number, size: AccessSize): number {
      state[State.BUDGET >> 2] -= PORT_COST;
      return cpu.bus.readPort(port, size);
    },
    writePort(port: number, size: AccessSize, value: number): void {
      state[State.BUDGET >> 2] -= PORT_COST;
      cpu.bus.writePort(port, size, value >>> 0);
    },
    portString(port: number, size: AccessSize, address: number, length: number, toPort: number): boolean {
      const data = guest.subarray(address, address + length);
      if (toPort) return cpu.bus.writePortString(port, size, data);
      cpu.tiers.hostWrote(address, length);
      return cpu.bus.readPortString(port, size, data);
    },
    readHooked: (address: number, size: AccessSize): number => cpu.bus.readMemory(address, size),
    writeMapped(address: number, size: AccessSize, value: number): void {
      if ((storeMap[address] | storeMap[address + size - 1]) & StoreMark.HOOKED) {
        return cpu.bus.writeMemory(address, size, value >>> 0);
      }
      beforeStore(address, size);
      for (let i = 0; i < size; i++) guest[address + i] = value >> (i * 8);
    },
    copyToHooked: (to: number, from: number, length: number): boolean =>
      cpu.bus.writeMemoryBlock(to, guest.subarray(from, from + length)),
    fillHooked(to: number, value: number, size: number, length: number): boolean {
      const data = size === 1
        ? new Uint8Array(length)
        : size === 2
        ? new Uint16Array(length / 2)
        : new Uint32Array(length / 4);
      return cpu.bus.writeMemoryBlock(to, new Uint8Array(data.fill(value).buffer));
    },
    overwriteCode: beforeStore,
    recallFpu: (): void => cpu.tiers.native!.fpu.recall(),
    isValidInstruction(address: number): boolean {
      const anyLock = state[State.ANY_LOCK >> 2] !== 0;
      state[State.ANY_LOCK >> 2] = 0;
      return decode(guest, address, (state[State.MODE >> 2] & Mode.CODE_32) !== 0, anyLock) !== undefined;
    },
    timeStamp: (): number => performance.now() * TIME_STAMP_KHZ,
  };
}

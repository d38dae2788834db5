import type { Cpu } from "../cpu/cpu.ts";
import { GUEST_SIZE } from "../cpu/layout.ts";
import type { AccessSize, AddressRange, Bus } from "../cpu/processor.ts";
import { failure } from "../request/outcome.ts";
import { hex } from "../common/hex.ts";
import type { Cancel, MemoryHook, PortHook } from "../vdd/vdd.ts";
import { blame } from "./blame.ts";

interface Claim<Hook> extends AddressRange {
  readonly owner: string;
  readonly hook: Hook;
}

function covers({ start, length }: AddressRange, address: number, size: number): boolean {
  return address >= start && address + size <= start + length;
}

/** The claims of devices on one address space. */
class Claims<Hook> {
  list: Claim<Hook>[] = [];
  #recent: Claim<Hook> | undefined;

  constructor(readonly noun: string, readonly size: number, readonly changed?: () => void) {}

  add(claim: Claim<Hook>): Cancel {
    const { start, length, owner } = claim;
    if (
      !Number.isInteger(start) || !Number.isInteger(length) || start < 0 || length < 1 ||
      start + length > this.size
    ) {
      throw failure(`${owner} claims an impossible ${this.noun} range`);
    }
    for (const rival of this.list) {
      if (rival.start >= start + length || start >= rival.start + rival.length) continue;
      throw failure(
        `${rival.owner} and ${owner} both claim ${this.noun} ${hex(Math.max(start, rival.start), 2)}h`,
      );
    }
    this.list.push(claim);
    this.changed?.();
    return () => this.#remove(claim);
  }

  #remove(claim: Claim<Hook>): void {
    this.list = this.list.filter((other) => other !== claim);
    this.#recent = undefined;
    this.changed?.();
  }

  /** The claim that has all of the bytes. */
  find(address: number, size: number): Claim<Hook> | undefined {
    if (this.#recent && covers(this.#recent, address, size)) return this.#recent;
    for (const claim of this.list) if (covers(claim, address, size)) return this.#recent = claim;
  }
}

/** Takes the CPU's port and memory accesses to the devices that have claimed them. */
export class DeviceBus implements Bus {
  readonly ports: Claims<PortHook> = new Claims("port", 0x10000);
  readonly ranges: Claims<MemoryHook> = new Claims(
    "address",
    GUEST_SIZE,
    () => {
      const { list } = this.ranges;
      this.cpu.setHookedMemory([...list], list.length === 1 && !this.trace ? list[0].hook.direct : undefined);
    },
  );
  portAccesses = 0;

  constructor(readonly cpu: Cpu, readonly trace: ((line: string) => void) | undefined) {}

  readPort(port: number, size: AccessSize): number {
    this.portAccesses++;
    const value = this.#readPort(port, size);
    this.trace?.(`in ${hex(port, 4)} = ${hex(value >>> 0, size * 2)}${this.#ownerOf(port)}`);
    return value;
  }

  writePort(port: number, size: AccessSize, value: number): void {
    this.portAccesses++;
    this.trace?.(`out ${hex(port, 4)}, ${hex(value, size * 2)}${this.#ownerOf(port)}`);
    this.#writePort(port, size, value);
  }

  #ownerOf(port: number): string {
    return ` (${this.ports.find(port, 1)?.owner ?? "no device"})`;
  }

  #readPort(port: number, size: AccessSize): number {
    const claim = this.ports.find(port, 1), hook = claim?.hook;
    try {
      if (size === 1) return (hook?.readByte?.(port) ?? 0xff) & 0xff;
      if (size === 2 && hook?.readWord) return hook.readWord(port) & 0xffff;
      if (size === 4 && hook?.readDword) return hook.readDword(port);
    } catch (error) {
      throw blame(claim!.owner, error);
    }
    const half = size === 2 ? 1 : 2;
    return this.#readPort(port, half) | (this.#readPort(port + half, half) << (half * 8));
  }

  #writePort(port: number, size: AccessSize, value: number): void {
    const claim = this.ports.find(port, 1), hook = claim?.hook;
    try {
      if (size === 1) return hook?.writeByte?.(port, value & 0xff);
      if (size === 2 && hook?.writeWord) return hook.writeWord(port, value & 0xffff);
      if (size === 4 && hook?.writeDword) return hook.writeDword(port, value);
    } catch (error) {
      throw blame(claim!.owner, error);
    }
    const half = size === 2 ? 1 : 2;
    this.#writePort(port, half, value);
    this.#writePort(port + half, half, value >>> (half * 8));
  }

  readPortString(port: number, size: AccessSize, into: Uint8Array): boolean {
    return this.#portString("readString", port, size, into);
  }

  writePortString(port: number, size: AccessSize, data: Uint8Array): boolean {
    return this.#portString("writeString", port, size, data);
  }

  #portString(
    method: "readString" | "writeString",
    port: number,
    size: AccessSize,
    data: Uint8Array,
  ): boolean {
    const claim = this.ports.find(port, 1);
    if (!claim?.hook[method]) return false;
    this.trace?.(
      `${method === "readString" ? "ins" : "outs"} ${hex(port, 4)}, ${data.length} bytes (${claim.owner})`,
    );
    try {
      claim.hook[method](port, size, data);
    } catch (error) {
      throw blame(claim.owner, error);
    }
    return true;
  }

  readMemory(address: number, size: AccessSize): number {
    const claim = this.ranges.find(address, size);
    if (!claim) {
      if (size === 1) return this.cpu.memory.u8(address);
      const half = size === 2 ? 1 : 2;
      return this.readMemory(address, half) | (this.readMemory(address + half, half) << (half * 8));
    }
    try {
      return claim.hook.read(address, size) & (-1 >>> (32 - size * 8));
    } catch (error) {
      throw blame(claim.owner, error);
    }
  }

  writeMemory(address: number, size: AccessSize, value: number): void {
    const claim = this.ranges.find(address, size);
    if (!claim) {
      if (size === 1) return this.cpu.memory.setU8(address, value);
      const half = size === 2 ? 1 : 2;
      this.writeMemory(address, half, value);
      return this.writeMemory(address + half, half, value >>> (half * 8));
    }
    try {
      claim.hook.write(address, size, size === 4 ? value : value & ((1 << (size * 8)) - 1));
    } catch (error) {
      throw blame(claim.owner, error);
    }
  }

  writeMemoryBlock(address: number, data: Uint8Array): boolean {
    const claim = this.ranges.find(address, data.length);
    if (!claim?.hook.writeBlock) return false;
    try {
      claim.hook.writeBlock(address, data);
    } catch (error) {
      throw blame(claim.owner, error);
    }
    return true;
  }
}

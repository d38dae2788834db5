import { Flag, GUEST_SIZE } from "../cpu/layout.ts";
import type { Machine } from "../machine/machine.ts";
import { LINEAR_FRAME_BUFFER } from "../guest/memory_map.ts";
import type { Cancel } from "../vdd/vdd.ts";
import { nextInstruction } from "./context.ts";
import { DpmiError, Failure } from "./errors.ts";

export const Watch = { EXECUTE: 0, WRITE: 1, ACCESS: 2 } as const;

const DEBUG_REGISTERS = 4;
const VIDEO_WINDOW = 0xa0000, VIDEO_WINDOW_END = 0xc0000;

export interface Watchpoint {
  readonly clientId: number;
  readonly address: number;
  readonly size: number;
  readonly type: number;
  triggered: boolean;
}

/**
 * The debug registers of functions 0B00h to 0B03h. While one is in use, protected-mode code runs with the
 * trap flag set behind the client's back, so that a hit is reported at its own instruction.
 */
export class Watchpoints {
  /** By handle. */
  readonly points = new Map<number, Watchpoint>();
  #hooks: Cancel[] = [];
  #dataHit = false;
  /** The step under way: the client's own trap flag, and the instruction. */
  #step: { traced: boolean; address: number; name?: string } | undefined;
  /** An instruction that has had its exception, and may now run once. */
  #resumeAt: number | undefined;

  constructor(readonly machine: Machine) {}

  add(point: Watchpoint): number {
    const { address, size, type } = point;
    if (type > Watch.ACCESS || ![1, 2, 4].includes(size)) throw new DpmiError(Failure.BAD_VALUE);
    const inDevice = address >= LINEAR_FRAME_BUFFER ||
      (address >= VIDEO_WINDOW && address < VIDEO_WINDOW_END);
    if (address % size !== 0 || inDevice) throw new DpmiError(Failure.BAD_ADDRESS);
    let handle = 0;
    while (this.points.has(handle)) handle++;
    if (handle === DEBUG_REGISTERS) throw new DpmiError(Failure.NO_HANDLE);
    this.points.set(handle, point);
    this.#hookData();
    return handle;
  }

  remove(handle: number): void {
    this.points.delete(handle);
    this.#hookData();
  }

  /** Hooks whole aligned dwords, since claims may not overlap. */
  #hookData(): void {
    for (const cancel of this.#hooks) cancel();
    const { memory } = this.machine;
    const data = [...this.points.values()].filter(({ type }) => type !== Watch.EXECUTE);
    this.#hooks = [...new Set(data.map(({ address }) => address & ~3))].map((start) =>
      this.machine.hookMemory(start, 4, {
        read: (address, size) => {
          this.#note(address, size, Watch.ACCESS);
          return size === 1 ? memory.u8(address) : size === 2 ? memory.u16(address) : memory.u32(address);
        },
        write: (address, size, value) => {
          this.#note(address, size, Watch.WRITE);
          memory.write(address, Array.from({ length: size }, (_, byte) => value >>> (8 * byte)));
        },
      })
    );
  }

  #note(address: number, size: number, leastType: number): void {
    for (const point of this.points.values()) {
      if (
        point.type < leastType || point.address >= address + size || address >= point.address + point.size
      ) continue;
      point.triggered = true;
      if (this.#step) this.#dataHit = true;
    }
  }

  /**
   * On the way into the server: gives the client its own trap flag back. `stepped` says that a debug
   * exception is the reason; the result is whether the client is to see that exception.
   */
  suspend(stepped = false): boolean {
    const step = this.#step;
    if (!step) return true;
    const { regs, memory, cpu } = this.machine, hit = this.#dataHit;
    this.#step = undefined;
    this.#dataHit = false;
    if (stepped && step.address === this.#resumeAt) this.#resumeAt = undefined;
    if (step.traced) return true;
    if (!stepped || (step.name !== "popf" && step.name !== "iret")) regs.flags &= ~Flag.TRAP;
    if (stepped && step.name === "pushf") {
      const pushed = regs.linear("ss", cpu.stack32 ? regs.esp : regs.sp);
      if (pushed < GUEST_SIZE - 1) memory.setU16(pushed, memory.u16(pushed) & ~Flag.TRAP);
    }
    return hit;
  }

  /** Whether the next instruction has a watchpoint that is to be reported first. */
  hitsNextInstruction(): boolean {
    const { regs } = this.machine, next = regs.linear("cs", regs.eip);
    if (next === this.#resumeAt) return false;
    const hits = [...this.points.values()].filter(({ type, address }) =>
      type === Watch.EXECUTE && address === next
    );
    for (const point of hits) point.triggered = true;
    if (hits.length > 0) this.#resumeAt = next;
    return hits.length > 0;
  }

  /** On the way out of the server, into protected mode. */
  startStep(): void {
    const { regs } = this.machine;
    this.#step = {
      traced: (regs.flags & Flag.TRAP) !== 0,
      address: regs.linear("cs", regs.eip),
      name: nextInstruction(this.machine.cpu)?.row.name,
    };
    regs.flags |= Flag.TRAP;
  }
}

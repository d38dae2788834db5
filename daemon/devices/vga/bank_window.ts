import { LINEAR_FRAME_BUFFER } from "../../guest/memory_map.ts";
import type { Cancel, MemoryHook, Vdm } from "../../vdd/vdd.ts";

export const BANK_SIZE = 0x1_0000;
export const GRAPHICS_WINDOW = 0xa_0000;

/** At this rate of bank switches, copying takes half of the time, and a hook is the cheaper way. */
const BUSY_SWITCHES = 400;
const PERIOD_MS = 5;

/**
 * The 64 KB window on the frame buffer in a banked VBE mode. It is plain memory, copied at each switch of
 * banks, except while a program switches for every few pixels: then its accesses are hooked.
 */
export class BankWindow {
  /** Added to an address in the window, this gives the one in the frame buffer. */
  #distance: number;
  #switches = 0;
  #inUse = false;
  #unhook?: Cancel;
  #cancelReview?: Cancel;

  constructor(readonly vdm: Vdm, bank: number) {
    this.#distance = LINEAR_FRAME_BUFFER + bank * BANK_SIZE - GRAPHICS_WINDOW;
  }

  select(bank: number): void {
    this.flush();
    this.#inUse = true;
    this.#distance = LINEAR_FRAME_BUFFER + bank * BANK_SIZE - GRAPHICS_WINDOW;
    this.reload();
    if (++this.#switches === BUSY_SWITCHES && !this.#unhook) {
      this.#unhook = this.vdm.hookMemory(GRAPHICS_WINDOW, BANK_SIZE, this.#createHook());
    }
    if (!this.#cancelReview) this.#reviewLater();
  }

  /** The guest address at which a byte of the frame buffer is up to date. */
  locate(offset: number): number {
    const address = LINEAR_FRAME_BUFFER + offset, inWindow = address - this.#distance;
    return !this.#unhook && (inWindow - GRAPHICS_WINDOW) >>> 0 < BANK_SIZE ? inWindow : address;
  }

  /** Some programs use the linear frame buffer without asking for it; an empty window must not cover that. */
  flush(): void {
    this.#inUse ||= !this.#isEmpty();
    if (this.#inUse && !this.#unhook) {
      this.vdm.memory.copy(GRAPHICS_WINDOW + this.#distance, GRAPHICS_WINDOW, BANK_SIZE);
    }
  }

  reload(): void {
    if (!this.#unhook) this.vdm.memory.copy(GRAPHICS_WINDOW, GRAPHICS_WINDOW + this.#distance, BANK_SIZE);
    this.#inUse ||= !this.#isEmpty();
  }

  close(): void {
    this.#cancelReview?.();
    this.#unhook?.();
  }

  #isEmpty(): boolean {
    const { buffer, byteOffset } = this.vdm.memory.view(GRAPHICS_WINDOW, BANK_SIZE);
    return new Int32Array(buffer, byteOffset, BANK_SIZE / 4).every((dword) => dword === 0);
  }

  #reviewLater(): void {
    this.#cancelReview = this.vdm.at(this.vdm.now() + PERIOD_MS, () => {
      const isBusy = this.#switches >= BUSY_SWITCHES, unhook = this.#unhook;
      this.#switches = 0;
      if (isBusy) return this.#reviewLater();
      this.#cancelReview = this.#unhook = undefined;
      unhook?.();
      if (unhook) this.reload();
    });
  }

  #createHook(): MemoryHook {
    const { memory } = this.vdm;
    return {
      read: (address, size) => {
        const at = address + this.#distance;
        return size === 1 ? memory.u8(at) : size === 2 ? memory.u16(at) : memory.u32(at);
      },
      write: (address, size, value) => {
        const at = address + this.#distance;
        if (size === 1) memory.setU8(at, value);
        else if (size === 2) memory.setU16(at, value);
        else memory.setU32(at, value);
      },
      writeBlock: (address, data) => memory.write(address + this.#distance, data),
    };
  }
}

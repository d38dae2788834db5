import { LINEAR_FRAME_BUFFER } from "../../guest/memory_map.ts";
import type { Cancel, Vdm } from "../../vdd/vdd.ts";
import { BANK_SIZE, BankWindow, GRAPHICS_WINDOW } from "./bank_window.ts";
import type { Planes } from "./planar.ts";
import { fontOffset, Graphics, Sequencer, type VgaRegisters } from "./registers.ts";

export const FRAME_BUFFER_SIZE = 0x100_0000;
export const COLOUR_WINDOW = 0xb_8000;
const MONO_WINDOW = 0xb_0000;

/**
 * How the CPU sees the card's memory. Only "planar" needs a hook. In the others the window can be plain
 * guest memory, and holds the truth until `flush` copies it to the planes or the frame buffer.
 */
export interface Mapping {
  readonly kind: "oddEven" | "chained" | "firstPlane" | "planar" | "banked" | "linear";
  readonly address: number;
  readonly bank: number;
}

export function mappingOf({ extension, sequencer, graphics }: VgaRegisters): Mapping {
  if (extension && extension.depth > 4) {
    return { kind: extension.linear ? "linear" : "banked", address: GRAPHICS_WINDOW, bank: extension.bank };
  }
  const select = (graphics[Graphics.MISCELLANEOUS] >> 2) & 3;
  const address = select < 2 ? GRAPHICS_WINDOW : select === 2 ? MONO_WINDOW : COLOUR_WINDOW;
  const memoryMode = sequencer[Sequencer.MEMORY_MODE];
  const isCgaMono = address === COLOUR_WINDOW && sequencer[Sequencer.MAP_MASK] === 1;
  const kind = memoryMode & 8
    ? "chained"
    : !(memoryMode & 4)
    ? "oddEven"
    : isCgaMono
    ? "firstPlane"
    : "planar";
  return { kind, address, bank: extension?.bank ?? 0 };
}

export function sameMapping(a: Mapping, b: Mapping): boolean {
  return a.kind === b.kind && a.address === b.address && a.bank === b.bank;
}

function windowSize({ address }: Mapping): number {
  return address === GRAPHICS_WINDOW ? BANK_SIZE : BANK_SIZE / 2;
}

/** The planes, and the window through which the CPU reaches them or the frame buffer. */
export class VideoMemory {
  #unhook?: Cancel;
  #bankWindow?: BankWindow;

  /** `mapping` is what the guest sees now, and is not planar. */
  constructor(readonly vdm: Vdm, readonly planes: Planes, public mapping: Mapping) {}

  map(mapping: Mapping): void {
    const old = this.mapping;
    if (sameMapping(old, mapping)) return;
    if (this.#bankWindow && mapping.kind === "banked") {
      this.mapping = mapping;
      return this.#bankWindow.select(mapping.bank);
    }
    this.flush();
    this.mapping = mapping;
    // At B800h a new map mask can mean a new mapping, so there the ports take the long way.
    this.planes.configure(mapping.bank * BANK_SIZE - mapping.address, mapping.address === GRAPHICS_WINDOW);
    if (old.kind !== mapping.kind || old.address !== mapping.address) {
      this.#unhook?.();
      this.#bankWindow?.close();
      this.#bankWindow = mapping.kind === "banked" ? new BankWindow(this.vdm, mapping.bank) : undefined;
      this.#unhook = mapping.kind === "planar"
        ? this.vdm.hookMemory(mapping.address, windowSize(mapping), this.planes.hook)
        : undefined;
    }
    this.reload();
  }

  /** The guest address at which a byte of the frame buffer is up to date. */
  locate(offset: number): number {
    return this.#bankWindow?.locate(offset) ?? LINEAR_FRAME_BUFFER + offset;
  }

  flush(): void {
    this.#transfer(false);
  }

  /** Fills the window again, after a change to the planes or the frame buffer. */
  reload(): void {
    this.#transfer(true);
  }

  /** Puts glyphs of `height` bytes each into plane 2. */
  storeFont(block: number, firstCharacter: number, height: number, glyphs: Uint8Array): void {
    this.flush();
    for (let i = 0; i * height < glyphs.length; i++) {
      const start = fontOffset(block) + ((firstCharacter + i) & 0xff) * 32;
      for (let y = 0; y < 32; y++) {
        this.planes.bytes[(start + y) * 4 + 2] = y < height ? glyphs[i * height + y] : 0;
      }
    }
    this.reload();
  }

  #transfer(toWindow: boolean): void {
    const { kind, address } = this.mapping, { memory } = this.vdm;
    if (this.#bankWindow) return toWindow ? this.#bankWindow.reload() : this.#bankWindow.flush();
    if (kind === "planar" || kind === "linear") return;
    const size = windowSize(this.mapping);
    const { buffer, byteOffset } = toWindow ? memory.writable(address, size) : memory.view(address, size);
    // In each of these mappings, element i of the window is element 4i of the planes.
    const View = kind === "chained" ? Int32Array : kind === "oddEven" ? Uint16Array : Uint8Array;
    const window = new View(buffer as ArrayBuffer, byteOffset, size / View.BYTES_PER_ELEMENT);
    const planes = new View(this.planes.bytes.buffer as ArrayBuffer, this.planes.bytes.byteOffset);
    const [to, toStep, from, fromStep] = toWindow ? [window, 1, planes, 4] : [planes, 4, window, 1];
    for (let i = 0; i < window.length; i++) to[i * toStep] = from[i * fromStep];
  }
}

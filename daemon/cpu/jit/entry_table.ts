import { ENTRIES, ENTRY_BITS, ENTRY_OFFSET_MASK, ENTRY_SIZE, EntryField, entryOffset } from "./tables.ts";

const { ADDRESS, IP, MODE, SLOT, LABEL } = EntryField;

/** The host's side of the hash table in which the run loop looks for compiled code. */
export class EntryTable {
  readonly #view: DataView;
  readonly #bytes: Uint8Array;
  #count = 0;

  constructor(buffer: ArrayBuffer) {
    this.#view = new DataView(buffer, ENTRIES, ENTRY_SIZE << ENTRY_BITS);
    this.#bytes = new Uint8Array(buffer, ENTRIES, ENTRY_SIZE << ENTRY_BITS);
  }

  /** Beyond half full, probing gets slow. */
  get isCrowded(): boolean {
    return this.#count > 1 << (ENTRY_BITS - 1);
  }

  /** The offset of the entry, or of the empty one where it belongs. */
  #find(address: number, ip: number, mode: number): number {
    const view = this.#view;
    for (let at = entryOffset(address) as number;; at = (at + ENTRY_SIZE) & ENTRY_OFFSET_MASK) {
      if (this.#slotAt(at) === 0) return at;
      if (view.getUint32(at + ADDRESS, true) !== address) continue;
      if (view.getUint32(at + IP, true) === ip && view.getUint32(at + MODE, true) === mode) return at;
    }
  }

  #slotAt(at: number): number {
    return this.#view.getUint16(at + SLOT, true);
  }

  /** The slot of the region that is entered there, or 0. */
  slotOf(address: number, ip: number, mode: number): number {
    return this.#slotAt(this.#find(address, ip, mode));
  }

  set(address: number, ip: number, mode: number, slot: number, label: number): void {
    const view = this.#view, at = this.#find(address, ip, mode);
    if (this.#slotAt(at) === 0) this.#count++;
    view.setUint32(at + ADDRESS, address, true);
    view.setUint32(at + IP, ip, true);
    view.setUint32(at + MODE, mode, true);
    view.setUint16(at + SLOT, slot, true);
    view.setUint16(at + LABEL, label, true);
  }

  /** Removes the entry if it leads to `slot`, and closes the gap in its probe sequence. */
  remove(address: number, ip: number, mode: number, slot: number): void {
    let gap = this.#find(address, ip, mode);
    if (this.#slotAt(gap) !== slot) return;
    for (let at = gap; this.#slotAt(at = (at + ENTRY_SIZE) & ENTRY_OFFSET_MASK) !== 0;) {
      const home = entryOffset(this.#view.getUint32(at + ADDRESS, true)) as number;
      if (((at - home) & ENTRY_OFFSET_MASK) < ((at - gap) & ENTRY_OFFSET_MASK)) continue;
      this.#bytes.copyWithin(gap, at, at + ENTRY_SIZE);
      gap = at;
    }
    this.#view.setUint16(gap + SLOT, 0, true);
    this.#count--;
  }
}

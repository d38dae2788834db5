import { RangeSet } from "../common/range_set.ts";
import type { AddressRange } from "../cpu/processor.ts";
import type { Machine } from "../machine/machine.ts";
import type { ClientBlock } from "./state.ts";

/** A guarded byte costs a byte of the host's memory, so of a large hole only this much at each end is guarded. */
const EDGE_BYTES = 0x1_0000;

/** Makes writes to a client's read-only and uncommitted pages fault. */
export class WriteGuards {
  readonly #applied = new Map<ClientBlock, RangeSet>();

  constructor(readonly machine: Machine) {}

  /** Follows a change to a block's pages, size or address. */
  update(block: ClientBlock): void {
    const wanted = new RangeSet([]), { address, size } = block;
    for (const { start, length } of block.readOnly) wanted.add({ start: address + start, length });
    for (const { start, length } of this.machine.extended.uncommitted({ start: address, length: size })) {
      const edge = Math.min(length, EDGE_BYTES);
      wanted.add({ start, length: edge });
      wanted.add({ start: start + length - edge, length: edge });
    }
    this.#apply(block, wanted);
  }

  remove(block: ClientBlock): void {
    this.#apply(block, new RangeSet([]));
  }

  #apply(block: ClientBlock, wanted: RangeSet): void {
    const applied = this.#applied.get(block) ?? new RangeSet([]);
    const lacking = (from: RangeSet, all: RangeSet): AddressRange[] =>
      all.ranges.flatMap((range) => from.missingFrom(range));
    for (const range of lacking(wanted, applied)) this.machine.cpu.setReadOnly(range, false);
    for (const range of lacking(applied, wanted)) this.machine.cpu.setReadOnly(range, true);
    if (wanted.ranges.length > 0) this.#applied.set(block, wanted);
    else this.#applied.delete(block);
  }
}

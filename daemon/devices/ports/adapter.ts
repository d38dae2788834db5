/** Puts a printer or serial adapter into the machine: its I/O ports, and its entry in the BIOS data area. */
import { RequestEnd } from "../../request/outcome.ts";
import type { PortHook, Vdm } from "../../vdd/vdd.ts";

export interface AdapterKind {
  /** The first I/O port of LPT1, LPT2 and so on. */
  readonly bases: readonly number[];
  readonly portCount: number;
  /** Where the BIOS lists the bases, and the time-outs in seconds. */
  readonly baseTable: number;
  readonly timeOutTable: number;
  /** The bits of the equipment word that count these adapters. */
  readonly equipment: { readonly shift: number; readonly mask: number };
}

const EQUIPMENT_WORD = 0x410;

export const PARALLEL_ADAPTER: AdapterKind = {
  bases: [0x378, 0x278, 0x3bc],
  portCount: 3,
  baseTable: 0x408,
  timeOutTable: 0x478,
  equipment: { shift: 14, mask: 3 },
};

export const SERIAL_ADAPTER: AdapterKind = {
  bases: [0x3f8, 0x2f8, 0x3e8, 0x2e8],
  portCount: 8,
  baseTable: 0x400,
  timeOutTable: 0x47c,
  equipment: { shift: 9, mask: 7 },
};

/** A BIOS leaves no gaps in its list, so the adapters before this one are listed too. */
function listInBios({ memory }: Vdm, kind: AdapterKind, index: number): void {
  for (let slot = 0; slot <= index; slot++) {
    memory.setU16(kind.baseTable + slot * 2, kind.bases[slot]);
    memory.setU8(kind.timeOutTable + slot, memory.u8(kind.timeOutTable));
  }
  const { shift, mask } = kind.equipment, word = memory.u16(EQUIPMENT_WORD);
  memory.setU16(EQUIPMENT_WORD, word & ~(mask << shift) | Math.max(word >> shift & mask, index + 1) << shift);
}

/**
 * For the "start" event, when the user's VDDs have attached: one that plays a dongle or a UART of its own
 * keeps the I/O ports. The hook is given offsets from the adapter's base.
 */
export function plugIn(
  vdm: Vdm,
  kind: AdapterKind,
  index: number,
  registers: Required<Pick<PortHook, "readByte" | "writeByte">>,
): void {
  const base = kind.bases[index];
  listInBios(vdm, kind, index);
  try {
    vdm.hookPorts(base, base + kind.portCount - 1, {
      readByte: (port) => registers.readByte(port - base),
      writeByte: (port, value) => registers.writeByte(port - base, value),
    });
  } catch (rivalClaim) {
    if (!(rivalClaim instanceof RequestEnd)) throw rivalClaim;
  }
}

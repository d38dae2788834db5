/** DOS's own part of INT 2Fh. */
import { CallTable } from "../../guest/call_table.ts";
import { DOS_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { Errors } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { DATA_SEGMENT, High, highAddress, SFT_ENTRIES } from "../layout.ts";

function installed({ regs }: Kernel): void {
  regs.al = 0xff;
}

/** Points ES:DI at something in one of DOS's two segments, or else in a process. */
function pointEsDi({ regs }: Kernel, address: number): void {
  const segment = address >= highAddress(High.SFT) ? DOS_ROM_SEGMENT : address >> 4;
  [regs.es, regs.di, regs.carry] = [segment, address - segment * 16, false];
}

function getSftEntry(kernel: Kernel): void {
  const { regs } = kernel;
  if (regs.bx >= SFT_ENTRIES) regs.carry = true;
  else pointEsDi(kernel, kernel.files.entry(regs.bx).address);
}

function getHandleSlot(kernel: Kernel): void {
  const { regs } = kernel, slot = kernel.files.slot(regs.bx);
  if (slot >= 0) pointEsDi(kernel, slot);
  else [regs.al, regs.carry] = [Errors.invalidHandle.code, true];
}

function getStringLength(kernel: Kernel, segment: "ds" | "es", offset: "si" | "di"): void {
  kernel.regs.cx = kernel.memory.text(kernel.address(segment, offset), 0xfffe).length + 1;
}

function getDataSegment({ regs }: Kernel): void {
  regs.ds = DATA_SEGMENT;
}

/** DOS keeps nothing in the HMA, so it has none of it to give. */
function noHmaSpace({ regs }: Kernel): void {
  [regs.bx, regs.es, regs.di] = [0, 0xffff, 0xffff];
}

const CALLS = new CallTable<Kernel>("dos", "2F", [
  [0x1000, "share_installed", installed, "-> al"],
  [0x1200, "dos_installed", installed, "-> al"],
  [0x1203, "get_data_segment", getDataSegment, "-> ds"],
  [0x1212, "string_length", (kernel) => getStringLength(kernel, "es", "di"), "es:di -> cx"],
  [0x1216, "get_sft_entry", getSftEntry, "bx -> es di"],
  [0x1220, "get_handle_slot", getHandleSlot, "bx -> es di"],
  [0x1225, "string_length", (kernel) => getStringLength(kernel, "ds", "si"), "ds:si -> cx"],
  [0x4a01, "query_hma", noHmaSpace, "-> bx"],
  [0x4a02, "allocate_hma", noHmaSpace, "bx -> di"],
]);

/** False for a call that is another part's. */
export function multiplex(kernel: Kernel): boolean {
  const { ax, ah } = kernel.regs;
  return (CALLS.has(ax) || ah === 0x12) && CALLS.dispatch(kernel.machine, ax, kernel);
}

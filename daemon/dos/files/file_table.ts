import { farPointer, farToLinear, type Memory } from "../../cpu/memory.ts";
import { DOS_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { Errors } from "../errors.ts";
import { Data, dataAddress, High, highAddress, LOW_SFT_ENTRIES, SFT_ENTRIES } from "../layout.ts";
import {
  Psp,
  SFT_ENTRY_SIZE,
  SFT_HEADER_SIZE,
  SftBlock,
  SftEntry,
  type SftView,
  SwapArea,
} from "../structures.ts";
import { Info, type OpenFile } from "./open_file.ts";

export const CLOSED = 0xff;
/** The first three as in DOS; then the caller's descriptors 0 to 2. */
export const StandardEntry = { AUX: 0, CON: 1, PRN: 2, STREAMS: 3, COUNT: 6 } as const;

const CURRENT_PSP = dataAddress(Data.SWAP_AREA) + SwapArea.offsetOf("psp");
const HANDLE_COUNT = Psp.offsetOf("handleCount");
const HANDLE_TABLE = Psp.offsetOf("handleTable");

/** The system file table, and the handle tables of processes that point into it. */
export class FileTable {
  readonly #files: (OpenFile | undefined)[] = [];

  /** `revive` makes the host's side of an entry that is older than the request. */
  constructor(
    private readonly memory: Memory,
    private readonly revive: (index: number, entry: SftView) => OpenFile,
  ) {}

  format(): void {
    const low = SftBlock.at(this.memory, dataAddress(Data.SFT));
    const high = SftBlock.at(this.memory, highAddress(High.SFT));
    low.next = farPointer(DOS_ROM_SEGMENT, High.SFT);
    low.count = LOW_SFT_ENTRIES;
    high.next = 0xffff_ffff;
    high.count = SFT_ENTRIES - LOW_SFT_ENTRIES;
  }

  entry(index: number): SftView {
    const first = index < LOW_SFT_ENTRIES
      ? dataAddress(Data.SFT)
      : highAddress(High.SFT) - LOW_SFT_ENTRIES * SFT_ENTRY_SIZE;
    return SftEntry.at(this.memory, first + SFT_HEADER_SIZE + index * SFT_ENTRY_SIZE);
  }

  /** The address of a handle's byte in the current process's table, or -1. */
  slot(handle: number): number {
    const psp = this.memory.u16(CURRENT_PSP) * 16;
    if (handle >= this.memory.u16(psp + HANDLE_COUNT)) return -1;
    return farToLinear(this.memory.u32(psp + HANDLE_TABLE)) + handle;
  }

  /** The SFT index of a handle, or `CLOSED`. */
  indexOf(handle: number): number {
    const slot = this.slot(handle);
    return slot < 0 ? CLOSED : this.memory.u8(slot);
  }

  find(handle: number): OpenFile | undefined {
    const index = this.indexOf(handle);
    return this.#files[index] ?? this.#revived(index);
  }

  get(handle: number): OpenFile {
    const file = this.find(handle);
    if (!file) throw Errors.invalidHandle;
    return file;
  }

  /** The entries that this request has used and that are still open. */
  openFiles(): [index: number, file: OpenFile][] {
    const open: [number, OpenFile][] = [];
    this.#files.forEach((file, index) => file && open.push([index, file]));
    return open;
  }

  /** Gives a new entry a handle. `open` runs only if there is room for both. */
  add(open: (entry: SftView) => OpenFile): number {
    const handle = this.#freeHandle();
    let index: number = StandardEntry.COUNT;
    while (index < SFT_ENTRIES && (this.#files[index] || this.entry(index).references !== 0)) index++;
    if (index === SFT_ENTRIES) throw Errors.tooManyOpenFiles;
    const entry = this.entry(index);
    this.memory.fill(entry.address, SFT_ENTRY_SIZE, 0);
    this.#files[index] = open(entry);
    entry.references = 1;
    entry.owner = this.memory.u16(CURRENT_PSP);
    this.memory.setU8(this.slot(handle), index);
    return handle;
  }

  duplicate(handle: number, target?: number): number {
    const { entry } = this.get(handle);
    target ??= this.#freeHandle();
    if (this.slot(target) < 0) throw Errors.invalidHandle;
    if (target === handle) return target;
    if (this.find(target)) this.close(target);
    entry.references++;
    this.memory.setU8(this.slot(target), this.indexOf(handle));
    return target;
  }

  close(handle: number): void {
    const file = this.get(handle), index = this.indexOf(handle);
    this.memory.setU8(this.slot(handle), CLOSED);
    const references = file.entry.references;
    if (references > 1) file.entry.references = references - 1;
    else if (index >= StandardEntry.COUNT) {
      file.entry.references = 0;
      this.#files[index] = undefined;
      file.close();
    }
  }

  /** Closes those of the current process's handles that lead to such a file. */
  closeHandlesOf(isChosen: (file: OpenFile) => boolean): void {
    for (let handle = 0; this.slot(handle) >= 0; handle++) {
      const file = this.#files[this.indexOf(handle)];
      if (file && isChosen(file)) this.close(handle);
    }
  }

  closeAllHandles(): void {
    for (let handle = 0; this.slot(handle) >= 0; handle++) {
      if (this.#isOpen(this.indexOf(handle))) this.#release(handle);
    }
  }

  /** The first handles of the current process as a child gets them, each counted once more. */
  inherit(count: number): string {
    let table = "";
    for (let handle = 0; handle < count; handle++) {
      const index = this.indexOf(handle);
      const inherited = this.#isOpen(index) && !(this.entry(index).info & Info.NOT_INHERITED);
      if (inherited) this.entry(index).references++;
      table += String.fromCharCode(inherited ? index : CLOSED);
    }
    return table;
  }

  /** As `close`, without waking a standard entry that was never used. */
  #release(handle: number): void {
    const entry = this.entry(this.indexOf(handle));
    if (entry.references === 1) return this.close(handle);
    entry.references--;
    this.memory.setU8(this.slot(handle), CLOSED);
  }

  #isOpen(index: number): boolean {
    return index !== CLOSED && this.entry(index).references !== 0;
  }

  #revived(index: number): OpenFile | undefined {
    return this.#isOpen(index) ? this.#files[index] = this.revive(index, this.entry(index)) : undefined;
  }

  #freeHandle(): number {
    for (let handle = 0; this.slot(handle) >= 0; handle++) if (this.indexOf(handle) === CLOSED) return handle;
    throw Errors.tooManyOpenFiles;
  }
}

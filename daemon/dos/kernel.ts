import { type CodePage, codePage } from "../console/codepage.ts";
import { runAll } from "../common/run_all.ts";
import type { Console } from "../console/services.ts";
import type { Memory } from "../cpu/memory.ts";
import type { Registers, SegmentRegister, WordRegister } from "../cpu/registers.ts";
import { DOS_ROM_SEGMENT } from "../guest/memory_map.ts";
import type { Machine } from "../machine/machine.ts";
import { Arena } from "./arena.ts";
import { ByteWindows } from "./byte_windows.ts";
import type { DosError } from "./errors.ts";
import { Drives } from "./files/drives.ts";
import { FileTable } from "./files/file_table.ts";
import { HostFiles } from "./files/host_files.ts";
import type { OpenFile } from "./files/open_file.ts";
import { Paths } from "./files/paths.ts";
import { Data, dataAddress, highAddress } from "./layout.ts";
import { AddressWrap } from "./process/address_wrap.ts";
import {
  KernelRom,
  KernelVariables,
  ListOfLists,
  pspAt,
  type PspView,
  type SftView,
  SwapArea,
} from "./structures.ts";

const LONGEST_PATH = 1024;

/** Something that a family of calls keeps for the length of a request. */
export interface Part {
  /** Releases what it holds of the host. */
  finish?(): void;
}

/** The kernel during one request: what every call is given. All that outlasts it is in guest memory. */
export class Kernel {
  readonly regs: Registers;
  readonly memory: Memory;
  readonly rom;
  readonly variables;
  readonly lists;
  readonly swapArea;
  readonly arena: Arena;
  readonly files: FileTable;
  readonly hostFiles: HostFiles;
  readonly drives: Drives;
  readonly paths: Paths;
  /** The code page of file names. */
  readonly page: CodePage;
  readonly console: Console;
  readonly addressWrap: AddressWrap;
  readonly byteWindows: ByteWindows;
  readonly #parts = new Map<unknown, object>();

  constructor(
    readonly machine: Machine,
    revive: (kernel: Kernel, index: number, entry: SftView) => OpenFile,
  ) {
    const { memory, options } = machine;
    this.regs = machine.regs;
    this.memory = memory;
    this.rom = KernelRom.at(memory, highAddress(0));
    this.variables = KernelVariables.at(memory, dataAddress(Data.VARIABLES));
    this.lists = ListOfLists.at(memory, dataAddress(Data.LIST_OF_LISTS));
    this.swapArea = SwapArea.at(memory, dataAddress(Data.SWAP_AREA));
    this.arena = new Arena(memory);
    this.files = new FileTable(memory, (index, entry) => revive(this, index, entry));
    this.hostFiles = new HostFiles(machine);
    this.page = codePage(options.codepage);
    this.drives = new Drives(machine, this.page);
    this.paths = new Paths(this.drives, options.nameCase);
    this.byteWindows = new ByteWindows(machine, this.files);
    this.addressWrap = new AddressWrap(machine);
    this.console = machine.service("console");
  }

  /** The current process. */
  get psp(): PspView {
    return pspAt(this.memory, this.swapArea.psp);
  }

  /** The request's one instance of a class, made on first use. */
  part<T extends object>(type: new (kernel: Kernel) => T): T {
    let part = this.#parts.get(type);
    if (!part) this.#parts.set(type, part = new type(this));
    return part as T;
  }

  address(segment: SegmentRegister, offset: WordRegister): number {
    return this.regs.linear(segment, this.regs[offset]);
  }

  /** The string that a pair of registers points to. */
  string(segment: SegmentRegister = "ds", offset: WordRegister = "dx"): string {
    return this.memory.text(this.address(segment, offset), LONGEST_PATH);
  }

  /** Lets the call go on at an offset in the ROM, as an interrupt that returns to the caller. */
  continueInRom(offset: number): void {
    const { regs, machine: { cpu } } = this;
    for (const value of [regs.flags & 0xffff, regs.cs, regs.ip]) cpu.push(value, 2);
    regs.cs = DOS_ROM_SEGMENT;
    regs.ip = offset;
  }

  /** Keeps an error for INT 21h/59h. */
  recordError({ code, details }: DosError): void {
    const area = this.swapArea;
    area.errorCode = code;
    [area.errorClass, area.errorAction, area.errorLocus] = details;
  }

  /** Runs something during which guest code may run, with the InDOS flag raised. */
  inDos<T>(action: () => T): T {
    const before = this.swapArea.inDos;
    this.swapArea.inDos = before + 1;
    try {
      return action();
    } finally {
      // A program that ended meanwhile has cleared it.
      if (this.swapArea.inDos > before) this.swapArea.inDos = before;
    }
  }

  /** Brings the host's files and streams up to date. */
  settle(): void {
    this.byteWindows.close();
    this.hostFiles.settle();
  }

  finish(): void {
    // Closing files can make parts, so those are listed only afterwards.
    runAll([
      () => this.byteWindows.close(),
      () => this.hostFiles.closeAll(),
      () => runAll(this.#parts.values().map((part) => () => (part as Part).finish?.())),
      () => this.drives.close(),
    ]);
  }
}

/** Puts DOS programs into memory. */
import { Flag } from "../../cpu/layout.ts";
import { farPointer, linear } from "../../cpu/memory.ts";
import { readFileAt } from "../../host/files.ts";
import { writeVector } from "../../guest/vectors.ts";
import { Strategy, SYSTEM_OWNER } from "../arena.ts";
import { Errors, must } from "../errors.ts";
import type { Kernel } from "../kernel.ts";
import { Psp, PSP_PARAGRAPHS, Vector } from "../structures.ts";
import { environmentBlock, paddedParagraphs, writeEnvironment } from "./environment.ts";
import { isExepacked, readPackedImage, unpack } from "./exepack.ts";
import type { DosImage } from "./image.ts";
import { Processes } from "./lifecycle.ts";
import type { ProgramFile } from "./program_file.ts";
import { fillPsp, PSP_HANDLES } from "./psp.ts";
import { quirksFor } from "./quirks.ts";

export const MAX_COM_SIZE = 0xff00;
const FIRST_SEGMENT_PAST_64K = 0x1000;
const INITIAL_BP = 0x91c, IO_PRIVILEGE_LEVEL = 0x3000;

export interface Launch {
  readonly variables: string;
  /** PSP:80h onwards: the length, the text and CR. */
  readonly tail: string;
  readonly fcbs: readonly [string, string];
  /** The far address at which the parent goes on. */
  readonly returnTo: number;
  /** The depth of calls into the guest at which the program will run. */
  readonly callDepth: number;
  /** A debugger wants the image as it is in the file. */
  readonly untouched?: boolean;
}

/** Where a loaded program starts. */
export interface EntryPoint {
  readonly cs: number;
  readonly ip: number;
  readonly ss: number;
  readonly sp: number;
  /** FFh in AL or AH if the first or second FCB names a drive that does not exist. */
  readonly ax: number;
}

/** As a memory control block has it. */
export function programName(dosPath: string): string {
  return dosPath.slice(dosPath.lastIndexOf("\\") + 1).split(".", 1)[0];
}

/** The least memory that a program needs, PSP included. */
export function paragraphsNeeded(image: DosImage): number {
  return PSP_PARAGRAPHS + Math.ceil(image.size / 16) + (image.kind === "exe" ? image.minExtra : 0);
}

/** Returns whether the segment now starts below address 0, so that it works only where addresses wrap. */
function relocate({ machine: { cpu }, memory }: Kernel, address: number, factor: number): boolean {
  const segment = memory.u16(address) + factor;
  memory.setU16(address, segment);
  cpu.markRelocation(address);
  return factor < FIRST_SEGMENT_PAST_64K && segment > 0xf000 && segment <= 0xffff;
}

/** Reads the load module to `segment` and adds `factor` to its segment references; returns as `relocate`. */
export function loadImage(
  kernel: Kernel,
  { fd, image, read }: ProgramFile,
  segment: number,
  factor: number,
): boolean {
  must(readFileAt(fd, kernel.memory.writable(linear(segment), image.size), image.offset));
  if (image.kind === "com" || image.relocationCount === 0) return false;
  let wraps = false;
  const table = new Uint16Array(read(image.relocationOffset, image.relocationCount * 4).buffer);
  for (let i = 0; i + 1 < table.length; i += 2) {
    if (relocate(kernel, linear((segment + table[i + 1]) & 0xffff, table[i]), factor)) wraps = true;
  }
  return wraps;
}

/** The program's block. With `above64k` it lies where LOADFIX would put it. */
function allocateProgram({ arena }: Kernel, image: DosImage, limitKb: number | undefined, above64k: boolean) {
  const needed = paragraphsNeeded(image);
  const wanted = image.kind === "com" || image.maxExtra === 0
    ? 0xffff
    : Math.max(needed, needed - image.minExtra + image.maxExtra);
  const take = () => {
    // LOADHIGH: the program goes into upper memory if it fits there at all.
    const upper = arena.strategy & Strategy.UPPER_FIRST ? arena.largest(Strategy.UPPER_ONLY) : 0;
    const size = Math.min(wanted, upper >= needed ? upper : arena.largest(), (limitKb ?? 1024) * 64 - 1);
    if (size < needed) throw Errors.outOfMemory;
    return { segment: arena.allocate(size, SYSTEM_OWNER)!, size };
  };
  const block = take();
  if (!above64k || block.segment >= FIRST_SEGMENT_PAST_64K) return block;
  arena.resize(block.segment, FIRST_SEGMENT_PAST_64K - block.segment);
  try {
    return take();
  } finally {
    arena.free(block.segment);
  }
}

/** Undefined if the program turns out to need memory above 64 KiB. */
function loadIntoNewBlock(
  kernel: Kernel,
  program: ProgramFile,
  launch: Launch,
  limitKb: number | undefined,
  above64k = false,
) {
  const { image } = program;
  const isPacked = image.kind === "exe" && isExepacked(image, program.read);
  const packed = isPacked && !launch.untouched ? readPackedImage(image, program.read) : undefined;
  const { segment, size } = allocateProgram(kernel, image, limitKb, above64k || (isPacked && !packed));
  try {
    const loadsHigh = image.kind === "exe" && image.maxExtra === 0 && !packed;
    const base = loadsHigh ? segment + size - Math.ceil(image.size / 16) : segment + PSP_PARAGRAPHS;
    let wraps = loadImage(kernel, program, base, base);
    if (packed && !unpack(kernel.machine, linear(base), packed)) throw Errors.badFormat;
    for (const offset of packed?.relocations ?? []) {
      if (relocate(kernel, linear(base) + offset, base)) wraps = true;
    }
    if (wraps && !above64k) {
      // Microsoft's Pascal and FORTRAN put their data at the top of a segment that starts before the program.
      kernel.arena.free(segment);
      return undefined;
    }
    const loaded = {
      address: linear(base),
      size: packed?.unpackedEnd ?? Math.min(image.size, program.fileSize),
    };
    if (image.kind === "com") {
      const sp = Math.min(size * 16, 0x10000) - 2;
      kernel.memory.setU16(linear(segment, sp), 0);
      return { segment, size, loaded, entry: { cs: segment, ip: 0x100, ss: segment, sp } };
    }
    const { cs, ip, ss, sp } = packed?.entry ?? image;
    return { segment, size, loaded, entry: { cs: (base + cs) & 0xffff, ip, ss: (base + ss) & 0xffff, sp } };
  } catch (error) {
    kernel.arena.free(segment);
    throw error;
  }
}

/** Makes a process of a program, and makes it the current one. */
export function createProcess(kernel: Kernel, program: ProgramFile, launch: Launch): EntryPoint {
  const { machine, memory, arena, swapArea } = kernel;
  const processes = kernel.part(Processes);
  processes.checkNesting();
  if (program.image.kind === "com" && program.image.size > MAX_COM_SIZE) throw Errors.outOfMemory;
  const quirks = quirksFor(program.dosPath, program.fileSize, machine.options);
  const block = environmentBlock(launch.variables, program.dosPath);
  const environment = arena.allocate(paddedParagraphs(block), SYSTEM_OWNER);
  if (environment === undefined) throw Errors.outOfMemory;
  let inMemory;
  try {
    inMemory = loadIntoNewBlock(kernel, program, launch, quirks.memoryKb) ??
      loadIntoNewBlock(kernel, program, launch, quirks.memoryKb, true)!;
  } catch (error) {
    arena.free(environment);
    throw error;
  }
  const { segment, size, loaded, entry } = inMemory;
  writeEnvironment(memory, environment, block);
  arena.header(environment).owner = arena.header(segment).owner = segment;
  arena.header(segment).name = programName(program.dosPath);

  writeVector(memory, Vector.TERMINATE, launch.returnTo);
  const handles = kernel.files.inherit(PSP_HANDLES);
  const psp = fillPsp(kernel, segment, {
    memoryEnd: segment + size,
    parent: swapArea.psp,
    environment,
    handles,
  });
  [psp.firstFcb, psp.secondFcb] = launch.fcbs;
  psp.tail = launch.tail;
  if (quirks.dosVersion) psp.version = quirks.dosVersion.major | (quirks.dosVersion.minor << 8);
  processes.enter(segment, launch.callDepth, program.dosPath);
  swapArea.dta = farPointer(segment, Psp.offsetOf("tail"));
  if (program.image.kind === "exe" && segment < FIRST_SEGMENT_PAST_64K) kernel.addressWrap.start();
  machine.emit("programStart", { path: program.dosPath, psp: segment }, loaded);

  const [first, second] = launch.fcbs.map((fcb) =>
    fcb[0] === "\0" || kernel.drives.find(fcb.charCodeAt(0) - 1)
  );
  return { ...entry, ax: (first ? 0 : 0xff) | (second ? 0 : 0xff00) };
}

/** Sets the registers as DOS leaves them; programs have come to rely on the odd ones too. */
export function startProcess({ regs, swapArea }: Kernel, { cs, ip, ss, sp, ax }: EntryPoint): void {
  regs.eax = regs.ebx = ax;
  regs.ecx = 0xff;
  regs.ds = regs.es = regs.edx = swapArea.psp;
  regs.esi = regs.ip = ip;
  regs.edi = regs.esp = sp;
  regs.ebp = INITIAL_BP;
  regs.ss = ss;
  regs.cs = cs;
  regs.flags = Flag.INTERRUPT | (regs.flags & IO_PRIVILEGE_LEVEL);
}

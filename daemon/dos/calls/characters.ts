/** INT 21h/01h-0Ch: characters and lines, through the standard handles. */
import { bytesOf } from "../../common/bytes_of.ts";
import { NullFile } from "../devices/built_in.ts";
import { checkBreak, ConsoleFile, CTRL_C, CTRL_Z } from "../devices/console_file.ts";
import type { OpenFile } from "../files/open_file.ts";
import type { Kernel } from "../kernel.ts";
import { type Rows, Trait, withTraits } from "./rows.ts";

const Handle = { INPUT: 0, OUTPUT: 1, AUX: 3, PRINTER: 4 } as const;
const CR = 13, LF = 10, DOLLAR = 0x24;
/** So often a program is told of the end of its input by Ctrl-Z, with no real input between. */
const MAX_READS_PAST_END = 20;

const AFTER_FLUSH = ["read_key_with_echo", "direct_console", "read_raw_key", "read_key", "read_line"];

/** Redirected input, as the character calls see it. */
class RedirectedInput {
  /** The file whose last line ended in CR, so that an LF may still belong to it. */
  afterCr?: OpenFile;
  readsPastEnd = 0;

  constructor({ machine }: Kernel) {
    machine.on("programStart", () => this.readsPastEnd = 0);
  }
}

/** A handle that is closed reads nothing and swallows output. */
function standard({ files }: Kernel, handle: number): OpenFile {
  return files.find(handle) ?? new NullFile(files.entry(0));
}

/** Whether a key waits; drops the LF of a CRLF that ended a line. */
function hasKey(kernel: Kernel, file: OpenFile): boolean {
  const input = kernel.part(RedirectedInput);
  let key = file.peekKey();
  if (input.afterCr === file && key !== undefined) {
    input.afterCr = undefined;
    if (key === LF) {
      file.readKey();
      key = file.peekKey();
    }
  }
  return key !== undefined && key >= 0;
}

/** The next byte of a file, or -1. */
function nextByte(kernel: Kernel, file: OpenFile): number {
  const input = kernel.part(RedirectedInput);
  let byte = file.readKey();
  if (input.afterCr === file) {
    input.afterCr = undefined;
    if (byte === LF) byte = file.readKey();
  }
  if (byte >= 0) input.readsPastEnd = 0;
  return byte;
}

function endOfInput(kernel: Kernel): number {
  kernel.console.inputEnded();
  if (++kernel.part(RedirectedInput).readsPastEnd <= MAX_READS_PAST_END) return CTRL_Z;
  return kernel.machine.fail("the program keeps waiting for a key, but its input has ended");
}

function readKey(kernel: Kernel, heedsBreak: boolean): number {
  const file = standard(kernel, Handle.INPUT);
  if (file instanceof ConsoleFile) return heedsBreak ? file.readCheckedKey() : file.readKey();
  if (heedsBreak) checkBreak(kernel);
  const byte = nextByte(kernel, file);
  return byte < 0 ? endOfInput(kernel) : byte;
}

function readWithEcho(kernel: Kernel): void {
  const key = kernel.regs.al = readKey(kernel, true);
  if (key !== CTRL_Z || kernel.part(RedirectedInput).readsPastEnd === 0) {
    standard(kernel, Handle.OUTPUT).writeByte(key);
  }
}

function writeCharacter(kernel: Kernel): void {
  const { regs } = kernel, byte = regs.dl;
  checkBreak(kernel);
  standard(kernel, Handle.OUTPUT).writeByte(byte);
  regs.al = byte;
}

function readAuxiliary(kernel: Kernel): void {
  const byte = standard(kernel, Handle.AUX).readKey();
  kernel.regs.al = byte < 0 ? endOfInput(kernel) : byte;
}

function directConsole(kernel: Kernel): void {
  const { regs } = kernel;
  if (regs.dl !== 0xff) {
    standard(kernel, Handle.OUTPUT).writeByte(regs.al = regs.dl);
    return;
  }
  const ready = hasKey(kernel, standard(kernel, Handle.INPUT));
  if (!ready) kernel.console.polledInVain();
  regs.al = ready ? readKey(kernel, false) : 0;
  regs.zero = !ready;
}

function writeString(kernel: Kernel): void {
  checkBreak(kernel);
  const bytes = kernel.memory.view(kernel.address("ds", "dx"), 0x10000 - kernel.regs.dx),
    end = bytes.indexOf(DOLLAR);
  if (end !== 0) standard(kernel, Handle.OUTPUT).write(end < 0 ? bytes : bytes.subarray(0, end));
  kernel.regs.al = DOLLAR;
}

/** LF, CR and CRLF each end a line. What does not fit is dropped, as at the keyboard. */
function readRedirectedLine(kernel: Kernel, file: OpenFile, limit: number): string {
  let line = "", byte = nextByte(kernel, file);
  if (byte < 0) return String.fromCharCode(endOfInput(kernel)).slice(0, limit);
  for (let count = 1; byte >= 0 && byte !== CR && byte !== LF; byte = file.readKey(), count++) {
    if (line.length < limit) line += String.fromCharCode(byte);
    if (count % 65536 === 0) kernel.machine.poll();
  }
  if (byte === CR) {
    kernel.part(RedirectedInput).afterCr = file;
    hasKey(kernel, file);
  }
  standard(kernel, Handle.OUTPUT).write(bytesOf(line + "\r"));
  return line;
}

function readLine(kernel: Kernel): void {
  const { memory } = kernel, address = kernel.address("ds", "dx"), limit = memory.u8(address) - 1;
  if (limit < 0) return;
  checkBreak(kernel);
  const file = standard(kernel, Handle.INPUT), oldLength = memory.u8(address + 1);
  const hasTemplate = oldLength <= limit && memory.u8(address + 2 + oldLength) === CR;
  const line = file instanceof ConsoleFile
    ? file.editLine(
      limit,
      hasTemplate ? memory.text(address + 2, oldLength, -1) : "",
      standard(kernel, Handle.OUTPUT),
    )
    : readRedirectedLine(kernel, file, limit);
  memory.setText(address + 1, String.fromCharCode(line.length) + line + "\r");
}

function inputStatus(kernel: Kernel): void {
  checkBreak(kernel);
  const file = standard(kernel, Handle.INPUT);
  if (file instanceof ConsoleFile && file.peekKey() === CTRL_C) file.readCheckedKey();
  const ready = hasKey(kernel, file);
  if (!ready) kernel.console.polledInVain();
  kernel.regs.al = ready ? 0xff : 0;
}

function flushThenRead(kernel: Kernel): void {
  const { regs } = kernel;
  standard(kernel, Handle.INPUT).discardInput();
  const row = CHARACTER_CALLS.find(([code, name]) => code === regs.al && AFTER_FLUSH.includes(name));
  if (row) row[2](kernel);
  else regs.al = 0;
}

export const CHARACTER_CALLS: Rows = withTraits(Trait.NO_CARRY, [
  [0x01, "read_key_with_echo", readWithEcho, "-> al", Trait.KEEPS_BUFFERS],
  [0x02, "write_character", writeCharacter, "dl", Trait.KEEPS_BUFFERS],
  [0x03, "read_aux", readAuxiliary, "-> al"],
  [0x04, "write_aux", (kernel) => standard(kernel, Handle.AUX).writeByte(kernel.regs.dl), "dl"],
  [0x05, "print_character", (kernel) => standard(kernel, Handle.PRINTER).writeByte(kernel.regs.dl), "dl"],
  [0x06, "direct_console", directConsole, "dl -> al", Trait.KEEPS_BUFFERS],
  [0x07, "read_raw_key", (kernel) => kernel.regs.al = readKey(kernel, false), "-> al", Trait.KEEPS_BUFFERS],
  [0x08, "read_key", (kernel) => kernel.regs.al = readKey(kernel, true), "-> al", Trait.KEEPS_BUFFERS],
  [0x09, "write_string", writeString, "dx", Trait.KEEPS_BUFFERS],
  [0x0a, "read_line", readLine, "dx"],
  [0x0b, "input_status", inputStatus, "-> al", Trait.KEEPS_BUFFERS],
  [0x0c, "flush_input_and_read", flushThenRead, "al -> al"],
]);

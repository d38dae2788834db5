import { bytesOf } from "../../common/bytes_of.ts";
import { DOS_ROM_SEGMENT, TRAP_SEGMENT } from "../../guest/memory_map.ts";
import { readVector } from "../../guest/vectors.ts";
import { BREAK } from "../errors.ts";
import { Info, OpenFile } from "../files/open_file.ts";
import type { Kernel } from "../kernel.ts";
import { type SftView, Vector } from "../structures.ts";
import { editLine } from "./line_editor.ts";

export const CTRL_C = 3, CTRL_Z = 0x1a;
const CR = 13;
const LINE_LIMIT = 127;
/** A longer line that nobody types is passed on in pieces. */
const PIECE_LIMIT = 4096;

/** What CON reads from and writes to: the built-in console, or a driver that has replaced it. */
export type Terminal = Pick<OpenFile, "readKey" | "peekKey" | "write" | "discardInput">;

export function checkBreak({ console }: Kernel): void {
  if (console.takeBreak()) throw BREAK;
}

export class BuiltInTerminal implements Terminal {
  constructor(private readonly kernel: Kernel) {}

  readKey(): number {
    const { kernel } = this;
    kernel.hostFiles.settle();
    // INT 28h is when resident programs may use DOS although it is busy.
    const idle = () =>
      this.#isHooked(Vector.IDLE) &&
      kernel.machine.preserving(() => kernel.machine.callInterrupt(Vector.IDLE));
    return kernel.inDos(() => kernel.console.readKey(idle));
  }

  peekKey(): number | undefined {
    return this.kernel.console.peekKey();
  }

  write(data: Uint8Array): number {
    const { machine, console } = this.kernel;
    if (!this.#isHooked(Vector.FAST_OUTPUT)) console.write(data);
    else {
      machine.preserving(() => {
        for (const byte of data.slice()) {
          machine.regs.al = byte;
          machine.callInterrupt(Vector.FAST_OUTPUT);
        }
      });
    }
    return data.length;
  }

  discardInput(): void {
    this.kernel.console.discardKeys();
  }

  #isHooked(vector: number): boolean {
    const segment = readVector(this.kernel.memory, vector) >>> 16;
    return segment !== TRAP_SEGMENT && segment < DOS_ROM_SEGMENT;
  }
}

/** The line that was typed for a cooked read, which all of CON's handles share. */
class TypedLine {
  unread = "";
  previous = "";
}

/** CON: whole edited lines, or in raw mode single keys. */
export class ConsoleFile extends OpenFile {
  constructor(entry: SftView, private readonly kernel: Kernel, private readonly terminal: Terminal) {
    super(entry);
  }

  read(into: Uint8Array): number {
    if (into.length === 0) return 0;
    const bytes = this.entry.info & Info.RAW
      ? Array.from(into, () => this.readKey())
      : this.#readCooked(into.length);
    into.set(bytes);
    return bytes.length;
  }

  write(data: Uint8Array): number {
    if (this.entry.info & Info.RAW) return this.terminal.write(data);
    checkBreak(this.kernel);
    const end = data.indexOf(CTRL_Z);
    this.terminal.write(end < 0 ? data : data.subarray(0, end));
    return data.length;
  }

  override readKey(): number {
    return this.terminal.readKey();
  }

  override peekKey(): number | undefined {
    return this.terminal.peekKey();
  }

  override discardInput(): void {
    this.terminal.discardInput();
  }

  /** A key for a call that heeds Ctrl-C. */
  readCheckedKey(): number {
    const key = this.readKey();
    if (key !== CTRL_C) return key;
    this.kernel.console.takeBreak();
    throw BREAK;
  }

  editLine(limit: number, template: string, echo: Pick<OpenFile, "write">): string {
    let afterZero = false, hasEnded = false;
    const readKey = () => {
      // No Enter will follow the Ctrl-Z that stands for the end of all keys.
      if (hasEnded) return CR;
      const key = afterZero ? this.readKey() : this.readCheckedKey();
      afterZero = key === 0 && !afterZero;
      hasEnded = key === CTRL_Z && this.kernel.console.keysHaveEnded;
      return key;
    };
    return editLine({ readKey, echo: (text) => echo.write(bytesOf(text)) }, limit, template);
  }

  override lend(handle: number): number {
    const { machine: { caller }, console } = this.kernel;
    const isOwn = console.stream(handle as 0 | 1 | 2).kind === "terminal" || caller.terminal() < 0;
    return isOwn ? caller.fds[handle] : caller.terminal();
  }

  /** With no terminal, window or `--keys`, CON's keys are the bytes of standard input. */
  get #isTyped(): boolean {
    const { machine: { caller, options }, console } = this.kernel;
    return console.stream(0).kind === "terminal" || options.window || options.keys !== undefined ||
      caller.terminal() >= 0;
  }

  #readTypedLine(line: TypedLine): string {
    line.previous = this.editLine(LINE_LIMIT, line.previous, this.terminal);
    this.terminal.write(bytesOf("\n"));
    return line.previous + "\r\n";
  }

  /** Nobody is there to edit it or to see an echo, and Ctrl-Z needs no Enter. */
  #readSuppliedLine(): string {
    let line = "";
    for (let key = 0; key !== CTRL_Z && line.length < PIECE_LIMIT;) {
      if ((key = this.readCheckedKey()) === CR) return line + "\r\n";
      line += String.fromCharCode(key);
    }
    return line;
  }

  #readCooked(count: number): Uint8Array {
    const line = this.kernel.part(TypedLine);
    if (line.unread === "") {
      const next = this.#isTyped ? this.#readTypedLine(line) : this.#readSuppliedLine();
      const end = next.indexOf(String.fromCharCode(CTRL_Z));
      if (end === 0) return new Uint8Array(0);
      line.unread = end < 0 ? next : next.slice(0, end + 1);
    }
    const text = line.unread.slice(0, count);
    line.unread = line.unread.slice(count);
    return bytesOf(text);
  }
}

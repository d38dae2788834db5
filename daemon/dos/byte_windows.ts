/**
 * A program that calls INT 21h for each byte would spend its time leaving and entering compiled code. So
 * after a run of such calls the ROM serves them from two windows in guest memory: one of input that has been
 * read ahead, and one that collects output. Anything else that could notice closes the windows first.
 */
import type { Machine } from "../machine/machine.ts";
import { DOS_ROM_SEGMENT } from "../guest/memory_map.ts";
import { struct } from "../guest/struct.ts";
import type { FileTable } from "./files/file_table.ts";
import type { OpenFile } from "./files/open_file.ts";
import { High, highAddress } from "./layout.ts";
import { KernelRom } from "./structures.ts";

/** As in `roms/dos.asm`; `next` and `end` are offsets in its segment. */
const Window = struct({ handle: [0, "u16"], next: [2, "u16"], end: [4, "u16"] });

const WINDOW_SIZE = 0x1000;
const CALLS_BEFORE_OPENING = 32;
const LONGEST_OPEN_MS = 4;
/** Video, keyboard and fast console output: the other ways to the same streams. */
const RIVAL_VECTORS = [0x10, 0x16, 0x29];
/** The calls of INT 21h that the ROM can serve. */
const Call = {
  WRITE_CHARACTER: 0x02,
  DIRECT_CONSOLE: 0x06,
  READ_QUIETLY: 0x08,
  INPUT_STATUS: 0x0b,
  READ: 0x3f,
  WRITE: 0x40,
} as const;
const DIRECT_INPUT = 0xff;
const NONE = -1, STANDARD_INPUT = 0, STANDARD_OUTPUT = 1;

export class ByteWindows {
  /** The handles of the present run of calls, and its length. */
  #inputHandle = NONE;
  #outputHandle = NONE;
  #run = 0;
  /** The files on which a window is open. */
  #input?: OpenFile;
  #output?: OpenFile;
  #windows?: Record<"input" | "output", ReturnType<typeof Window.at>>;
  #timerIsSet = false;

  constructor(private readonly machine: Machine, private readonly files: FileTable) {}

  /** Closes the windows, and says whether this call is one that the ROM can serve. */
  beforeCall(call: number): boolean {
    this.close();
    const { regs } = this.machine;
    let input = NONE, output = NONE;
    const isDirectOutput = call === Call.DIRECT_CONSOLE && regs.dl !== DIRECT_INPUT;
    if (call === Call.READ && regs.cx === 1) input = regs.bx;
    else if (call === Call.WRITE && regs.cx === 1) output = regs.bx;
    else if (call === Call.WRITE_CHARACTER || isDirectOutput) output = STANDARD_OUTPUT;
    else if ((call >= Call.DIRECT_CONSOLE && call <= Call.READ_QUIETLY) || call === Call.INPUT_STATUS) {
      input = STANDARD_INPUT;
    }

    const movesByte = input !== output;
    const known = input !== NONE ? this.#inputHandle : this.#outputHandle;
    if (!movesByte || (known !== NONE && known !== Math.max(input, output))) {
      this.#inputHandle = this.#outputHandle = NONE;
      this.#run = 0;
    }
    if (input !== NONE) this.#inputHandle = input;
    if (output !== NONE) this.#outputHandle = output;
    return movesByte;
  }

  afterByteCall(): void {
    if (++this.#run < CALLS_BEFORE_OPENING || this.machine.options.trace.size > 0) return;
    const input = this.#inputHandle === NONE ? undefined : this.files.find(this.#inputHandle);
    const output = this.#outputHandle === NONE ? undefined : this.files.find(this.#outputHandle);
    const bytes = input?.readAhead()?.subarray(0, WINDOW_SIZE);
    if (input === output || (!bytes?.length && !output?.takesBatches)) return;
    this.#windows ??= this.#prepare();
    if (bytes?.length) {
      this.#input = input;
      this.machine.memory.write(highAddress(High.INPUT_BYTES), bytes);
      this.#open("input", this.#inputHandle, High.INPUT_BYTES, bytes.length);
    }
    if (output?.takesBatches) {
      this.#output = output;
      this.#open("output", this.#outputHandle, High.OUTPUT_BYTES, WINDOW_SIZE);
    }
  }

  close(): void {
    const input = this.#input, output = this.#output;
    if (!input && !output) return;
    this.#input = this.#output = undefined;
    input?.skip(this.#shut("input", High.INPUT_BYTES));
    if (!output) return;
    const bytes = this.machine.memory.view(
      highAddress(High.OUTPUT_BYTES),
      this.#shut("output", High.OUTPUT_BYTES),
    );
    if (bytes.length > 0) output.writeBatch(bytes);
  }

  #open(which: "input" | "output", handle: number, start: number, length: number): void {
    const window = this.#windows![which];
    window.handle = handle;
    window.next = start;
    window.end = start + length;
    if (!this.#timerIsSet) this.#closeSoon();
  }

  #closeSoon(): void {
    const { machine } = this;
    this.#timerIsSet = true;
    machine.at(machine.now() + LONGEST_OPEN_MS, () => {
      this.#timerIsSet = false;
      // The ROM may be in the middle of moving a byte.
      if (machine.regs.cs === DOS_ROM_SEGMENT) this.#closeSoon();
      else this.close();
    });
  }

  /** Returns how many bytes have passed through. */
  #shut(which: "input" | "output", start: number): number {
    const window = this.#windows![which], count = window.next - start;
    window.next = window.end = 0;
    return Math.min(Math.max(count, 0), WINDOW_SIZE);
  }

  #prepare() {
    const { machine } = this, { memory } = machine, rom = KernelRom.at(memory, highAddress(0));
    const giveWay = () => {
      this.close();
      this.#run = 0;
      return false;
    };
    for (const vector of RIVAL_VECTORS) machine.hookInterrupt(vector, giveWay);
    machine.service("console").beforeEnd(() => this.close());
    return {
      input: Window.at(memory, highAddress(rom.inputWindow)),
      output: Window.at(memory, highAddress(rom.outputWindow)),
    };
  }
}

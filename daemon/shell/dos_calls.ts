import { linear } from "../cpu/memory.ts";
import type { Registers } from "../cpu/registers.ts";
import { Errors } from "../dos/errors.ts";
import { MAX_PATH } from "../dos/structures.ts";
import type { Machine } from "../machine/machine.ts";
import { Dos, Vector } from "./call_numbers.ts";
import { CommandError, dosFailure, Interrupted } from "./errors.ts";
import { driveNumber } from "./paths.ts";

/** Offsets of the buffers that `roms/command.asm` leaves room for, between its code and its stack. */
export const Work = {
  PATH: 0x180,
  SECOND_PATH: 0x290,
  RECORD: 0x3a0,
  TAIL: 0x4e0,
  TRANSFER: 0x570,
  END: 0x970,
} as const;
export const TRANSFER_SIZE = Work.END - Work.TRANSFER;

type Inputs = Partial<Pick<Registers, "bx" | "cx" | "dx" | "si" | "di" | "ds" | "es">>;

/** Calls DOS as a program would, so that resident programs see all that the shell does. */
export class DosCalls {
  readonly regs: Registers;
  /** Set by the INT 23h handler, which also cancels the call under way. */
  interrupted = false;
  /** Rises whenever a file may have changed. */
  generation = 0;

  /** `segment` holds the `Work` buffers. */
  constructor(readonly machine: Machine, readonly segment: number) {
    this.regs = machine.regs;
  }

  address(offset: number): number {
    return linear(this.segment, offset);
  }

  /** Leaves the results in the registers, and returns whether carry is clear. */
  call(ax: number, inputs: Inputs = {}, vector: number = Vector.DOS): boolean {
    const { regs } = this;
    regs.ax = ax;
    regs.bx = inputs.bx ?? 0;
    regs.cx = inputs.cx ?? 0;
    regs.dx = inputs.dx ?? 0;
    regs.si = inputs.si ?? 0;
    regs.di = inputs.di ?? 0;
    regs.ds = inputs.ds ?? this.segment;
    regs.es = inputs.es ?? this.segment;
    regs.carry = false;
    this.machine.callInterrupt(vector);
    if (this.interrupted) {
      this.interrupted = false;
      throw new Interrupted();
    }
    return !regs.carry;
  }

  /** A call that must succeed: returns AX, or fails with DOS's message about `subject`. */
  require(ax: number, inputs: Inputs, subject?: string): number {
    if (!this.call(ax, inputs)) throw this.failure(subject);
    return this.regs.ax;
  }

  /** Why the last call failed, on the path `subject`. The code in AX does not tell a sharing violation or a bad drive. */
  failure(subject = ""): CommandError {
    let code = this.regs.ax;
    if (code === Errors.accessDenied.code) {
      const cause = this.query(Dos.GET_EXTENDED_ERROR).ax;
      if (cause === Errors.lockViolation.code || cause === Errors.sharingViolation.code) code = cause;
      else if (cause === Errors.failedByHandler.code && subject) code = cause;
    } else if (
      subject[1] === ":" && !this.call(Dos.GET_DIRECTORY_SHORT, { dx: driveNumber(subject), si: Work.RECORD })
    ) {
      code = Errors.invalidDrive.code;
    }
    // On a path, INT 24h is only asked about a file that is in use.
    if (code === Errors.failedByHandler.code && subject) code = Errors.sharingViolation.code;
    return dosFailure(code, subject);
  }

  /** The registers after a call that cannot fail. */
  query(ax: number, inputs?: Inputs, vector?: number): Registers {
    this.call(ax, inputs, vector);
    return this.regs;
  }

  /** Stores an ASCIIZ path, and returns its offset. */
  path(text: string, offset: number = Work.PATH): number {
    if (text.length >= MAX_PATH) throw new CommandError(`Path too long - ${text.slice(0, 60)}...`);
    this.machine.memory.setText(this.address(offset), text + "\0");
    return offset;
  }

  text(offset: number): string {
    return this.machine.memory.text(this.address(offset));
  }

  /** The segment of a new memory block, or undefined. */
  allocate(bytes: number): number | undefined {
    return this.call(Dos.ALLOCATE, { bx: Math.ceil(bytes / 16) }) ? this.regs.ax : undefined;
  }

  free(segment: number): void {
    this.call(Dos.FREE, { es: segment });
  }
}

import type { Cpu } from "../cpu/cpu.ts";
import { describeCode } from "../cpu/disassembler.ts";
import { Cr0, Exception, EXCEPTION_NAMES, Flag, Stop } from "../cpu/layout.ts";
import { farPointer, farToLinear, linear } from "../cpu/memory.ts";
import { CpuFault } from "../cpu/processor.ts";
import type { TraceCategory } from "../request/options.ts";
import { failure } from "../request/outcome.ts";
import { hex } from "../common/hex.ts";
import type { ProtectedModeServer } from "../machine/machine.ts";
import { Bop, interruptTrap, MAX_CALL_DEPTH, RETURN_TRAPS, TRAP_SEGMENT } from "../guest/memory_map.ts";
import { readVector, writeVector } from "../guest/vectors.ts";
import type { InterruptController } from "../vdd/services/board.ts";
import { blame, Unwind } from "./blame.ts";
import type { Scheduler } from "./scheduler.ts";

/** What running the guest needs of the machine round it. */
export interface Surroundings {
  readonly cpu: Cpu;
  readonly scheduler: Scheduler;
  readonly traced: ReadonlySet<TraceCategory>;
  interruptController(): InterruptController;
  programName(): string;
  trace(category: TraceCategory, line: string): void;
}

interface Hook {
  readonly owner: string;
  readonly handler: () => boolean | void;
  /** The hook that was set on this interrupt before. */
  readonly older?: Hook;
}

const FPU_IRQ = 13;
/** What a trap to the host counts as against the budget. */
const BOP_COST = 20;
/** Host calls can be slow, so the clock is also read after this many. */
const BOPS_PER_POLL = 32;
const BOP_LENGTH = 3, RETURN_TRAP_SIZE = 4;
const SYSTEM_ROMS = linear(TRAP_SEGMENT), FIRST_MEGABYTE = 0x10_0000;

/** Runs guest code: the loop round the CPU, the BOP table, interrupts, and calls from the host. */
export class Guest {
  protectedModeServer: ProtectedModeServer | undefined;
  /** How many calls into the guest are under way. */
  depth = 0;
  readonly #cpu: Cpu;
  readonly #bops = new Map<number, Hook>();
  readonly #interrupts: (Hook | undefined)[] = new Array(256);
  #bopCount = 0;

  constructor(readonly around: Surroundings) {
    this.#cpu = around.cpu;
  }

  hookBop(owner: string, code: number, handler: () => void): void {
    const rival = code <= Bop.INTERRUPT ? "the machine" : this.#bops.get(code)?.owner;
    if (rival) throw failure(`${rival} and ${owner} both claim BOP ${hex(code, 2)}h`);
    this.#bops.set(code, { owner, handler });
  }

  hookInterrupt(owner: string, vector: number, handler: () => boolean | void): void {
    if (vector !== (vector & 0xff)) throw failure(`${owner} hooks interrupt ${vector}, which does not exist`);
    this.#interrupts[vector] = { owner, handler, older: this.#interrupts[vector] };
    const { memory } = this.#cpu;
    if (readVector(memory, vector) === 0) {
      writeVector(memory, vector, farPointer(TRAP_SEGMENT, interruptTrap(vector)));
    }
  }

  /** As `Machine.runGuest`. */
  run(enter: (returnOffset: number) => void): void {
    if (this.depth === MAX_CALL_DEPTH) {
      this.crash(`more than ${MAX_CALL_DEPTH} nested calls into the program`);
    }
    const depth = ++this.depth;
    try {
      enter(RETURN_TRAPS + (depth - 1) * RETURN_TRAP_SIZE);
      for (;;) {
        try {
          while (!this.#step());
          return;
        } catch (error) {
          if (error instanceof CpuFault) this.crash(EXCEPTION_NAMES[error.vector] ?? error.message);
          if (!(error instanceof Unwind) || error.depth !== depth) throw error;
          if (error.returned) return;
          this.depth = depth;
        }
      }
    } finally {
      this.depth = depth - 1;
    }
  }

  /** Runs real-mode code that `transfer` starts, with CS:IP at a return trap; CS:IP and TF are kept. */
  call(transfer: () => void): void {
    const { regs, protectedMode } = this.#cpu, { cs, eip, flags } = regs;
    if (protectedMode) return this.#serverOrCrash().inRealMode(() => this.call(transfer));
    if (flags & Flag.TRAP) regs.flags = flags & ~Flag.TRAP;
    this.run((returnOffset) => {
      regs.cs = TRAP_SEGMENT;
      regs.ip = returnOffset;
      transfer();
    });
    regs.cs = cs;
    regs.eip = eip;
    if (flags & Flag.TRAP) regs.flags |= Flag.TRAP;
  }

  /** Runs to the CPU's next stop and serves it; true once the innermost call has returned. */
  #step(): boolean {
    const cpu = this.#cpu;
    if (cpu.budget <= 0) this.around.scheduler.nextSlice();
    if (cpu.interruptDue) this.#takeHardwareInterrupt();
    switch (cpu.run()) {
      case Stop.BOP:
        return this.#serveBop(cpu.stopDetail);
      case Stop.INTERRUPT:
        cpu.budget -= BOP_COST;
        this.#serverOrCrash().softwareInterrupt(cpu.stopDetail);
        break;
      case Stop.EXCEPTION:
        cpu.budget -= BOP_COST;
        this.#deliverException(cpu.stopDetail, cpu.errorCode);
        break;
      case Stop.HALT:
        if (!cpu.regs.interruptsEnabled) this.crash("halted with interrupts disabled", -1);
        while (!cpu.interruptLine) this.around.scheduler.idle(Infinity);
        break;
      case Stop.FPU_ERROR:
        this.#signalFpuError();
        break;
      case Stop.RING_0:
        this.crash("it switches to protected mode by itself, which needs ring 0; dosd offers DPMI only");
    }
    return false;
  }

  #serverOrCrash(): ProtectedModeServer {
    return this.protectedModeServer ?? this.crash("protected mode without a DPMI client");
  }

  #takeHardwareInterrupt(): void {
    const vector = this.around.interruptController().acknowledge();
    if (this.around.traced.has("cpu")) {
      this.around.trace("cpu", `hardware interrupt ${hex(vector, 2)} at ${describeCode(this.#cpu)}`);
    }
    if (this.protectedModeServer?.hardwareInterrupt(vector)) return;
    if (!this.#cpu.protectedMode) this.#cpu.interrupt(vector);
  }

  #signalFpuError(): void {
    if (this.#cpu.cr0 & Cr0.NATIVE_ERRORS) return this.#deliverException(Exception.FPU, 0);
    this.#cpu.ignoreFpuError();
    this.around.interruptController().raise(FPU_IRQ);
  }

  #deliverException(vector: number, errorCode: number): void {
    const cpu = this.#cpu, name = EXCEPTION_NAMES[vector];
    if (this.around.traced.has("cpu")) {
      this.around.trace("cpu", `${name ?? `exception ${vector}`} at ${describeCode(this.#cpu)}`);
    }
    if (cpu.protectedMode) return this.#serverOrCrash().exception(vector, errorCode);
    // The BIOS's own handler would only return to the faulting instruction.
    const handler = farToLinear(readVector(cpu.memory, vector));
    const unhandled = handler === 0 || (handler >= SYSTEM_ROMS && handler < FIRST_MEGABYTE);
    if (!name || !unhandled) return cpu.interrupt(vector);
    if (vector !== Exception.INVALID_OPCODE || !cpu.excuseLock()) this.crash(name);
  }

  #serveBop(code: number): boolean {
    const cpu = this.#cpu;
    cpu.budget -= BOP_COST;
    if (code === Bop.RETURN) return this.#serveReturn();
    if (code === Bop.INTERRUPT && !cpu.protectedMode) this.#serveInterrupt();
    else this.#runHook(this.#bops.get(code) ?? this.crash("invalid opcode", -BOP_LENGTH));
    if (++this.#bopCount % BOPS_PER_POLL === 0) this.around.scheduler.poll();
    return false;
  }

  #runHook({ owner, handler }: Hook): boolean {
    try {
      return handler() !== false;
    } catch (error) {
      throw blame(owner, error);
    }
  }

  #serveReturn(): boolean {
    const { regs } = this.#cpu;
    const depth = (regs.linear("cs", regs.eip) - BOP_LENGTH - SYSTEM_ROMS - RETURN_TRAPS) / RETURN_TRAP_SIZE +
      1;
    if (depth === this.depth) return true;
    if (Number.isInteger(depth) && depth >= 1 && depth < this.depth) throw new Unwind(depth, true);
    this.crash("return to a call that is no longer under way", -BOP_LENGTH);
  }

  #serveInterrupt(): void {
    const cpu = this.#cpu, { regs } = cpu;
    const vector = cpu.memory.u8(regs.linear("cs", regs.eip));
    cpu.returnFromInterrupt();
    for (let hook = this.#interrupts[vector]; hook; hook = hook.older) if (this.#runHook(hook)) return;
    if (vector === Exception.DIVIDE || vector === Exception.INVALID_OPCODE) {
      this.crash(EXCEPTION_NAMES[vector]);
    }
    if (this.around.traced.has("bios") && vector !== 0x1c && vector !== 0x28) {
      this.around.trace("bios", `${hex(vector, 2)} unimplemented (ax=${hex(regs.ax, 4)})`);
    }
  }

  /** `distance` leads from EIP to the instruction at fault. */
  crash(cause: string, distance = 0): never {
    throw failure(`${this.around.programName()}: ${cause} at ${describeCode(this.#cpu, distance)}`);
  }
}

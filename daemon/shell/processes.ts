import { bytesOf } from "../common/bytes_of.ts";
import { farPointer } from "../cpu/memory.ts";
import { driveLetter } from "../dos/files/drives.ts";
import { ROOT_PSP } from "../dos/layout.ts";
import { MAX_TAIL } from "../dos/launch/arguments.ts";
import type { ExternalFile } from "../dos/launch/builtin_names.ts";
import { pspAt } from "../dos/structures.ts";
import { Signal } from "../host/libc.ts";
import { failure, killedBy } from "../request/outcome.ts";
import type { Machine } from "../machine/machine.ts";
import { Dos, Vector } from "./call_numbers.ts";
import { DosCalls, Work } from "./dos_calls.ts";
import { CommandError, dosMessage, Interrupted, isShellError } from "./errors.ts";
import { runExternalCommand } from "./external/run.ts";
import { EXTERNAL_COMMANDS } from "./external/table.ts";
import { Interpreter } from "./interpreter.ts";
import { exec } from "./programs.ts";
import { Shell } from "./shell.ts";
import { runShell } from "./startup.ts";
import { upper } from "./text.ts";

const MAX_SHELLS = 32;
const BACK_DOOR_VECTOR = Vector.BACK_DOOR * 4;
const CANNOT_START = 0xffff;
/** The extended error of critical error 0. */
const FIRST_CRITICAL_ERROR = 0x13;
const CriticalFlag = { WRITING: 0x01, NOT_A_DISK: 0x80 } as const;
const CriticalAction = { RETRY: 1, ABORT: 2, FAIL: 3 } as const;

/** The running copies of COMMAND.COM, and what their interrupt handlers do. */
export class ShellProcesses {
  /** The outermost first. */
  readonly #running: Interpreter[] = [];

  /** The external commands that are running. */
  readonly #externals = new Set<Shell>();

  constructor(readonly machine: Machine) {}

  /** The body of a process from `roms/command.asm` or `roms/external/`. AL returns its errorlevel. */
  run(): void {
    const { regs, memory } = this.machine;
    if (regs.dx === 0) this.#runExternal(memory.text(regs.linear("cs", regs.si)));
    else this.#runInterpreter();
  }

  #runExternal(file: string): void {
    const { machine } = this, { regs, memory } = machine, { parent } = pspAt(memory, regs.cs);
    const shell = new Shell(machine, regs.cs, this.#shellAt(parent));
    this.#externals.add(shell);
    try {
      regs.al = runExternalCommand(shell, file);
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
      const status = this.#passOnBreak(parent);
      regs.al = EXTERNAL_COMMANDS[file as ExternalFile].breakStatus ?? status;
    } finally {
      this.#externals.delete(shell);
    }
  }

  /** DX is the shell's INT 2Eh handler. */
  #runInterpreter(): void {
    const { machine } = this, { regs, memory } = machine;
    if (this.#running.length >= MAX_SHELLS) {
      throw failure(`COMMAND.COM is nested more than ${MAX_SHELLS} deep`);
    }
    const shell = new Shell(machine, regs.cs);
    const psp = pspAt(memory, shell.psp);
    const { parent } = psp;
    const backDoor = farPointer(shell.psp, regs.dx), oldBackDoor = memory.u32(BACK_DOOR_VECTOR);

    // Programs find the master environment by these two marks.
    psp.parent = shell.psp;
    if (this.#running.length === 0) memory.setU32(BACK_DOOR_VECTOR, backDoor);
    const level = this.#running.push(new Interpreter(shell)) - 1;
    try {
      regs.al = this.#runToEnd(this.#running[level], parent);
    } finally {
      this.#running.length = level;
      psp.parent = parent;
      if (memory.u32(BACK_DOOR_VECTOR) === backDoor) memory.setU32(BACK_DOOR_VECTOR, oldBackDoor);
    }
  }

  #runToEnd(interpreter: Interpreter, parent: number): number {
    const { shell } = interpreter;
    try {
      runShell(shell, interpreter);
    } catch (error) {
      if (!isShellError(error)) throw error;
      if (error instanceof CommandError) shell.report(error);
      else return this.#passOnBreak(parent);
    }
    // DOS's makefiles count on `COMMAND /C DEL missing` succeeding; the host's count on hearing of it.
    const isStrict = parent === ROOT_PSP || (shell.hasRunBatch && this.machine.options.errexit);
    const failure = isStrict || shell.failure !== 1 ? shell.failure : 0;
    return failure || shell.errorlevel || Math.min(shell.lostWrites, 1);
  }

  #passOnBreak(parent: number): number {
    if (parent === ROOT_PSP) throw killedBy(Signal.INT);
    const outer = this.#shellAt(parent);
    if (outer) outer.dos.interrupted = true;
    return 128 + Signal.INT;
  }

  #shellAt(psp: number): Shell | undefined {
    return [...this.#running.map(({ shell }) => shell), ...this.#externals].find((shell) =>
      shell.psp === psp
    );
  }

  /** INT 23h. Carry ends a child that has no handler of its own; the shell only drops its command. */
  controlC(): void {
    const { regs } = this.machine;
    const shell = this.#shellAt(this.machine.service("dos").currentPsp);
    regs.carry = shell === undefined;
    if (!shell) return;
    shell.dos.interrupted = true;
    // DOS repeats the cancelled call, so it is turned into one that changes nothing.
    regs.ah = Dos.GET_DRIVE >> 8;
  }

  /** INT 24h. With nobody at a prompt to ask, the call fails. */
  criticalError(): void {
    const { machine } = this, { regs } = machine;
    const shell = this.#shellAt(regs.cs);
    if (!shell?.interactive || shell.alwaysFail) {
      regs.al = CriticalAction.FAIL;
      return;
    }
    const { ah, al, di } = regs;
    const where = ah & CriticalFlag.NOT_A_DISK ? "a device" : `drive ${driveLetter(al)}`;
    const problem = `${dosMessage((di & 0xff) + FIRST_CRITICAL_ERROR)} ${
      ah & CriticalFlag.WRITING ? "writing" : "reading"
    } ${where}`;
    // DOS is in the middle of a call, and the program's handles may be redirected.
    const screen = machine.service("console");
    const say = (text: string) => screen.write(bytesOf(text), 2);
    say(`\r\n${problem}\r\nAbort, Retry, Fail?`);
    let answer;
    do answer = upper(String.fromCharCode(machine.preserving(() => screen.readKey()))); while (
      !"ARF\x03".includes(answer)
    );
    say(`${answer}\r\n`);
    // The shell itself must never be aborted.
    const mayAbort = answer !== "F" && machine.service("dos").currentPsp !== shell.psp;
    regs.al = answer === "R" ? CriticalAction.RETRY : mayAbort ? CriticalAction.ABORT : CriticalAction.FAIL;
  }

  /** INT 2Eh: runs the counted line at DS:SI in the outermost shell, or in a new one if there is none. */
  backDoor(): void {
    const { machine } = this, { regs, memory } = machine;
    const line = memory.text(regs.linear("ds", regs.si + 1), MAX_TAIL + 1, 0x0d);
    const [outermost] = this.#running;
    regs.ax = machine.preserving(() =>
      outermost ? this.#runInShell(outermost, line) : this.#runInNewShell(line)
    );
  }

  #runInShell(interpreter: Interpreter, line: string): number {
    const { shell } = interpreter, { dos, failure, errorlevel, status: outerStatus } = shell;
    const psp = pspAt(this.machine.memory, shell.psp);
    const { savedStack } = psp, caller = this.machine.service("dos").currentPsp;
    dos.generation++;
    dos.call(Dos.SET_PSP, { bx: shell.psp });
    shell.setErrorlevel(0);
    try {
      interpreter.typedLine(line);
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    }
    const status = shell.failure || shell.errorlevel;
    dos.call(Dos.SET_PSP, { bx: caller });
    psp.savedStack = savedStack;
    Object.assign(shell, { failure, errorlevel, status: outerStatus, exiting: false });
    return status;
  }

  #runInNewShell(line: string): number {
    const segment = new DosCalls(this.machine, 0).allocate(Work.END);
    if (segment === undefined) return CANNOT_START;
    const dos = new DosCalls(this.machine, segment);
    const status = exec(dos, `${this.machine.service("hostDrives").builtInRoot}COMMAND.COM`, `/C${line}`)
      ? dos.query(Dos.GET_RETURN_CODE).al
      : CANNOT_START;
    dos.free(segment);
    return status;
  }
}

import type { Cancel, Vdm } from "../../vdd/vdd.ts";
import { type Line, SEND_BUFFER } from "./line.ts";
import { ModemInputs } from "./modem_status.ts";
import { Receiver } from "./receiver.ts";
import {
  Cause,
  Enable,
  FIFO_SIZE,
  FifoControl,
  FIFOS_ENABLED,
  formatOf,
  LineControl,
  LineStatus,
  ModemControl,
  Register,
  type Registers,
  TRIGGER_LEVELS,
} from "./registers.ts";

/** Drivers count on a few instructions between their write and the interrupt that answers it. */
const SEND_MS = 0.02;
/** A real port's modem lines give no sign when they change. */
const MODEM_POLL_MS = 20;

/** A 16550A. */
export class Uart {
  readonly #receiver: Receiver;
  readonly #modem: ModemInputs;
  /** Whether the interrupt for an empty transmitter is still to be told of. */
  #hasNewRoom = false;
  #sending?: Cancel;
  #modemPoll?: Cancel;
  #isRequesting = false;

  constructor(
    readonly vdm: Vdm,
    readonly line: Line,
    readonly registers: Registers,
    readonly setIrq: (requesting: boolean) => void,
  ) {
    line.onChange = () => this.#update();
    this.#receiver = new Receiver(vdm, line, registers, line.onChange);
    this.#modem = new ModemInputs(line, registers);
    if (registers.hasFormat) line.medium.setFormat?.(formatOf(registers));
    this.#update();
  }

  readByte(register: number): number {
    const value = this.#read(register);
    this.#update(register === Register.DATA);
    return value;
  }

  writeByte(register: number, value: number): void {
    const { registers } = this;
    if (this.#isDivisor(register)) {
      registers.divisor = register === 0
        ? registers.divisor & 0xff00 | value
        : registers.divisor & 0xff | value << 8;
      registers.hasFormat = true;
    } else if (register === Register.DATA) this.#send(value);
    else if (register === Register.INTERRUPT_ENABLE) this.#enable(value & Enable.ALL);
    else if (register === Register.INTERRUPT_ID) this.#controlFifos(value);
    else if (register === Register.LINE_CONTROL) this.#controlLine(value);
    else if (register === Register.MODEM_CONTROL) this.#controlModem(value & ModemControl.ALL);
    else if (register === Register.SCRATCH) registers.scratch = value;
    this.#update();
  }

  /** As the BIOS does it, through the registers. */
  setFormat(divisor: number, lineControl: number): void {
    this.writeByte(Register.LINE_CONTROL, LineControl.DIVISOR_LATCH);
    this.writeByte(Register.DATA, divisor & 0xff);
    this.writeByte(Register.INTERRUPT_ENABLE, divisor >> 8);
    this.writeByte(Register.LINE_CONTROL, lineControl & LineControl.FORMAT);
  }

  setBits(register: number, bits: number, on: boolean): void {
    const value = this.#read(register);
    this.writeByte(register, on ? value | bits : value & ~bits);
  }

  #isDivisor(register: number): boolean {
    return register <= Register.INTERRUPT_ENABLE &&
      (this.registers.lineControl & LineControl.DIVISOR_LATCH) !== 0;
  }

  #read(register: number): number {
    const { registers } = this;
    if (this.#isDivisor(register)) return registers.divisor >> 8 * register & 0xff;
    switch (register) {
      case Register.DATA:
        return this.#receiver.read();
      case Register.INTERRUPT_ENABLE:
        return registers.enabled;
      case Register.INTERRUPT_ID: {
        const cause = this.#cause();
        if (cause === Cause.ROOM) this.#hasNewRoom = false;
        return cause | (registers.fifoControl & FifoControl.ENABLE ? FIFOS_ENABLED : 0);
      }
      case Register.LINE_CONTROL:
        return registers.lineControl;
      case Register.MODEM_CONTROL:
        return registers.modemControl;
      case Register.LINE_STATUS:
        return this.#lineStatus();
      case Register.MODEM_STATUS:
        if (this.line.received.length === 0) this.line.polledInVain();
        return this.#modem.read();
      default:
        return registers.scratch;
    }
  }

  #lineStatus(): number {
    const { line } = this, hasData = this.#receiver.count > 0;
    if (!hasData) line.polledInVain();
    return (hasData ? LineStatus.DATA_READY : 0) | (line.room > 0 ? LineStatus.ROOM : 0) |
      (line.isDrained ? LineStatus.EMPTY : 0);
  }

  #send(byte: number): void {
    const { vdm, line } = this, { looped } = this.#receiver;
    if (this.registers.modemControl & ModemControl.LOOP) looped.push(looped.length < FIFO_SIZE ? [byte] : []);
    else {
      // A program that does not look for room is held on the bus.
      while (line.unsent >= 2 * SEND_BUFFER) {
        vdm.host.wait([], 1);
        line.flush();
      }
      line.send([byte]);
    }
    this.#hasNewRoom = false;
    this.#sending ??= vdm.at(vdm.now() + SEND_MS, () => {
      [this.#sending, this.#hasNewRoom] = [undefined, true];
      this.#update(true);
    });
  }

  #enable(bits: number): void {
    if (bits & ~this.registers.enabled & Enable.ROOM && !this.#sending) this.#hasNewRoom = true;
    this.registers.enabled = bits;
  }

  /** Bytes from the host are still on the line, and so are not cleared. */
  #controlFifos(value: number): void {
    this.registers.fifoControl = value;
    if (value & FifoControl.CLEAR_RECEIVER) this.#receiver.looped.drop();
  }

  #controlLine(value: number): void {
    const { registers, line } = this, changed = registers.lineControl ^ value;
    registers.lineControl = value;
    line.flush();
    if (changed & LineControl.BREAK) line.medium.setBreak?.((value & LineControl.BREAK) !== 0);
    if (value & LineControl.DIVISOR_LATCH || !(changed & ~LineControl.BREAK)) return;
    if (registers.hasFormat) line.medium.setFormat?.(formatOf(registers));
    this.#receiver.lineWasSetUp();
  }

  #controlModem(value: number): void {
    this.registers.modemControl = value;
    if (value & ModemControl.LOOP) return;
    this.line.medium.setOutputs?.((value & ModemControl.DTR) !== 0, (value & ModemControl.RTS) !== 0);
  }

  #cause(): number {
    const { enabled, fifoControl } = this.registers;
    const count = enabled & Enable.RECEIVED ? this.#receiver.count : 0;
    const trigger = fifoControl & FifoControl.ENABLE
      ? TRIGGER_LEVELS[fifoControl >> FifoControl.TRIGGER_SHIFT]
      : 1;
    if (count > 0) return count >= trigger ? Cause.RECEIVED : Cause.TIME_OUT;
    if (enabled & Enable.ROOM && this.#hasNewRoom && this.line.room > 0) return Cause.ROOM;
    return enabled & Enable.MODEM_STATUS && this.#modem.hasChanged ? Cause.MODEM_STATUS : Cause.NONE;
  }

  /** A real UART's line drops between two bytes. With `isNewEdge`, one that is still up rises again. */
  #update(isNewEdge = false): void {
    const { vdm, registers: { modemControl, enabled } } = this;
    const isRequesting = (modemControl & ModemControl.OUT2) !== 0 && this.#cause() !== Cause.NONE;
    if (isRequesting !== this.#isRequesting || (isRequesting && isNewEdge)) this.setIrq(isRequesting);
    this.#isRequesting = isRequesting;
    if (!(enabled & Enable.MODEM_STATUS) || !this.line.medium.isHardware) return;
    this.#modemPoll ??= vdm.at(vdm.now() + MODEM_POLL_MS, () => {
      this.#modemPoll = undefined;
      this.#update();
    });
  }
}

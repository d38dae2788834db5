/** The 8042 with the keyboard behind it, and the other gate of A20 at port 92h, after IBM's PS/2 reference. */
import type { Keyboard } from "../../vdd/services/input.ts";
import type { Vdd, Vdm } from "../../vdd/vdd.ts";
import { lazy, portsOf } from "../../common/lazy.ts";
import type { KeyboardController } from "../../vdd/services/bios_links.ts";

const IRQ = 1;
const DATA_PORT = 0x60;
const COMMAND_PORT = 0x64;
const SYSTEM_PORT = 0x92;
/** A byte stays readable this long after its interrupt has been served, for handlers that chain late. */
const BYTE_GAP_MS = 0.3;

const Config = { INTERRUPT: 0x01, KEYBOARD_OFF: 0x10, MOUSE_OFF: 0x20, DEFAULT: 0x65 } as const;
const Status = { OUTPUT_FULL: 0x01, READY: 0x14, AFTER_COMMAND: 0x08 } as const;
const OutputPort = { NOT_RESET: 0x01, A20: 0x02, AT_REST: 0xcd } as const;
/** Commands F0h to FFh pulse the output lines whose bits are clear. */
const PULSE = 0xf0;
const ACK = 0xfa;
const RESEND = 0xfe;
const TRANSLATED_SET_2 = 0x41;

const Command = {
  READ_CONFIG: 0x20,
  WRITE_CONFIG: 0x60,
  DISABLE_MOUSE: 0xa7,
  ENABLE_MOUSE: 0xa8,
  DISABLE_KEYBOARD: 0xad,
  ENABLE_KEYBOARD: 0xae,
  READ_OUTPUT_PORT: 0xd0,
  WRITE_OUTPUT_PORT: 0xd1,
  ECHO_AS_KEY: 0xd2,
  ECHO_AS_MOUSE: 0xd3,
  WRITE_TO_MOUSE: 0xd4,
  A20_OFF: 0xdd,
  A20_ON: 0xdf,
} as const;
/** The self tests, and the input ports. */
const FIXED_REPLIES: Record<number, number> = { 0xa9: 0, 0xaa: 0x55, 0xab: 0, 0xc0: 0xbf, 0xe0: 0 };

const KeyboardCommand = {
  LEDS: 0xed,
  SCAN_SET: 0xf0,
  RATE: 0xf3,
  ENABLE: 0xf4,
  DISABLE: 0xf5,
  RESET: 0xff,
} as const;
/** Echo, identify and reset. */
const KEYBOARD_REPLIES: Record<number, number[]> = {
  0xee: [0xee],
  0xf2: [ACK, 0xab, 0x41],
  0xff: [ACK, 0xaa],
};

export function refuseRestart(vdm: Vdm): never {
  return vdm.fail("the program tried to restart the computer");
}

class Controller implements Keyboard, KeyboardController {
  readonly #vdm: Vdm;
  readonly #keys: number[] = [];
  readonly #replies: number[] = [];
  #config: number = Config.DEFAULT;
  #output = 0;
  #full = false;
  /** Whether the last byte is still within its gap. */
  #resting = false;
  #scanning = true;
  #afterCommand = false;
  /** The commands, of the controller and of the keyboard, whose argument comes next. */
  #command = 0;
  #keyboardCommand = 0;

  constructor(vdm: Vdm) {
    this.#vdm = vdm;
  }

  get busy(): boolean {
    return this.#full || this.#keys.length > 0;
  }

  send(bytes: readonly number[]): void {
    for (const byte of bytes) this.#keys.push(byte);
    this.#deliver();
  }

  readData(): number {
    if (this.#full) {
      this.#full = false;
      this.#vdm.lowerIrq(IRQ);
      if (!this.#resting) this.#rest();
    }
    return this.#output;
  }

  readByte(port: number): number {
    if (port === DATA_PORT) return this.readData();
    if (port === SYSTEM_PORT) return this.#a20Bit();
    this.#deliver();
    return Status.READY | (this.#full ? Status.OUTPUT_FULL : 0) |
      (this.#afterCommand ? Status.AFTER_COMMAND : 0);
  }

  writeByte(port: number, value: number): void {
    if (port === SYSTEM_PORT) return this.#setLines(value ^ OutputPort.NOT_RESET);
    const command = this.#command;
    this.#command = 0;
    this.#afterCommand = port === COMMAND_PORT;
    if (this.#afterCommand) this.#runCommand(value);
    else if (command === 0) this.#tellKeyboard(value);
    else if (command === Command.WRITE_CONFIG) this.#config = value;
    else if (command === Command.WRITE_OUTPUT_PORT) this.#setLines(value);
    else if (command === Command.ECHO_AS_KEY) this.#keys.push(value);
    this.#deliver();
  }

  #runCommand(command: number): void {
    switch (command) {
      case Command.READ_CONFIG:
        return void this.#replies.push(this.#config);
      case Command.READ_OUTPUT_PORT:
        return void this.#replies.push(OutputPort.AT_REST | this.#a20Bit());
      case Command.DISABLE_MOUSE:
      case Command.ENABLE_MOUSE:
        return this.#configure(Config.MOUSE_OFF, command === Command.DISABLE_MOUSE);
      case Command.DISABLE_KEYBOARD:
      case Command.ENABLE_KEYBOARD:
        return this.#configure(Config.KEYBOARD_OFF, command === Command.DISABLE_KEYBOARD);
      case Command.A20_OFF:
      case Command.A20_ON:
        return this.#setLines(command);
      case Command.WRITE_CONFIG:
      case Command.WRITE_OUTPUT_PORT:
      case Command.ECHO_AS_KEY:
      case Command.ECHO_AS_MOUSE:
      case Command.WRITE_TO_MOUSE:
        this.#command = command;
        return;
    }
    if (command in FIXED_REPLIES) this.#replies.push(FIXED_REPLIES[command]);
    else if (command >= PULSE && !(command & OutputPort.NOT_RESET)) refuseRestart(this.#vdm);
  }

  #tellKeyboard(byte: number): void {
    const awaiting = this.#keyboardCommand;
    const { LEDS, SCAN_SET, RATE, ENABLE, DISABLE, RESET } = KeyboardCommand;
    this.#config &= ~Config.KEYBOARD_OFF;
    this.#keyboardCommand = byte === LEDS || byte === SCAN_SET || byte === RATE ? byte : 0;
    if (byte === DISABLE) this.#scanning = false;
    else if (byte === ENABLE || byte === RESET) this.#scanning = true;
    if (awaiting === SCAN_SET && byte === 0) this.#replies.push(ACK, TRANSLATED_SET_2);
    else if (byte === RESEND) this.#replies.push(this.#output);
    else this.#replies.push(...KEYBOARD_REPLIES[byte] ?? [awaiting || byte >= LEDS ? ACK : RESEND]);
  }

  #configure(bit: number, set: boolean): void {
    this.#config = set ? this.#config | bit : this.#config & ~bit;
  }

  #a20Bit(): number {
    return this.#vdm.a20 ? OutputPort.A20 : 0;
  }

  #setLines(outputPort: number): void {
    if (!(outputPort & OutputPort.NOT_RESET)) refuseRestart(this.#vdm);
    this.#vdm.a20 = (outputPort & OutputPort.A20) !== 0;
  }

  #rest(): void {
    this.#resting = true;
    this.#vdm.at(this.#vdm.now() + BYTE_GAP_MS, () => {
      if (this.#vdm.service("interruptController").isBusy(IRQ)) return this.#rest();
      this.#resting = false;
      this.#deliver();
    });
  }

  #deliver(): void {
    if (this.#full) return;
    const keysMayCome = !this.#resting && this.#scanning && !(this.#config & Config.KEYBOARD_OFF);
    const byte = this.#replies.shift() ?? (keysMayCome ? this.#keys.shift() : undefined);
    if (byte === undefined) return;
    this.#output = byte;
    this.#full = true;
    if (this.#config & Config.INTERRUPT) this.#vdm.raiseIrq(IRQ);
  }
}

export const keyboardController: Vdd = {
  name: "keyboard controller",
  attach(vdm) {
    const controller = lazy(() => new Controller(vdm)), ports = portsOf(controller);
    vdm.hookPorts(DATA_PORT, DATA_PORT, ports);
    vdm.hookPorts(COMMAND_PORT, COMMAND_PORT, ports);
    vdm.hookPorts(SYSTEM_PORT, SYSTEM_PORT, ports);
    vdm.provide("keyboard", controller);
    vdm.provide("keyboardController", controller);
  },
};

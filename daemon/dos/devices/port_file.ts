/** PRN, AUX, LPT1 to LPT3 and COM1 to COM4. */
import type { OutputPort, SerialPort } from "../../vdd/services/ports.ts";
import { Errors } from "../errors.ts";
import { Info, OpenFile } from "../files/open_file.ts";
import type { Kernel } from "../kernel.ts";
import type { SftView } from "../structures.ts";
import { CTRL_Z } from "./console_file.ts";
import { askToRetry } from "./critical_error.ts";

const CR = 13;

export class PortFile extends OpenFile {
  #warned = false;

  constructor(entry: SftView, private readonly kernel: Kernel, private readonly name: string) {
    super(entry);
  }

  /** In raw mode it waits for all the bytes. Otherwise a line's end or Ctrl-Z comes first. */
  read(into: Uint8Array): number {
    const isCooked = !(this.entry.info & Info.RAW);
    if (isCooked && !(this.entry.info & Info.FRESH)) return 0;
    let count = 0;
    for (let byte; count < into.length && (byte = this.readKey()) >= 0;) {
      if (isCooked && byte === CTRL_Z) {
        this.entry.info &= ~Info.FRESH;
        break;
      }
      into[count++] = byte;
      if (isCooked && byte === CR) break;
    }
    return count;
  }

  override readKey(): number {
    return this.#serial?.read() ?? -1;
  }

  override peekKey(): number | undefined {
    return this.#serial ? this.#serial.peek() : -1;
  }

  write(data: Uint8Array): number {
    const { machine } = this.kernel, port = this.#serial ?? this.#printer;
    if (!port && !this.#warned) {
      this.#warned = true;
      machine.warn(`the program writes to ${this.name}; ${this.#advice}`);
    }
    while (!port?.write(data) && askToRetry(this.kernel, this.entry.driver, Errors.writeFault, true));
    return data.length;
  }

  get #isPrinter(): boolean {
    return /^(PRN|LPT)/.test(this.name);
  }

  get #index(): number {
    return Number(this.name[3] ?? 1) - 1;
  }

  get #serial(): SerialPort | undefined {
    return this.#isPrinter ? undefined : this.kernel.machine.service("serialPorts").port(this.#index);
  }

  get #printer(): OutputPort | undefined {
    return this.#isPrinter ? this.kernel.machine.service("printerPorts").port(this.#index) : undefined;
  }

  get #advice(): string {
    const { printers, serialPorts } = this.kernel.machine.options,
      port = this.#index > 0 ? `${this.name}=` : "";
    if ((this.#isPrinter ? printers : serialPorts).has(this.#index)) {
      return "--sandbox starts no command for it";
    }
    return `give it a target, such as ${this.#isPrinter ? `--printer ${port}pdf:.` : `--serial ${port}FILE`}`;
  }
}

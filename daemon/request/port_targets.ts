/** The values of `--printer` and `--serial`. */
import type { Options, PrinterTarget, SerialTarget } from "./options.ts";
import { BadValue, hostPath, portTarget, type ValueContext } from "./values.ts";

export const PRINTER_PORTS = 3;
export const SERIAL_PORTS = 4;
const LOOPBACK = "127.0.0.1";

/** Splits off a leading `LPTn=` or `COMn=`. The index counts from 0. */
function splitPort(value: string, prefix: string, count: number): [index: number, target: string] {
  const [, number = "1", target = value] = new RegExp(`^${prefix}(\\d+):?=(.*)`, "is").exec(value) ?? [];
  if (Number(number) >= 1 && Number(number) <= count) return [Number(number) - 1, target];
  throw new BadValue(`for one of ${prefix}1 to ${prefix}${count}`);
}

function printerTarget(value: string, context: ValueContext): PrinterTarget {
  if (value.startsWith("pdf:")) return { pdfDirectory: hostPath(value.slice("pdf:".length), context) };
  const target = portTarget(value, context);
  return "file" in target && value.endsWith("/") ? { directory: target.file } : target;
}

/** `HOST:PORT`, with an IPv6 address in brackets. */
function endpoint(value: string, form: string, defaultAddress?: string): { address: string; port: number } {
  const [, inBrackets, name, port] = /^(?:(?:\[([^\s\]]+)\]|([^\s:]+)):)?(\d+)$/.exec(value) ?? [];
  const address = inBrackets ?? name ?? defaultAddress;
  if (address !== undefined && Number(port) >= 1 && Number(port) <= 0xffff) return { address, port: +port };
  throw new BadValue(`${form}, with a port from 1 to 65535`);
}

function serialTarget(value: string, context: ValueContext): SerialTarget {
  const [, kind, rest] = /^(pty|tcp|listen):(.*)/s.exec(value) ?? [];
  if (kind === "pty") return { ptyLink: hostPath(rest, context) };
  if (kind === "tcp") return { connect: endpoint(rest, "tcp:HOST:PORT") };
  if (kind === "listen") return { listen: endpoint(rest, "listen:PORT or listen:ADDRESS:PORT", LOOPBACK) };
  return value === "stdio" ? { stdio: true } : portTarget(value, context);
}

export function addPrinter(options: Options, value: string, context: ValueContext): void {
  const [index, text] = splitPort(value, "LPT", PRINTER_PORTS), target = printerTarget(text, context);
  options.printers.set(index, target);
  if (index === 0) options.printer = "file" in target || "command" in target ? target : undefined;
}

export function addSerialPort(options: Options, value: string, context: ValueContext): void {
  const [index, text] = splitPort(value, "COM", SERIAL_PORTS), target = serialTarget(text, context);
  options.serialPorts.delete(index);
  if ("stdio" in target && givesStdioToPort(options)) throw new BadValue("stdio for one port only");
  options.serialPorts.set(index, target);
  if (index === 0) options.serial = "file" in target || "command" in target ? target : undefined;
}

/** Whether a serial port has the caller's standard input and output, which the console then leaves alone. */
export function givesStdioToPort({ serialPorts }: Readonly<Options>): boolean {
  return [...serialPorts.values()].some((target) => "stdio" in target);
}

/** Where print jobs that could not be delivered are kept. */
export function keptJobsDirectory(variable: (name: string) => string | undefined): string | undefined {
  const state = variable("XDG_STATE_HOME"), home = variable("HOME");
  if (state?.startsWith("/")) return `${state}/dosd/undelivered`;
  return home?.startsWith("/") ? `${home}/.local/state/dosd/undelivered` : undefined;
}

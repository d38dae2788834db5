/** MODE's settings for serial ports and printers. */
import { RATE_SHIFT } from "../../devices/serial/bios_calls.ts";
import { LineControl, TOP_BAUD } from "../../devices/serial/registers.ts";
import { SerialPorts } from "../../devices/serial/serial_ports.ts";
import { Vector } from "../call_numbers.ts";
import { CommandError } from "../errors.ts";
import type { Shell } from "../shell.ts";
import { trimBlanks } from "../text.ts";

const INITIALIZE_PORT = 0x0000;
/** The BIOS knows the first eight, by the value of their field in its parameter byte. */
const BAUD_RATES = [110, 150, 300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];
const LAST_BIOS_RATE = 7, PARITIES = "NO E";
/** Epson's codes, by characters to a line and lines to an inch. */
const PRINTER_CODES: Readonly<Record<string, string>> = { 80: "\x12", 132: "\x0f", 6: "\x1b2", 8: "\x1b0" };

export function invalidParameter(text: string): CommandError {
  return new CommandError(`Invalid parameter - ${text}`);
}

/** Reads `NAME=value` settings, or values between commas, which `inOrder` names. */
export function parseSettings(
  text: string,
  inOrder: string[],
  byName: string[],
): Partial<Record<string, string>> {
  const pairs = text.includes("=")
    ? text.replace(/[ \t]*=[ \t]*/g, "=").split(/[ \t,]+/).map((pair) => pair.split("="))
    : text.split(/[ \t]*,[ \t]*|[ \t]+/).map((value, index) => [inOrder[index], trimBlanks(value)]);
  const known = text.includes("=") ? byName : inOrder;
  if (pairs.some(([name, value]) => !known.includes(name) || value === undefined)) {
    throw invalidParameter(text);
  }
  return Object.fromEntries(pairs.filter(([, value]) => value !== ""));
}

export function setSerialPort(shell: Shell, number: number, text: string): void {
  if (text === "") {
    return shell.print(`\r\nStatus for device COM${number}:\r\n-----------------------\r\nRetry=NONE`);
  }
  const names = ["BAUD", "PARITY", "DATA", "STOP", "RETRY"];
  const { BAUD = "", PARITY = "E", DATA = "7", STOP, RETRY = "-" } = parseSettings(text, names, names);
  // A rate may be cut to its first two digits.
  const rate = BAUD_RATES.findIndex((known) => [`${known}`, `${known}`.slice(0, 2)].includes(BAUD));
  const parity = PARITIES.indexOf(PARITY[0]), stop = STOP ?? (rate === 0 ? "2" : "1");
  if (rate < 0 || parity < 0 || !/^[5-8]$/.test(DATA) || !/^(1|1\.5|2)$/.test(stop)) {
    throw invalidParameter(text);
  }
  const format = parity * LineControl.PARITY | (stop === "1" ? 0 : LineControl.TWO_STOP_BITS) |
    Number(DATA) - 5;
  const parameters = Math.min(rate, LAST_BIOS_RATE) << RATE_SHIFT | format;
  shell.dos.call(INITIALIZE_PORT | parameters, { dx: number - 1 }, Vector.SERIAL);
  const ports = rate > LAST_BIOS_RATE && shell.machine.service("serialPorts");
  if (ports instanceof SerialPorts) ports.uart(number - 1)?.setFormat(TOP_BAUD / BAUD_RATES[rate], format);
  shell.print(
    `\r\nCOM${number}: ${BAUD_RATES[rate]},${[PARITY[0], DATA, stop, RETRY[0]].join().toLowerCase()}`,
  );
}

export function setPrinter(shell: Shell, number: number, text: string): void {
  const { handles } = shell, device = `LPT${number}`, names = ["COLS", "LINES", "RETRY"];
  if (/^=[ \t]*COM/.test(text)) {
    throw new CommandError(`A printer cannot be rerouted (use dos --printer ${device}=TARGET) - ${text}`);
  }
  const { COLS, LINES } = text === "" ? {} : parseSettings(text, names, names);
  if (!/^(80|132)$/.test(COLS ?? "80") || !/^[68]$/.test(LINES ?? "6")) throw invalidParameter(text);
  const codes = [COLS, LINES].map((value) => PRINTER_CODES[value ?? ""] ?? "").join("");
  if (codes !== "") handles.using(device, "update", (handle) => handles.writeText(handle, codes));
  shell.print(`\r\n${device}: not rerouted`);
  if (COLS) shell.print(`\r\n${device}: set for ${COLS}`);
  if (LINES) shell.print("\r\nPrinter lines per inch set");
}

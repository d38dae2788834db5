/** The host's side of each character device. */
import { DAY_MS } from "../../common/time.ts";
import type {} from "../../vdd/services/bios_links.ts";
import { farToLinear } from "../../cpu/memory.ts";
import { OpenFile } from "../files/open_file.ts";
import type { Kernel } from "../kernel.ts";
import type { SftView } from "../structures.ts";
import { deviceAt, DeviceAttribute, isBuiltInDevice } from "./chain.ts";
import { BuiltInTerminal, ConsoleFile } from "./console_file.ts";
import { DriverCommand, DriverFile, DriverRequest, DriverStatus } from "./driver_file.ts";
import { PortFile } from "./port_file.ts";

const CLOCK_EPOCH = Date.UTC(1980, 0, 1);

export class NullFile extends OpenFile {
  read(_into: Uint8Array): number {
    return 0;
  }

  write(data: Uint8Array): number {
    return data.length;
  }
}

/** CLOCK$: days since 1980, minutes, hours, hundredths and seconds. */
class ClockFile extends OpenFile {
  constructor(entry: SftView, private readonly kernel: Kernel) {
    super(entry);
  }

  read(into: Uint8Array): number {
    const now = new Date(this.kernel.machine.service("realTimeClock").localMs);
    const days = Math.floor((now.getTime() - CLOCK_EPOCH) / DAY_MS);
    const time = [now.getUTCMinutes(), now.getUTCHours(), now.getUTCMilliseconds() / 10, now.getUTCSeconds()];
    const record = [days, days >> 8, ...time].slice(0, into.length);
    into.set(record);
    return record.length;
  }

  write(data: Uint8Array): number {
    if (data.length < 6) return 0;
    const [low, high, minutes, hours, hundredths, seconds] = data;
    this.kernel.machine.service("realTimeClock").localMs = Date.UTC(
      1980,
      0,
      1 + low + high * 256,
      hours,
      minutes,
      seconds,
      hundredths * 10,
    );
    return data.length;
  }
}

/** The file for an SFT entry that `describeDevice` has filled in. */
export function deviceFile(kernel: Kernel, entry: SftView): OpenFile {
  const { attributes, name } = deviceAt(kernel.memory, entry.driver);
  if (!isBuiltInDevice(entry.driver)) {
    const driver = new DriverFile(entry, kernel).open();
    return attributes & DeviceAttribute.STDIN ? new ConsoleFile(entry, kernel, driver) : driver;
  }
  switch (name.trimEnd()) {
    case "CON":
      return new ConsoleFile(entry, kernel, kernel.part(BuiltInTerminal));
    case "NUL":
      return new NullFile(entry);
    case "CLOCK$":
      return new ClockFile(entry, kernel);
    default:
      return new PortFile(entry, kernel, name.trimEnd());
  }
}

/** A guest driver has passed the request at ES:BX on to the built-in console. */
export function serveDriverRequest(kernel: Kernel): void {
  const { memory } = kernel;
  const request = DriverRequest.at(memory, kernel.address("es", "bx"));
  const terminal = kernel.part(BuiltInTerminal), buffer = farToLinear(request.buffer);
  const { command, count } = request;
  let status: number = DriverStatus.DONE;
  if (command === DriverCommand.READ) {
    for (let i = 0; i < count; i++) memory.setU8(buffer + i, kernel.console.readKey());
  } else if (command === DriverCommand.PEEK) {
    const key = terminal.peekKey();
    if (key === undefined) status |= DriverStatus.BUSY;
    else request.nextByte = key;
  } else if (command === DriverCommand.FLUSH_INPUT) terminal.discardInput();
  else if (command === DriverCommand.WRITE || command === DriverCommand.WRITE_VERIFIED) {
    kernel.console.write(memory.view(buffer, count));
  }
  request.status = status;
}

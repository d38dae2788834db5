import { farPointer, farToLinear } from "../../cpu/memory.ts";
import { DOS_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { SYSTEM_OWNER } from "../arena.ts";
import { StandardEntry } from "../files/file_table.ts";
import type { Kernel } from "../kernel.ts";
import { High, highAddress } from "../layout.ts";
import { loadImage, programName } from "../process/loader.ts";
import type { ProgramFile } from "../process/program_file.ts";
import { describeDevice, deviceAt, DeviceAttribute, NUL_DEVICE } from "./chain.ts";
import { callDriver, DriverCommand, DriverStatus } from "./driver_file.ts";

const MAX_ARGUMENTS = 500;
const MAX_HEADERS = 26;

function link(kernel: Kernel, pointer: number): void {
  const { memory, lists, files } = kernel;
  const nul = deviceAt(memory, NUL_DEVICE), device = deviceAt(memory, pointer);
  device.next = nul.next;
  nul.next = pointer;
  if (device.attributes & DeviceAttribute.STDIN) {
    lists.consoleDevice = pointer;
    describeDevice(memory, files.entry(StandardEntry.CON), pointer);
  }
}

/** Loads a driver as DEVICE= does. Returns why it is not installed, if it is not. */
export function installDriver(kernel: Kernel, program: ProgramFile, args: string): string | undefined {
  const { arena, memory } = kernel;
  const room = arena.largest();
  if (program.image.size > room * 16) return "not enough memory";
  const segment = arena.allocate(room, SYSTEM_OWNER)!;
  loadImage(kernel, program, segment, segment);
  memory.setText(
    highAddress(High.DRIVER_ARGUMENTS),
    `${program.dosPath} ${args}`.slice(0, MAX_ARGUMENTS) + "\r\n\0",
  );

  let end = 0, problem: string | undefined;
  for (let offset = 0, count = 0; offset !== 0xffff && count < MAX_HEADERS && !problem; count++) {
    const pointer = farPointer(segment, offset), device = deviceAt(memory, pointer);
    if (!(device.attributes & DeviceAttribute.CHARACTER)) {
      problem = "only character drivers can be loaded; map a drive with --drive";
      break;
    }
    const request = callDriver(kernel, pointer, DriverCommand.INIT, {
      residentEnd: farPointer(segment + room, 0),
      arguments: farPointer(DOS_ROM_SEGMENT, High.DRIVER_ARGUMENTS),
    });
    const size = farToLinear(request.residentEnd) - segment * 16;
    offset = device.next & 0xffff;
    if (request.status & DriverStatus.ERROR || size <= 0 || size > room * 16) {
      problem = "the driver declined to load";
    } else {
      end = size;
      link(kernel, pointer);
    }
  }
  if (end === 0) arena.free(segment);
  else {
    arena.resize(segment, Math.ceil(end / 16));
    arena.header(segment).name = programName(program.dosPath);
  }
  return problem;
}

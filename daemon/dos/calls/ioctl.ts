/** INT 21h/44h. */
import { farPointer } from "../../cpu/memory.ts";
import { deviceAt, DeviceAttribute } from "../devices/chain.ts";
import { DriverCommand, DriverFile, DriverStatus } from "../devices/driver_file.ts";
import { StreamFile } from "../devices/stream_file.ts";
import { Errors } from "../errors.ts";
import { Info } from "../files/open_file.ts";
import type { Kernel } from "../kernel.ts";
import { getMediaId } from "./disks.ts";
import { type Rows, subfunctions, Trait, withTraits } from "./rows.ts";

const DISK_CATEGORIES = [0x08, 0x48], GET_MEDIA_ID = 0x66;
const HAS_GENERIC_IOCTL = 0x40;

function getInfo({ regs, files, memory }: Kernel): void {
  const { entry } = files.get(regs.bx), info = entry.info & 0xff;
  regs.ax = regs.dx = info & Info.DEVICE ? info | (deviceAt(memory, entry.driver).attributes & 0xff00) : info;
}

function setInfo({ regs, files }: Kernel): void {
  const { entry } = files.get(regs.bx);
  // A file has no modes, but programs set them for their standard handles without asking what those are.
  if (entry.info & Info.DEVICE) entry.info = (entry.info & ~0xff) | regs.dl | Info.DEVICE;
}

function driverWith({ regs, files, memory }: Kernel, attribute: number): DriverFile {
  const file = files.get(regs.bx);
  if (file instanceof DriverFile && deviceAt(memory, file.entry.driver).attributes & attribute) return file;
  throw Errors.invalidFunction;
}

function transferControlData(kernel: Kernel, command: number): void {
  const { regs } = kernel, buffer = farPointer(regs.ds, regs.dx);
  const request = driverWith(kernel, DeviceAttribute.IOCTL).call(command, { buffer, count: regs.cx });
  if (request.status & DriverStatus.ERROR) throw Errors.invalidFunction;
  regs.ax = request.count;
}

function inputStatus({ regs, files, console }: Kernel): void {
  const file = files.get(regs.bx), key = file.peekKey();
  if (key === undefined) console.polledInVain();
  // For a file, "not ready" means its end, which a pipe that is only slow has not reached.
  regs.al = (key === undefined ? file instanceof StreamFile : key >= 0) ? 0xff : 0;
}

function outputStatus({ regs, files }: Kernel): void {
  const file = files.get(regs.bx);
  const isBusy = file instanceof DriverFile &&
    file.call(DriverCommand.OUTPUT_STATUS).status & DriverStatus.BUSY;
  regs.al = isBusy ? 0 : 0xff;
}

/** For the calls that say the same of every drive. */
function ofDrive(answer: (kernel: Kernel) => void) {
  return (kernel: Kernel) => {
    kernel.drives.numbered(kernel.regs.bl);
    answer(kernel);
  };
}

function setRetries({ regs, variables }: Kernel): void {
  variables.shareRetries = regs.dx;
  variables.shareDelay = regs.cx;
}

function controlDevice(kernel: Kernel): void {
  const { regs } = kernel,
    fields = { category: regs.ch, function: regs.cl, parameters: farPointer(regs.ds, regs.dx) };
  const request = driverWith(kernel, HAS_GENERIC_IOCTL).call(DriverCommand.GENERIC_IOCTL, fields);
  if (request.status & DriverStatus.ERROR) throw Errors.invalidFunction;
}

function controlDrive(kernel: Kernel): void {
  const { regs } = kernel;
  if (!DISK_CATEGORIES.includes(regs.ch) || regs.cl !== GET_MEDIA_ID) throw Errors.invalidFunction;
  getMediaId(kernel);
}

export const IOCTL_CALLS: Rows = withTraits(Trait.KEEPS_BUFFERS, [subfunctions(0x44, "ioctl", [
  [0x00, "get_device_info", getInfo, "bx -> dx"],
  [0x01, "set_device_info", setInfo, "bx dx"],
  [
    0x02,
    "read_control_data",
    (kernel) => transferControlData(kernel, DriverCommand.IOCTL_READ),
    "bx cx -> ax",
  ],
  [
    0x03,
    "write_control_data",
    (kernel) => transferControlData(kernel, DriverCommand.IOCTL_WRITE),
    "bx cx -> ax",
  ],
  [0x06, "input_status", inputStatus, "bx -> al"],
  [0x07, "output_status", outputStatus, "bx -> al"],
  [0x08, "is_removable", ofDrive(({ regs }) => regs.ax = 1), "bl -> ax"],
  [0x09, "is_drive_remote", ofDrive(({ regs }) => regs.dx = 0), "bl -> dx"],
  [0x0a, "is_handle_remote", ({ regs, files }) => regs.dx = files.get(regs.bx).entry.info & 0xff, "bx -> dx"],
  [0x0b, "set_sharing_retries", setRetries, "cx dx"],
  [0x0c, "control_device", controlDevice, "bx cx"],
  [0x0d, "control_drive", ofDrive(controlDrive), "bl cx"],
  [0x0e, "get_logical_drive", ofDrive(({ regs }) => regs.al = 0), "bl -> al"],
  [0x0f, "set_logical_drive", ofDrive(({ regs }) => regs.al = 0), "bl -> al"],
])]);

/** INT 21h/4Bh. */
import { farPointer, farToLinear, linear } from "../../cpu/memory.ts";
import { Errno } from "../../host/libc.ts";
import { releaseLocks } from "../../host/file_locks.ts";
import { struct } from "../../guest/struct.ts";
import { reportingViolations } from "../devices/critical_error.ts";
import { Errors, hostError } from "../errors.ts";
import { deviceNamed } from "../files/device_paths.ts";
import { Access } from "../files/open_mode.ts";
import { claimShareMode } from "../files/sharing/in_use.ts";
import type { Kernel } from "../kernel.ts";
import { readEnvironment, variableIn } from "./environment.ts";
import { hostCommandFor, runHostProgram, splitArguments } from "./host_programs.ts";
import type { Image } from "./image.ts";
import { createProcess, type EntryPoint, loadImage, startProcess } from "./loader.ts";
import { isDosProgram, type ProgramFile, withProgram } from "./program_file.ts";
import { saveFrame } from "./psp.ts";

export const ExecBlock = struct({
  environment: [0x00, "u16"],
  tail: [0x02, "u32"],
  firstFcb: [0x06, "u32"],
  secondFcb: [0x0a, "u32"],
  stack: [0x0e, "u32"],
  entry: [0x12, "u32"],
});
const OverlayBlock = struct({ segment: [0, "u16"], relocation: [2, "u16"] });

/** The length byte of a tail whose whole text is in CMDLINE. */
export const LONG_TAIL = 0x7f;
const END_OF_REAL_MEMORY = 0x10_fff0;

function withNamedProgram(kernel: Kernel, action: (program: ProgramFile<Image>) => void): void {
  const name = kernel.string();
  if (deviceNamed(kernel, name, "short") !== undefined) throw Errors.fileNotFound;
  const resolved = kernel.paths.existing(name, "short");
  withProgram(kernel, resolved, kernel.paths.shortPath(resolved), (program) => {
    // DOS opens it in compatibility mode, and so cannot load what is open in most others.
    const claim = () => claimShareMode(kernel, program.fd, resolved.status, Access.READ);
    if (isDosProgram(program)) reportingViolations(kernel, () => resolved.drive.index, claim);
    try {
      action(program);
    } finally {
      releaseLocks(program.fd);
    }
  });
}

function readParameters(kernel: Kernel) {
  const { memory } = kernel, block = ExecBlock.at(memory, kernel.address("es", "bx"));
  const bytesAt = (pointer: number, length: number) => memory.text(farToLinear(pointer), length, -1);
  return {
    variables: readEnvironment(memory, block.environment || kernel.psp.environment),
    tail: bytesAt(block.tail, 128),
    fcbs: [bytesAt(block.firstFcb, 12), bytesAt(block.secondFcb, 12)] as const,
  };
}

function loadChild(kernel: Kernel, program: ProgramFile<Image>, untouched: boolean): EntryPoint {
  if (!isDosProgram(program)) throw Errors.badFormat;
  const { regs, machine: { callDepth } } = kernel, parameters = readParameters(kernel);
  saveFrame(kernel);
  const returnTo = farPointer(regs.cs, regs.ip);
  return createProcess(kernel, program, { ...parameters, returnTo, callDepth, untouched });
}

function runForeign(kernel: Kernel, program: ProgramFile<Image>): void {
  const command = hostCommandFor(kernel, program);
  if (!command) throw Errors.badFormat;
  const { variables, tail } = readParameters(kernel), length = tail.charCodeAt(0);
  const whole = length >= LONG_TAIL ? variableIn(variables, "CMDLINE") : undefined;
  const line = whole?.replace(/^("[^"]*"|\S*)/, "") ?? tail.slice(1, 1 + length).split("\r")[0];
  const status = runHostProgram(kernel, [...command, ...splitArguments(kernel.page.toUnicode(line))]);
  if (status < 0) throw status === -Errno.ENOEXEC ? Errors.badFormat : hostError(status);
  kernel.swapArea.returnCode = status & 0xff;
}

export function loadAndRun(kernel: Kernel): void {
  withNamedProgram(kernel, (program) => {
    if (isDosProgram(program)) startProcess(kernel, loadChild(kernel, program, false));
    else runForeign(kernel, program);
  });
}

/** For debuggers: the child becomes the current process, with AX on its stack, but the caller goes on. */
export function loadOnly(kernel: Kernel): void {
  withNamedProgram(kernel, (program) => {
    const { cs, ip, ss, sp, ax } = loadChild(kernel, program, true);
    const block = ExecBlock.at(kernel.memory, kernel.address("es", "bx"));
    block.entry = farPointer(cs, ip);
    block.stack = farPointer(ss, sp - 2);
    kernel.memory.setU16(farToLinear(block.stack), ax);
  });
}

export function loadOverlay(kernel: Kernel): void {
  withNamedProgram(kernel, (program) => {
    if (!isDosProgram(program)) throw Errors.badFormat;
    const { segment, relocation } = OverlayBlock.at(kernel.memory, kernel.address("es", "bx"));
    if (linear(segment) + program.image.size > END_OF_REAL_MEMORY) throw Errors.outOfMemory;
    loadImage(kernel, program, segment, relocation);
  });
}

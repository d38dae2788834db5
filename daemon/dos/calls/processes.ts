import { farPointer, linear } from "../../cpu/memory.ts";
import type { Kernel } from "../kernel.ts";
import { loadAndRun, loadOnly, loadOverlay } from "../process/exec.ts";
import { Ending, Processes, terminate } from "../process/lifecycle.ts";
import { PSP_HANDLES, saveFrame, saveVectors, setHandles } from "../process/psp.ts";
import { Psp, PSP_PARAGRAPHS, pspAt, type PspView } from "../structures.ts";
import { type Rows, subfunctions, Trait } from "./rows.ts";

/** Copies the current PSP to DX. */
function copyPsp(kernel: Kernel, handles: string): PspView {
  const { memory, regs } = kernel, copy = pspAt(memory, regs.dx);
  memory.copy(linear(regs.dx), kernel.psp.address, PSP_PARAGRAPHS * 16);
  saveVectors(kernel, copy);
  setHandles(copy, handles);
  saveFrame(kernel);
  return copy;
}

/** The handles are copied without being counted, as in DOS. */
function createPsp(kernel: Kernel): void {
  const handles = Array.from({ length: PSP_HANDLES }, (_, handle) => kernel.files.indexOf(handle));
  copyPsp(kernel, String.fromCharCode(...handles));
}

function createChildPsp(kernel: Kernel): void {
  const { regs, swapArea } = kernel, child = copyPsp(kernel, kernel.files.inherit(PSP_HANDLES));
  child.parent = swapArea.psp;
  child.memoryEnd = regs.si;
  kernel.part(Processes).enter(regs.dx, kernel.machine.callDepth);
}

function takeReturnCode({ regs, swapArea }: Kernel): void {
  regs.ax = swapArea.returnCode;
  swapArea.returnCode = 0;
}

/** A loader of its own announces a program; the process is there already, and only lacks its DTA. */
function enterExecState({ swapArea, regs }: Kernel): void {
  swapArea.dta = farPointer(swapArea.psp, Psp.offsetOf("tail"));
  regs.ax = 0;
}

function getPsp({ regs, swapArea }: Kernel): void {
  regs.bx = swapArea.psp;
}

export const PROCESS_CALLS: Rows = [
  [0x00, "terminate", (kernel) => terminate(kernel, Ending.NORMAL, 0), "", Trait.NO_CARRY],
  [0x26, "create_psp", createPsp, "dx", Trait.NO_CARRY],
  [
    0x31,
    "stay_resident",
    (kernel) => terminate(kernel, Ending.RESIDENT, kernel.regs.al, kernel.regs.dx),
    "al dx",
    Trait.NO_CARRY,
  ],
  subfunctions(0x4b, "exec", [
    [0x00, "load_and_run", loadAndRun, "ds:dx"],
    [0x01, "load", loadOnly, "ds:dx"],
    [0x03, "load_overlay", loadOverlay, "ds:dx"],
    [0x05, "enter_exec_state", enterExecState],
  ]),
  [0x4c, "exit", (kernel) => terminate(kernel, Ending.NORMAL, kernel.regs.al), "al", Trait.NO_BREAK],
  [0x4d, "get_return_code", takeReturnCode, "-> ax"],
  [0x50, "set_psp", ({ regs, swapArea }) => swapArea.psp = regs.bx, "bx", Trait.NO_CARRY],
  [0x51, "get_current_psp", getPsp, "-> bx", Trait.NO_CARRY],
  [0x55, "create_child_psp", createChildPsp, "dx si", Trait.NO_CARRY],
  [0x62, "get_psp", getPsp, "-> bx", Trait.NO_CARRY],
];

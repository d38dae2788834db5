import { biosData } from "../bios/data_area.ts";
import type { Machine, Part } from "../machine/machine.ts";
import { RequestConsole } from "./console.ts";
import { KeyBuffer } from "./keyboard/key_buffer.ts";
import { CTRL_C, Mode, serveKeyInterrupt } from "./keyboard/key_interrupt.ts";
import { KEYBOARD_CALLS } from "./keyboard/keyboard_calls.ts";
import { MOUSE_CALLS, MOUSE_CALLS_VECTOR } from "./mouse/mouse_calls.ts";
import { TextScreen } from "./screen/text_screen.ts";
import { VIDEO_CALLS } from "./screen/video_calls.ts";

const Multiplex = { RELEASE_TIME_SLICE: 0x1680, ANSI_INSTALLED: 0x1a00 } as const;
const MOUSE_VECTOR = 0x74;
/** The mouse functions that an event loop calls on every turn. */
const MOUSE_POLLS = [0x03, 0x05, 0x06, 0x0b];

/** A VGA with 256 KB and a colour display at 400 lines, and a 101-key keyboard. */
function boot({ memory }: Machine): void {
  const bda = biosData(memory);
  bda.videoControl = 0x60;
  bda.videoSwitches = 0x09;
  bda.videoFlags = 0x51;
  bda.displayCode = 0x08;
  bda.keyboardMode = Mode.ENHANCED;
  new TextScreen(memory).setMode(3, 80, 25, 16, true);
  new KeyBuffer(memory).initialize();
}

function hookKeyboard(machine: Machine, console: RequestConsole): void {
  machine.hookInterrupt(0x09, () => {
    if (serveKeyInterrupt(machine, console.keys.buffer) === CTRL_C) console.conKeys.mayBreak = true;
  });
  machine.hookInterrupt(0x16, () => void KEYBOARD_CALLS.dispatch(machine, machine.regs.ah, console.keys));
  machine.hookInterrupt(0x1b, () => console.conKeys.noteCtrlBreak());
}

function hookMouse(machine: Machine, console: RequestConsole): void {
  machine.hookInterrupt(MOUSE_CALLS_VECTOR, () => {
    const { mouse } = console, code = machine.regs.ax;
    mouse.followVideoMode();
    MOUSE_CALLS.dispatch(machine, code, mouse);
    mouse.calledBy(console.programDepth);
    if (!MOUSE_POLLS.includes(code)) return;
    if (console.screen.isText) console.idle.polledMouseInText();
    else console.idle.polled();
  });
  machine.hookInterrupt(MOUSE_VECTOR, () => console.mouse.serveInterrupt());
  machine.provide("mouse", () => console.mouse);
}

function hookIdleCalls(machine: Machine, console: RequestConsole): void {
  const { regs } = machine;
  machine.hookInterrupt(0x28, () => {
    if (!console.conKeys.isWaiting) console.idle.polled(true);
  });
  machine.hookInterrupt(0x2f, () => {
    if (regs.ax === Multiplex.ANSI_INSTALLED) regs.al = 0xff;
    else if (regs.ax === Multiplex.RELEASE_TIME_SLICE) {
      console.idle.polled(true);
      regs.al = 0;
    } else return false;
  });
}

export const consoleParts: readonly Part[] = [{
  name: "console",
  attach(machine) {
    const console = new RequestConsole(machine);
    machine.provide("console", () => console);
    machine.provide("screen", () => console);
    machine.hookInterrupt(0x10, () => void VIDEO_CALLS.dispatch(machine, machine.regs.ah, console.output));
    machine.hookInterrupt(0x29, () => console.writeFast(machine.regs.al));
    hookKeyboard(machine, console);
    hookMouse(machine, console);
    hookIdleCalls(machine, console);
    machine.on("boot", () => boot(machine));
    machine.on("start", () => console.start());
    machine.on("programStart", () => console.programDepth++);
    machine.on("programEnd", (_, staysResident) => console.programEnded(staysResident));
    machine.on("wait", () => console.beforeSleep());
    machine.on("finish", (outcome) => console.finish(outcome));
  },
}];

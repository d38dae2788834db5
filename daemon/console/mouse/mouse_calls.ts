/** INT 33h, as version 8.20 of Microsoft's driver answers it. */
import { readVector } from "../../guest/vectors.ts";
import { CallTable } from "../../guest/call_table.ts";
import type { Axis, ButtonCount, MouseDriver } from "./driver.ts";

export const MOUSE_CALLS_VECTOR = 0x33;

const VERSION = 0x0820;
const PS2_TYPE = 4;
const BUTTONS = 3;

const signed = (word: number) => (word << 16) >> 16;

function reset(mouse: MouseDriver): void {
  mouse.reset();
  mouse.machine.regs.ax = 0xffff;
  mouse.machine.regs.bx = BUTTONS;
}

function show({ state }: MouseDriver): void {
  state.enabled = true;
  state.hidden = Math.max(state.hidden - 1, 0);
}

function getPosition({ machine: { regs }, buttons, x, y }: MouseDriver): void {
  regs.bx = buttons;
  regs.cx = x;
  regs.dx = y;
}

function takeCount({ machine: { regs }, buttons }: MouseDriver, counts: ButtonCount[]): void {
  const record = counts[Math.min(regs.bx, BUTTONS - 1)];
  regs.ax = buttons;
  regs.bx = record.count;
  regs.cx = record.x;
  regs.dx = record.y;
  record.count = 0;
}

function setRange(mouse: MouseDriver, axis: Axis): void {
  mouse.setRange(axis, signed(mouse.machine.regs.cx), signed(mouse.machine.regs.dx));
}

function setGraphicsPointer({ machine: { regs, memory }, state }: MouseDriver): void {
  state.hotX = signed(regs.bx);
  state.hotY = signed(regs.cx);
  state.masks = state.masks.map((_, row) => memory.u16(regs.linear("es", regs.dx) + row * 2));
}

function setTextPointer({ machine: { regs }, state }: MouseDriver): void {
  if (regs.bx === 0) state.textMasks = [regs.cx, regs.dx];
}

function takeMickeys({ machine: { regs }, state: { x, y } }: MouseDriver): void {
  regs.cx = Math.trunc(x.mickeys);
  regs.dx = Math.trunc(y.mickeys);
  x.mickeys %= 1;
  y.mickeys %= 1;
}

function setHandler({ machine: { regs }, state }: MouseDriver): void {
  state.enabled ||= regs.cx !== 0;
  state.handler = { mask: regs.es || regs.dx ? regs.cx : 0, segment: regs.es, offset: regs.dx };
}

function swapHandler(mouse: MouseDriver): void {
  const { regs } = mouse.machine, old = mouse.state.handler;
  setHandler(mouse);
  regs.cx = old.mask;
  regs.es = old.segment;
  regs.dx = old.offset;
}

function setRatio({ machine: { regs }, state }: MouseDriver): void {
  state.x.ratio = regs.cx || state.x.ratio;
  state.y.ratio = regs.dx || state.y.ratio;
}

/** The owner and key of each number in the state, in a fixed order. */
function numbersOf(value: unknown): [owner: Record<string, unknown>, key: string][] {
  const owner = value as Record<string, unknown>;
  return Object.keys(owner).flatMap((key) => {
    if (typeof owner[key] === "object") return numbersOf(owner[key]);
    return typeof owner[key] === "number" && key !== "layout" ? [[owner, key]] : [];
  });
}

function saveState({ machine: { regs, memory }, state }: MouseDriver): void {
  numbersOf(state).forEach(([owner, key], i) =>
    memory.setU32(regs.linear("es", regs.dx) + i * 4, owner[key] as number)
  );
}

function restoreState({ machine: { regs, memory }, state }: MouseDriver): void {
  numbersOf(state).forEach(([owner, key], i) =>
    owner[key] = memory.u32(regs.linear("es", regs.dx) + i * 4) | 0
  );
}

function getSensitivity({ machine: { regs }, state }: MouseDriver): void {
  [regs.bx, regs.cx, regs.dx] = state.sensitivity;
}

function getVersion({ machine: { regs } }: MouseDriver): void {
  regs.bx = VERSION;
  regs.cx = PS2_TYPE << 8;
}

function getExtent(mouse: MouseDriver): void {
  const { regs } = mouse.machine, [width, height] = mouse.screenSize();
  regs.bx = mouse.state.enabled ? 0 : 1;
  regs.cx = width - 1;
  regs.dx = height - 1;
}

function getTextPointer(mouse: MouseDriver): void {
  [mouse.machine.regs.ax, mouse.machine.regs.bx] = mouse.state.textMasks;
  takeMickeys(mouse);
}

function getHotSpot({ machine: { regs }, state }: MouseDriver): void {
  [regs.ax, regs.bx, regs.cx, regs.dx] = [-state.hidden, state.hotX, state.hotY, PS2_TYPE];
}

function getRanges({ machine: { regs }, state: { x, y } }: MouseDriver): void {
  [regs.ax, regs.bx, regs.cx, regs.dx] = [x.minimum, y.minimum, x.maximum, y.maximum];
}

function disable({ machine: { regs, memory }, state }: MouseDriver): void {
  state.enabled = false;
  const entry = readVector(memory, MOUSE_CALLS_VECTOR);
  regs.bx = entry & 0xffff;
  regs.es = entry >>> 16;
}

/** The pointer is never in video memory and the host accelerates it, so these have nothing to change. */
function needsNothing(): void {}

export const MOUSE_CALLS = new CallTable<MouseDriver>("bios", "33", [
  [0x00, "reset", reset, "-> ax bx"],
  [0x01, "show_pointer", show],
  [0x02, "hide_pointer", ({ state }) => state.hidden++],
  [0x03, "get_position", getPosition, "-> bx cx dx"],
  [
    0x04,
    "set_position",
    (mouse) => mouse.setPosition(signed(mouse.machine.regs.cx), signed(mouse.machine.regs.dx)),
    "cx dx",
  ],
  [0x05, "get_presses", (mouse) => takeCount(mouse, mouse.state.presses), "bx -> ax bx cx dx"],
  [0x06, "get_releases", (mouse) => takeCount(mouse, mouse.state.releases), "bx -> ax bx cx dx"],
  [0x07, "set_horizontal_range", (mouse) => setRange(mouse, mouse.state.x), "cx dx"],
  [0x08, "set_vertical_range", (mouse) => setRange(mouse, mouse.state.y), "cx dx"],
  [0x09, "set_graphics_pointer", setGraphicsPointer, "bx cx"],
  [0x0a, "set_text_pointer", setTextPointer, "bx cx dx"],
  [0x0b, "get_motion", takeMickeys, "-> cx dx"],
  [0x0c, "set_handler", setHandler, "cx es dx"],
  [0x0f, "set_mickey_ratio", setRatio, "cx dx"],
  [0x10, "set_exclusion_area", needsNothing],
  [0x13, "set_double_speed_threshold", needsNothing],
  [0x14, "swap_handler", swapHandler, "cx es dx -> cx es dx"],
  [0x15, "get_state_size", ({ machine, state }) => machine.regs.bx = numbersOf(state).length * 4, "-> bx"],
  [0x16, "save_state", saveState, "es dx"],
  [0x17, "restore_state", restoreState, "es dx"],
  [
    0x1a,
    "set_sensitivity",
    ({ machine: { regs }, state }) => state.sensitivity = [regs.bx, regs.cx, regs.dx],
    "bx cx dx",
  ],
  [0x1b, "get_sensitivity", getSensitivity, "-> bx cx dx"],
  [0x1c, "set_interrupt_rate", needsNothing],
  [0x1d, "set_page", ({ machine, state }) => state.page = machine.regs.bx, "bx"],
  [0x1e, "get_page", ({ machine, state }) => machine.regs.bx = state.page, "-> bx"],
  [0x1f, "disable", disable],
  [0x20, "enable", ({ state }) => state.enabled = true],
  [0x21, "software_reset", reset, "-> ax bx"],
  [0x23, "get_language", ({ machine }) => machine.regs.bx = 0, "-> bx"],
  [0x24, "get_version", getVersion, "-> bx cx"],
  [0x26, "get_extent", getExtent, "-> bx cx dx"],
  [0x27, "get_text_pointer", getTextPointer, "-> ax bx cx dx"],
  [0x2a, "get_hot_spot", getHotSpot, "-> ax bx cx dx"],
  [0x31, "get_ranges", getRanges, "-> ax bx cx dx"],
]);

import type {} from "../../bios/services.ts";
import type { Mouse, MousePointer } from "../../vdd/services/input.ts";
import type { Machine } from "../../machine/machine.ts";
import type { TextScreen } from "../screen/text_screen.ts";

const MOUSE_IRQ = 12;
const MOVED = 1;
const MAX_QUEUED_EVENTS = 32;
const GRAPHICS_HEIGHTS: Record<number, number> = { 0x0f: 350, 0x10: 350, 0x11: 480, 0x12: 480 };

/** The pointer's picture: # is white, + its black edge. */
const ARROW = [
  "++",
  "+#+",
  "+##+",
  "+###+",
  "+####+",
  "+#####+",
  "+######+",
  "+#######+",
  "+########+",
  "+#####++++",
  "+##+##+",
  "+#+ +##+",
  "++  +##+",
  "     +##+",
  "     +##+",
  "      ++",
];

function arrowMasks(): number[] {
  const bits = (row: string, marks: string) =>
    [...row].reduce((mask, mark, x) => marks.includes(mark) ? mask | (0x8000 >> x) : mask, 0);
  return [...ARROW.map((row) => bits(row, "#+") ^ 0xffff), ...ARROW.map((row) => bits(row, "#"))];
}

export interface Axis {
  position: number;
  minimum: number;
  maximum: number;
  /** Mickeys since the program last asked, and for each eight pixels. */
  mickeys: number;
  ratio: number;
}

export interface ButtonCount {
  count: number;
  x: number;
  y: number;
}

function initialState() {
  const counts = (): ButtonCount[] => [0, 1, 2].map(() => ({ count: 0, x: 0, y: 0 }));
  const axis = (ratio: number): Axis => ({ position: 0, minimum: 0, maximum: 0, mickeys: 0, ratio });
  return {
    enabled: false,
    /** The video mode and size for which the ranges were set. */
    layout: -1,
    x: axis(8),
    y: axis(16),
    /** 0 shows the pointer; each hiding needs a showing of its own. */
    hidden: 1,
    presses: counts(),
    releases: counts(),
    hotX: 0,
    hotY: 0,
    masks: arrowMasks(),
    textMasks: [0x77ff, 0x7700],
    page: 0,
    sensitivity: [50, 50, 50],
    handler: { mask: 0, segment: 0, offset: 0 },
  };
}

export type MouseState = ReturnType<typeof initialState>;

function clamp(axis: Axis, position: number): void {
  axis.position = Math.max(axis.minimum, Math.min(position, axis.maximum));
}

/** The mouse behind INT 33h. Positions are in its virtual pixels: eight to a text cell. */
export class MouseDriver implements Mouse {
  readonly state: MouseState;
  buttons = 0;
  /** The depths of the programs that first used the mouse and that set the event handler. */
  #userDepth = Infinity;
  #handlerDepth = 0;
  #handler: MouseState["handler"];
  #events: { conditions: number; buttons: number; x: number; y: number }[] = [];
  #inHandler = false;
  #lastFraction?: [number, number];

  constructor(readonly machine: Machine, readonly screen: TextScreen, readonly onActivity: () => void) {
    this.state = machine.state(initialState, "mouse");
    this.#handler = this.state.handler;
  }

  get inUse(): boolean {
    return this.state.enabled || this.machine.service("pointingDevice").enabled;
  }

  /** The position as programs are told it: in text modes, the corner of a cell. */
  get x(): number {
    const { screen } = this;
    return Math.floor(this.state.x.position) & (screen.isText ? screen.columns < 80 ? ~15 : ~7 : ~0);
  }

  get y(): number {
    return Math.floor(this.state.y.position) & (this.screen.isText ? ~7 : ~0);
  }

  reset(): void {
    Object.assign(this.state, initialState(), { enabled: true });
    this.#events = [];
    this.followVideoMode();
  }

  /** Notes a call by the program at `depth`. */
  calledBy(depth: number): void {
    this.#userDepth = Math.min(this.#userDepth, depth);
    if (this.state.handler !== this.#handler) this.#handlerDepth = depth;
    this.#handler = this.state.handler;
  }

  /** A handler must not outlive its code, nor the pointer its user. */
  programEnded(depth: number): void {
    if (depth <= this.#handlerDepth) this.state.handler.mask = 0;
    if (depth > this.#userDepth) return;
    this.state.enabled = false;
    this.#userDepth = Infinity;
  }

  /** A new mode or number of rows makes the whole screen the range again. */
  followVideoMode(): void {
    const { state } = this, [width, height] = this.screenSize();
    const layout = (this.screen.bda.videoMode * 4096 + width) * 4096 + height;
    if (layout === state.layout) return;
    state.layout = layout;
    Object.assign(state.x, { minimum: 0, maximum: width - 1, position: width >> 1 });
    Object.assign(state.y, { minimum: 0, maximum: height - 1, position: height >> 1 });
  }

  screenSize(): [width: number, height: number] {
    const { screen } = this, mode = screen.bda.videoMode, width = Math.max(screen.columns * 8, 640);
    if (screen.isText) return [width, Math.max(screen.rows, 25) * 8];
    return [width, mode <= 0x13 ? GRAPHICS_HEIGHTS[mode] ?? 200 : screen.rows * screen.bda.characterHeight];
  }

  setRange(axis: Axis, a: number, b: number): void {
    axis.minimum = Math.min(a, b);
    axis.maximum = Math.max(a, b);
    clamp(axis, axis.position);
  }

  setPosition(x: number, y: number): void {
    clamp(this.state.x, x);
    clamp(this.state.y, y);
  }

  moveBy(dx: number, dy: number): void {
    const { x, y } = this.state;
    this.followVideoMode();
    this.#moved(dx, dy, x.position + dx * 8 / x.ratio, y.position + dy * 8 / y.ratio);
  }

  moveTo(across: number, down: number): void {
    this.followVideoMode();
    const { x, y } = this.state, [width, height] = this.screenSize();
    const [lastAcross, lastDown] = this.#lastFraction ?? [across, down];
    this.#lastFraction = [across, down];
    // A graphics program that has set a range of its own, from 0, means the whole screen by it.
    const extent = (axis: Axis, size: number) =>
      !this.screen.isText && axis.minimum === 0 ? axis.maximum + 1 : size;
    const dx = (across - lastAcross) * width * x.ratio / 8, dy = (down - lastDown) * height * y.ratio / 8;
    this.#moved(dx, dy, across * extent(x, width), down * extent(y, height));
  }

  setButton(button: number, pressed: boolean): void {
    const bit = 1 << button, record = (pressed ? this.state.presses : this.state.releases)[button];
    if (!record || pressed === ((this.buttons & bit) !== 0)) return;
    this.buttons ^= bit;
    Object.assign(record, { count: record.count + 1, x: this.x, y: this.y });
    this.machine.service("pointingDevice").report(0, 0, this.buttons);
    this.#report((pressed ? 2 : 4) << (button * 2));
  }

  pointer(): MousePointer | undefined {
    const { enabled, hidden, hotX, hotY, masks } = this.state;
    return enabled && hidden === 0 ? { x: this.x, y: this.y, hotX, hotY, masks } : undefined;
  }

  /** Serves the mouse's IRQ: calls the program's handler for what has happened. */
  serveInterrupt(): void {
    const { machine, state } = this, { regs } = machine;
    machine.service("interruptController").endOfInterrupt(MOUSE_IRQ);
    if (this.#inHandler) return;
    const event = this.#events.shift();
    if (!event || !(event.conditions & state.handler.mask)) return;
    this.#inHandler = true;
    try {
      machine.preserving(() => {
        regs.ax = event.conditions;
        regs.bx = event.buttons;
        regs.cx = event.x;
        regs.dx = event.y;
        regs.si = state.x.mickeys;
        regs.di = state.y.mickeys;
        regs.interruptsEnabled = false;
        machine.callFar(state.handler.segment, state.handler.offset);
      });
    } finally {
      this.#inHandler = false;
    }
    if (this.#events.length > 0) machine.raiseIrq(MOUSE_IRQ);
  }

  #moved(dx: number, dy: number, x: number, y: number): void {
    const { state } = this, before = [state.x.position, state.y.position];
    state.x.mickeys += dx;
    state.y.mickeys += dy;
    this.setPosition(x, y);
    if (dx || dy) this.machine.service("pointingDevice").report(dx, dy, this.buttons);
    if (dx || dy || before[0] !== state.x.position || before[1] !== state.y.position) this.#report(MOVED);
  }

  #report(conditions: number): void {
    this.onActivity();
    if (!this.state.enabled || !(conditions & this.state.handler.mask)) return;
    const events = this.#events;
    if (events.at(-1)?.conditions === MOVED && conditions === MOVED) events.pop();
    if (events.length < MAX_QUEUED_EVENTS) {
      events.push({ conditions, buttons: this.buttons, x: this.x, y: this.y });
    }
    this.machine.raiseIrq(MOUSE_IRQ);
  }
}

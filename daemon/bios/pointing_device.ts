/** INT 15h, C2h: the PS/2 mouse, for programs and drivers that do without the built-in INT 33h. */
import { farPointer } from "../cpu/memory.ts";
import { CallTable } from "../guest/call_table.ts";
import type { Machine } from "../machine/machine.ts";
import type { PointingDevice } from "./services.ts";

const IRQ = 12;
const VECTOR = 0x74;
const MAX_PACKETS = 64;
const MAX_MOVE = 127;
const SELF_TEST_PASSED = 0xaa;
const SAMPLE_RATES = [10, 20, 40, 60, 80, 100, 200];
const MouseError = { BAD_FUNCTION: 1, BAD_INPUT: 2, NO_HANDLER: 5 } as const;
const Packet = { ALWAYS: 0x08, LEFTWARDS: 0x10, DOWNWARDS: 0x20 } as const;
const Status = { DOUBLED: 0x10, ENABLED: 0x20 } as const;

const DEFAULTS = { enabled: false, rate: 5, resolution: 2, doubled: false };

export class Ps2Mouse implements PointingDevice {
  readonly settings: typeof DEFAULTS & { handler: number };
  /** Movement that the handler has not been told yet. */
  #queue: { dx: number; dy: number; buttons: number }[] = [];

  constructor(readonly machine: Machine) {
    this.settings = machine.state(() => ({ ...DEFAULTS, handler: 0 }), "pointing device");
    machine.hookInterrupt(VECTOR, () => this.enabled && this.#serveInterrupt());
  }

  get enabled(): boolean {
    return this.settings.enabled && this.settings.handler !== 0;
  }

  report(dx: number, dy: number, buttons: number): void {
    if (!this.enabled) return;
    const last = this.#queue.at(-1);
    if (last?.buttons === buttons) Object.assign(last, { dx: last.dx + dx, dy: last.dy + dy });
    else if (this.#queue.length < MAX_PACKETS) this.#queue.push({ dx, dy, buttons });
    this.machine.raiseIrq(IRQ);
  }

  call(): void {
    const { regs } = this.machine;
    regs.ah = 0;
    if (!CALLS.dispatch(this.machine, regs.al, this)) regs.ah = MouseError.BAD_FUNCTION;
    regs.carry = regs.ah !== 0;
  }

  #serveInterrupt(): void {
    const { machine, settings: { handler } } = this, [next] = this.#queue;
    if (next) {
      const [dx, dy] = [next.dx, next.dy].map((move) =>
        Math.max(-MAX_MOVE, Math.min(MAX_MOVE, Math.round(move)))
      );
      next.dx -= dx;
      next.dy -= dy;
      if (Math.abs(next.dx) < 1 && Math.abs(next.dy) < 1) this.#queue.shift();
      const status = Packet.ALWAYS | next.buttons | (dx < 0 ? Packet.LEFTWARDS : 0) |
        (dy > 0 ? Packet.DOWNWARDS : 0);
      machine.preserving(() => {
        for (const word of [status, dx & 0xff, -dy & 0xff, 0]) machine.cpu.push(word);
        machine.callFar(handler >>> 16, handler & 0xffff);
      });
    }
    machine.service("interruptController").endOfInterrupt(IRQ);
    if (this.#queue.length > 0) machine.raiseIrq(IRQ);
  }
}

/** BH, or else an error. */
function argument({ machine: { regs } }: Ps2Mouse, most: number): number | undefined {
  if (regs.bh <= most) return regs.bh;
  regs.ah = MouseError.BAD_INPUT;
}

function enable(mouse: Ps2Mouse): void {
  const on = argument(mouse, 1);
  if (on && mouse.settings.handler === 0) mouse.machine.regs.ah = MouseError.NO_HANDLER;
  else if (on !== undefined) mouse.settings.enabled = on === 1;
}

function reset({ machine, settings }: Ps2Mouse): void {
  Object.assign(settings, DEFAULTS);
  machine.regs.bx = SELF_TEST_PASSED;
}

function setRate(mouse: Ps2Mouse): void {
  mouse.settings.rate = argument(mouse, SAMPLE_RATES.length - 1) ?? mouse.settings.rate;
}

function setResolution(mouse: Ps2Mouse): void {
  mouse.settings.resolution = argument(mouse, 3) ?? mouse.settings.resolution;
}

/** BH is the size of a packet; there is no wheel to fill a fourth byte. */
function initialize(mouse: Ps2Mouse): void {
  if (mouse.machine.regs.bh === 3) Object.assign(mouse.settings, DEFAULTS);
  else mouse.machine.regs.ah = MouseError.BAD_INPUT;
}

function statusOrScaling(mouse: Ps2Mouse): void {
  const { machine: { regs }, settings } = mouse, call = argument(mouse, 2);
  if (call) settings.doubled = call === 2;
  if (call !== 0) return;
  regs.bl = (settings.enabled ? Status.ENABLED : 0) | (settings.doubled ? Status.DOUBLED : 0);
  regs.cl = settings.resolution;
  regs.dl = SAMPLE_RATES[settings.rate];
}

const CALLS = new CallTable<Ps2Mouse>("bios", "15/C2", [
  [0, "enable", enable, "bh -> ah"],
  [1, "reset", reset],
  [2, "set_sample_rate", setRate, "bh"],
  [3, "set_resolution", setResolution, "bh"],
  [4, "device_type", ({ machine }) => machine.regs.bh = 0, "-> bh"],
  [5, "initialize", initialize, "bh -> ah"],
  [6, "status_or_scaling", statusOrScaling, "bh -> bl"],
  [
    7,
    "set_handler",
    ({ machine: { regs }, settings }) => settings.handler = farPointer(regs.es, regs.bx),
    "es bx",
  ],
]);

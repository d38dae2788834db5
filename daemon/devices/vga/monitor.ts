import type { Cancel, Vdm } from "../../vdd/vdd.ts";
import type { MouseUse, ViewerWindow } from "../../vdd/services/viewer.ts";
import type { Card } from "./card.ts";
import { isGraphics, needsWindow } from "./registers.ts";
import { pictureSize, prepareFrame, render } from "./render/mod.ts";

/** A program that passes through text mode between two graphics modes keeps its window. */
const LINGER_MS = 400;
/** Font loaders and card probes set graphics bits for a moment. */
const SETTLE_MS = 20;
/** After so many frames without a change, only every few are looked at, until there is input. */
const STILL_FRAMES = 70;
const STILL_STRIDE = 6;
const CURSOR_BLINK_FRAMES = 16;

/** Whether the caller means the program to run without a window. */
function isHeadless(vdm: Vdm): boolean {
  const { window, screenshot, keys, audioOut, midiOut } = vdm.options;
  if (window) return false;
  if (screenshot !== undefined) return true;
  return (keys ?? audioOut ?? midiOut) !== undefined && !vdm.service("viewer").hasDisplay;
}

/** Remembers video memory, to tell whether it has changed. */
class Afterimage {
  #copy = new Int32Array(0);

  update(memory: Int32Array): boolean {
    const copy = this.#copy;
    if (copy.length !== memory.length) {
      this.#copy = memory.slice();
      return true;
    }
    let same = 0;
    while (same < copy.length && copy[same] === memory[same]) same++;
    copy.set(memory.subarray(same), same);
    return same < copy.length;
  }
}

/** Decides when the card needs a window, and sends it a frame at each retrace that has something new. */
export class Monitor {
  readonly #afterimage = new Afterimage();
  readonly #vdm: Vdm;
  #window?: ViewerWindow;
  #hasScreen = false;
  #stillFrames = 0;
  #overlay = "";
  #cancelFrame?: Cancel;
  #cancelDecision?: Cancel;

  constructor(readonly card: Card, readonly title: () => string) {
    this.#vdm = card.vdm;
    card.onModeChange = () => {
      if (this.#wantsScreen() !== this.#hasScreen) this.#decideIn(SETTLE_MS);
    };
  }

  /** For a BIOS call: acts at once, and waits for a new window so that no early frame or error is lost. */
  followModeSet(): void {
    this.#decide();
    const window = this.#window;
    if (window && !window.isOpen) this.#vdm.waitUntil(() => window.isOpen);
  }

  #wantsScreen(): boolean {
    return this.#vdm.options.window || needsWindow(this.card.registers);
  }

  #decideIn(delayMs: number): void {
    this.#cancelDecision?.();
    this.#cancelDecision = this.#vdm.at(this.#vdm.now() + delayMs, () => this.#decide());
  }

  #decide(): void {
    this.#cancelDecision?.();
    this.#cancelDecision = undefined;
    const wanted = this.#wantsScreen(), changes = wanted !== this.#hasScreen;
    if (wanted && !this.#window && !isHeadless(this.#vdm)) this.#open();
    this.#hasScreen = wanted;
    if (!this.#window) return;
    if (changes) this.#vdm.service("screen").setWindowed(wanted);
    if (wanted) return;
    if (changes) return this.#decideIn(LINGER_MS);
    this.#cancelFrame?.();
    this.#window.close();
    this.#window = undefined;
  }

  #open(): void {
    const { card } = this;
    card.followDataArea();
    this.#window = this.#vdm.service("viewer").openWindow(this.title(), pictureSize(card.registers), () => {
      const wasStill = this.#stillFrames >= STILL_FRAMES;
      this.#stillFrames = 0;
      if (wasStill && this.#window) this.#scheduleFrame();
    });
    card.changed = true;
    this.#scheduleFrame();
  }

  #scheduleFrame(): void {
    const { beam } = this.card, skipped = this.#stillFrames < STILL_FRAMES ? 0 : STILL_STRIDE - 1;
    this.#cancelFrame?.();
    this.#cancelFrame = this.#vdm.at(beam.nextRetrace() + skipped * beam.frameMs, () => {
      this.#showFrame(this.#window!);
      this.#scheduleFrame();
    });
  }

  #showFrame(window: ViewerWindow): void {
    const { card } = this, pixels = window.canvas();
    if (!pixels) return;
    const mouse = this.#vdm.service("mouse"), pointer = mouse.pointer();
    const use: MouseUse = !mouse.inUse
      ? "none"
      : pointer || !needsWindow(card.registers)
      ? "position"
      : "movement";
    window.setMouseUse(use);

    const drewInMemory = this.#afterimage.update(prepareFrame(card)), start = card.takeFrameStart();
    this.#stillFrames = drewInMemory || card.changed ? 0 : this.#stillFrames + 1;
    const halfBlinks = Math.floor(this.#vdm.now() / card.beam.frameMs / CURSOR_BLINK_FRAMES);
    const blink = isGraphics(card.registers) ? 0 : halfBlinks & 3;
    const overlay = `${start} ${blink} ${
      pointer ? [pointer.x, pointer.y, ...Array.from(pointer.masks)] : ""
    }`;
    if (this.#stillFrames > 0 && overlay === this.#overlay) return;
    this.#overlay = overlay;
    card.changed = false;
    const moment = { start, showsCursor: !(blink & 1), showsBlinkingText: !(blink & 2) };
    window.present(render(card, { ...moment, ...card.raster.lastFrame(true) }, pixels));
  }
}

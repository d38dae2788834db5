import type { Report } from "../../daemon/devices/viewer/protocol.ts";
import type { MouseUse } from "../../daemon/vdd/services/viewer.ts";
import { Key, scanCodes } from "./scan_codes.ts";
import type { Window } from "./window.ts";

const EventType = {
  QUIT: 0x100,
  WINDOW: 0x200,
  KEY_DOWN: 0x300,
  KEY_UP: 0x301,
  MOTION: 0x400,
  BUTTON_DOWN: 0x401,
  BUTTON_UP: 0x402,
} as const;
const WindowEvent = { HIDDEN: 2, EXPOSED: 3, SIZE_CHANGED: 6, FOCUS_LOST: 13, CLOSE: 14 } as const;
/** Offsets in an `SDL_Event`. */
const Field = {
  WINDOW_EVENT: 12,
  REPEAT: 13,
  KEY: 16,
  MODIFIERS: 24,
  BUTTON: 16,
  X: 20,
  Y: 24,
  DX: 28,
  DY: 32,
} as const;
const EVENT_SIZE = 56;
const Modifier = { CONTROL: 0xc0, ALT: 0x300 } as const;
/** The driver's number for SDL's left, middle and right button. */
const BUTTONS = [undefined, 0, 2, 1];

/** Turns a window's events into reports, and keeps the viewer's own keys: Alt+Enter and Ctrl+F10. */
export class Input {
  readonly #event = new DataView(new ArrayBuffer(EVENT_SIZE));
  readonly #heldKeys = new Set<number>();
  #mouseUse: MouseUse = "none";
  #captured = false;

  constructor(readonly window: Window, readonly report: (report: Report) => void) {}

  setMouseUse(use: MouseUse): void {
    this.#mouseUse = use;
    this.window.sdl.SDL_ShowCursor(use === "position" ? 0 : 1);
    if (use === "none") this.#capture(false);
  }

  /** Handles the events that have come, and says whether the window must be drawn again. */
  poll(): boolean {
    let damaged = false;
    while (this.window.sdl.SDL_PollEvent(this.#event)) {
      const type = this.#int(0);
      if (type === EventType.QUIT) this.report({ type: "closedByUser" });
      else if (type === EventType.WINDOW) damaged = this.#windowEvent() || damaged;
      else if (type === EventType.KEY_DOWN || type === EventType.KEY_UP) {
        this.#key(type === EventType.KEY_DOWN);
      } else if (type === EventType.MOTION) this.#motion();
      else if (type === EventType.BUTTON_DOWN || type === EventType.BUTTON_UP) {
        this.#button(type === EventType.BUTTON_DOWN);
      }
    }
    return damaged;
  }

  /** Before the window goes: no key stays down in the guest. */
  release(): void {
    for (const key of this.#heldKeys) this.report({ type: "keys", bytes: scanCodes(key, false, false) });
    this.#heldKeys.clear();
    this.#capture(false);
  }

  #int(offset: number): number {
    return this.#event.getInt32(offset, true);
  }

  #windowEvent(): boolean {
    const event = this.#event.getUint8(Field.WINDOW_EVENT);
    if (event === WindowEvent.CLOSE) this.report({ type: "closedByUser" });
    if (event === WindowEvent.FOCUS_LOST) this.release();
    // SDL does not tell when a window is destroyed from outside; drawing in it does.
    return event === WindowEvent.HIDDEN || event === WindowEvent.EXPOSED ||
      event === WindowEvent.SIZE_CHANGED;
  }

  #key(pressed: boolean): void {
    const key = this.#int(Field.KEY), modifiers = this.#event.getUint16(Field.MODIFIERS, true);
    const withControl = (modifiers & Modifier.CONTROL) !== 0;
    const togglesScreen = key === Key.RETURN && modifiers & Modifier.ALT;
    const togglesCapture = key === Key.F10 && withControl && this.#mouseUse !== "none";
    if (pressed && (togglesScreen || togglesCapture)) {
      if (this.#event.getUint8(Field.REPEAT)) return;
      return togglesScreen ? this.window.toggleFullScreen() : this.#capture(!this.#captured);
    }
    // On gaining the focus SDL makes up a press for a modifier that is down, which may double a real one.
    if (pressed && key >= Key.FIRST_MODIFIER && this.#heldKeys.has(key)) return;
    if (pressed) this.#heldKeys.add(key);
    else if (!this.#heldKeys.delete(key)) return;
    this.report({ type: "keys", bytes: scanCodes(key, pressed, withControl) });
  }

  #motion(): void {
    if (this.#captured) this.report({ type: "moveBy", dx: this.#int(Field.DX), dy: this.#int(Field.DY) });
    else this.report({ type: "moveTo", ...this.window.locate(this.#int(Field.X), this.#int(Field.Y)) });
  }

  #button(pressed: boolean): void {
    const button = BUTTONS[this.#event.getUint8(Field.BUTTON)];
    if (button === undefined) return;
    if (!this.#captured) this.#motion();
    this.report({ type: "button", button, pressed });
    // Not before the release, so that the whole click happens where it was aimed.
    if (!pressed && this.#mouseUse === "movement") this.#capture(true);
  }

  #capture(captured: boolean): void {
    if (captured === this.#captured || this.window.sdl.SDL_SetRelativeMouseMode(Number(captured)) !== 0) {
      return;
    }
    this.#captured = captured;
    this.window.setNote(captured ? " (Ctrl+F10 frees the mouse)" : "");
  }
}

import type { JoystickState } from "../../daemon/vdd/services/viewer.ts";
import { type Sdl, Subsystem } from "./sdl.ts";

const GAME_PORT_LINES = [0, 1, 2, 3];
const FULL_TILT = 32_768;
/** A game controller's direction pad, in the order of a hat's bits: up, right, down, left. */
const PAD_BUTTONS = [11, 14, 12, 13];

/** The first joystick or game controller; it may be plugged in or out at any time. */
export class Controller {
  #joystick: Deno.PointerValue = null;
  /** The same device, where SDL knows which of its axes and buttons are which. */
  #pad: Deno.PointerValue = null;

  constructor(readonly sdl: Sdl) {
    sdl.SDL_InitSubSystem(Subsystem.GAME_CONTROLLER);
  }

  read(): JoystickState | undefined {
    this.#follow();
    const { sdl } = this, joystick = this.#joystick, pad = this.#pad;
    if (!joystick) return undefined;
    const axis = (n: number) =>
      pad ? sdl.SDL_GameControllerGetAxis(pad, n) : sdl.SDL_JoystickGetAxis(joystick, n);
    const button = (n: number) =>
      pad ? sdl.SDL_GameControllerGetButton(pad, n) : sdl.SDL_JoystickGetButton(joystick, n);
    const bits = (numbers: number[]) => numbers.reduce((all, n, bit) => all | (button(n) << bit), 0);

    const axes = GAME_PORT_LINES.slice(0, Math.max(2, sdl.SDL_JoystickNumAxes(joystick))).map((n) =>
      axis(n) / FULL_TILT
    );
    const hat = pad ? bits(PAD_BUTTONS) : sdl.SDL_JoystickGetHat(joystick, 0);
    if (hat & 0b1010) axes[0] = hat & 0b0010 ? 1 : -1;
    if (hat & 0b0101) axes[1] = hat & 0b0100 ? 1 : -1;
    return { axes, buttons: bits(GAME_PORT_LINES) };
  }

  #follow(): void {
    const { sdl } = this;
    sdl.SDL_JoystickUpdate();
    if (this.#joystick && !sdl.SDL_JoystickGetAttached(this.#joystick)) {
      if (this.#pad) sdl.SDL_GameControllerClose(this.#pad);
      sdl.SDL_JoystickClose(this.#joystick);
      this.#joystick = this.#pad = null;
    }
    if (this.#joystick || sdl.SDL_NumJoysticks() <= 0) return;
    this.#joystick = sdl.SDL_JoystickOpen(0);
    this.#pad = sdl.SDL_IsGameController(0) ? sdl.SDL_GameControllerOpen(0) : null;
    sdl.SDL_JoystickUpdate();
  }
}

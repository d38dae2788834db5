import { existsSync } from "node:fs";
import { cString } from "../../daemon/host/text.ts";
import type { PictureSize } from "../../daemon/vdd/services/viewer.ts";
import { fit, preferredWindowSize } from "./geometry.ts";
import { type Sdl, setHint, Subsystem, textAt } from "./sdl.ts";

const POSITION_UNDEFINED = 0x1fff_0000;
const RESIZABLE = 0x20;
const HIGH_DPI = 0x2000;
const FULL_DESKTOP = 0x1001;
const RENDERER_SOFTWARE = 1;
const FORMAT_XRGB = 0x1616_1804;
const TEXTURE_STREAMING = 1;
const WINDOW_SYSTEM_X11 = 2;
/** Where Xlib's `ConnectionNumber` macro looks in a `Display`. */
const X11_DESCRIPTOR_OFFSET = 16;
const SOME_DESKTOP = [0, 0, 1024, 768];

function sameSize(a: PictureSize, b: PictureSize): boolean {
  return a.width === b.width && a.height === b.height;
}

function readSize(
  query: (width: Int32Array<ArrayBuffer>, height: Int32Array<ArrayBuffer>) => void,
): PictureSize {
  const width = new Int32Array(1), height = new Int32Array(1);
  query(width, height);
  return { width: width[0], height: height[0] };
}

function startVideo(sdl: Sdl): void {
  const started = sdl.SDL_InitSubSystem(Subsystem.VIDEO) === 0;
  const driver = textAt(sdl.SDL_GetCurrentVideoDriver());
  // SDL falls back on a driver that shows nothing.
  if (started && (Deno.env.get("SDL_VIDEODRIVER") || !["offscreen", "dummy"].includes(driver))) return;
  const display = Deno.env.get("DISPLAY") || Deno.env.get("WAYLAND_DISPLAY") ||
    Deno.env.get("SDL_VIDEODRIVER");
  throw new Error(`the display ${display} cannot be opened`);
}

function connectionOf(sdl: Sdl, window: Deno.PointerObject): number {
  // An `SDL_SysWMinfo`: the version that we know, the window system, and then the display.
  const info = new DataView(new ArrayBuffer(72));
  info.setUint8(0, 2);
  info.setUint8(2, 6);
  if (!sdl.SDL_GetWindowWMInfo(window, info) || info.getInt32(4, true) !== WINDOW_SYSTEM_X11) return -1;
  const display = Deno.UnsafePointer.create(info.getBigUint64(8, true))!;
  return new Deno.UnsafePointerView(display).getInt32(X11_DESCRIPTOR_OFFSET);
}

/** The SDL window, which shows the latest frame at the monitor's aspect. */
export class Window {
  /** Readable when there may be events; -1 where the window system does not tell. */
  readonly eventDescriptor: number;
  readonly #handle: Deno.PointerObject;
  readonly #renderer: Deno.PointerObject;
  #texture: Deno.PointerValue = null;
  #picture: PictureSize;
  /** The size that we last gave it. Once the user has chosen another, that stays. */
  #ownSize: PictureSize;
  #fullScreen = false;

  /** Throws the reason where there can be no window. */
  constructor(readonly sdl: Sdl, readonly title: string, picture: PictureSize) {
    startVideo(sdl);
    this.#picture = picture;
    const { width, height } = this.#ownSize = this.#preferredSize();
    const where = POSITION_UNDEFINED;
    this.#handle = this.#made(
      sdl.SDL_CreateWindow(cString(title), where, where, width, height, RESIZABLE | HIGH_DPI),
    );
    // Without a GPU, OpenGL is emulated, at several times the cost of SDL's own scaling.
    const plain = textAt(sdl.SDL_GetCurrentVideoDriver()) === "x11" &&
      !["/dev/dri", "/dev/nvidiactl"].some(existsSync);
    if (plain) setHint(sdl, "SDL_FRAMEBUFFER_ACCELERATION", "0");
    this.#renderer = this.#made(sdl.SDL_CreateRenderer(this.#handle, -1, plain ? RENDERER_SOFTWARE : 0));
    sdl.SDL_StopTextInput();
    this.eventDescriptor = connectionOf(sdl, this.#handle);
  }

  /** Copies a frame; `draw` shows it. */
  load(picture: PictureSize, pixels: Int32Array<ArrayBuffer>): void {
    const { sdl } = this, { width, height } = picture;
    if (!this.#texture || !sameSize(picture, this.#picture)) {
      if (this.#texture) sdl.SDL_DestroyTexture(this.#texture);
      this.#texture = sdl.SDL_CreateTexture(this.#renderer, FORMAT_XRGB, TEXTURE_STREAMING, width, height);
      this.#picture = picture;
      this.#resizeForPicture();
    }
    sdl.SDL_UpdateTexture(this.#texture, null, pixels, width * 4);
  }

  draw(): void {
    const { sdl } = this, renderer = this.#renderer;
    const output = readSize((width, height) => sdl.SDL_GetRendererOutputSize(renderer, width, height));
    const area = fit(this.#picture, output);
    if (!this.#texture || !sameSize(area, output)) sdl.SDL_RenderClear(renderer);
    sdl.SDL_RenderCopy(
      renderer,
      this.#texture,
      null,
      Int32Array.of(area.x, area.y, area.width, area.height),
    );
    sdl.SDL_RenderPresent(renderer);
  }

  /** A point of the window, as fractions of the picture's width and height. */
  locate(x: number, y: number): { x: number; y: number } {
    const area = fit(this.#picture, this.#size());
    const fraction = (offset: number, length: number) =>
      Math.min(Math.max(offset + 0.5, 0.5), length - 0.5) / length;
    return { x: fraction(x - area.x, area.width), y: fraction(y - area.y, area.height) };
  }

  setNote(note: string): void {
    this.sdl.SDL_SetWindowTitle(this.#handle, cString(this.title + note));
  }

  toggleFullScreen(): void {
    this.#fullScreen = !this.#fullScreen;
    this.sdl.SDL_SetWindowFullscreen(this.#handle, this.#fullScreen ? FULL_DESKTOP : 0);
  }

  destroy(): void {
    this.sdl.SDL_DestroyRenderer(this.#renderer);
    this.sdl.SDL_DestroyWindow(this.#handle);
  }

  #made(object: Deno.PointerValue): Deno.PointerObject {
    if (!object) throw new Error(`SDL2 cannot make one (${textAt(this.sdl.SDL_GetError())})`);
    return object;
  }

  #size(): PictureSize {
    return readSize((width, height) => this.sdl.SDL_GetWindowSize(this.#handle, width, height));
  }

  #preferredSize(): PictureSize {
    const bounds = Int32Array.from(SOME_DESKTOP);
    this.sdl.SDL_GetDisplayUsableBounds(0, bounds);
    return preferredWindowSize(this.#picture, { width: bounds[2], height: bounds[3] });
  }

  #resizeForPicture(): void {
    const wanted = this.#preferredSize();
    if (this.#fullScreen || !sameSize(this.#size(), this.#ownSize) || sameSize(wanted, this.#ownSize)) return;
    this.#ownSize = wanted;
    this.sdl.SDL_SetWindowSize(this.#handle, wanted.width, wanted.height);
  }
}

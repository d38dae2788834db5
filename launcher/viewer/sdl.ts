/** The part of SDL2 that the viewer uses. */
import { cString } from "../../daemon/host/text.ts";

const SYMBOLS = {
  SDL_InitSubSystem: { parameters: ["u32"], result: "i32" },
  SDL_GetError: { parameters: [], result: "pointer" },
  SDL_SetHint: { parameters: ["buffer", "buffer"], result: "i32" },
  SDL_PollEvent: { parameters: ["buffer"], result: "i32" },

  SDL_GetCurrentVideoDriver: { parameters: [], result: "pointer" },
  SDL_GetDisplayUsableBounds: { parameters: ["i32", "buffer"], result: "i32" },
  SDL_CreateWindow: { parameters: ["buffer", "i32", "i32", "i32", "i32", "u32"], result: "pointer" },
  SDL_DestroyWindow: { parameters: ["pointer"], result: "void" },
  SDL_GetWindowSize: { parameters: ["pointer", "buffer", "buffer"], result: "void" },
  SDL_GetWindowWMInfo: { parameters: ["pointer", "buffer"], result: "i32" },
  SDL_SetWindowSize: { parameters: ["pointer", "i32", "i32"], result: "void" },
  SDL_SetWindowTitle: { parameters: ["pointer", "buffer"], result: "void" },
  SDL_SetWindowFullscreen: { parameters: ["pointer", "u32"], result: "i32" },
  SDL_SetRelativeMouseMode: { parameters: ["i32"], result: "i32" },
  SDL_ShowCursor: { parameters: ["i32"], result: "i32" },
  SDL_StopTextInput: { parameters: [], result: "void" },

  SDL_CreateRenderer: { parameters: ["pointer", "i32", "u32"], result: "pointer" },
  SDL_DestroyRenderer: { parameters: ["pointer"], result: "void" },
  SDL_GetRendererOutputSize: { parameters: ["pointer", "buffer", "buffer"], result: "i32" },
  SDL_CreateTexture: { parameters: ["pointer", "u32", "i32", "i32", "i32"], result: "pointer" },
  SDL_DestroyTexture: { parameters: ["pointer"], result: "void" },
  SDL_UpdateTexture: { parameters: ["pointer", "pointer", "buffer", "i32"], result: "i32" },
  SDL_RenderClear: { parameters: ["pointer"], result: "i32" },
  SDL_RenderCopy: { parameters: ["pointer", "pointer", "pointer", "buffer"], result: "i32" },
  SDL_RenderPresent: { parameters: ["pointer"], result: "void" },

  SDL_OpenAudioDevice: { parameters: ["pointer", "i32", "buffer", "pointer", "i32"], result: "u32" },
  SDL_CloseAudioDevice: { parameters: ["u32"], result: "void" },
  SDL_PauseAudioDevice: { parameters: ["u32", "i32"], result: "void" },
  SDL_QueueAudio: { parameters: ["u32", "buffer", "u32"], result: "i32" },
  SDL_GetQueuedAudioSize: { parameters: ["u32"], result: "u32" },

  SDL_NumJoysticks: { parameters: [], result: "i32" },
  SDL_JoystickOpen: { parameters: ["i32"], result: "pointer" },
  SDL_JoystickClose: { parameters: ["pointer"], result: "void" },
  SDL_JoystickUpdate: { parameters: [], result: "void" },
  SDL_JoystickGetAttached: { parameters: ["pointer"], result: "i32" },
  SDL_JoystickNumAxes: { parameters: ["pointer"], result: "i32" },
  SDL_JoystickGetAxis: { parameters: ["pointer", "i32"], result: "i16" },
  SDL_JoystickGetButton: { parameters: ["pointer", "i32"], result: "u8" },
  SDL_JoystickGetHat: { parameters: ["pointer", "i32"], result: "u8" },
  SDL_IsGameController: { parameters: ["i32"], result: "i32" },
  SDL_GameControllerOpen: { parameters: ["i32"], result: "pointer" },
  SDL_GameControllerClose: { parameters: ["pointer"], result: "void" },
  SDL_GameControllerGetAxis: { parameters: ["pointer", "i32"], result: "i16" },
  SDL_GameControllerGetButton: { parameters: ["pointer", "i32"], result: "u8" },
} as const satisfies Deno.ForeignLibraryInterface;

export type Sdl = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

export const SDL_LIBRARY = "libSDL2-2.0.so.0";
export const Subsystem = { AUDIO: 0x10, VIDEO: 0x20, GAME_CONTROLLER: 0x2000 } as const;

/** The user's own SDL_* variables count for more than these. */
const HINTS = {
  SDL_NO_SIGNAL_HANDLERS: "1",
  SDL_APP_NAME: "dosd",
  SDL_VIDEO_ALLOW_SCREENSAVER: "1",
  SDL_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR: "0",
  SDL_MOUSE_FOCUS_CLICKTHROUGH: "1",
  SDL_JOYSTICK_ALLOW_BACKGROUND_EVENTS: "1",
};

export function setHint(sdl: Sdl, name: string, value: string): void {
  sdl.SDL_SetHint(cString(name), cString(value));
}

/** Undefined where the library is not installed. */
export function loadSdl(): Sdl | undefined {
  let sdl: Sdl;
  try {
    sdl = Deno.dlopen(Deno.env.get("DOSD_SDL") || SDL_LIBRARY, SYMBOLS).symbols;
  } catch {
    return undefined;
  }
  for (const [name, value] of Object.entries(HINTS)) setHint(sdl, name, value);
  return sdl;
}

export function textAt(pointer: Deno.PointerValue): string {
  return pointer ? Deno.UnsafePointerView.getCString(pointer) : "";
}

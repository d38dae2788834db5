import type { DmaController, InterruptController, SpeakerLine } from "./board/services.ts";
import type { Keyboard, Mouse, Screen } from "./input_services.ts";
import type { Viewer } from "./viewer/services.ts";

/** What devices offer one another, by name. A module adds its own through declaration merging. */
export interface Services {
  interruptController: InterruptController;
  dma: DmaController;
  speakerLine: SpeakerLine;
  keyboard: Keyboard;
  mouse: Mouse;
  screen: Screen;
  viewer: Viewer;
}

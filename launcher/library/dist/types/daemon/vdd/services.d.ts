import type { DmaController, InterruptController, SpeakerLine } from "./services/board.js";
import type { Keyboard, Mouse, Screen } from "./services/input.js";
import type { Viewer } from "./services/viewer.js";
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

import type { Card } from "./card.ts";
import { Crtc, crtcWord, needsWindow } from "./registers.ts";
import { pictureSize, prepareFrame, render } from "./render/mod.ts";
import type { Picture } from "./render/picture.ts";
import { encodePng } from "./render/png.ts";

/** Without the cursor, so that the picture does not depend on the moment. */
function takePicture(card: Card): Picture {
  prepareFrame(card);
  const { width, height } = pictureSize(card.registers), start = crtcWord(card.registers, Crtc.START);
  return render(card, { start, showsCursor: false, showsBlinkingText: true }, new Int32Array(width * height));
}

function isBlank({ pixels }: Picture): boolean {
  return pixels.every((pixel) => pixel === pixels[0]);
}

/** `--screenshot`: the last screen, or the last graphics where the program left an empty text screen. */
export class Screenshot {
  #lastGraphics?: Picture;

  constructor(readonly card: Card, readonly path: string) {}

  beforeModeSet(): void {
    if (!needsWindow(this.card.registers)) return;
    const picture = takePicture(this.card);
    if (picture.pixels.some((pixel) => pixel !== 0)) this.#lastGraphics = picture;
  }

  write(): void {
    const { card, path } = this, screen = takePicture(card);
    const picture = !needsWindow(card.registers) && isBlank(screen) ? this.#lastGraphics ?? screen : screen;
    try {
      const isNew = !process.getBuiltinModule("node:fs").existsSync(path);
      Deno.writeFileSync(path, encodePng(picture));
      if (isNew) Deno.chmodSync(path, 0o666 & ~card.vdm.host.umask);
    } catch (error) {
      card.vdm.fail(
        `cannot write the screenshot ${path}: ${(error as Error).message.replace(/ \(os error.*/, "")}`,
      );
    }
  }
}

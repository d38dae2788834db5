import { closeDescriptor } from "../../host/descriptors.ts";
import { ABSOLUTE, Open, openAt } from "../../host/files.ts";
import { describeErrno, Errno } from "../../host/libc.ts";
import { transfer } from "../../host/transfers.ts";
import type { Card } from "./card.ts";
import { Crtc, crtcWord, needsWindow } from "./registers.ts";
import { pictureSize, prepareFrame, render } from "./render/mod.ts";
import type { Picture } from "./render/picture.ts";
import { encodePng } from "./render/png.ts";

/** Without the cursor, so that the picture does not depend on the moment. */
function takePicture(card: Card): Picture {
  prepareFrame(card);
  const { width, height } = pictureSize(card.registers), start = crtcWord(card.registers, Crtc.START);
  const moment = { start, showsCursor: false, showsBlinkingText: true, ...card.raster.lastFrame(false) };
  return render(card, moment, new Int32Array(width * height));
}

function isBlank({ pixels }: Picture): boolean {
  return pixels.every((pixel) => pixel === pixels[0]);
}

/** 0, or a negative errno. The path may name a pipe. */
function writeFile(path: string, bytes: Uint8Array): number {
  const fd = openAt(ABSOLUTE, path, Open.WRITE | Open.CREATE | Open.TRUNCATE | Open.NO_TERMINAL, 0o666);
  if (fd < 0) return fd;
  let count = 0;
  for (let done = 0; done < bytes.length && count >= 0; done += count) {
    count = transfer("write", fd, bytes.subarray(done));
    if (count === -Errno.EINTR) count = 0;
  }
  const closed = closeDescriptor(fd);
  return count < 0 ? count : closed;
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
    const error = writeFile(path, encodePng(picture));
    if (error) card.vdm.fail(`cannot write the screenshot ${path}: ${describeErrno(error)}`);
  }
}

import type { Registers } from "../../cpu/registers.ts";
import type { Vdm } from "../../vdd/vdd.ts";
import { Card, isCardInUse } from "./card.ts";
import { type VideoData, videoData } from "./data_area.ts";
import { Monitor } from "./monitor.ts";
import { Screenshot } from "./screenshot.ts";

/** The video hardware of one request, as its BIOS sees it. Each part is made when a program first needs it. */
export class Adapter {
  readonly regs: Registers;
  readonly data: VideoData;
  /** Whether a VBE mode has been set, so that the frame buffer may hold something. */
  usedFrameBuffer = false;
  #card?: Card;
  #monitor?: Monitor;
  #screenshot?: Screenshot;

  constructor(readonly vdm: Vdm, readonly title: () => string) {
    this.regs = vdm.regs;
    this.data = videoData(vdm.memory);
  }

  get card(): Card {
    return this.#card ?? this.#createCard();
  }

  /** The card, unless the data area alone still describes it. */
  get cardInUse(): Card | undefined {
    return this.#card ?? (isCardInUse(this.vdm) ? this.#createCard() : undefined);
  }

  get monitor(): Monitor {
    if (!this.#card) this.#createCard();
    return this.#monitor!;
  }

  get screenshot(): Screenshot | undefined {
    const path = this.vdm.options.screenshot;
    return path === undefined ? undefined : this.#screenshot ??= new Screenshot(this.card, path);
  }

  #createCard(): Card {
    this.#card = new Card(this.vdm);
    this.#monitor = new Monitor(this.#card, this.title);
    return this.#card;
  }
}

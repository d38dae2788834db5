import type { Vdm } from "../../vdd/vdd.ts";
import { BANK_SIZE } from "./bank_window.ts";
import { Beam } from "./beam.ts";
import { isTextMode, MODE_CONTROL_BLINK, type VideoData, videoData } from "./data_area.ts";
import { loadMode } from "./mode_table.ts";
import { Planes } from "./planar.ts";
import { RasterLog } from "./raster_log.ts";
import {
  Attribute,
  AttributeMode,
  blankRegisters,
  Crtc,
  crtcWord,
  isGraphics,
  type VgaRegisters,
} from "./registers.ts";
import { matchCodePage, romFont } from "./rom.ts";
import { noAgreement, type TextAgreement, TextCursor } from "./text_cursor.ts";
import { type Mapping, mappingOf, sameMapping, VideoMemory } from "./video_memory.ts";

interface CardState {
  /** Missing until a program first needs the card; the BIOS data area says enough until then. */
  registers?: VgaRegisters;
  agreed: TextAgreement;
  hasPlanes: boolean;
}

function cardState(vdm: Vdm): CardState {
  return vdm.state<CardState>(() => ({ agreed: noAgreement(), hasPlanes: false }));
}

export function isCardInUse(vdm: Vdm): boolean {
  return cardState(vdm).registers !== undefined;
}

/** The VGA during one request: its registers, memory and beam. */
export class Card {
  readonly data: VideoData;
  readonly registers: VgaRegisters;
  readonly beam: Beam;
  readonly raster: RasterLog;
  /** Set by whatever changes the picture other than through memory; the monitor clears it. */
  changed = true;
  /** Called when the card may have gone from text to graphics, or back. */
  onModeChange = (): void => {};
  readonly #state: CardState;
  readonly #cursor: TextCursor;
  readonly #firstMapping: Mapping;
  #memory?: VideoMemory;
  #startAtRetrace = 0;
  #pannedStart?: number;

  constructor(readonly vdm: Vdm) {
    this.data = videoData(vdm.memory);
    this.#state = cardState(vdm);
    matchCodePage(vdm);
    this.registers = this.#state.registers ??= this.#registersFromDataArea();
    this.#firstMapping = mappingOf(this.registers);
    this.#cursor = new TextCursor(vdm.memory, this.data, this.registers, this.#state.agreed);
    this.beam = new Beam(vdm, this.registers, () => {
      this.#startAtRetrace = crtcWord(this.registers, Crtc.START);
      this.#pannedStart = undefined;
    });
    this.raster = new RasterLog(vdm, this.registers, this.beam);
  }

  get memory(): VideoMemory {
    return this.#memory ??= this.#createMemory();
  }

  /** Whether the VDM has planes, so that a font in them can be out of date. */
  get hasPlanes(): boolean {
    return this.#state.hasPlanes;
  }

  /** Follows a change to the registers that decide how the CPU sees memory. */
  remap(): void {
    const mapping = mappingOf(this.registers);
    if (this.#memory || !sameMapping(mapping, this.#firstMapping)) this.memory.map(mapping);
  }

  /** Follows a change to any number of registers. */
  reconfigure(): void {
    this.remap();
    this.beam.retime();
    this.raster.clear();
    this.changed = true;
    this.onModeChange();
  }

  /** Says that the BIOS is about to change the text screen's size. */
  expectNewGeometry(): void {
    Object.assign(this.#state.agreed, noAgreement());
  }

  followDataArea(): void {
    if (this.#showsBiosText() && this.#cursor.updateCrtc()) this.changed = true;
  }

  noteCrtcWrite(index: number): void {
    if (this.#showsBiosText()) this.#cursor.updateDataArea(index);
  }

  /** The terminal's screen learns from the data area whether bit 7 of an attribute means blinking. */
  noteAttributeMode(): void {
    const blinks = this.registers.attribute[Attribute.MODE] & AttributeMode.BLINK;
    this.data.modeControl = (this.data.modeControl & ~MODE_CONTROL_BLINK) | (blinks ? MODE_CONTROL_BLINK : 0);
    this.onModeChange();
  }

  /**
   * Smooth scrolling sets the start address before a retrace, which latches it, and the panning after.
   * The next start address may follow at once, and must not be shown with this panning.
   */
  notePanning(): void {
    const start = crtcWord(this.registers, Crtc.START);
    this.#pannedStart = start === this.#startAtRetrace ? start : undefined;
  }

  /** The start address of the frame that ends now. */
  takeFrameStart(): number {
    const start = this.#pannedStart ?? crtcWord(this.registers, Crtc.START);
    this.#pannedStart = undefined;
    return start;
  }

  /** Leaves the planes, and so the fonts, for the session's next request. */
  release(): void {
    const planes = this.#memory?.planes;
    planes?.release();
    if (planes) this.#keptPlanes().set(planes.dwords.subarray(0, BANK_SIZE));
  }

  #keptPlanes(): Int32Array {
    return this.vdm.state(() => new Int32Array(BANK_SIZE), "planes");
  }

  #showsBiosText(): boolean {
    return !isGraphics(this.registers) && isTextMode(this.data.videoMode);
  }

  #registersFromDataArea(): VgaRegisters {
    const registers = blankRegisters(), { videoMode } = this.data;
    loadMode(this.vdm.memory, registers, isTextMode(videoMode) ? videoMode : 3, true);
    return registers;
  }

  #createMemory(): VideoMemory {
    const { vdm } = this;
    const memory = new VideoMemory(vdm, new Planes(this.registers), this.#firstMapping);
    if (this.#state.hasPlanes) memory.planes.dwords.set(this.#keptPlanes());
    else {
      const { height, glyphs } = romFont(vdm.memory, this.data.characterHeight);
      memory.storeFont(0, 0, height, glyphs);
      this.#state.hasPlanes = true;
    }
    return memory;
  }
}

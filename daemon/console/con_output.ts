import type { Machine } from "../machine/machine.ts";
import type { ConKeys } from "./keyboard/con_keys.ts";
import { AnsiDriver } from "./screen/ansi.ts";
import type { TextScreen } from "./screen/text_screen.ts";
import { Transcript } from "./screen/transcript.ts";
import { Ascii, type ScreenObserver, Typewriter } from "./screen/typewriter.ts";
import type { VideoContext } from "./screen/video_calls.ts";
import type { CallerStream } from "./streams/caller_stream.ts";
import type { Display } from "./terminal/display.ts";

export interface OutputOwner {
  readonly machine: Machine;
  readonly screen: TextScreen;
  readonly conKeys: ConKeys;
  readonly windowed: boolean;
  readonly display: Display | undefined;
  stream(index: 1): CallerStream;
}

const TELETYPE = 0x0e00;

const UNSEEN: ScreenObserver = {
  typed() {},
  wrapping() {},
  cursorMoved() {},
  overflowing() {},
  scrolled() {},
  cleared() {},
  addressed() {},
  bell() {},
};

/** Routes the text of CON and of the BIOS: to the screen, and to a redirected standard output. */
export class ConOutput implements VideoContext {
  readonly machine: Machine;
  readonly screen: TextScreen;
  /** Counts what has been printed. */
  printed = 0;
  #typewriter?: Typewriter;
  #ansi?: AnsiDriver;
  #transcript?: Transcript;
  #inGuest = false;

  constructor(readonly owner: OutputOwner) {
    this.machine = owner.machine;
    this.screen = owner.screen;
  }

  /** Made late, so that a program which only asks about the screen does not open the terminal. */
  get typewriter(): Typewriter {
    return this.#typewriter ??= new Typewriter(this.screen, this.owner.display ?? UNSEEN);
  }

  /** Whether standard output, and not the screen alone, is where a user looks for the BIOS's text. */
  get #isRedirected(): boolean {
    return this.owner.stream(1).kind !== "terminal" && !this.owner.windowed && !this.owner.display?.isPicture;
  }

  beginBiosText(): Transcript | undefined {
    this.printed++;
    if (this.beginAddressing()) {
      return this.#transcript ??= new Transcript(
        this.screen,
        (byte) => this.owner.stream(1).writeUntapped(byte),
      );
    }
  }

  beginAddressing(): boolean {
    const isRedirected = this.#isRedirected;
    this.owner.display?.beginText(isRedirected);
    return isRedirected;
  }

  /** Shows CON's text on the screen. */
  show(data: ArrayLike<number>): void {
    const { display, screen } = this.owner;
    this.printed++;
    if (!screen.isText) return this.#showInGraphics(data);
    const ansi = this.#ansi ??= new AnsiDriver(this.typewriter, {
      setMode: (mode) => this.#callVideo(mode),
      reply: (bytes) => this.owner.conKeys.reply(bytes),
      reassign: (key, bytes) => this.owner.conKeys.reassign(key, bytes),
    });
    display?.returnFromEndedProgram();
    display?.beginText(false);
    for (let i = 0; i < data.length; i++) {
      // Host text ends its lines with LF alone, and should not come out as a staircase.
      if (data[i] === Ascii.LF && !display?.fullScreen) ansi.put(Ascii.CR);
      ansi.put(data[i]);
    }
  }

  end(): void {
    this.#transcript?.end();
  }

  #showInGraphics(data: ArrayLike<number>): void {
    for (let i = 0; i < data.length; i++) this.#callVideo(TELETYPE | data[i]);
  }

  #callVideo(ax: number): void {
    const { machine } = this;
    // A program's own INT 10h handler may print through DOS.
    if (this.#inGuest) return;
    this.#inGuest = true;
    try {
      machine.preserving(() => {
        machine.regs.ax = ax;
        machine.regs.bx = 7;
        machine.callInterrupt(0x10);
      });
    } finally {
      this.#inGuest = false;
    }
  }
}

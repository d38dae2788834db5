import { Signal } from "../../host/libc.ts";
import {
  addsReturns,
  areRawModes,
  pendingInput,
  rawModes,
  readWithoutWaiting,
  setTerminalModes,
  terminalDevice,
  type TerminalModes,
  terminalModes,
  type TerminalSize,
  terminalSize,
} from "../../host/terminal.ts";
import { encodeHost } from "../../host/text.ts";
import { killedBy } from "../../request/outcome.ts";
import type { Machine } from "../../machine/machine.ts";
import type { Cancel } from "../../vdd/vdd.ts";
import { type Charset, localeCharset } from "../locale.ts";
import type { OutputQueue, OutputTarget } from "../streams/output_queue.ts";

/** The alternate screen without wrapping, bracketed paste, and the kitty protocol with key releases. */
const ENTER_SCREEN = "\x1b[?1049h\x1b[?7l\x1b[?2004h\x1b[>31u";
const MOUSE_ON = "\x1b[?1000h\x1b[?1002h\x1b[?1003h\x1b[?1006h";
const MOUSE_OFF = "\x1b[?1003l\x1b[?1002l\x1b[?1000l\x1b[?1006l";
const LEAVE_SCREEN = `\x1b[<u${MOUSE_OFF}\x1b[?2004l\x1b[?7h\x1b[0m\x1b[0 q\x1b[?25h\x1b[?1049l`;
const UNKNOWN_SIZE = { columns: 80, rows: 25 };

/** The caller's terminal. It is changed only while a program needs that and its job is in the foreground. */
export class Terminal implements OutputTarget {
  readonly name = "the terminal";
  readonly newline: string;
  readonly charset: Charset;
  size: TerminalSize;
  /** Goes up whenever what was drawn on the whole screen is lost. */
  generation = 0;
  onInput?: (bytes: Uint8Array) => void;
  /** Called when keys that are down will not be heard of again. */
  onKeysLost?: () => void;
  /** The modes to put back; undefined while another DOS program of the same job has that duty. */
  #original?: TerminalModes;
  #input?: number;
  #stopReading?: Cancel;
  #onScreen = false;
  #reportsMouse = false;

  constructor(
    readonly machine: Machine,
    readonly queue: OutputQueue,
    readonly output: number,
    readonly findInput: () => number,
  ) {
    const modes = terminalModes(output);
    this.newline = modes && addsReturns(modes) ? "\n" : "\r\n";
    this.charset = localeCharset(machine.caller);
    this.size = terminalSize(output) ?? UNKNOWN_SIZE;
  }

  /** Found late, since it may take a question to the caller. */
  get input(): number {
    this.#input ??= this.findInput();
    return this.#input < 0 ? this.output : this.#input;
  }

  get hasKeyboard(): boolean {
    return this.#stopReading !== undefined;
  }

  get hasScreen(): boolean {
    return this.#onScreen;
  }

  write(text: string): void {
    if (text.length === 1 && text < "\x80") this.queue.putByte(this, text.charCodeAt(0));
    else if (text !== "") this.queue.put(this, this.charset.encode(text));
  }

  send(data: Uint8Array): number {
    return this.machine.caller.write(this.output, data);
  }

  /** Starts reading keys; false in the background. */
  takeKeyboard(): boolean {
    if (this.hasKeyboard) return true;
    if (!this.machine.caller.isForeground()) return false;
    this.#setModes();
    this.#stopReading = this.machine.watch(this.input, () => this.#read());
    return true;
  }

  /** Switches to the alternate screen; false in the background. */
  takeScreen(withMouse: boolean): boolean {
    if (!this.#onScreen) {
      if (!this.takeKeyboard()) return false;
      this.#onScreen = true;
      this.#setModes();
      this.write(ENTER_SCREEN);
      this.resized();
    }
    if (withMouse !== this.#reportsMouse) this.write(withMouse ? MOUSE_ON : MOUSE_OFF);
    this.#reportsMouse = withMouse;
    return true;
  }

  leaveScreen(): void {
    if (!this.#onScreen) return;
    this.#onScreen = this.#reportsMouse = false;
    this.onKeysLost?.();
    this.write(LEAVE_SCREEN);
    this.queue.flush();
    this.#setModes();
  }

  /** Puts everything back as it was found. It may interrupt a write, so it does not use the queue. */
  release(): void {
    if (!this.hasKeyboard) return;
    const wasOnScreen = this.#onScreen, original = this.#original;
    this.#forget();
    if (original) setTerminalModes(this.input, original);
    if (wasOnScreen) this.send(encodeHost(LEAVE_SCREEN));
    this.machine.caller.setTerminalRescue();
  }

  /** Sets the modes again if another program of the job has ended and put them back. */
  keepModes(): void {
    if (!this.hasKeyboard) return;
    const original = this.#original;
    if (!original) return this.#setModes();
    // Programs that start together may each take the duty of putting them back.
    const areBack = terminalModes(this.input)?.every((byte, index) => byte === original[index]);
    if (areBack && this.machine.caller.isForeground()) this.#setModes();
  }

  resized(): void {
    this.size = terminalSize(this.output) ?? UNKNOWN_SIZE;
    this.generation++;
  }

  #forget(): void {
    this.#stopReading?.();
    this.onKeysLost?.();
    this.#stopReading = this.#original = undefined;
    this.#onScreen = this.#reportsMouse = false;
  }

  #setModes(): void {
    const original = this.#original ?? terminalModes(this.input);
    if (!original || areRawModes(original)) return;
    this.#original = original;
    const output = encodeHost(this.#onScreen ? LEAVE_SCREEN : "");
    this.machine.caller.setTerminalRescue({ termios: original, output });
    // On a whole screen Ctrl-C is an editing key, which must not signal the rest of the job.
    setTerminalModes(this.input, rawModes(original, !this.#onScreen));
  }

  #read(): void {
    const { caller } = this.machine, count = pendingInput(this.input);
    if (count < 0) throw killedBy(Signal.HUP);
    // The kernel's job control does not hold the daemon back, and SIGSTOP comes without warning.
    if (!caller.isForeground()) return this.#forget();
    if (count === 0) return;
    // Another program of the job may take these keys first. The descriptor that the caller has opened for
    // this request alone can be read without waiting for the next ones.
    const own = caller.terminal(), bytes = new Uint8Array(count);
    const isSame = terminalDevice(own) === terminalDevice(this.input);
    const got = isSame ? readWithoutWaiting(own, bytes) : caller.read(this.input, bytes);
    if (got > 0) this.onInput?.(bytes.subarray(0, got));
  }
}

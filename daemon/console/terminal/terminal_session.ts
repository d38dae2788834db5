import { Signal } from "../../host/libc.ts";
import type { CallerEvent } from "../../request/caller.ts";
import { givesStdioToPort } from "../../request/port_targets.ts";
import type { Machine } from "../../machine/machine.ts";
import type { Cancel } from "../../vdd/vdd.ts";
import { codePage } from "../codepage.ts";
import type { InputEvent } from "../keyboard/input_event.ts";
import type { KeySupply } from "../keyboard/key_supply.ts";
import type { TextScreen } from "../screen/text_screen.ts";
import type { CallerStream } from "../streams/caller_stream.ts";
import type { OutputQueue } from "../streams/output_queue.ts";
import { Display, type DisplayOwner } from "./display.ts";
import { Terminal } from "./terminal.ts";
import { TerminalKeys } from "./terminal_keys.ts";

export interface SessionOwner extends DisplayOwner {
  readonly machine: Machine;
  readonly queue: OutputQueue;
  readonly screen: TextScreen;
  readonly keys: KeySupply;
  stream(index: 0 | 1 | 2): CallerStream;
}

/** Video memory is compared this often while it changes, and less and less often while it does not. */
const FRAME_MS = 16;
const SLOW_FRAME_MS = 60;
const RESTING_FRAME_MS = 250;
const LIVELY_MS = 400;
/** A job that has been brought to the foreground while running gets no signal to say so. */
const FOREGROUND_CHECK_MS = 100;

/** A request's use of the caller's terminal: when it draws, listens and lets go. */
export class TerminalSession {
  readonly display: Display;
  /** Counts bursts of input, and changes of the screen that follow each other faster than a clock's. */
  liveliness = 0;
  readonly #owner: SessionOwner;
  readonly #terminal: Terminal;
  #timer?: Cancel;
  #timerDue = Infinity;
  #drawnAt = -Infinity;
  #changedAt: number;
  #nextForegroundCheck = 0;
  #livelyUntil = 0;
  #wantsKeys = false;
  #isLent = false;

  /** Undefined where the caller has no terminal. */
  static open(owner: SessionOwner): TerminalSession | undefined {
    if (givesStdioToPort(owner.machine.options)) return undefined;
    const first = (...order: (0 | 1 | 2)[]) => {
      const index = order.find((index) => owner.stream(index).kind === "terminal");
      return index === undefined ? owner.machine.caller.terminal() : owner.stream(index).fd;
    };
    let output = first(1, 2);
    if (output < 0) output = first(0);
    return output < 0 ? undefined : new TerminalSession(owner, output, () => first(0));
  }

  private constructor(owner: SessionOwner, output: number, findInput: () => number) {
    const { machine } = owner;
    this.#owner = owner;
    this.#terminal = new Terminal(machine, owner.queue, output, findInput);
    this.display = new Display(owner, owner.screen, this.#terminal, codePage(machine.options.codepage));
    this.#changedAt = machine.now();
    let keys: TerminalKeys | undefined;
    this.#terminal.onInput = (bytes) =>
      (keys ??= new TerminalKeys(machine, (events) => this.#deliver(events))).feed(bytes);
    this.#terminal.onKeysLost = () => {
      if (keys) owner.keys.typist.releaseAll();
      keys = undefined;
    };
    this.#lookAt(this.#changedAt + FRAME_MS);
  }

  get isLively(): boolean {
    return this.#owner.machine.now() < this.#livelyUntil;
  }

  get hasKeyboard(): boolean {
    return this.#terminal.hasKeyboard;
  }

  /** Starts reading keys. In the background, a program that `waits` is stopped, as any reader is. */
  listen(waits: boolean): void {
    const { machine, windowed } = this.#owner, terminal = this.#terminal;
    if (terminal.hasKeyboard || windowed) return;
    this.#wantsKeys = true;
    if (waits) {
      this.#owner.queue.flush();
      machine.caller.awaitForeground();
    } else if (machine.now() < this.#nextForegroundCheck) return;
    this.#nextForegroundCheck = machine.now() + FOREGROUND_CHECK_MS;
    terminal.takeKeyboard();
  }

  /** The machine is about to sleep, so the screen is as the program wants it seen. */
  beforeSleep(): void {
    const due = this.#drawnAt + FRAME_MS;
    if (this.#owner.machine.now() >= due) this.#look(true);
    else this.#lookAt(due);
  }

  handle(event: Exclude<CallerEvent, "interrupt">): void {
    if (event === "suspend") return this.#terminal.release();
    this.#terminal.resized();
    this.#nextForegroundCheck = 0;
    this.#lookAt(0);
  }

  /** Gives the terminal to a host program, or to a window, until `takeBack`. */
  lend(): void {
    this.display.returnFromEndedProgram();
    this.display.rest();
    this.#isLent = true;
    this.#wantsKeys = false;
    this.#letGo();
  }

  takeBack(): void {
    this.#isLent = false;
    this.handle("resume");
  }

  close(signal: number | undefined): void {
    try {
      if (signal === undefined || signal === Signal.INT) this.display.close();
      this.display.rest();
    } finally {
      this.#letGo();
    }
  }

  #letGo(): void {
    try {
      this.#owner.queue.flush();
    } finally {
      this.#terminal.release();
    }
  }

  #deliver(events: InputEvent[]): void {
    const view = this.display.fullScreen;
    for (const event of events) {
      if (event.kind !== "mouse" || !view) continue;
      event.row = view.screenRow(event.row);
      event.column += view.left;
    }
    if (events.some((event) => event.kind !== "release")) this.display.keyPressed();
    this.#changedAt = this.#owner.machine.now();
    this.#liven(this.#changedAt);
    this.#owner.keys.typist.add(events);
    this.#lookAt(this.#changedAt + FRAME_MS);
  }

  #liven(now: number): void {
    this.liveliness++;
    this.#livelyUntil = now + LIVELY_MS;
  }

  #look(programWaits: boolean): void {
    const { machine, queue } = this.#owner, now = machine.now();
    if (this.#isLent) return;
    if (this.#wantsKeys) this.listen(false);
    this.#terminal.keepModes();
    if (this.display.refresh(programWaits)) {
      if (now - this.#changedAt < LIVELY_MS) this.#liven(now);
      this.#changedAt = this.#drawnAt = now;
    }
    queue.flush();
    // A sleeping program draws nothing, and is looked at again before its next sleep.
    if (programWaits) this.#timerDue = Infinity;
    this.#lookAt(
      now +
        (programWaits ? RESTING_FRAME_MS : Math.min(FRAME_MS + (now - this.#changedAt) / 8, SLOW_FRAME_MS)),
    );
  }

  #lookAt(time: number): void {
    if (time >= this.#timerDue) return;
    this.#timer?.();
    this.#timerDue = time;
    this.#timer = this.#owner.machine.at(time, () => {
      this.#timerDue = Infinity;
      this.#look(false);
    });
  }
}

import { readVector } from "../guest/vectors.ts";
import { type TerminalSize, terminalSize } from "../host/terminal.ts";
import type { CallerEvent } from "../request/caller.ts";
import type { Outcome } from "../request/outcome.ts";
import type { Mouse } from "../vdd/services/input.ts";
import type { Machine } from "../machine/machine.ts";
import { ConOutput } from "./con_output.ts";
import { Doze } from "./doze.ts";
import { IdleDetector, LONG_WAIT_MS } from "./idle.ts";
import { InterruptKey } from "./interrupt_key.ts";
import { ConKeys } from "./keyboard/con_keys.ts";
import { KeySupply } from "./keyboard/key_supply.ts";
import { parseKeyScript } from "./keyboard/script.ts";
import { MouseDriver } from "./mouse/driver.ts";
import { screenPathFilter } from "./screen/path_display.ts";
import { TextScreen } from "./screen/text_screen.ts";
import type { Console } from "./services.ts";
import { CallerStream } from "./streams/caller_stream.ts";
import { HostPathStream } from "./streams/host_path_stream.ts";
import { OutputQueue, writeFailure } from "./streams/output_queue.ts";
import type { PathFilter } from "./streams/path_filter.ts";
import { WriteBreak } from "./streams/write_break.ts";
import type { Display } from "./terminal/display.ts";
import { TerminalSession } from "./terminal/terminal_session.ts";

const FLUSH_MS = 4;
/** How often to look for a first write to video memory, or a first keyboard handler. */
const WATCH_MS = { first: 30, last: 500 } as const;
const KEY_VECTOR = 9;
const ROW_LIMITS = [10, 60] as const;

/** One request's console. Its parts are made when a program first needs them. */
export class RequestConsole implements Console {
  readonly screen: TextScreen;
  readonly queue = new OutputQueue(() => this.#flushSoon());
  readonly writeBreak: WriteBreak;
  programDepth = 0;
  workCount = 0;
  hasSlept = false;
  windowed = false;
  readonly #streams: CallerStream[] = [];
  /** Null where the caller has no terminal. */
  #session?: TerminalSession | null;
  #output?: ConOutput;
  #screenPaths?: PathFilter;
  #keys?: KeySupply;
  #conKeys?: ConKeys;
  #mouse?: MouseDriver;
  #idle?: IdleDetector;
  #interruptKey?: InterruptKey;
  #state: "running" | "blocked" | "lent" | "finished" = "running";
  /** Set during a wait that Ctrl-C may cut short. */
  #wait?: { isBroken: boolean };
  #flushDue = false;
  readonly #beforeEnd: (() => void)[] = [];

  constructor(readonly machine: Machine) {
    this.screen = new TextScreen(machine.memory);
    this.writeBreak = new WriteBreak(machine);
  }

  get keys(): KeySupply {
    return this.#keys ??= new KeySupply(this);
  }

  get conKeys(): ConKeys {
    return this.#conKeys ??= new ConKeys(this.keys);
  }

  get output(): ConOutput {
    return this.#output ??= new ConOutput(this);
  }

  get display(): Display | undefined {
    return this.#terminal?.display;
  }

  get mouse(): MouseDriver {
    return this.#mouse ??= new MouseDriver(this.machine, this.screen, () => this.noteWork());
  }

  get idle(): IdleDetector {
    const isStill = () => this.screen.isText && !this.windowed && !this.#session?.isLively;
    return this.#idle ??= new IdleDetector(
      this.machine,
      () => this.#progress(),
      new Doze(this.machine, isStill),
    );
  }

  get hasUser(): boolean {
    return this.windowed || this.#terminal !== undefined;
  }

  get #terminal(): TerminalSession | undefined {
    if (this.#session === undefined) this.#openTerminal();
    return this.#session ?? undefined;
  }

  start(): void {
    const { machine, screen } = this, { keys } = machine.options;
    // An arrow function here would start in V8's old generation, and hold the request there.
    machine.caller.onEvent = this.#handle.bind(this);
    if (screen.bda.videoMode !== 3 || !screen.isUntouched()) screen.setMode(3, 80, 25, 16, true);
    this.#fitScreen();
    if (keys !== undefined) this.keys.typist.play(parseKeyScript(keys));
    this.#watchProgram(readVector(machine.memory, KEY_VECTOR), WATCH_MS.first);
  }

  programEnded(staysResident: boolean): void {
    this.#releaseWords();
    if (this.programDepth > 1) this.#noticeDrawing();
    this.#session?.display.programEnding();
    if (!staysResident) this.#mouse?.programEnded(this.programDepth);
    this.programDepth--;
  }

  beforeSleep(): void {
    this.hasSlept = true;
    this.#releaseWords();
    this.#noticeDrawing();
    this.#session?.beforeSleep();
    this.flush();
  }

  beforeEnd(listener: () => void): void {
    this.#beforeEnd.push(listener);
  }

  finish(outcome: Outcome): void {
    const { signal, status } = outcome;
    this.#state = "finished";
    try {
      this.writeBreak.finish(outcome);
      for (const listener of this.#beforeEnd) listener();
      this.#streams[0]?.giveBack();
      this.#screenPaths?.flush();
      this.#output?.end();
      for (const stream of this.#streams) stream?.endOutput();
      this.#noticeDrawing();
    } finally {
      this.#session?.close(signal);
    }
    this.queue.flush();
    // Most of DOS's output calls cannot report an error, and most programs ignore the rest.
    const stdout = this.#streams[1], error = stdout?.confirmWrites();
    this.#streams[2]?.confirmWrites();
    if (status === 0 && error) throw writeFailure(stdout, error);
  }

  stream(index: 0 | 1 | 2): CallerStream {
    return this.#streams[index] ??= this.#openStream(index);
  }

  write(data: Uint8Array, fallback: 1 | 2 = 1): void {
    if (this.hasUser) {
      if (!this.machine.options.hostPaths) return this.output.show(data);
      this.#screenPaths ??= screenPathFilter(this.machine, (bytes) => this.output.show(bytes));
      return this.#screenPaths.write(data);
    }
    const stream = this.stream(fallback);
    for (let i = 0; i < data.length; i++) stream.writeByte(data[i]);
  }

  /** INT 29h: for CON, or for standard output where that is redirected. */
  writeFast(byte: number): void {
    const stream = this.stream(1);
    if (stream.kind === "terminal" || this.windowed || this.#session?.display.isPicture) {
      this.output.show([byte]);
    } else stream.writeByte(byte);
  }

  readKey(whileWaiting?: () => void): number {
    return this.conKeys.read(whileWaiting);
  }

  get keysHaveEnded(): boolean {
    return this.#keys?.hasEnded ?? false;
  }

  inputEnded(): void {
    if (this.keys.runsUntilTimeOut) this.machine.waitUntil(() => false);
  }

  peekKey(): number | undefined {
    return this.conKeys.peek();
  }

  discardKeys(): void {
    this.conKeys.discard();
  }

  polledInVain(): void {
    this.keys.polledInVain();
  }

  noteWork(): void {
    this.workCount++;
  }

  takeBreak(): boolean {
    if (this.writeBreak.take()) return true;
    return this.#conKeys !== undefined && this.#conKeys.mayBreak && this.#conKeys.takeBreak();
  }

  get breakIsOverdue(): boolean {
    return this.writeBreak.isPending || (this.#interruptKey?.isOverdue ?? false);
  }

  flush(): void {
    this.#session?.display.rest();
    this.queue.flush();
  }

  lendToHost<T>(action: () => T): T {
    this.#screenPaths?.flush();
    for (const stream of this.#streams) stream?.endOutput();
    this.#session?.lend();
    this.flush();
    this.#streams[0]?.giveBack();
    this.#state = "lent";
    try {
      return action();
    } finally {
      this.#state = "running";
      this.#session?.takeBack();
    }
  }

  blocking<T>(action: () => T): T {
    if (this.#state !== "running") return action();
    this.#state = "blocked";
    try {
      return action();
    } finally {
      this.#state = "running";
    }
  }

  breakable(action: () => void, onBreak: Error): void {
    const outer = this.#wait, wait = this.#wait = { isBroken: false };
    try {
      action();
    } finally {
      this.#wait = outer;
    }
    if (wait.isBroken) throw onBreak;
  }

  sleepUntilReadable(fd: number): void {
    const { machine, idle: { doze } } = this, dozeFrom = machine.now() + LONG_WAIT_MS;
    let isReady = false;
    const stopWatching = machine.watch(fd, () => isReady = true);
    try {
      machine.waitUntil(() => {
        if (machine.now() > dozeFrom) doze.renew();
        return isReady || this.#wait?.isBroken === true;
      });
    } finally {
      doze.end();
      stopWatching();
    }
  }

  listen(waits: boolean): void {
    // A tool in a pipeline or a build that only looks for Esc must leave the terminal to the others.
    const isInteractive = this.stream(0).kind === "terminal" && this.stream(1).kind === "terminal";
    if (waits || isInteractive || this.idle.waitingMs > 0) this.#terminal?.listen(waits);
  }

  setWindowed(windowed: boolean): void {
    this.windowed = windowed;
    this.stream(0).windowKeys = windowed ? this.conKeys : undefined;
    if (windowed) this.#session?.lend();
    else this.#session?.takeBack();
  }

  mouseInUse(): Mouse | undefined {
    return this.mouse.inUse ? this.mouse : undefined;
  }

  pointAt(column: number, row: number): void {
    const { columns, rows } = this.screen;
    this.mouse.moveTo((column + 0.5) / columns, (row + 0.5) / Math.max(rows, 25));
  }

  #openTerminal(): void {
    this.#session = TerminalSession.open(this) ?? null;
  }

  /** Lets out what `--host-paths` holds back, such as a prompt. */
  #releaseWords(): void {
    this.#screenPaths?.flush();
    for (const stream of this.#streams) if (stream instanceof HostPathStream) stream.releaseWord();
  }

  #noticeDrawing(): void {
    if (this.#session === undefined && !this.screen.isUntouched()) this.#openTerminal();
  }

  #openStream(index: 0 | 1 | 2): CallerStream {
    const stream = index !== 0 && this.machine.options.hostPaths
      ? new HostPathStream(this, index)
      : new CallerStream(this, index);
    // A picture of a run without a terminal shows what a user would have seen.
    if (index > 0 && this.machine.options.screenshot !== undefined) {
      stream.tap = (byte) => this.hasUser || !this.screen.isText || this.output.show([byte]);
    }
    return stream;
  }

  /** Many programs take 80 columns for granted, and few that there are no more than 25 rows. */
  #fitScreen(): void {
    const { options } = this.machine, wanted = options.screenSize;
    if (typeof wanted === "object") return this.screen.resize(wanted.columns, wanted.rows);
    const isPictured = options.window || options.screenshot !== undefined;
    const size = isPictured ? undefined : this.#sizeBehind(1) ?? this.#sizeBehind(2) ?? this.#sizeBehind(0);
    const rows = Math.max(ROW_LIMITS[0], Math.min(size?.rows ?? 25, ROW_LIMITS[1]));
    this.screen.resize(size && wanted === "terminal" ? Math.max(40, Math.min(size.columns, 255)) : 80, rows);
  }

  #sizeBehind(index: 0 | 1 | 2): TerminalSize | undefined {
    const { kind, fd } = this.stream(index);
    return kind === "terminal" ? terminalSize(fd) : undefined;
  }

  /** A program can draw, and take keys, without any call. */
  #watchProgram(keyHandler: number, intervalMs: number): void {
    const { machine } = this;
    machine.at(machine.now() + intervalMs, () => {
      this.#noticeDrawing();
      if (readVector(machine.memory, KEY_VECTOR) !== keyHandler) this.listen(false);
      if (this.#session === null || this.#session?.hasKeyboard) return;
      this.#watchProgram(keyHandler, Math.min(intervalMs * 1.25, WATCH_MS.last));
    });
  }

  #flushSoon(): void {
    if (this.#flushDue || this.#state === "finished") return;
    this.#flushDue = true;
    this.machine.at(this.machine.now() + FLUSH_MS, () => {
      this.flush();
      this.#flushDue = false;
    });
  }

  #progress(): number {
    let count = this.workCount + (this.#output?.printed ?? 0) + (this.#keys?.taken ?? 0);
    count += this.screen.bda.keyTail + (this.#session?.liveliness ?? 0);
    for (const stream of this.#streams) count += stream?.transfers ?? 0;
    return count;
  }

  #handle(event: CallerEvent): boolean | void {
    if (event !== "interrupt") return this.#session?.handle(event);
    if (this.#state === "blocked") return this.writeBreak.press();
    if (this.#state !== "running") return this.#state === "lent";
    // A second Ctrl-C before the wait has noticed the first means that a handler of the guest's is stuck.
    if (this.#wait) return !this.#wait.isBroken && (this.#wait.isBroken = true);
    return (this.#interruptKey ??= new InterruptKey(this.keys)).press(this.#session?.hasKeyboard ?? false);
  }
}

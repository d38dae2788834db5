import type { Machine } from "../vdd/machine.ts";
import type { Console } from "./services.ts";
import { CallerStream } from "./streams/caller_stream.ts";
import { OutputQueue } from "./streams/output_queue.ts";

/** CON on the caller's streams alone. */
export class StreamConsole implements Console {
  readonly queue = new OutputQueue(() => this.machine.at(this.machine.now() + 4, () => this.flush()));
  readonly #streams: CallerStream[] = [];
  #ended = false;

  constructor(readonly machine: Machine) {}

  stream(index: 0 | 1 | 2): CallerStream {
    return this.#streams[index] ??= new CallerStream(this, index);
  }
  blocking<T>(action: () => T): T {
    return action();
  }
  write(data: Uint8Array, fallback: 1 | 2 = 1): void {
    for (const byte of data) this.stream(fallback).writeByte(byte);
  }
  readKey(): number {
    const byte = this.stream(0).readByte();
    if (byte >= 0) return byte === 10 ? 13 : byte;
    if (this.#ended) this.machine.fail("the program waits for a key, but its input has ended");
    this.#ended = true;
    return 0x1a;
  }
  peekKey(): number | undefined {
    const byte = this.stream(0).peekByte();
    return byte === -1 ? undefined : byte;
  }
  discardKeys(): void {}
  polledInVain(): void {}
  takeBreak(): boolean {
    return false;
  }
  flush(): void {
    this.queue.flush();
  }
  lendToHost<T>(action: () => T): T {
    this.#streams.forEach((stream) => stream.endOutput());
    this.flush();
    this.#streams[0]?.giveBack();
    return action();
  }
}

import type { Shell } from "./shell.ts";

/** Prints lines, and if `pauses` waits for a key after each screen of them. */
export class Pager {
  /** Since the last pause. */
  lines = 0;

  constructor(readonly shell: Shell, readonly pauses: boolean) {}

  print(line = ""): void {
    const { shell } = this;
    if (this.pauses && this.lines++ >= shell.lastRow - 1) {
      shell.pause();
      this.lines = 1;
    }
    shell.print(line);
  }
}

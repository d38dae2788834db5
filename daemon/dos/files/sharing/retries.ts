import type { Kernel } from "../../kernel.ts";

const MAX_RETRIES = 100;
const LONGEST_PAUSE_MS = 20;

/** Tries something that another program can be in the way of, as often as IOCTL 0Bh has set. */
export function withRetries({ machine, variables }: Kernel, action: () => boolean): boolean {
  for (let retries = Math.min(variables.shareRetries, MAX_RETRIES); !action(); retries--) {
    if (retries <= 0) return false;
    machine.caller.wait([], 0.1 + Math.random() * 0.4);
  }
  return true;
}

/** Waits, with growing pauses, until `isDone` or for at most `limitMs`. */
export function waitFor({ machine }: Kernel, limitMs: number, isDone: () => boolean): boolean {
  const deadline = performance.now() + limitMs;
  for (let pause = 0.5; !isDone(); pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    if (performance.now() > deadline) return false;
    machine.caller.wait([], pause * (0.5 + Math.random()));
    machine.poll();
  }
  return true;
}

import { CpuFault } from "../cpu/processor.ts";
import { failure, RequestEnd } from "../request/outcome.ts";

/** Abandons calls into the guest, down to `depth` of them. */
export class Unwind {
  constructor(readonly depth: number, readonly returned: boolean) {}
}

/** What to throw on for an error from a device or service: the end of the request, under its name. */
export function blame(owner: string, error: unknown): unknown {
  if (error instanceof RequestEnd || error instanceof Unwind || error instanceof CpuFault) return error;
  const cause = (error instanceof Error ? error.message : String(error)).split("\n")[0];
  const end = failure(`${owner} failed: ${cause}`);
  end.cause = error;
  return end;
}

export function blaming<A extends unknown[], R>(
  owner: string,
  callback: (...args: A) => R,
): (...args: A) => R {
  return (...args) => {
    try {
      return callback(...args);
    } catch (error) {
      throw blame(owner, error);
    }
  };
}

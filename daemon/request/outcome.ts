/** dosd's own exit statuses. */
export const Status = { TIMED_OUT: 124, FAILED: 125, NOT_DOS: 126, NOT_FOUND: 127 } as const;

/** How a request ended. */
export interface Outcome {
  status: number;
  /** The signal by which the caller must end, in place of `status`. */
  signal?: number;
  /** One line for stderr, without the `dos: ` in front. */
  message?: string;
}

/** Thrown from anywhere to end the whole request. Never swallow it. */
export class RequestEnd extends Error {
  constructor(readonly outcome: Outcome) {
    super(outcome.message ?? "request ended");
  }
}

export function failure(message: string, status: number = Status.FAILED): RequestEnd {
  return new RequestEnd({ status, message });
}

export function killedBy(signal: number): RequestEnd {
  return new RequestEnd({ status: 128 + signal, signal });
}

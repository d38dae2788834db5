import { hex } from "../../common/hex.ts";

/** Ends an XMS or EMS call with one of its specification's error codes. */
export class Refusal extends Error {
  constructor(readonly code: number) {
    super(`error ${hex(code, 2)}`);
  }
}

export function refuse(code: number): never {
  throw new Refusal(code);
}

/** The error code of a call, or 0. */
export function statusOf(call: () => void): number {
  try {
    call();
    return 0;
  } catch (error) {
    if (error instanceof Refusal) return error.code;
    throw error;
  }
}

import { hex } from "../common/hex.ts";

/** The error codes of DPMI 1.0. Those of DOS pass through as they are. */
export const Failure = {
  UNSUPPORTED: 0x8001,
  WRONG_STATE: 0x8002,
  DEADLOCK: 0x8004,
  NO_DESCRIPTOR: 0x8011,
  NO_LINEAR_MEMORY: 0x8012,
  NO_PHYSICAL_MEMORY: 0x8013,
  NO_CALLBACK: 0x8015,
  NO_HANDLE: 0x8016,
  HELD_EXCLUSIVELY: 0x8018,
  HELD_SHARED: 0x8019,
  BAD_VALUE: 0x8021,
  BAD_SELECTOR: 0x8022,
  BAD_HANDLE: 0x8023,
  BAD_CALLBACK: 0x8024,
  BAD_ADDRESS: 0x8025,
} as const;

/** Ends a call with the carry flag set and the code in AX. */
export class DpmiError extends Error {
  constructor(readonly code: number) {
    super(`error ${hex(code, 4)}`);
  }
}

export class NestingTooDeep extends Error {
  constructor() {
    super("interrupts or exceptions are nested too deeply for the DPMI server");
  }
}

/** What a descriptor allows. */
import type { Val } from "../wasm/expr.ts";
import { and, eq, eqz, or } from "../wasm/i32.ts";

/** Descriptor bits 40 to 55. */
export const Attribute = {
  ACCESSED: 1,
  /** Readable code, or writable data. */
  OPEN: 2,
  /** Conforming code, or data that expands down. */
  REVERSED: 4,
  CODE: 8,
  USER: 0x10,
  RING_3: 0x60,
  PRESENT: 0x80,
  BIG: 0x4000,
  PAGES: 0x8000,
} as const;

/** The part of a descriptor's second dword that LAR gives. */
export const RIGHTS_MASK = 0xff_ff00;

export function has(attributes: Val, mask: number, wanted: number = mask): Val {
  return eq(and(attributes, mask), wanted);
}

export function isReadable(attributes: Val): Val {
  return eqz(has(attributes, Attribute.CODE | Attribute.OPEN, Attribute.CODE));
}

export function isWritable(attributes: Val): Val {
  return has(attributes, Attribute.CODE | Attribute.OPEN, Attribute.OPEN);
}

/** Whether ring 3 may use the descriptor at all. */
export function isVisible(attributes: Val): Val {
  const conforming = Attribute.USER | Attribute.CODE | Attribute.REVERSED;
  return or(has(attributes, Attribute.RING_3), has(attributes, conforming));
}

export function expandsDown(attributes: Val): Val {
  return has(attributes, Attribute.CODE | Attribute.REVERSED, Attribute.REVERSED);
}

/**
 * A position in a region's code, as one number: an IP, and an origin, which is how far the base of its code
 * segment lies from that of the region's root. Only real-mode regions have origins other than 0, where a
 * position is just the IP. Adding a length to a position moves its IP.
 */
const IP_RANGE = 2 ** 32;

export function positionOf(origin: number, ip: number): number {
  return origin * IP_RANGE + (ip >>> 0);
}

export function ipOf(position: number): number {
  return position >>> 0;
}

export function originOf(position: number): number {
  return Math.floor(position / IP_RANGE);
}

/** The distance from the base of the root's code segment. */
export function offsetOf(position: number): number {
  return originOf(position) + ipOf(position);
}

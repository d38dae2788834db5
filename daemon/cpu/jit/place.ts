/**
 * A place in a region's code, as one number: an IP, and an origin, which is how far the base of its code
 * segment lies from that of the region's root. Only real-mode regions have origins other than 0, where a
 * place is just the IP. Adding a length to a place moves its IP.
 */
const IP_RANGE = 2 ** 32;

export function placeOf(origin: number, ip: number): number {
  return origin * IP_RANGE + (ip >>> 0);
}

export function ipOf(place: number): number {
  return place >>> 0;
}

export function originOf(place: number): number {
  return Math.floor(place / IP_RANGE);
}

/** The distance from the base of the root's code segment. */
export function offsetOf(place: number): number {
  return originOf(place) + ipOf(place);
}

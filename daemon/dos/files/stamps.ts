/** DOS time stamps: the time in the low word and the date in the high one, in the caller's time zone. */
import { callerTimeZone } from "../../host/time_zone.ts";
import type { Vdm } from "../../vdd/vdd.ts";

const FIRST = Date.UTC(1980, 0, 1);
const LAST = Date.UTC(2107, 11, 31, 23, 59, 58);

export function toStamp(vdm: Vdm, epochMs: number): number {
  const local = callerTimeZone(vdm.host).toLocal(Math.floor(epochMs));
  const time = new Date(Math.min(Math.max(local, FIRST), LAST));
  return (((time.getUTCFullYear() - 1980) << 25) | ((time.getUTCMonth() + 1) << 21) |
    (time.getUTCDate() << 16) |
    (time.getUTCHours() << 11) | (time.getUTCMinutes() << 5) | (time.getUTCSeconds() >> 1)) >>> 0;
}

export function fromStamp(vdm: Vdm, stamp: number): number {
  const [year, month, day] = [1980 + (stamp >>> 25), (stamp >> 21) & 15, (stamp >> 16) & 31];
  const local = Date.UTC(year, month - 1, day, (stamp >> 11) & 31, (stamp >> 5) & 63, (stamp & 31) * 2);
  return callerTimeZone(vdm.host).toEpoch(Math.max(local, FIRST));
}

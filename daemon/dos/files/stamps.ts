/** DOS time stamps: the time in the low word and the date in the high one, in the caller's time zone. */
import { callerTimeZone } from "../../host/time_zone.ts";
import type { Vdm } from "../../vdd/vdd.ts";

const FIRST_YEAR = 1980;
const FIRST = Date.UTC(FIRST_YEAR, 0, 1);
const LAST = Date.UTC(2107, 11, 31, 23, 59, 58);
/** The lowest bit of each field. Seconds are counted in twos. */
const Shift = { SECOND: 0, MINUTE: 5, HOUR: 11, DAY: 16, MONTH: 21, YEAR: 25, END: 32 } as const;

export function toStamp(vdm: Vdm, epochMs: number): number {
  const local = callerTimeZone(vdm.host).toLocal(Math.floor(epochMs));
  const time = new Date(Math.min(Math.max(local, FIRST), LAST));
  const date = (time.getUTCFullYear() - FIRST_YEAR) << Shift.YEAR | (time.getUTCMonth() + 1) << Shift.MONTH |
    time.getUTCDate() << Shift.DAY;
  return (date | time.getUTCHours() << Shift.HOUR | time.getUTCMinutes() << Shift.MINUTE |
    time.getUTCSeconds() >> 1) >>> 0;
}

export function fromStamp(vdm: Vdm, stamp: number): number {
  const field = (from: number, to: number) => (stamp >>> from) % (1 << to - from);
  const local = Date.UTC(
    FIRST_YEAR + field(Shift.YEAR, Shift.END),
    field(Shift.MONTH, Shift.YEAR) - 1,
    field(Shift.DAY, Shift.MONTH),
    field(Shift.HOUR, Shift.DAY),
    field(Shift.MINUTE, Shift.HOUR),
    field(Shift.SECOND, Shift.MINUTE) * 2,
  );
  return callerTimeZone(vdm.host).toEpoch(Math.max(local, FIRST));
}

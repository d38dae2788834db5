/** A file's stamp has the DOS date in its high word, and the time in its low. */

export interface CalendarDate {
  year: number;
  month: number;
  day: number;
}

const FIRST_YEAR = 1980;

export function packStamp({ year, month, day }: CalendarDate, hour = 0, minute = 0, second = 0): number {
  return ((year - FIRST_YEAR) << 25 | month << 21 | day << 16 | hour << 11 | minute << 5 | second >> 1) >>> 0;
}

export function unpackStamp(stamp: number): CalendarDate & { hour: number; minute: number } {
  const date = { year: FIRST_YEAR + (stamp >>> 25), month: stamp >> 21 & 15, day: stamp >> 16 & 31 };
  return { ...date, hour: stamp >> 11 & 31, minute: stamp >> 5 & 63 };
}

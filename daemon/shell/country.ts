import { CountryInfo } from "../dos/calls/country.ts";
import { Dos } from "./call_numbers.ts";
import { type DosCalls, Work } from "./dos_calls.ts";

export interface CalendarDate {
  year: number;
  month: number;
  day: number;
}

const DATE_ORDERS = [["month", "day", "year"], ["day", "month", "year"], ["year", "month", "day"]] as const;
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

function twoDigits(value: number): string {
  return String(value).padStart(2, "0");
}

/** Numbers, dates and times as the current country writes them. */
export class Country {
  readonly dateOrder: readonly (keyof CalendarDate)[];
  readonly #info;

  constructor(readonly dos: DosCalls) {
    dos.call(Dos.GET_COUNTRY, { dx: Work.RECORD });
    const { dateOrder, thousands, decimal, dateSeparator, timeSeparator, has24Hours } = CountryInfo.at(
      dos.machine.memory,
      dos.address(Work.RECORD),
    );
    this.dateOrder = DATE_ORDERS[dateOrder] ?? DATE_ORDERS[0];
    this.#info = {
      thousands: thousands[0],
      decimal: decimal[0],
      dateSeparator: dateSeparator[0],
      timeSeparator: timeSeparator[0],
      clock24: (has24Hours & 1) === 1,
    };
  }

  number(value: number): string {
    return String(value).replace(/\B(?=(\d{3})+$)/g, this.#info.thousands);
  }

  date(date: CalendarDate): string {
    return this.dateOrder.map((part) => twoDigits(date[part])).join(this.#info.dateSeparator);
  }

  /** `seconds` comes between the minutes and the a or p of a 12-hour clock. */
  #time(hour: number, minute: number, seconds: string, clock24: boolean): string {
    const shown = String(clock24 ? hour : hour % 12 || 12).padStart(2);
    return shown + this.#info.timeSeparator + twoDigits(minute) + seconds +
      (clock24 ? "" : "ap"[+(hour >= 12)]);
  }

  /** A directory entry's date and time. */
  stamp(stamp: number, fullYear: boolean): string {
    const year = 1980 + (stamp >>> 25);
    const date = this.date({
      year: fullYear ? year : year % 100,
      month: stamp >> 21 & 15,
      day: stamp >> 16 & 31,
    });
    return `${date}  ${this.#time(stamp >> 11 & 31, stamp >> 5 & 63, "", this.#info.clock24)}`;
  }

  today(): string {
    const { al, cx, dh, dl } = this.dos.query(Dos.GET_DATE);
    return `${WEEKDAYS[al]} ${this.date({ year: cx, month: dh, day: dl })}`;
  }

  now(clock24 = this.#info.clock24): string {
    const { ch, cl, dh, dl } = this.dos.query(Dos.GET_TIME);
    const { timeSeparator, decimal } = this.#info;
    return this.#time(ch, cl, timeSeparator + twoDigits(dh) + decimal + twoDigits(dl), clock24);
  }
}

import { CountryInfo } from "../dos/calls/country.ts";
import { Dos } from "./call_numbers.ts";
import { type DosCalls, Work } from "./dos_calls.ts";
import { type CalendarDate, unpackStamp } from "./stamps.ts";

const YEAR_FIRST = ["year", "month", "day"] as const;
const DATE_ORDERS = [["month", "day", "year"], ["day", "month", "year"], YEAR_FIRST] as const;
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

  /** Reads a date in the country's order, or with its year of four digits first. */
  parseDate(text: string): CalendarDate | undefined {
    const numbers = /^(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})$/.exec(text)?.slice(1);
    if (!numbers) return undefined;
    const order = numbers[0].length === 4 ? YEAR_FIRST : this.dateOrder;
    const part = (name: keyof CalendarDate) => Number(numbers[order.indexOf(name)]);
    const year = part("year") + (part("year") < 80 ? 2000 : part("year") < 100 ? 1900 : 0);
    const month = part("month"), day = part("day");
    const exists = day < 32 && new Date(Date.UTC(year, month - 1, day)).getUTCMonth() === month - 1;
    return exists && year >= 1980 && year <= 2099 ? { year, month, day } : undefined;
  }

  /** `seconds` comes between the minutes and the a or p of a 12-hour clock. */
  #time(hour: number, minute: number, seconds: string, clock24: boolean): string {
    const shown = String(clock24 ? hour : hour % 12 || 12).padStart(2);
    return shown + this.#info.timeSeparator + twoDigits(minute) + seconds +
      (clock24 ? "" : "ap"[+(hour >= 12)]);
  }

  /** A directory entry's date and time. */
  stamp(stamp: number, fullYear: boolean): string {
    const { year, month, day, hour, minute } = unpackStamp(stamp);
    const date = this.date({ year: fullYear ? year : year % 100, month, day });
    return `${date}  ${this.#time(hour, minute, "", this.#info.clock24)}`;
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

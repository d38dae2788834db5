/** The conventions of the countries that DOS knows, by their telephone prefixes. */

export interface Country {
  readonly dateOrder: "mdy" | "dmy" | "ymd";
  /** Those for thousands, decimals, dates, times and lists. */
  readonly separators: string;
  readonly hours: 12 | 24;
  readonly currency: string;
  /** How the sum 1 is written, with $ for the currency. */
  readonly sum: "$1" | "1$" | "$ 1" | "1 $";
  /** Where the order departs from A to Z: groups of letters that share a rank. */
  readonly alphabet?: string;
}

function country(
  dateOrder: Country["dateOrder"],
  separators: string,
  hours: Country["hours"],
  currency: string,
  sum: Country["sum"],
  alphabet?: string,
): Country {
  return { dateOrder, separators, hours, currency, sum, alphabet };
}

const SWEDISH = "YÜ Z Å ÄÆ ÖØ", DANISH = "YÜ Z ÆÄ ØÖ Å", SPANISH = "N Ñ";

export const COUNTRIES: ReadonlyMap<number, Country> = new Map([
  [1, country("mdy", ",.-:,", 12, "$", "$1")], // United States
  [2, country("ymd", " ,-:;", 24, "$", "1 $")], // French Canada
  [3, country("dmy", ",./:;", 24, "$", "1 $", SPANISH)], // Latin America
  [4, country("dmy", ",.-:,", 12, "$", "$1")], // English Canada
  [7, country("dmy", " ,.:;", 24, "RUB", "1 $")], // Russia
  [27, country("ymd", ",./:,", 24, "R", "$ 1")], // South Africa
  [30, country("dmy", ".,/:;", 24, "EUR", "1 $")], // Greece
  [31, country("dmy", ".,-:;", 24, "EUR", "$ 1")], // Netherlands
  [32, country("dmy", ".,/:;", 24, "EUR", "$ 1")], // Belgium
  [33, country("dmy", " ,.:;", 24, "EUR", "1 $")], // France
  [34, country("dmy", ".,/:;", 24, "EUR", "1 $", SPANISH)], // Spain
  [36, country("ymd", " ,-:;", 24, "Ft", "1 $", "O ÖŐ U ÜŰ")], // Hungary
  [39, country("dmy", ".,/.;", 24, "EUR", "$1")], // Italy
  [40, country("dmy", ".,.:;", 24, "lei", "1 $", "A Ă Â I Î S Ş T Ţ")], // Romania
  [41, country("dmy", "'...,", 24, "Fr", "$ 1")], // Switzerland
  [42, country("ymd", " ,-:;", 24, "Kč", "1 $", "C Č R Ř S Š Z Ž")], // Czechia
  [43, country("dmy", ".,.:;", 24, "EUR", "$ 1")], // Austria
  [44, country("dmy", ",./:,", 24, "£", "$1")], // United Kingdom
  [45, country("dmy", ".,-.;", 24, "kr", "$ 1", DANISH)], // Denmark
  [46, country("ymd", " ,-.;", 24, "Kr", "1 $", SWEDISH)], // Sweden
  [47, country("dmy", ".,..;", 24, "Kr", "$ 1", DANISH)], // Norway
  [48, country("ymd", " ,-:;", 24, "zł", "1 $", "A Ą C Ć E Ę L Ł N Ń O Ó S Ś Z Ź Ż")], // Poland
  [49, country("dmy", ".,.:;", 24, "EUR", "$ 1")], // Germany
  [52, country("dmy", ",./:,", 12, "$", "$1", SPANISH)], // Mexico
  [54, country("dmy", ".,/:;", 24, "$", "$ 1", SPANISH)], // Argentina
  [55, country("dmy", ".,/:;", 24, "R$", "$ 1")], // Brazil
  [61, country("dmy", ",.-:,", 12, "$", "$1")], // Australia
  [64, country("dmy", ",./:,", 12, "$", "$1")], // New Zealand
  [81, country("ymd", ",.-:,", 24, "¥", "$1")], // Japan
  [90, country("dmy", ".,/:;", 24, "TL", "1 $", "C Ç G Ğ O Ö S Ş U Ü")], // Turkey
  [91, country("dmy", ",./:,", 12, "Rs", "$ 1")], // India
  [351, country("dmy", ".,/:;", 24, "EUR", "1 $")], // Portugal
  [353, country("dmy", ",./:,", 24, "EUR", "$1")], // Ireland
  [358, country("dmy", " ,..;", 24, "EUR", "1 $", SWEDISH)], // Finland
  [972, country("dmy", ",./:,", 24, "NIS", "$ 1")], // Israel
]);

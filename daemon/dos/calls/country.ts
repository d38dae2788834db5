/** Country information and code pages. */
import { farPointer } from "../../cpu/memory.ts";
import { DOS_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { struct } from "../../guest/struct.ts";
import { collatingOrder, lowerCase, spelled } from "../country/letters.ts";
import { ChosenLocale, currentLocale, Locale } from "../country/locale.ts";
import { Errors } from "../errors.ts";
import { dosUpper } from "../files/names.ts";
import type { Kernel } from "../kernel.ts";
import { High, highAddress } from "../layout.ts";
import { type Rows, subfunctions } from "./rows.ts";

export const CountryInfo = struct({
  dateOrder: [0x00, "u16"],
  currency: [0x02, 5],
  thousands: [0x07, 2],
  decimal: [0x09, 2],
  dateSeparator: [0x0b, 2],
  timeSeparator: [0x0d, 2],
  currencyFormat: [0x0f, "u8"],
  currencyDigits: [0x10, "u8"],
  has24Hours: [0x11, "u8"],
  caseMap: [0x12, "u32"],
  listSeparator: [0x16, 2],
});
const COUNTRY_INFO_SIZE = 0x22;
const ExtendedHeader = struct({ id: [0, "u8"], size: [1, "u16"], country: [3, "u16"], page: [5, "u16"] });
const EXTENDED_HEADER_SIZE = 7;

/** By their numbers in `CountryInfo`. */
const DATE_ORDERS = ["mdy", "dmy", "ymd"], CURRENCY_FORMATS = ["$1", "1$", "$ 1", "1 $"];

/** Each table's offset in the area for them. */
const Table = {
  UPPER: 0,
  FILE_NAME: 0x90,
  COLLATING: 0xb0,
  DOUBLE_BYTE: 0x1c0,
  LOWER: 0x1d0,
  FILE_UPPER: 0x2e0,
} as const;
const FILE_NAME_RULES = '\x01\x00\xff\x00\x00\x20\x02\x0e."/\\[]:|<>+=;,';
const CURRENT = 0xffff;

/** The smallest buffer for 65h: an id and a pointer. */
const POINTER_ANSWER_SIZE = 5;
const UPPER_HALF = 0x80;

function writeCountry(kernel: Kernel, address: number, { country, page }: Locale, size: number): void {
  const [thousands, decimal, dateSeparator, timeSeparator, listSeparator] = country.separators;
  kernel.memory.fill(address, size, 0);
  Object.assign(CountryInfo.at(kernel.memory, address), {
    ...{ thousands, decimal, dateSeparator, timeSeparator, listSeparator },
    dateOrder: DATE_ORDERS.indexOf(country.dateOrder),
    currency: spelled(country.currency, page),
    currencyFormat: CURRENCY_FORMATS.indexOf(country.sum),
    currencyDigits: 2,
    has24Hours: Number(country.hours === 24),
    caseMap: farPointer(DOS_ROM_SEGMENT, kernel.rom.caseMap),
  });
}

/** Either number may be `CURRENT`. */
function localeOf(kernel: Kernel, code: number, page = CURRENT): Locale {
  const current = currentLocale(kernel);
  if (code === CURRENT && page === CURRENT) return current;
  return new Locale(code === CURRENT ? current.code : code, page === CURRENT ? current.page.number : page);
}

function getOrSetCountry(kernel: Kernel): void {
  const { regs } = kernel;
  const locale = localeOf(kernel, regs.al === 0 ? CURRENT : regs.al === 0xff ? regs.bx : regs.al);
  if (regs.dx === CURRENT) kernel.part(ChosenLocale).locale = locale;
  // Programs for DOS 2 give a buffer of 32 bytes, so the reserved end is left alone.
  else writeCountry(kernel, kernel.address("ds", "dx"), locale, CountryInfo.offsetOf("listSeparator"));
  regs.ax = regs.bx = locale.code;
}

/** The locale that a call of 65h asks about. */
function askedLocale(kernel: Kernel): Locale {
  const { regs } = kernel;
  if (regs.cx < POINTER_ANSWER_SIZE) throw Errors.invalidFunction;
  return localeOf(kernel, regs.dx, regs.bx);
}

function getExtendedCountry(kernel: Kernel): void {
  const { regs, memory } = kernel, locale = askedLocale(kernel), scratch = highAddress(High.DRIVER_ARGUMENTS);
  writeCountry(kernel, scratch + EXTENDED_HEADER_SIZE, locale, COUNTRY_INFO_SIZE);
  regs.cx = Math.min(regs.cx, EXTENDED_HEADER_SIZE + COUNTRY_INFO_SIZE);
  const size = regs.cx - ExtendedHeader.offsetOf("country");
  Object.assign(ExtendedHeader.at(memory, scratch), {
    id: 1,
    size,
    country: locale.code,
    page: locale.page.number,
  });
  memory.copy(kernel.address("es", "di"), scratch, regs.cx);
}

/** Writes a table, after its length, and returns its offset in the ROM's segment. */
function storeTable({ memory }: Kernel, table: number, contents: string): number {
  const offset = High.COUNTRY_TABLES + table;
  memory.setU16(highAddress(offset), contents.length);
  memory.setText(highAddress(offset + 2), contents + "\0\0");
  return offset;
}

function returnTable(table: number, contents: (locale: Locale) => string) {
  return (kernel: Kernel) => {
    const { regs, memory } = kernel, address = kernel.address("es", "di");
    const offset = storeTable(kernel, table, contents(askedLocale(kernel)));
    memory.setU8(address, regs.al);
    memory.setU32(address + 1, farPointer(DOS_ROM_SEGMENT, offset));
    regs.cx = POINTER_ANSWER_SIZE;
  };
}

/** File names keep their accents in capitals, since host files that differ in them are different files. */
function fileUpperCase({ page }: Locale): string {
  return dosUpper(String.fromCharCode(...Array.from({ length: UPPER_HALF }, (_, i) => UPPER_HALF + i)), page);
}

/** The three calls that capitalize, from a first subfunction on. */
function capitalizing(
  first: number,
  kind: string,
  capitalize: (kernel: Kernel, text: string) => string,
): Rows {
  const character = (kernel: Kernel) =>
    kernel.regs.dl = capitalize(kernel, String.fromCharCode(kernel.regs.dl)).charCodeAt(0);
  const inMemory = (kernel: Kernel, length: number, terminator: number) => {
    const { memory } = kernel, address = kernel.address("ds", "dx");
    memory.setText(address, capitalize(kernel, memory.text(address, length, terminator)));
  };
  return [
    [first, `capitalize_${kind}character`, character, "dl -> dl"],
    [first + 1, `capitalize_${kind}bytes`, (kernel) => inMemory(kernel, kernel.regs.cx, -1), "cx"],
    [first + 2, `capitalize_${kind}string`, (kernel) => inMemory(kernel, 0xffff, 0), "ds:dx"],
  ];
}

/** The routine whose address is in the country information. */
export function mapCase(kernel: Kernel): void {
  const { regs } = kernel;
  if (regs.al >= UPPER_HALF) regs.al = currentLocale(kernel).upperCase.charCodeAt(regs.al);
}

function getLeadBytes(kernel: Kernel): void {
  const { regs } = kernel;
  [regs.ds, regs.si, regs.al] = [DOS_ROM_SEGMENT, storeTable(kernel, Table.DOUBLE_BYTE, "") + 2, 0];
}

function yesOrNo({ regs }: Kernel): void {
  const answer = "NY".indexOf(String.fromCharCode(regs.dl & ~0x20));
  regs.ax = answer < 0 ? 2 : answer;
}

function getCodePage(kernel: Kernel): void {
  kernel.regs.bx = currentLocale(kernel).page.number;
  kernel.regs.dx = kernel.page.number;
}

/** The tables follow; file names and the terminal keep the request's `--codepage`. */
function setCodePage(kernel: Kernel): void {
  kernel.part(ChosenLocale).locale = localeOf(kernel, CURRENT, kernel.regs.bx);
}

export const COUNTRY_CALLS: Rows = [
  [0x38, "country", getOrSetCountry, "al dx -> bx"],
  subfunctions(0x63, "double_byte_characters", [[0x00, "get_lead_bytes", getLeadBytes]]),
  subfunctions(0x65, "extended_country", [
    [0x01, "get_information", getExtendedCountry, "bx dx"],
    [0x02, "get_upper_case_table", returnTable(Table.UPPER, (locale) => locale.upperCase.slice(UPPER_HALF))],
    [0x03, "get_lower_case_table", returnTable(Table.LOWER, ({ page }) => lowerCase(page))],
    [0x04, "get_upper_case_table_for_file_names", returnTable(Table.FILE_UPPER, fileUpperCase)],
    [0x05, "get_file_name_rules", returnTable(Table.FILE_NAME, () => FILE_NAME_RULES)],
    [
      0x06,
      "get_collating_table",
      returnTable(Table.COLLATING, ({ country, page }) => collatingOrder(country, page)),
    ],
    [0x07, "get_double_byte_table", returnTable(Table.DOUBLE_BYTE, () => "")],
    [0x23, "yes_or_no", yesOrNo, "dl -> ax"],
    ...capitalizing(0x20, "", (kernel, text) => currentLocale(kernel).capitalize(text)),
    ...capitalizing(0xa0, "name_", (kernel, text) => dosUpper(text, kernel.page)),
  ]),
  subfunctions(0x66, "code_page", [[0x01, "get", getCodePage, "-> bx dx"], [0x02, "set", setCodePage, "bx"]]),
];

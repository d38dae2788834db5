/** Country information and code pages. */
import { type CodePage, codePage, isCodePage } from "../../console/codepage.ts";
import { farPointer } from "../../cpu/memory.ts";
import { DOS_ROM_SEGMENT } from "../../guest/memory_map.ts";
import { struct } from "../../guest/struct.ts";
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

const MDY = 0, DMY = 1, YMD = 2;
/** The separators are those for thousands, decimals, dates, times and lists. */
type Country = readonly [dateOrder: number, currency: string, separators: string, has24Hours: boolean];
const UNITED_STATES = 1;
const COUNTRIES = new Map<number, Country>([
  [UNITED_STATES, [MDY, "$", ",.-:,", false]],
  [2, [YMD, "$", " ,-:;", true]],
  [7, [DMY, "RUB", " ,.:;", true]],
  [31, [DMY, "EUR", ".,-:;", true]],
  [33, [DMY, "EUR", " ,.:;", true]],
  [34, [DMY, "EUR", ".,/:;", true]],
  [39, [DMY, "EUR", ".,/.;", true]],
  [44, [DMY, "\x9c", ",./:,", true]],
  [46, [YMD, "Kr", " ,-.;", true]],
  [49, [DMY, "EUR", ".,.:;", true]],
  [61, [DMY, "$", ",.-:,", false]],
]);

/** Each table's offset in the area for them. */
const Table = { UPPER: 0, FILE_NAME: 0x90, COLLATING: 0xb0, DOUBLE_BYTE: 0x1c0, LOWER: 0x1d0 } as const;
const FILE_NAME_RULES = '\x01\x00\xff\x00\x00\x20\x02\x0e."/\\[]:|<>+=;,';
const CURRENT = 0xffff;

/** What programs have chosen during this request. */
class Locale {
  country = UNITED_STATES;
  page: CodePage;

  constructor(kernel: Kernel) {
    this.page = kernel.page;
  }
}

function allBytes(from: number): string {
  return String.fromCharCode(...Array.from({ length: 256 - from }, (_, i) => from + i));
}

function writeCountry(kernel: Kernel, address: number, code: number, size: number): void {
  const country = COUNTRIES.get(code);
  if (!country) throw Errors.fileNotFound;
  const [dateOrder, currency, [thousands, decimal, dateSeparator, timeSeparator, listSeparator], has24Hours] =
    country;
  kernel.memory.fill(address, size, 0);
  Object.assign(CountryInfo.at(kernel.memory, address), {
    ...{ dateOrder, currency, thousands, decimal, dateSeparator, timeSeparator, listSeparator },
    currencyDigits: 2,
    has24Hours: Number(has24Hours),
    caseMap: farPointer(DOS_ROM_SEGMENT, kernel.rom.caseMap),
  });
}

function getOrSetCountry(kernel: Kernel): void {
  const { regs } = kernel, locale = kernel.part(Locale);
  const code = regs.al === 0 ? locale.country : regs.al === 0xff ? regs.bx : regs.al;
  if (!COUNTRIES.has(code)) throw Errors.fileNotFound;
  if (regs.dx === CURRENT) locale.country = code;
  // Programs for DOS 2 give a buffer of 32 bytes, so the reserved end is left alone.
  else writeCountry(kernel, kernel.address("ds", "dx"), code, CountryInfo.offsetOf("listSeparator"));
  regs.ax = regs.bx = code;
}

function getExtendedCountry(kernel: Kernel): void {
  const { regs, memory } = kernel, locale = kernel.part(Locale), scratch = highAddress(High.DRIVER_ARGUMENTS);
  if (regs.cx < 5) throw Errors.invalidFunction;
  const country = regs.dx === CURRENT ? locale.country : regs.dx;
  writeCountry(kernel, scratch + EXTENDED_HEADER_SIZE, country, COUNTRY_INFO_SIZE);
  const page = regs.bx === CURRENT ? locale.page.number : regs.bx;
  Object.assign(ExtendedHeader.at(memory, scratch), { id: 1, size: COUNTRY_INFO_SIZE + 4, country, page });
  regs.cx = Math.min(regs.cx, EXTENDED_HEADER_SIZE + COUNTRY_INFO_SIZE);
  memory.copy(kernel.address("es", "di"), scratch, regs.cx);
}

function lowerCaseTable(page: CodePage): string {
  return String.fromCharCode(
    ...[...page.characters].map((one, byte) => page.byteOf(one.toLowerCase()) ?? byte),
  );
}

/** Letters sort with their plain capitals. */
function collatingOrder(page: CodePage): string {
  const plain = page.toUnicode(allBytes(0)).replace(/\p{L}/gu, (letter) => {
    const base = letter.normalize("NFD")[0];
    return base < "\x80" ? base : letter;
  });
  return dosUpper(page.fromUnicode(plain), page);
}

/** Writes a table, after its length, and returns its offset in the ROM's segment. */
function storeTable({ memory }: Kernel, table: number, contents: string): number {
  const offset = High.COUNTRY_TABLES + table;
  memory.setU16(highAddress(offset), contents.length);
  memory.setText(highAddress(offset + 2), contents + "\0\0");
  return offset;
}

function returnTable(table: number, contents: (page: CodePage) => string) {
  return (kernel: Kernel) => {
    const { regs, memory } = kernel, address = kernel.address("es", "di");
    if (regs.cx < 5) throw Errors.invalidFunction;
    const offset = storeTable(kernel, table, contents(kernel.part(Locale).page));
    memory.setU8(address, regs.al);
    memory.setU32(address + 1, farPointer(DOS_ROM_SEGMENT, offset));
    regs.cx = 5;
  };
}

function upperByte(kernel: Kernel, byte: number): number {
  return dosUpper(String.fromCharCode(byte), kernel.part(Locale).page).charCodeAt(0);
}

function upperText(kernel: Kernel, length: number, terminator: number): void {
  const { memory } = kernel, address = kernel.address("ds", "dx");
  memory.setText(address, dosUpper(memory.text(address, length, terminator), kernel.part(Locale).page));
}

/** The routine whose address is in the country information. */
export function mapCase(kernel: Kernel): void {
  if (kernel.regs.al >= 0x80) kernel.regs.al = upperByte(kernel, kernel.regs.al);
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
  kernel.regs.bx = kernel.part(Locale).page.number;
  kernel.regs.dx = kernel.page.number;
}

/** The tables follow; file names and the terminal keep the request's `--codepage`. */
function setCodePage(kernel: Kernel): void {
  if (!isCodePage(kernel.regs.bx)) throw Errors.fileNotFound;
  kernel.part(Locale).page = codePage(kernel.regs.bx);
}

const upperTable = returnTable(Table.UPPER, (page) => dosUpper(allBytes(0x80), page));

/** Each has a twin for file names, 80h higher. */
const CAPITALIZING: Rows = [
  [0x20, "capitalize_character", (kernel) => kernel.regs.dl = upperByte(kernel, kernel.regs.dl), "dl -> dl"],
  [0x21, "capitalize_bytes", (kernel) => upperText(kernel, kernel.regs.cx, -1), "cx"],
  [0x22, "capitalize_string", (kernel) => upperText(kernel, 0xffff, 0), "ds:dx"],
];

export const COUNTRY_CALLS: Rows = [
  [0x38, "country", getOrSetCountry, "al dx -> bx"],
  subfunctions(0x63, "double_byte_characters", [[0x00, "get_lead_bytes", getLeadBytes]]),
  subfunctions(0x65, "extended_country", [
    [0x01, "get_information", getExtendedCountry, "bx dx"],
    [0x02, "get_upper_case_table", upperTable],
    [0x03, "get_lower_case_table", returnTable(Table.LOWER, lowerCaseTable)],
    [0x04, "get_upper_case_table_for_file_names", upperTable],
    [0x05, "get_file_name_rules", returnTable(Table.FILE_NAME, () => FILE_NAME_RULES)],
    [0x06, "get_collating_table", returnTable(Table.COLLATING, collatingOrder)],
    [0x07, "get_double_byte_table", returnTable(Table.DOUBLE_BYTE, () => "")],
    [0x23, "yes_or_no", yesOrNo, "dl -> ax"],
    ...CAPITALIZING,
    ...CAPITALIZING.map(([code, name, handler, signature]) =>
      [code + 0x80, name, handler, signature] as const
    ),
  ]),
  subfunctions(0x66, "code_page", [[0x01, "get", getCodePage, "-> bx dx"], [0x02, "set", setCodePage, "bx"]]),
];

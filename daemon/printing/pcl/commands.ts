/** What each PCL sequence does, apart from those that the printer itself obeys. */
import { INCH, PAPER_SIZES, type PaperSize } from "../paper/sizes.ts";
import { charactersOf, Font } from "./font.ts";
import type { Raster } from "./raster.ts";
import { FIRST_BASELINE, type Settings, type Sheet } from "./sheet.ts";
import type { Sequence } from "./syntax.ts";

export interface Laser {
  readonly sheet: Sheet;
  readonly settings: Settings;
  readonly raster: Raster;
  readonly savedCursors: { x: number; y: number }[];
}

/** Returns false if it cannot do what the value asks. */
type Command = (printer: Laser, sequence: Sequence) => unknown;

const DECIPOINT = INCH / 720;
const { executive, letter, legal, ledger, a5, a4, a3, monarch, com10, dl, c5 } = PAPER_SIZES;
const SIZES: Record<number, PaperSize> = {
  ...{ 1: executive, 2: letter, 3: legal, 6: ledger, 25: a5, 26: a4, 27: a3 },
  ...{ 80: monarch, 81: com10, 90: dl, 91: c5 },
};
/** The characters to the inch of `ESC & k # S`. */
const PITCH_MODES: Record<number, number> = { 0: 10, 2: 50 / 3, 4: 12 };
const Fill = { BLACK: 0, WHITE: 1, SHADE: 2 } as const;
const Termination = { RETURN_FEEDS: 1, FEED_RETURNS: 2 } as const;
const POSTURE = 3;
const MAX_SAVED_CURSORS = 20;
const MAX_DOTS_PER_INCH = 1200;

const across = (unit: (printer: Laser) => number): Command => (printer, { value, isSigned }) =>
  printer.sheet.moveTo((isSigned ? printer.sheet.x : 0) + value * unit(printer));

const down = (unit: (printer: Laser) => number, first = 0): Command => (printer, { value, isSigned }) =>
  printer.sheet.y = (isSigned ? printer.sheet.y : printer.settings.topMargin + first * unit(printer)) +
    value * unit(printer);

/** The old way to choose the paper: by its length in lines. */
function setPageLength({ sheet, settings }: Laser, { value }: Sequence): boolean {
  const length = value * settings.lineHeight, side = settings.landscape ? "width" : "height";
  const size = [settings.size, letter, a4, legal, ledger].find((size) => size[side] >= length - 1);
  if (size) sheet.reformat({ size });
  return size !== undefined;
}

function setLeftMargin({ sheet, settings }: Laser, { value }: Sequence): void {
  settings.leftMargin = Math.max(0, value * sheet.columnWidth);
  sheet.x = Math.max(sheet.x, settings.leftMargin);
}

function setTermination({ settings }: Laser, { value }: Sequence): void {
  settings.returnFeeds = (value & Termination.RETURN_FEEDS) !== 0;
  settings.feedReturns = (value & Termination.FEED_RETURNS) !== 0;
}

function pushOrPopCursor({ sheet, savedCursors }: Laser, { value }: Sequence): void {
  if (value !== 0) Object.assign(sheet, savedCursors.pop());
  else if (savedCursors.length < MAX_SAVED_CURSORS) savedCursors.push({ x: sheet.x, y: sheet.y });
}

function fillRule(
  { sheet, settings: { rule: { width, height, shade } } }: Laser,
  { value }: Sequence,
): boolean {
  const ink = { [Fill.BLACK]: 1, [Fill.WHITE]: 0, [Fill.SHADE]: Math.min(Math.abs(shade), 100) / 100 }[value];
  if (ink !== undefined) sheet.paper.fill({ ...sheet.point, width, height, ink });
  return ink !== undefined;
}

/** Any change of the font in use takes back a column width of the program's own. */
function changeFont({ settings }: Laser, index: number, change: Partial<Font>): void {
  Object.assign(settings.fonts[index], change);
  if (index === settings.shift) settings.columnWidth = undefined;
}

/** The primary font's commands start with `(`, and the secondary's with `)`. */
function fontCommands(start: string, index: number): [string, Command][] {
  const changing = (change: (value: number) => Partial<Font>): Command => (printer, { value }) =>
    changeFont(printer, index, change(value));
  const selectSymbolSet: Command = (printer, { name, value }) => {
    const characters = charactersOf(`${value}${name.at(-1)}`);
    return characters !== undefined && changeFont(printer, index, { characters });
  };
  return [
    [`${start}sP`, changing((value) => ({ proportional: value === 1 }))],
    [`${start}sH`, changing((value) => value >= 0.5 ? { perInch: value } : {})],
    [`${start}sV`, changing((value) => value > 0 ? { points: Math.min(value, 999.75) } : {})],
    [`${start}sS`, changing((value) => ({ italic: (value & POSTURE) !== 0 }))],
    [`${start}sB`, changing((value) => ({ bold: value > 0 }))],
    [`${start}sT`, changing((typeface) => ({ typeface }))],
    [`${start}@`, changing(() => ({ ...new Font() }))],
    ...[..."UNRTE"].map((letter): [string, Command] => [start + letter, selectSymbolSet]),
  ];
}

const PAGE_COMMANDS: Record<string, Command> = {
  "&lO": ({ sheet }, { value }) => sheet.reformat({ landscape: value % 2 === 1 }),
  "&lA": ({ sheet }, { value }) => value in SIZES && sheet.reformat({ size: SIZES[value] }),
  "&lP": setPageLength,
  "&lH": ({ sheet }) => sheet.paper.isBlank || sheet.eject(),
  "&lU": ({ settings }, { value }) => settings.offset.x = value * DECIPOINT,
  "&lZ": ({ settings }, { value }) => settings.offset.y = value * DECIPOINT,
  "&lE": ({ settings }, { value }) =>
    Object.assign(settings, { topMargin: Math.abs(value) * settings.lineHeight, textLength: undefined }),
  "&lF": ({ settings }, { value }) =>
    settings.textLength = Math.abs(value) * settings.lineHeight || undefined,
  "&lL": ({ settings }, { value }) => void (settings.skipsPerforation = value === 1),
  "&lD": ({ settings }, { value }) => settings.lineHeight = INCH / (Math.abs(value) || 12),
  "&lC": ({ settings }, { value }) => settings.lineHeight = Math.abs(value) * INCH / 48,
  "&kH": ({ settings }, { value }) => settings.columnWidth = Math.abs(value) * INCH / 120,
  "&kS": (printer, { value }) =>
    value in PITCH_MODES && changeFont(printer, printer.settings.shift, { perInch: PITCH_MODES[value] }),
  "&kG": setTermination,
  "&sC": ({ settings }, { value }) => void (settings.wraps = value === 0),
  "&aL": setLeftMargin,
  "&aM": ({ sheet, settings }, { value }) => settings.rightMargin = (value + 1) * sheet.columnWidth,
  "9": ({ settings }) => Object.assign(settings, { leftMargin: 0, rightMargin: Infinity }),
  "&dD": ({ settings }) => settings.underline = true,
  "&d@": ({ settings }) => void (settings.underline = false),
};

const CURSOR_COMMANDS: Record<string, Command> = {
  "&uD": ({ settings }, { value }) => value >= 1 && (settings.unit = INCH / value),
  "&aC": across(({ sheet }) => sheet.columnWidth),
  "&aH": across(() => DECIPOINT),
  "*pX": across(({ settings }) => settings.unit),
  "&aR": down(({ settings }) => settings.lineHeight, FIRST_BASELINE),
  "&aV": down(() => DECIPOINT),
  "*pY": down(({ settings }) => settings.unit),
  "=": ({ sheet, settings }) => sheet.feed(settings.lineHeight / 2),
  "&fS": pushOrPopCursor,
};

const PICTURE_COMMANDS: Record<string, Command> = {
  "*cA": ({ settings }, { value }) => settings.rule.width = value * settings.unit,
  "*cB": ({ settings }, { value }) => settings.rule.height = value * settings.unit,
  "*cH": ({ settings }, { value }) => settings.rule.width = value * DECIPOINT,
  "*cV": ({ settings }, { value }) => settings.rule.height = value * DECIPOINT,
  "*cG": ({ settings }, { value }) => settings.rule.shade = value,
  "*cP": fillRule,
  "*tR": ({ raster }, { value }) => value >= 1 && value <= MAX_DOTS_PER_INCH && (raster.dotsPerInch = value),
  "*rA": ({ raster }, { value }) => raster.start(value === 1),
  "*rB": ({ raster }) => raster.end(),
  "*rC": ({ raster }) => (raster.end(), raster.compression = 0),
  "*bM": ({ raster }, { value }) => raster.compression = value,
  "*bW": ({ raster }, { data }) => raster.addRow(data),
  "*bY": ({ raster }, { value }) => raster.skipRows(value),
};

export const COMMANDS: ReadonlyMap<string, Command> = new Map([
  ...Object.entries({ ...PAGE_COMMANDS, ...CURSOR_COMMANDS, ...PICTURE_COMMANDS }),
  ...fontCommands("(", 0),
  ...fontCommands(")", 1),
]);

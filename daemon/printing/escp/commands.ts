/** What each ESC/P sequence does. */
import { INCH } from "../paper/sizes.ts";
import { type Carriage, Layout } from "./carriage.ts";
import { drawBitImage, drawRaster } from "./pictures.ts";
import { wordAt } from "./syntax.ts";
import { NORMAL_SIZE, TypeStyle } from "./type_style.ts";

export interface Epson {
  style: TypeStyle;
  layout: Layout;
  readonly carriage: Carriage;
  readonly has24Pins: boolean;
  /** The modes of `ESC K`, `L`, `Y` and `Z`, which `ESC ?` can change. */
  readonly imageModes: Record<string, number>;
  printByte(byte: number): void;
}

/** Returns false if it cannot do what the parameters ask. */
type Command = (printer: Epson, parameters: Uint8Array, data: Uint8Array) => unknown;

const Master = {
  ELITE: 0x01,
  PROPORTIONAL: 0x02,
  CONDENSED: 0x04,
  EMPHASIZED: 0x08,
  DOUBLE_STRIKE: 0x10,
  DOUBLE_WIDTH: 0x20,
  ITALIC: 0x40,
  UNDERLINE: 0x80,
} as const;
const SANS_SERIF = 1;
const UNDERLINE_SCORE = 1;
const LONGEST_FORM = 22 * INCH;
/** The size that Epson gives for its usual type. */
const NOMINAL_SIZE = 10.5;

const set = (change: Partial<TypeStyle>): Command => ({ style }) => Object.assign(style, change);
/** Both 1 and "1" mean on. */
const toggle = (key: keyof TypeStyle): Command => ({ style }, [n]) =>
  Object.assign(style, { [key]: (n & 1) === 1 });
const spacing = (points: (printer: Epson, n: number) => number): Command => (printer, [n = 0]) =>
  printer.layout.lineSpacing = points(printer, n);
const fineFeed = ({ has24Pins }: Epson, n = 0) => n * INCH / (has24Pins ? 180 : 216);
const fineStep = ({ has24Pins, style }: Epson) => INCH / (has24Pins && style.letterQuality ? 180 : 120);
const pageUnit = ({ layout }: Epson) => layout.unit ?? INCH / 360;
const signed = (word: number) => word << 16 >> 16;
const bitImage = (name: string): Command => ({ carriage, has24Pins, imageModes }, _, data) =>
  drawBitImage(carriage, has24Pins, imageModes[name], data);

function reset(printer: Epson): void {
  printer.style = new TypeStyle();
  // The paper in the printer stays what it is until its page is out.
  const { formLength } = printer.layout;
  printer.layout = Object.assign(new Layout(), !printer.carriage.paper.isBlank && { formLength });
}

function masterSelect({ style }: Epson, [bits]: Uint8Array): void {
  style.perInch = bits & Master.ELITE ? 12 : 10;
  style.proportional = (bits & Master.PROPORTIONAL) !== 0;
  style.condensed = (bits & Master.CONDENSED) !== 0;
  style.emphasized = (bits & Master.EMPHASIZED) !== 0;
  style.doubleStrike = (bits & Master.DOUBLE_STRIKE) !== 0;
  style.doubleWidth = (bits & Master.DOUBLE_WIDTH) !== 0;
  style.italic = (bits & Master.ITALIC) !== 0;
  style.underline = (bits & Master.UNDERLINE) !== 0;
}

/** A pitch of 1 means proportional. Either value is 0 for no change. */
function selectPitchAndPoint({ style }: Epson, parameters: Uint8Array): void {
  const [pitch] = parameters, halfPoints = wordAt(parameters, 1);
  if (pitch > 0) style.proportional = pitch === 1;
  if (pitch > 1) style.perInch = 360 / pitch;
  if (halfPoints > 0) style.size = Math.min(halfPoints / 2, INCH) * NORMAL_SIZE / NOMINAL_SIZE;
}

function setFormLength({ layout }: Epson, length: number): boolean {
  if (!(length > 0 && length <= LONGEST_FORM)) return false;
  Object.assign(layout, { formLength: length, topMargin: 0, bottomMargin: 0 });
  return true;
}

function setLeftMargin({ layout, style, carriage }: Epson, [column = 0]: Uint8Array): void {
  const isAtMargin = carriage.x === layout.leftMargin;
  layout.leftMargin = column * style.pitch;
  if (isAtMargin || carriage.x < layout.leftMargin) carriage.returnHead();
}

function setRightMargin({ layout, style }: Epson, [column]: Uint8Array): void {
  if (column * style.pitch > layout.leftMargin) layout.rightMargin = column * style.pitch;
}

function skip({ carriage }: Epson, [isVertical, count]: Uint8Array): void {
  for (let done = 0; done < count; done++) isVertical & 1 ? carriage.newLine() : carriage.strike(" ");
}

const TYPE_COMMANDS: Record<string, Command> = {
  "!": masterSelect,
  "P": set({ perInch: 10, size: NORMAL_SIZE }),
  "M": set({ perInch: 12, size: NORMAL_SIZE }),
  "g": set({ perInch: 15, size: NORMAL_SIZE }),
  ":": ({ style }, parameters) => parameters.length === 0 && (style.perInch = 12),
  "X": selectPitchAndPoint,
  "c": ({ style }, width) => wordAt(width, 0) > 0 && (style.perInch = 360 / wordAt(width, 0)),
  "\x0f": set({ condensed: true }),
  "\x0e": set({ wideLine: true }),
  "W": (printer, [n]) => Object.assign(printer.style, { doubleWidth: (n & 1) === 1, wideLine: false }),
  "w": toggle("doubleHeight"),
  "p": toggle("proportional"),
  "x": toggle("letterQuality"),
  "E": set({ emphasized: true }),
  "F": set({ emphasized: false }),
  "G": set({ doubleStrike: true }),
  "H": set({ doubleStrike: false }),
  "4": set({ italic: true }),
  "5": set({ italic: false }),
  "-": toggle("underline"),
  "(-": ({ style }, [, kind, line]) => kind === UNDERLINE_SCORE && void (style.underline = line > 0),
  "S": ({ style }, [n]) => style.script = n & 1 ? "sub" : "super",
  "T": set({ script: undefined }),
  "k": ({ style }, [n]) => void (style.sansSerif = n === SANS_SERIF),
  " ": (printer, [n = 0]) => printer.style.extraSpace = n * fineStep(printer),
  "R": ({ style }, [n]) => style.country = n,
  "t": ({ style }, [n]) => void (style.italicTable = (n & 3) === 0),
  "(^": (printer, bytes) => bytes.forEach((byte) => printer.printByte(byte)),
};

const LAYOUT_COMMANDS: Record<string, Command> = {
  "@": reset,
  "0": spacing(() => INCH / 8),
  "1": spacing(() => 7 * INCH / 72),
  "2": spacing(() => INCH / 6),
  "3": spacing(fineFeed),
  "A": spacing(({ has24Pins }, n) => n * INCH / (has24Pins ? 60 : 72)),
  "+": spacing((_, n) => n * INCH / 360),
  "C": (printer, [lines, inches]) =>
    setFormLength(printer, lines * printer.layout.lineSpacing || inches * INCH),
  "(C": (printer, length) => setFormLength(printer, wordAt(length, 0) * pageUnit(printer)),
  "(c": (printer, margins) => printer.layout.topMargin = wordAt(margins, 0) * pageUnit(printer),
  "(U": ({ layout }, [n]) => n > 0 && (layout.unit = n * INCH / 3600),
  "N": ({ layout }, [lines = 0]) => layout.bottomMargin = lines * layout.lineSpacing,
  "O": ({ layout }) => layout.bottomMargin = 0,
  "l": setLeftMargin,
  "Q": setRightMargin,
  "D": ({ layout, style }, columns) => layout.tabs = [...columns].map((column) => column * style.pitch),
  "B": ({ layout }, lines) => layout.verticalTabs = [...lines].map((line) => line * layout.lineSpacing),
};

const MOVE_COMMANDS: Record<string, Command> = {
  "J": (printer, [n]) => printer.carriage.feed(fineFeed(printer, n)),
  "j": (printer, [n]) => printer.carriage.feed(-fineFeed(printer, n)),
  "f": skip,
  "$": ({ carriage, layout }, n) =>
    carriage.moveTo(layout.leftMargin + wordAt(n, 0) * (layout.unit ?? INCH / 60)),
  "\\": (printer, n) =>
    printer.carriage.moveTo(
      printer.carriage.x + signed(wordAt(n, 0)) * (printer.layout.unit ?? fineStep(printer)),
    ),
  "(V": (printer, n) =>
    printer.carriage.feed(printer.layout.topMargin + wordAt(n, 0) * pageUnit(printer) - printer.carriage.y),
  "(v": (printer, n) => printer.carriage.feed(signed(wordAt(n, 0)) * pageUnit(printer)),
};

const PICTURE_COMMANDS: Record<string, Command> = {
  ...Object.fromEntries([..."KLYZ"].map((name) => [name, bitImage(name)])),
  "?": ({ imageModes }, [name, mode]) => imageModes[String.fromCharCode(name)] = mode,
  "*": ({ carriage, has24Pins }, [mode], data) => drawBitImage(carriage, has24Pins, mode, data),
  "^": ({ carriage }, [mode], data) => drawBitImage(carriage, false, mode, data, 9),
  ".": ({ carriage }, header, data) => drawRaster(carriage, header, data),
};

/** Print direction, speed, the paper sensor, graphics mode, and making codes 80h to 9Fh printable. */
const MECHANICAL = ["U", "<", "s", "8", "9", "(G", "6"];

export const COMMANDS: ReadonlyMap<string, Command> = new Map([
  ...Object.entries({ ...TYPE_COMMANDS, ...LAYOUT_COMMANDS, ...MOVE_COMMANDS, ...PICTURE_COMMANDS }),
  ...MECHANICAL.map((name): [string, Command] => [name, () => {}]),
]);

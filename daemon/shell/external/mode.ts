import { biosData } from "../../bios/data_area.ts";
import { Vector } from "../call_numbers.ts";
import { CommandError } from "../errors.ts";
import type { Shell } from "../shell.ts";
import { trimBlanks, upper } from "../text.ts";
import type { ExternalCommand } from "./external_command.ts";
import { invalidParameter, parseSettings, setPrinter, setSerialPort } from "./mode_ports.ts";

const Video = { SET_MODE: 0x0000, LOAD_8X8: 0x1112, SET_SCAN_LINES: 0x1200 } as const;
const SCAN_LINES_FUNCTION = 0x30, ScanLines = { LINES_350: 1, LINES_400: 2 } as const;
const SET_TYPEMATIC = 0x0305, MAX_RATE = 32, MAX_DELAY = 4;
const TEXT_MODES: Readonly<Record<string, number>> = {
  BW40: 0,
  CO40: 1,
  40: 1,
  BW80: 2,
  CO80: 3,
  80: 3,
  MONO: 7,
};

function setScreen({ dos }: Shell, name: string, lines = "25"): void {
  if (!Object.hasOwn(TEXT_MODES, name)) throw invalidParameter(name);
  if (!["25", "43", "50"].includes(lines)) throw invalidParameter(lines);
  const scanLines = lines === "43" ? ScanLines.LINES_350 : ScanLines.LINES_400;
  dos.call(Video.SET_SCAN_LINES | scanLines, { bx: SCAN_LINES_FUNCTION }, Vector.VIDEO);
  dos.call(Video.SET_MODE | TEXT_MODES[name], {}, Vector.VIDEO);
  if (lines !== "25") dos.call(Video.LOAD_8X8, {}, Vector.VIDEO);
}

function showConsole(shell: Shell): void {
  shell.print("\r\nStatus for device CON:\r\n----------------------");
  shell.print(`Columns=${biosData(shell.machine.memory).columns}\r\nLines=${shell.lastRow + 1}`);
}

function setConsole(shell: Shell, text: string): void {
  const settings = parseSettings(text, [], ["COLS", "COLUMNS", "LINES", "RATE", "DELAY"]);
  const { COLS: columns = settings.COLUMNS, LINES: lines, RATE, DELAY } = settings;
  if (RATE !== undefined || DELAY !== undefined) {
    const rate = Number(RATE), delay = Number(DELAY);
    if (!(rate >= 1 && rate <= MAX_RATE && delay >= 1 && delay <= MAX_DELAY)) throw invalidParameter(text);
    shell.dos.call(SET_TYPEMATIC, { bx: (delay - 1) << 8 | MAX_RATE - rate }, Vector.KEYBOARD);
  }
  if (columns === undefined && lines === undefined) return;
  setScreen(shell, columns ?? (biosData(shell.machine.memory).columns === 40 ? "40" : "80"), lines);
}

/** No font needs preparing. The code page of the screen and printer is the request's. */
function codePage(shell: Shell, device: string, text: string): void {
  const { codepage } = shell.machine.options, selected = /^SEL(?:ECT)?[ \t=]+(\d+)$/.exec(text)?.[1];
  if (/^(\/STA(TUS)?)?$/.test(text)) {
    return shell.print(`Active code page for device ${device} is ${codepage}`);
  }
  if (selected === undefined && !/^(PREP|REF)/.test(text)) throw invalidParameter(text);
  if (selected !== undefined && Number(selected) !== codepage) {
    throw new CommandError(`Code page not prepared (use dos --codepage ${selected}) - ${selected}`);
  }
  shell.print(
    `MODE ${selected ? "select" : text[0] === "P" ? "prepare" : "refresh"} code page function completed`,
  );
}

function run(shell: Shell, tail: string): void {
  const [, device, number, rest] = /^(?:(CON|PRN|LPT(?=[1-3])|COM(?=[1-4]))(\d?):?)?[ \t]*(.*)$/s.exec(
    upper(trimBlanks(tail)),
  )!;
  const pageOperation = /^(?:CP|CODEPAGE)\b[ \t]*(.*)/s.exec(rest)?.[1];
  const asksForStatus = /^(\/STA(TUS)?)?$/.test(rest);
  if (device && pageOperation !== undefined) codePage(shell, device + number, pageOperation);
  else if (device === "COM") setSerialPort(shell, Number(number), asksForStatus ? "" : rest);
  else if (device === "LPT" || device === "PRN") {
    setPrinter(shell, Number(number || 1), asksForStatus ? "" : rest);
  } else if (asksForStatus) showConsole(shell);
  else if (device === "CON") setConsole(shell, rest);
  else {
    // R, L and T shifted the picture on a CGA's monitor.
    const { MODE, LINES } = parseSettings(rest.replace(/,[ \t]*[RL](,[ \t]*T)?$/, ""), ["MODE", "LINES"], []);
    setScreen(shell, MODE ?? "80", LINES);
  }
}

export const mode: ExternalCommand = {
  help: [
    "Sets up the screen, keyboard, a serial port or a printer.",
    "[CO80 | BW80 | CO40 | BW40 | MONO][,lines]",
    "MODE CON [COLS=40|80] [LINES=25|43|50] [RATE=r DELAY=d]",
    "MODE COMn baud[,parity[,data[,stop]]]    or BAUD= PARITY= DATA= STOP=",
    "MODE LPTn [80|132][,6|8]                 or COLS= LINES=",
    "MODE device CP [PREPARE=... | SELECT=page | REFRESH | /STATUS]",
  ],
  run,
};

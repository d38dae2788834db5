import { Dos } from "../call_numbers.ts";
import { Country } from "../country.ts";
import { CommandError } from "../errors.ts";
import { STDIN } from "../handles.ts";
import type { Command, Shell } from "../shell.ts";
import { trimBlanks, upper } from "../text.ts";

function setDate({ dos }: Shell, country: Country, text: string): boolean {
  const date = country.parseDate(text);
  return date !== undefined &&
    dos.query(Dos.SET_DATE, { cx: date.year, dx: date.month << 8 | date.day }).al === 0;
}

function setTime({ dos }: Shell, text: string): boolean {
  const parts = /^(\d\d?)(?:[:.](\d\d?)(?:[:.](\d\d?)(?:[.,](\d\d?))?)?)? ?(?:([AP])M?)?$/.exec(upper(text));
  if (!parts) return false;
  const [shown, minute, second, hundredths] = parts.slice(1, 5).map((digits) => Number(digits ?? 0));
  if (parts[5] && shown > 12) return false;
  const hour = parts[5] ? shown % 12 + (parts[5] === "P" ? 12 : 0) : shown;
  return dos.query(Dos.SET_TIME, { cx: hour << 8 | minute, dx: second << 8 | hundredths }).al === 0;
}

/** Sets from the argument, or else shows the value and asks for a new one. /T only shows it. */
function showOrSet(
  shell: Shell,
  tail: string,
  what: string,
  now: string,
  hint: string,
  set: (text: string) => boolean,
) {
  const argument = trimBlanks(tail);
  if (upper(argument) === "/T") return shell.print(now);
  if (argument !== "") {
    if (!set(argument)) throw new CommandError(`Invalid ${what} - ${argument}`);
    return;
  }
  shell.print(`Current ${what} is ${now}`);
  for (;;) {
    shell.write(`Enter new ${what}${hint}: `);
    const answer = trimBlanks(shell.readLine() ?? "");
    if (!shell.handles.isKeyboard(STDIN)) shell.print(answer);
    if (answer === "" || set(answer)) return;
    shell.writeError(`Invalid ${what}\r\n`);
  }
}

export const date: Command = (shell, tail) => {
  const country = new Country(shell.dos);
  const hint = ` (${country.dateOrder.map((part) => part[0].repeat(2)).join("-")})`;
  showOrSet(shell, tail, "date", country.today(), hint, (text) => setDate(shell, country, text));
};

export const time: Command = (shell, tail) => {
  showOrSet(shell, tail, "time", new Country(shell.dos).now(), "", (text) => setTime(shell, text));
};

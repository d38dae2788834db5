import { CommandError } from "../errors.ts";
import { invalidSwitch, missingParameter, tokenize } from "../syntax.ts";

/** A name on the command line. /A and /B hold for the name before them and for all after. */
export interface Operand {
  path: string;
  mode?: "A" | "B";
}

/** What COPY was asked for. */
export interface CopyOptions {
  sources: Operand[];
  destination?: Operand;
  /** There is a plus sign. */
  joined: boolean;
  switches: string[];
}

const SWITCHES = ["A", "B", "V", "Y", "-Y"];

/** `presets` is the COPYCMD variable. */
export function parseCopyOptions(presets: string, tail: string): CopyOptions {
  const groups: Operand[][] = [], switches: string[] = [];
  let mode: Operand["mode"], last: Operand | undefined, joins = false, joined = false;
  const presetSwitches = tokenize(presets).filter(({ kind, text }) =>
    kind === "switch" && SWITCHES.includes(text)
  );
  for (const { kind, text } of [...presetSwitches, ...tokenize(tail, true)]) {
    if (kind === "plus") joins = joined = true;
    else if (kind === "name") {
      if (!joins || groups.length === 0) groups.push([]);
      groups.at(-1)!.push(last = { path: text, mode });
      joins = false;
    } else if (SWITCHES.includes(text)) {
      switches.push(text);
      if (text !== "A" && text !== "B") continue;
      mode = text;
      if (last) last.mode = mode;
    } else throw invalidSwitch(text);
  }
  if (groups.length === 0) throw missingParameter();
  const extra = groups[2]?.[0] ?? groups[1]?.[1];
  if (extra) throw new CommandError(`Too many parameters - ${extra.path}`);
  return { sources: groups[0], destination: groups[1]?.[0], joined, switches };
}

/** Tells from a job's own codes which printer it was written for. */
// deno-lint-ignore-file no-control-regex
import { sequencesOf } from "./escp/syntax.ts";
import { asText } from "./job_reader.ts";

/** What a driver may send ahead of the program: Ctrl-D, and HP's job control. */
const BEFORE_POSTSCRIPT = /^(?:[\x04\s]|\x1b%-12345X|@PJL.*\r?\n)*(?=%)/;
const HEADER = /^%!(?:PS|\s)/;
/** Some drivers, such as dBASE IV's, start with mere comments, and go on to define names. */
const DEFINITION = /^\/\w+ .*\bdef\b/gm, ENOUGH_DEFINITIONS = 3;
const AFTER_POSTSCRIPT = /\x1a\s*$|\x1b%-12345X/;
const HEAD_BYTES = 4096;

/** The PostScript program that a job is, if it is one. */
export function postScriptIn(job: Uint8Array): Uint8Array | undefined {
  const head = asText(job.subarray(0, HEAD_BYTES)), start = BEFORE_POSTSCRIPT.exec(head)?.[0].length;
  if (start === undefined) return undefined;
  if (!HEADER.test(head.slice(start)) && (head.match(DEFINITION)?.length ?? 0) < ENOUGH_DEFINITIONS) {
    return undefined;
  }
  return withoutTrailer(job.subarray(start));
}

function withoutTrailer(program: Uint8Array): Uint8Array {
  return program.subarray(0, AFTER_POSTSCRIPT.exec(asText(program))?.index);
}

/** An operator of the language, a string before one of the driver's own, or just the end. */
const LIKE_POSTSCRIPT = /\b(?:showpage|moveto|def)\b|\) *[A-Za-z]+\s|\x04|^%%/m;

/** The rest of a program whose start came in an earlier job, if the job may be that. */
export function continuedPostScriptIn(job: Uint8Array): Uint8Array | undefined {
  const rest = withoutTrailer(job);
  return !languageOf(rest) && LIKE_POSTSCRIPT.test(asText(rest)) ? rest : undefined;
}

export function endsPostScript(job: Uint8Array): boolean {
  return /(?:\x04|%%EOF|\x1b%-12345X)[\s\x1a]*$/.test(asText(job.subarray(-HEAD_BYTES)));
}

/** The first group is PCL. The rest is any other sequence but `ESC E`, which means something in both. */
const TELLTALE = /\x1b(?:([&*][a-z][-+\d.]*[@-Za-z]|[()]s?[\d.]+[@-Za-z]|%-12345X)|[^E9=])/;

/** The first sequence decides, since later ones may be a picture's data. Undefined for plain text. */
export function languageOf(job: Uint8Array): "escp" | "pcl" | undefined {
  const found = TELLTALE.exec(asText(job));
  return found ? found[1] ? "pcl" : "escp" : undefined;
}

const FIRST_24_PIN_MODE = 32;

/** Whether an ESC/P job has a command that 9-pin printers lack. */
export function needs24Pins(job: Uint8Array): boolean {
  for (const { name, parameters } of sequencesOf(job)) {
    if (/^[+(.X]/.test(name) || (name === "*" && parameters[0] >= FIRST_24_PIN_MODE)) return true;
  }
  return false;
}

import { hex } from "../../common/hex.ts";
import { Country } from "../country.ts";
import { CommandError } from "../errors.ts";
import { Pager } from "../pager.ts";
import type { Shell } from "../shell.ts";
import { invalidSwitch, tokenize } from "../syntax.ts";
import { upper } from "../text.ts";
import type { ExternalCommand } from "./external_command.ts";
import {
  type Amount,
  amountOf,
  type Block,
  expandedMemory,
  largestFree,
  surveyBlocks,
} from "./memory_survey.ts";

const SWITCHES = ["CLASSIFY", "DEBUG", "FREE", "MODULE", "PAGE"];
const RULE = "----------------  --------   --------   --------";

/** The lines of MEM's reports. */
class Report {
  readonly #country: Country;
  readonly #blocks: Block[];

  constructor(readonly shell: Shell) {
    this.#country = new Country(shell.dos);
    this.#blocks = surveyBlocks(shell);
  }

  #kilobytes(bytes: number): string {
    return `${this.#country.number(Math.round(bytes / 1024))}K`;
  }

  /** As in "  12,288   (12K)". */
  #size(bytes: number): string {
    return this.#country.number(bytes).padStart(9) + `(${this.#kilobytes(bytes)})`.padStart(8);
  }

  #area(isUpper: boolean): Block[] {
    return this.#blocks.filter((block) => block.isUpper === isUpper);
  }

  summary(): string[] {
    const row = (name: string, ...amounts: Amount[]) => {
      const [total, free] = (["total", "free"] as const).map((part) =>
        amounts.reduce((sum, one) => sum + one[part], 0)
      );
      const columns = [total, total - free, free].map((bytes) => this.#kilobytes(bytes).padStart(11));
      return name.padEnd(16) + columns.join("").slice(1);
    };
    const figure = (name: string, bytes: number) =>
      `${name.padEnd(32)}${this.#kilobytes(bytes).padStart(9)} (${this.#country.number(bytes)} bytes)`;
    const low = amountOf(this.#area(false)), high = amountOf(this.#area(true));
    const extended = this.shell.machine.extended.statistics(), expanded = expandedMemory(this.shell);
    return [
      ...["Memory Type         Total  =    Used  +    Free", RULE],
      ...[row("Conventional", low), row("Upper", high), row("Extended (XMS)", extended), RULE],
      ...[row("Total memory", low, high, extended), "", row("Total under 1 MB", low, high), ""],
      ...expanded
        ? [figure("Total Expanded (EMS)", expanded.total), figure("Free Expanded (EMS)", expanded.free), ""]
        : [],
      figure("Largest executable program size", largestFree(this.#area(false))),
      figure("Largest free upper memory block", largestFree(this.#area(true))),
    ];
  }

  modules(): string[] {
    const owners = new Set(this.#blocks.flatMap(({ owner }) => owner ?? []));
    const row = (owner?: string) => {
      const sizes = [this.#blocks, this.#area(false), this.#area(true)]
        .map((blocks) => this.#size(amountOf(blocks.filter((block) => block.owner === owner)).total));
      return `  ${(owner ?? "Free").padEnd(8)} ${sizes.join("  ")}`;
    };
    return [
      "Modules using memory below 1 MB:\r\n",
      "  Name           Total       =   Conventional   +   Upper Memory",
      "  --------  ----------------   ----------------   ----------------",
      ...[...owners, undefined].map(row),
      "\r\nMemory Summary:\r\n",
    ];
  }

  /** A line for each block that is chosen. */
  blocks(title: string, isChosen: (block: Block) => boolean): string[] {
    const chosen = this.#blocks.filter(isChosen);
    const rows = chosen.map(({ segment, size, owner = "", kind }) =>
      `   ${hex(segment, 5)}  ${this.#size(size)}  ${owner.padEnd(8)}  ${kind}`
    );
    return [
      `${title}:\r\n`,
      "  Segment        Total       Name      Type",
      "  -------  ----------------  --------  --------",
      ...rows,
      `  Total:  ${this.#size(amountOf(chosen).total)}\r\n`,
    ];
  }

  has(owner: string): boolean {
    return this.#blocks.some((block) => block.owner === owner);
  }
}

function linesFor(report: Report, choice: string | undefined, name = ""): string[] {
  if (choice === "CLASSIFY") return [...report.modules(), ...report.summary()];
  if (choice === "DEBUG") return [...report.blocks("Memory Detail", () => true), ...report.summary()];
  if (choice === "FREE") return report.blocks("Free Memory", ({ owner }) => owner === undefined);
  if (choice === undefined) return report.summary();
  if (!report.has(name)) throw new CommandError(`${name} is not currently in memory`);
  return report.blocks(`${name} is using the following memory`, ({ owner }) => owner === name);
}

function run(shell: Shell, tail: string): void {
  const choices = new Set<string>(), names: string[] = [];
  for (const { kind, text } of tokenize(tail)) {
    const [word, value] = text.split(":"),
      choice = SWITCHES.find((name) => name === word || name[0] === word);
    if (kind === "name" || value) names.push(upper(kind === "name" ? text : value));
    if (kind === "switch" && choice === undefined) throw invalidSwitch(text);
    if (kind === "switch") choices.add(choice!);
  }
  const pager = new Pager(shell, choices.delete("PAGE")), [choice, extra] = choices;
  if (extra || names.length !== (choice === "MODULE" ? 1 : 0)) {
    throw new CommandError(`Invalid parameter -${tail}`);
  }
  for (const line of ["", ...linesFor(new Report(shell), choice, names[0])].join("\r\n").split("\r\n")) {
    pager.print(line);
  }
}

export const mem: ExternalCommand = {
  help: [
    "Shows how much memory is used and free.",
    "[/C | /D | /F | /M name] [/P]",
    "/C  By program.      /D  Block by block.    /F  The free blocks.",
    "/M  One program's.   /P  Pause after each screen.",
  ],
  run,
};

import type { BatchLine, BatchText } from "./batch_text.ts";
import { skipSeparators, splitWords, takeWord } from "./syntax.ts";
import { trimBlanks, upper } from "./text.ts";

/** Only this much of a label counts in DOS. A label that matches in full is preferred. */
const SIGNIFICANT_LABEL_LENGTH = 8;

function labelOf(line: string): string | undefined {
  const text = skipSeparators(line);
  return text[0] === ":" ? upper(takeWord(text.slice(1))[0]) : undefined;
}

/** Where the labels of one version of a file are, as far as it has been searched. */
class LabelIndex {
  readonly #whole = new Map<string, number>();
  readonly #abridged = new Map<string, number>();
  #searched: number;

  constructor(readonly text: BatchText, readonly version: string) {
    this.#searched = text.start;
  }

  find(label: string): number | undefined {
    for (let line; !this.#whole.has(label) && (line = this.text.lineAt(this.#searched));) {
      const found = labelOf(line.text);
      if (found) {
        const abridged = found.slice(0, SIGNIFICANT_LABEL_LENGTH);
        if (!this.#whole.has(found)) this.#whole.set(found, this.#searched);
        if (!this.#abridged.has(abridged)) this.#abridged.set(abridged, this.#searched);
      }
      this.#searched = line.next;
    }
    return this.#whole.get(label) ?? this.#abridged.get(label.slice(0, SIGNIFICANT_LABEL_LENGTH));
  }
}

/** A running batch file. */
export class Batch {
  readonly #parameters: string[];
  #shifts = 0;
  #position: number;
  #labels?: LabelIndex;
  #labelsCheckedAt = -1;
  ended = false;
  /** The batch file that was started without CALL, and so takes this one's place. */
  successor?: Batch;

  constructor(readonly text: BatchText, name: string, readonly tail: string) {
    this.#parameters = [name, ...splitWords(tail)];
    this.#position = text.start;
  }

  /** The next line that is not a label. */
  nextLine(): BatchLine | undefined {
    for (let line; !this.ended && (line = this.text.lineAt(this.#position));) {
      this.#position = line.next;
      if (labelOf(line.text) === undefined) return line;
    }
    return undefined;
  }

  /** `name` is a digit or `*`. */
  parameter(name: string): string {
    return name === "*" ? trimBlanks(this.tail) : this.#parameters[this.#shifts + Number(name)] ?? "";
  }

  shift(): void {
    this.#shifts++;
  }

  /** Returns whether there is such a label. */
  goTo(name: string): boolean {
    const label = upper(name);
    const { generation } = this.text.handles.dos;
    if (this.#labelsCheckedAt !== generation) {
      this.#labelsCheckedAt = generation;
      const version = this.text.version();
      if (this.#labels?.version !== version) this.#labels = new LabelIndex(this.text, version);
    }
    if (this.#goToIndexed(label)) return true;
    // A rewrite can keep both size and time, which has only two-second steps.
    this.#labels = new LabelIndex(this.text, this.#labels!.version);
    return this.#goToIndexed(label);
  }

  #goToIndexed(label: string): boolean {
    const offset = this.#labels!.find(label);
    const line = offset === undefined ? undefined : this.text.lineAt(offset);
    const found = line && labelOf(line.text)?.slice(0, SIGNIFICANT_LABEL_LENGTH);
    if (!line || found !== label.slice(0, SIGNIFICANT_LABEL_LENGTH)) return false;
    this.#position = line.next;
    return true;
  }
}

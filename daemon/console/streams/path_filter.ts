/** `--host-paths`: finds the DOS paths in a program's text. */
import { bytesOf } from "../../common/bytes_of.ts";

const BLANK = 0x20;
/** No path is longer, so a longer word is passed on. */
const MAX_WORD = 1024;
/** An alias may hold brackets and quotes before its tilde; elsewhere they surround a name. */
const NAME_CHARACTER = String.raw`(?:[^:"'\x60<>|()[\]{},;=+*?]|(?<=\w)['(){}](?=[^\\~]{0,3}~\w{3}))`;
const CANDIDATE = new RegExp(String.raw`(?:(?<![A-Za-z])[A-Za-z]:(?=\\))?${NAME_CHARACTER}+`, "g");
/** Only a backslash, an alias or an extension sets a path apart from a word. */
const LOOKS_LIKE_PATH = /\\[^\\]|^[A-Z]:\\|~\w{3}|[^.]\.\d?[a-z]/i;

export interface PathSink {
  /** The host path for a DOS string, if that is a path. */
  hostPath(text: string): string | undefined;
  writeText(bytes: Uint8Array): void;
  /** False if the sink cannot show it. */
  writePath(path: string): boolean;
}

/** Holds each word back until it is whole. A NUL byte shows that the output is no text, and ends the search. */
export class PathFilter {
  #word = "";
  #isBinary = false;

  constructor(private readonly sink: PathSink) {}

  write(data: Uint8Array): void {
    this.#isBinary ||= data.includes(0);
    if (this.#isBinary) {
      this.#release((word) => this.sink.writeText(bytesOf(word)));
      return this.sink.writeText(data);
    }
    for (let at = 0; at < data.length; at++) {
      if (data[at] <= BLANK || this.#word.length >= MAX_WORD) this.flush();
      if (data[at] <= BLANK) this.sink.writeText(data.subarray(at, at + 1));
      else this.#word += String.fromCharCode(data[at]);
    }
  }

  flush(): void {
    this.#release((word) => {
      const { sink } = this;
      let done = 0;
      for (const { 0: match, index } of word.matchAll(CANDIDATE)) {
        // A sentence may end after a name.
        const text = match.replace(/(?<=[^.\\])[.!]+$/, "");
        const path = LOOKS_LIKE_PATH.test(text) ? sink.hostPath(text) : undefined;
        if (path === undefined) continue;
        if (index > done) sink.writeText(bytesOf(word.slice(done, index)));
        done = sink.writePath(path) ? index + text.length : index;
      }
      if (word.length > done) sink.writeText(bytesOf(word.slice(done)));
    });
  }

  #release(write: (word: string) => void): void {
    const word = this.#word;
    this.#word = "";
    if (word !== "") write(word);
  }
}

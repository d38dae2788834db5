/**
 * A PostScript printer knows what it was sent until the program's end mark. Drivers count on that: they send their
 * definitions once, or pause between pages. Ghostscript starts afresh, so it is given all that came before again.
 */
import { ByteQueue } from "../../common/byte_queue.ts";
import { continuedPostScriptIn, endsPostScript, postScriptIn } from "../languages.ts";
import { MAX_JOB_BYTES } from "../spooler.ts";

export interface PostScriptProgram {
  readonly text: ByteQueue;
  /** The PDF that was last made of it. */
  pdf?: string;
}

export class PostScriptMemory {
  #unfinished?: PostScriptProgram;

  /** The program that a job starts or goes on with; undefined if the job is not PostScript. */
  add(job: Uint8Array): PostScriptProgram | undefined {
    const start = postScriptIn(job);
    const program = start ? { text: new ByteQueue() } : this.#unfinished;
    const added = start ?? (program && continuedPostScriptIn(job));
    this.#unfinished = undefined;
    if (!program || !added) return undefined;
    program.text.push(added);
    if (!endsPostScript(job) && program.text.length < MAX_JOB_BYTES) this.#unfinished = program;
    return program;
  }
}

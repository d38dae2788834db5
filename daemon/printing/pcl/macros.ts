import type { JobReader } from "../job_reader.ts";
import { MACRO_BODY } from "./syntax.ts";

const Control = {
  DEFINE: 0,
  END: 1,
  EXECUTE: 2,
  CALL: 3,
  OVERLAY: 4,
  NO_OVERLAY: 5,
  DELETE_ALL: 6,
  DELETE_TEMPORARY: 7,
  DELETE: 8,
  TEMPORARY: 9,
  PERMANENT: 10,
} as const;
const MAX_DEPTH = 2;
/** Bounds the macros that are stored, and what they make of one job. */
const MAX_BYTES = 32 << 20;

/** A macro runs with the present settings, with a copy of them, or with the defaults. */
export type MacroScope = "shared" | "copy" | "defaults";

/** Stored runs of PCL, in which forms and letterheads are kept. */
export class Macros {
  id = 0;
  readonly #stored = new Map<number, { body: Uint8Array; isPermanent: boolean }>();
  #overlay?: number;
  #depth = 0;
  #storedBytes = 0;
  #bytesRun = 0;

  constructor(readonly run: (body: Uint8Array, scope: MacroScope) => void) {}

  startJob(): void {
    this.#bytesRun = 0;
  }

  /** `ESC & f # X`. False for a value that does not exist. */
  control(value: number, reader: JobReader): boolean {
    const macro = this.#stored.get(this.id);
    if (value === Control.DEFINE) this.#define(reader);
    else if (value === Control.EXECUTE) this.#play(this.id, "shared");
    else if (value === Control.CALL) this.#play(this.id, "copy");
    else if (value === Control.OVERLAY) this.#overlay = this.id;
    else if (value === Control.NO_OVERLAY) this.#overlay = undefined;
    else if (value === Control.DELETE_ALL) this.#stored.clear();
    else if (value === Control.DELETE_TEMPORARY) this.#deleteTemporary();
    else if (value === Control.DELETE) this.#stored.delete(this.id);
    else if (value !== Control.TEMPORARY && value !== Control.PERMANENT) return value === Control.END;
    else if (macro) macro.isPermanent = value === Control.PERMANENT;
    return true;
  }

  playOverlay(): void {
    if (this.#overlay !== undefined && this.#depth === 0) this.#play(this.#overlay, "defaults");
  }

  reset(): void {
    this.#overlay = undefined;
    this.#deleteTemporary();
  }

  #define(reader: JobReader): void {
    const start = reader.position;
    reader.match(MACRO_BODY);
    const body = reader.job.slice(start, reader.position);
    if ((this.#storedBytes += body.length) > MAX_BYTES) {
      this.#storedBytes = [...this.#stored.values()].reduce(
        (sum, { body }) => sum + body.length,
        body.length,
      );
      if (this.#storedBytes > MAX_BYTES) throw new Error("its macros are too large");
    }
    this.#stored.set(this.id, { body, isPermanent: false });
  }

  #deleteTemporary(): void {
    for (const [id, { isPermanent }] of this.#stored) if (!isPermanent) this.#stored.delete(id);
  }

  #play(id: number, scope: MacroScope): void {
    const body = this.#stored.get(id)?.body;
    if (!body || this.#depth > MAX_DEPTH) return;
    if ((this.#bytesRun += body.length) > MAX_BYTES) throw new Error("its macros run too long");
    this.#depth++;
    try {
      this.run(body, scope);
    } finally {
      this.#depth--;
    }
  }
}

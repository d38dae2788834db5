import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { Workspace } from "./workspace.ts";

/** Its left and right edges and its vertical middle, in points. */
export interface Word {
  text: string;
  left: number;
  right: number;
  middle: number;
}

/** A PDF as Poppler reads it. */
export class Pdf {
  constructor(readonly workspace: Workspace, readonly path: string) {}

  text(...flags: string[]): string {
    return this.#poppler("pdftotext", ...flags, this.path, "-").toString();
  }

  word(text: string): Word {
    const boxes = /xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</g;
    const found = [...this.text("-bbox").matchAll(boxes)].find((box) => box[5] === text);
    assert.ok(found, `no word ${text} in:\n${this.text()}`);
    const [left, top, right, bottom] = found.slice(1).map(Number);
    return { text, left, right, middle: (top + bottom) / 2 };
  }

  /** The text of each page. */
  get pages(): string[] {
    return this.text("-layout").split("\f").slice(0, -1).map((page) => page.trim());
  }

  get size(): number[] {
    return /width="(.*?)" height="(.*?)"/.exec(this.text("-bbox"))!.slice(1).map((side) => Math.round(+side));
  }

  get fonts(): string[] {
    return this.#poppler("pdffonts", this.path).toString().match(/(DejaVu|Times|Helvetica)\S*/g)!.sort();
  }

  /** Renders the first page. The result tells whether a point is dark. */
  ink(): (x: number, y: number) => boolean {
    const scale = 2,
      picture = this.#poppler("pdftoppm", "-gray", "-r", `${72 * scale}`, "-l", "1", this.path);
    const [header, width] = /^P5\n(\d+) \d+\n255\n/.exec(picture.toString("latin1", 0, 40))!;
    return (x, y) => picture[header.length + Math.floor(y * scale) * +width + Math.floor(x * scale)] < 128;
  }

  #poppler(tool: string, ...args: string[]): Buffer {
    const { status, stderr, bytes } = this.workspace.run(tool, args);
    assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
    return bytes as Buffer;
  }
}

export function pdfsIn(workspace: Workspace, directory: string): Pdf[] {
  return readdirSync(workspace.path(directory)).filter((name) => name.endsWith(".pdf")).sort()
    .map((name) => new Pdf(workspace, `${directory}/${name}`));
}

/** Copies a job, one character for each byte, to a PDF printer. */
export function printJob(job: string, args: string[] = [], env = {}) {
  const workspace = new Workspace();
  workspace.write("job", Uint8Array.from(job, (character) => character.charCodeAt(0)));
  const result = workspace.dos(["--printer", "pdf:out/", ...args, "-c", "copy /b job prn"], { env });
  return { workspace, ...result };
}

export function pdfOf(job: string, args: string[] = [], env = {}): Pdf {
  const { workspace, status, stderr } = printJob(job, args, env);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  const pdfs = pdfsIn(workspace, "out");
  assert.equal(pdfs.length, 1);
  return pdfs[0];
}

export function assertPoints(actual: number, expected: number): void {
  assert.ok(Math.abs(actual - expected) < 0.1, `${actual} is not ${expected}`);
}

import assert from "node:assert/strict";
import { inflateSync } from "node:zlib";
import { Workspace } from "./workspace.ts";

/** The sixteen standard colours. */
const COLOURS = [
  ...[0x000000, 0x0000aa, 0x00aa00, 0x00aaaa, 0xaa0000, 0xaa00aa, 0xaa5500, 0xaaaaaa],
  ...[0x555555, 0x5555ff, 0x55ff55, 0x55ffff, 0xff5555, 0xff55ff, 0xffff55, 0xffffff],
];

export class Picture {
  /** `rgb` has three bytes for each pixel, and `pitch` bytes from row to row. */
  constructor(
    readonly width: number,
    readonly height: number,
    readonly rgb: Uint8Array,
    readonly pitch: number,
  ) {}

  get size(): string {
    return `${this.width}x${this.height}`;
  }

  at(x: number, y: number): number {
    const at = y * this.pitch + x * 3;
    return (this.rgb[at] << 16) | (this.rgb[at + 1] << 8) | this.rgb[at + 2];
  }

  /** A run of pixels as hexadecimal digits of the standard colours; "?" for any other. */
  row(x: number, y: number, length: number): string {
    const digit = (colour: number) => "0123456789ABCDEF"[COLOURS.indexOf(colour)] ?? "?";
    return Array.from({ length }, (_, i) => digit(this.at(x + i, y))).join("");
  }

  /** How many pixels are not black. */
  get lit(): number {
    let count = 0;
    for (let y = 0; y < this.height; y++) for (let x = 0; x < this.width; x++) if (this.at(x, y)) count++;
    return count;
  }
}

/** Reads a PNG of the one kind that `--screenshot` writes. */
export function readScreenshot(path: string): Picture {
  const file = Deno.readFileSync(path), view = new DataView(file.buffer);
  assert.equal(String.fromCharCode(...file.subarray(37, 41)), "IDAT");
  const rows = inflateSync(file.subarray(41, 41 + view.getUint32(33))), width = view.getUint32(16);
  return new Picture(width, view.getUint32(20), rows.subarray(1), width * 3 + 1);
}

/** Builds a program from source that uses the macros of video.inc. */
export function assembleVideo(workspace: Workspace, name: string, source: string): void {
  workspace.assemble(name, `%include "video.inc"\n${source}\nquit`);
}

export function wordsOf(bytes: Uint8Array): number[] {
  return [...new Uint16Array(Uint8Array.from(bytes).buffer)];
}

/** Runs such a program: its last screen, and the words that it has reported. */
export function draw(source: string, ...options: string[]): { picture: Picture; words: number[] } {
  const workspace = new Workspace();
  assembleVideo(workspace, "draw.com", source);
  const { status, stderr, bytes } = workspace.dos([
    "--timeout",
    "60",
    "--screenshot",
    "s.png",
    ...options,
    "draw.com",
  ]);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  return { picture: readScreenshot(workspace.path("s.png")), words: bytes.length % 2 ? [] : wordsOf(bytes) };
}

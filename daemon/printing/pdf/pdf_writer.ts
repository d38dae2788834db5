import { type Fit, fitOf } from "../paper/fit.ts";
import type { Bitmap, Face, Page, Text } from "../paper/marks.ts";
import { fontFor } from "./fonts.ts";

const packages = () => process.getBuiltinModule("node:module").createRequire(import.meta.url);

/**
 * PDFKit is loaded on demand, as its build in one file: the daemon's Deno does not resolve the imports of
 * the others. A document is a stream, but no event is delivered while a program runs, so it is tapped.
 */
function newDocument(chunks: Uint8Array[]): PDFKit.PDFDocument {
  const require = packages();
  const PdfDocument: typeof import("pdfkit") = require(
    require.resolve("pdfkit").replace(/js$/, "standalone.js"),
  );
  class TappedDocument
    extends (PdfDocument as unknown as new (options: PDFKit.PDFDocumentOptions) => object) {
    push(chunk: Uint8Array | null): void {
      if (chunk) chunks.push(chunk);
    }
  }
  return new TappedDocument({
    autoFirstPage: false,
    info: { Creator: "dosd" },
  }) as unknown as PDFKit.PDFDocument;
}

/** Makes one PDF, with PDFKit. */
export class PdfWriter {
  #document?: PDFKit.PDFDocument;
  readonly #registered = new Set<string>();
  readonly #chunks: Uint8Array[] = [];
  #bitmapCount = 0;

  get #pdf(): PDFKit.PDFDocument {
    return this.#document ??= newDocument(this.#chunks);
  }

  /** Also makes that font the present one. */
  measure(text: string, face: Face): number {
    const name = fontFor(text, face);
    if (name.startsWith("DejaVu") && !this.#registered.has(name)) {
      this.#pdf.registerFont(name, Deno.readFileSync(packages().resolve(`dejavu-fonts-ttf/ttf/${name}.ttf`)));
      this.#registered.add(name);
    }
    return this.#pdf.font(name, face.size).widthOfString(text);
  }

  write(pages: readonly Page[], onPage: () => void): Uint8Array {
    const fit = fitOf(pages);
    for (const page of pages) {
      this.#addPage(page, fit);
      onPage();
    }
    this.#pdf.end();
    return process.getBuiltinModule("node:buffer").Buffer.concat(this.#chunks);
  }

  #addPage({ width, height, texts, rules, bitmaps }: Page, { scale, top }: Fit): void {
    const pdf = this.#pdf.addPage({ size: [width, height], margin: 0 }).translate(0, top).scale(scale);
    for (const { x, y, width, height, ink } of rules) {
      const grey = 255 * (1 - ink);
      pdf.rect(x, y, width, height).fill([grey, grey, grey]);
    }
    pdf.fillColor("black");
    for (const bitmap of bitmaps) this.#addBitmap(bitmap);
    for (const text of texts) this.#addText(text);
  }

  /** Stretched to the width that it has on the printer. */
  #addText({ x, y, width, text: printed, face }: Text): void {
    // Fonts give a soft hyphen no width.
    const text = printed.replaceAll("\xad", "-"), stretch = width / (this.measure(text, face) || width);
    this.#pdf.save().transform(stretch, 0, 0, 1, x, y)
      .text(text, 0, 0, { lineBreak: false, baseline: "alphabetic" }).restore();
  }

  /** As a stencil, since the passes of a print head overlap. */
  #addBitmap({ x, y, width, height, columns, rows, bits }: Bitmap): void {
    const pdf = this.#pdf, name = `Bitmap${++this.#bitmapCount}`;
    const image = pdf.ref({
      Type: "XObject",
      Subtype: "Image",
      ImageMask: true,
      Decode: [1, 0],
      Width: columns,
      Height: rows,
    });
    image.end(bits);
    pdf.page.xobjects[name] = image;
    pdf.save().transform(width, 0, 0, -height, x, y + height).addContent(`/${name} Do`).restore();
  }
}

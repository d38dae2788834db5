/** What the printers' codes put on the page, as Poppler finds it in the PDF. */
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { assertPoints, pdfOf, pdfsIn, printJob } from "../support/pdf.ts";

const ESC = "\x1b";
const lines = (count: number) => Array.from({ length: count }, (_, index) => `line${index + 1}\r\n`).join("");

Deno.test("plain text keeps its columns, its code page and its pages", () => {
  const pdf = pdfOf(`\f\xc9\xcd\xbb Gr\x81\xe1e\r\none\ttwo\n   three\r\n\f\fnext\r\n\f\x1a`);
  assert.match(pdf.pages[0], /^╔═╗ Grüße\n/);
  assert.deepEqual([pdf.pages.length, pdf.pages[1], pdf.size], [2, "next", [612, 792]]);
  assertPoints(pdf.word("one").left, 18);
  assertPoints(pdf.word("two").left, 18 + 8 * 7.2);
  assertPoints(pdf.word("three").left, 18 + 3 * 7.2);
  assertPoints(pdf.word("three").middle - pdf.word("two").middle, 12);
  assert.equal(pdfOf("\x8f\xe0\xa8\xa2\xa5\xe2", ["--codepage", "866"]).pages[0], "Привет");
});

Deno.test("a form has 66 lines, unless the job sets or shows another length", () => {
  assert.equal(pdfOf(lines(67)).pages[1], "line67");
  assert.equal(pdfOf(`${lines(70)}\f`).pages.length, 1);
  const labels = pdfOf(`${ESC}C\x09${lines(10)}`);
  assert.deepEqual([labels.size[1], labels.pages[1]], [108, "line10"]);
  assert.deepEqual(pdfOf("a", [], { LANG: "de_DE.UTF-8" }).size, [595, 842]);
});

Deno.test("a line that is too wide for the paper is shrunk, not cut", () => {
  assert.ok(pdfOf(`${"-".repeat(128)} end`).word("end").right < 612);
});

Deno.test("ESC/P: pitch, line spacing, margins and moves", () => {
  const pdf = pdfOf(
    `${ESC}@pica\r\n${ESC}Melite${ESC}P\r\n\x0fsmall\x12\r\n\x0ewide\r\n${ESC}0norm\r\n${ESC}3\x48eighth\r\n` +
      `third${ESC}$\x78\x00moved\r\n${ESC}l\x05margin ${ESC}R\x02{|}`,
  );
  for (const [text, pitch] of Object.entries({ pica: 7.2, elite: 6, small: 4.2, wide: 14.4, norm: 7.2 })) {
    assertPoints(pdf.word(text).right - pdf.word(text).left, text.length * pitch);
  }
  assertPoints(pdf.word("eighth").middle - pdf.word("norm").middle, 9);
  assertPoints(pdf.word("third").middle - pdf.word("eighth").middle, 24);
  assertPoints(pdf.word("moved").left, 18 + 144);
  assertPoints(pdf.word("äöü").left, 18 + 12 * 7.2);
  const lq = pdfOf(`${ESC}3\x3ca\nb`, ["--printer-model", "lq"]);
  assertPoints(lq.word("b").middle - lq.word("a").middle, 24);
});

Deno.test("bold, italic and underline, by code or by overstriking, leave each word once", () => {
  for (const job of [`${ESC}Ebold${ESC}F ${ESC}-1under${ESC}-0 plain`, "bold under plain\rbold _____"]) {
    const pdf = pdfOf(job), isDark = pdf.ink(), { left, middle } = pdf.word("under");
    assert.deepEqual([pdf.pages, pdf.fonts], [["bold under plain"], [
      "DejaVuSansMono",
      "DejaVuSansMono-Bold",
    ]]);
    const isUnderlined = (x: number) => [5, 5.5, 6, 6.5].some((depth) => isDark(x, middle + depth));
    assert.deepEqual([isUnderlined(left + 10), isUnderlined(left + 65)], [true, false]);
  }
  assert.deepEqual(pdfOf("n\b~ '\be").pages, ["ñ é"]);
  assert.deepEqual(pdfOf(`${ESC}4a${ESC}p1b`).fonts, ["DejaVuSansMono-Oblique", "Times-Italic"]);
});

Deno.test("ESC/P: a bit image's dots are where the pins put them, and its data is never text", () => {
  const pdf = pdfOf(`${ESC}K\x3c\x00${"\xf0".repeat(30)}${"\x0f".repeat(30)} after`);
  const isDark = pdf.ink(), top = 24;
  assert.deepEqual(pdf.pages, ["after"]);
  assertPoints(pdf.word("after").left, 18 + 72 + 7.2);
  const corners = [[30, 2], [30, 6], [70, 2], [70, 6]].map(([x, y]) => isDark(x, top + y));
  assert.deepEqual(corners, [true, false, false, true]);
});

Deno.test("PCL: landscape, pitch, spacing, positions, fonts and symbol sets", () => {
  const pdf = pdfOf(
    `${ESC}%-12345X@PJL ENTER LANGUAGE=PCL\r\n${ESC}E${ESC}&l26a1o8D${ESC}(s0p16.67H0123456789\r\nsecond` +
      `${ESC}*p600x300Y${ESC}(s1p14v3b4148Tplaced${ESC}(8U \xcf\xde${ESC}E${ESC}%-12345X`,
  );
  assert.deepEqual([pdf.size, pdf.fonts], [[842, 595], ["DejaVuSansMono", "Helvetica-Bold"]]);
  assertPoints(pdf.word("0123456789").right, 14.4 + 43.2);
  assertPoints(pdf.word("second").middle - pdf.word("0123456789").middle, 9);
  assertPoints(pdf.word("placed").left, 14.4 + 144);
  assert.match(pdf.text(), /placed üß/);
  assert.equal(pdfOf(`${ESC}E${ESC}&l6D${lines(61)}`).pages[1], "line61");
});

Deno.test("PCL: rules, compressed rasters and an overlay", () => {
  const rows = `${ESC}*b2m2W\xfd\xff${`${ESC}*b3m0W`.repeat(20)}`;
  const pdf = pdfOf(
    `${ESC}&f1y0X${ESC}&a0c30RLetterhead${ESC}&f1X${ESC}&f4X${ESC}*p300x300Y${ESC}*c300a30b0P` +
      `${ESC}*p900X${ESC}*t75R${ESC}*r1A${rows}${ESC}*rB\fsecond`,
  );
  const isDark = pdf.ink();
  assert.deepEqual([[100, 112], [170, 112], [240, 125], [270, 125]].map(([x, y]) => isDark(x, y)), [
    true,
    false,
    true,
    false,
  ]);
  assert.deepEqual(pdf.pages.map((page) => page.includes("Letterhead")), [true, true]);
});

Deno.test("unknown sequences are skipped whole, and named in the trace", () => {
  for (
    const [job, name] of [[`a${ESC}(Z\x03\x00XYZb`, "ESC ( Z 88 89 90"], [`a${ESC}(s3WXYZb`, "ESC (s3W"]]
  ) {
    const { workspace, stderr } = printJob(job, ["--trace", "bios"]);
    assert.deepEqual(pdfsIn(workspace, "out")[0].pages, ["ab"]);
    assert.ok(stderr.includes(`printer: skipped ${name}\n`), stderr);
  }
});

Deno.test("printed text stays text", () => {
  const text = ") Tj ET /JavaScript (x) \\ %!PS $(touch ran) `touch ran`; endstream";
  const pdf = pdfOf(text);
  assert.deepEqual(pdf.pages, [text]);
  assert.deepEqual(readdirSync(pdf.workspace.dir).sort(), ["job", "out"]);
});

Deno.test("PostScript goes through Ghostscript, and is kept if that fails", () => {
  const program =
    "\x04%!PS-Adobe-2.0\n/Courier findfont 12 scalefont setfont 99 99 moveto (drawn) show showpage\n\x04";
  assertPoints(pdfOf(program).word("drawn").left, 99);
  const headless = program.replace("!PS-Adobe-2.0", "\n/a 1 def\n/b 2 def\n/c 3 def");
  assertPoints(pdfOf(headless).word("drawn").left, 99);
  assert.deepEqual(pdfOf("% of sales").pages, ["% of sales"]);
  const { workspace, status, stderr } = printJob("%!PS\n(%pipe%touch ran) (w) file");
  assert.equal(status, 125);
  assert.match(stderr, /Ghostscript .* status 1; the job is kept in /);
  assert.deepEqual([readdirSync(workspace.dir).sort(), readdirSync(workspace.path("out"))], [
    ["job", "out"],
    [],
  ]);
});

Deno.test("a sandbox makes PDFs outside its drives, and starts no Ghostscript", () => {
  const { workspace } = printJob("inside");
  workspace.write("jail/job", "inside");
  assert.equal(workspace.sh("cd jail; dos --sandbox --printer pdf:../boxed -c 'copy job prn'").status, 0);
  assert.deepEqual(pdfsIn(workspace, "boxed")[0].pages, ["inside"]);
  assert.match(printJob("%!PS\nshowpage", ["--sandbox"]).stderr, /--sandbox does not start; the job is kept/);
});

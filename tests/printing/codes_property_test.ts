import assert from "node:assert/strict";
import fc from "fast-check";
import { codePage } from "../../daemon/console/codepage.ts";
import { EpsonPrinter } from "../../daemon/printing/escp/printer.ts";
import { Paper } from "../../daemon/printing/paper/paper.ts";
import { PAPER_SIZES } from "../../daemon/printing/paper/sizes.ts";
import { PclPrinter } from "../../daemon/printing/pcl/printer.ts";
import { checkProperty } from "../support/property.ts";

const setup = { paper: PAPER_SIZES.a4, characters: codePage(437).characters, skipped() {} };
const oneOf = (characters: string) => fc.constantFrom(...characters);
const bytes = fc.array(fc.oneof(fc.nat(3), fc.nat(255)), { maxLength: 8 }).map((all) =>
  String.fromCharCode(...all)
);
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((all) => `\x1b${all.join("")}`);

const EPSON = joined(
  fc.oneof(oneOf("@!$\\*.^KCJjlQNDBXc3Af p"), oneOf("CcUVv^-").map((c) => `(${c}`)),
  bytes,
);
const PCL = joined(
  fc.constantFrom("&l", "&a", "&k", "&f", "&u", "*p", "*c", "*b", "*r", "*t", "(s", "("),
  fc.constantFrom("", "0", "1", "2", "3", "-5", "+.5", "26", "99999"),
  oneOf("ABCDEFGHLMOPRSUVWXYZ"),
  bytes,
);

Deno.test("whatever codes come, all marks have finite positions on pages of a real size", () => {
  for (const [Printer, sequence] of [[EpsonPrinter, EPSON], [PclPrinter, PCL]] as const) {
    const pieces = fc.array(fc.oneof(sequence, sequence, oneOf("ab_\r\n\t\b\v\f")), { maxLength: 30 });
    checkProperty(
      fc.property(pieces, (all) => {
        const paper = new Paper((_, { size }) => size / 2, () => {});
        new Printer(setup).print(
          Uint8Array.from(all.join(""), (character) => character.charCodeAt(0)),
          paper,
        );
        for (const { width, height, texts, rules, bitmaps } of paper.pages) {
          assert.ok(width > 0 && height > 0);
          for (const { x, y, width } of [...texts, ...rules, ...bitmaps]) {
            assert.ok(Math.abs(x + y + width) < 1e9);
          }
          for (const { rows, columns, bits } of bitmaps) {
            assert.equal(bits.length, rows * Math.ceil(columns / 8));
          }
        }
      }),
      1000,
    );
  }
});

import assert from "node:assert/strict";
import fc from "fast-check";
import { codePage } from "../../../daemon/console/codepage.ts";
import { byteString, stringBytes } from "../../../daemon/dos/files/text/byte_strings.ts";
import { Conversions } from "../../../daemon/dos/files/text/conversions.ts";
import { decodeText } from "../../../daemon/dos/files/text/host_text.ts";
import { checkProperty } from "../../support/property.ts";

const PAGE = codePage(437);
const utf8 = (text: string) => new TextEncoder().encode(text);
const line = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 9 }).map((all) => all.join(""));
const HOST_LINE = line("a", "bc ", "?", "é", "e\u0301", "€", "→", "😀", "═");

/** Reads a file, and stores what `edit` makes of its DOS text. */
function edited(file: Uint8Array, edit: (dos: string) => string) {
  const conversions = new Conversions(PAGE), text = decodeText(file, PAGE)!;
  conversions.remember("/a", text);
  const { stored, loss } = conversions.encode(edit(text.dos), "/a");
  return { stored, text: new TextDecoder().decode(stringBytes(stored)), loss };
}

Deno.test("any file that is written back unchanged keeps its bytes", () => {
  const pieces = ["a", "\r", "\n", "\x1a", "\x82", "\xc3\xa9", "\xe2\x82\xac", "\xef\xbb\xbf", "\xff\xfe"];
  checkProperty(
    fc.property(
      line(...pieces),
      (file) => assert.equal(edited(stringBytes(file), (dos) => dos).stored, file),
    ),
    500,
  );
});

Deno.test("any DOS text is read back as it was written", () => {
  const character = fc.integer({ min: 0x20, max: 0xff }).map((byte) => String.fromCharCode(byte));
  checkProperty(
    fc.property(fc.array(fc.string({ unit: character }), { minLength: 1 }), (lines) => {
      const dos = lines.map((line) => `${line}\r\n`).join("");
      const { stored } = new Conversions(PAGE).encode(dos, "/a");
      assert.ok(!stored.includes("\r"));
      assert.equal(decodeText(stringBytes(stored), PAGE)!.dos, dos);
    }),
    300,
  );
});

Deno.test("a new line changes no other", () => {
  checkProperty(
    fc.property(fc.array(HOST_LINE, { minLength: 2 }), fc.nat(), (lines, number) => {
      const insert = (all: string[]) => all.toSpliced(number % all.length, 0, "new");
      const { stored, loss } = edited(
        utf8(lines.join("\n")),
        (dos) => insert(dos.split("\r\n")).join("\r\n"),
      );
      assert.deepEqual([stored, loss], [byteString(utf8(insert(lines).join("\n"))), undefined]);
    }),
    300,
  );
});

Deno.test("an edit of one line loses no character without a word", () => {
  checkProperty(
    fc.property(fc.array(HOST_LINE, { minLength: 2 }), fc.nat(), fc.nat(), (lines, number, column) => {
      const edit = (all: string[]) => {
        const characters = [...all[number % all.length].normalize()];
        return all.with(
          number % all.length,
          characters.toSpliced(column % (characters.length + 1), 0, "X").join(""),
        );
      };
      const { text, loss } = edited(utf8(lines.join("\n")), (dos) => edit(dos.split("\r\n")).join("\r\n"));
      if (!loss) assert.equal(text.normalize(), edit(lines).join("\n").normalize());
    }),
    1000,
  );
});

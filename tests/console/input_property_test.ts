import assert from "node:assert/strict";
import fc from "fast-check";
import type { InputEvent } from "../../daemon/console/keyboard/input_event.ts";
import { keyWord } from "../../daemon/console/keyboard/layout.ts";
import { InputParser } from "../../daemon/console/terminal/input_parser.ts";
import { hex } from "../../daemon/common/hex.ts";
import { checkProperty } from "../support/property.ts";

const encode = (text: string) => new TextEncoder().encode(text);

function parse(...chunks: Uint8Array[]): InputEvent[] {
  const parser = new InputParser();
  const events = [...chunks.flatMap((chunk) => parser.feed(chunk)), ...parser.timeOut()];
  assert.equal(parser.isUndecided, false);
  return events;
}

function describe(text: string): string {
  return parse(encode(text)).map((event) => {
    if (event.kind === "text") return event.character;
    if (event.kind === "mouse") return `${event.column},${event.row},${event.button},${event.pressed}`;
    if (event.kind === "tap") return hex(keyWord(event.key, event.modifiers), 4);
    return event.kind === "pause" ? "" : `${event.kind}:${hex(event.key, 2)}/${event.modifiers}`;
  }).join(" ");
}

Deno.test("xterm's keys become the PC's", () => {
  assert.equal(describe("\x1b[21;3~\x1bOP\x1b[1;2P\x1b[24~\x1b[[A"), "7100 3B00 5400 8600 3B00");
  assert.equal(describe("\x1b[A\x1bOB\x1b[1;5D\x1b[3~\x1b[1~\x1b[Z"), "48E0 50E0 73E0 53E0 47E0 0F00");
  assert.equal(describe("\x1bx\x7f\x01\r\n\x1b[27;5;13~ü\x1b\x1b"), "2D00 0E08 1E01 1C0D 1C0A ü 011B 011B");
});

Deno.test("kitty's protocol gives presses and releases, in the user's layout", () => {
  assert.equal(
    describe("\x1b[97;;97u\x1b[97;1:3u\x1b[A\x1b[1;1:3A"),
    "1E61 press:148/0 release:148/0",
  );
  assert.equal(
    describe("\x1b[57441;2u\x1b[55:47;2;47u\x1b[55;2:3u\x1b[57441;1:3u"),
    "press:2A/1 press:35/0 release:35/1 release:2A/0",
  );
  assert.equal(describe("\x1b[1089::99;5u\x1b[252;;252u\x1b[27u"), "2E03 ü 011B");
});

Deno.test("mouse reports, the wheel, and a paste that holds an escape sequence", () => {
  assert.equal(describe("\x1b[<2;5;6M\x1b[<35;7;8M\x1b[<65;1;1M"), "4,5,1,true 6,7,undefined,undefined 50E0");
  assert.equal(describe("\x1b[200~a\x1b[A\x1b[201~\x1b[A"), "1E61 011B 1A5B 1E41 48E0");
});

const pieces = fc.oneof(
  fc.constantFrom(
    "\x1b",
    "\x1b[",
    "\x1bO",
    "\x1b[<",
    "\x1b[200~",
    "\x1b[201~",
    ";",
    ":",
    "u",
    "~",
    "M",
    "\r",
    "\n",
  ).map(encode),
  fc.oneof(fc.nat(130), fc.integer({ min: 57340, max: 57460 }), fc.maxSafeNat()).map((number) =>
    encode(String(number))
  ),
  fc.string({ unit: "binary", maxLength: 3 }).map(encode),
  fc.uint8Array({ maxLength: 3 }),
);

Deno.test("any bytes give valid events, however they are cut into reads", () => {
  checkProperty(
    fc.property(fc.array(pieces, { maxLength: 40, size: "max" }), (chunks) => {
      const bytes = chunks.flatMap((chunk) => [...chunk]), events = parse(Uint8Array.from(bytes));
      assert.deepEqual(parse(...bytes.map((byte) => Uint8Array.of(byte))), events);
      for (const event of events) {
        if ("key" in event) assert.ok((event.key & ~0x17f) === 0 && event.key > 0 && event.modifiers < 8);
        if (event.kind === "mouse") assert.ok(event.column >= 0 && event.row >= 0);
      }
    }),
    300,
  );
});

Deno.test("a paste loses no character", () => {
  checkProperty(
    fc.property(fc.string({ unit: "binary" }), (text) => {
      const typed = [...text.replaceAll("\r\n", "\r")];
      assert.equal(parse(encode(`\x1b[200~${text}\x1b[201~`)).length, typed.length);
    }),
    300,
  );
});

import assert from "node:assert/strict";
import fc from "fast-check";
import { draw } from "../../support/pictures.ts";
import { checkProperty } from "../../support/property.ts";

const byte = fc.integer({ min: 0, max: 0xff });
const word = fc.oneof(fc.nat(4), byte, fc.nat(0xffff), fc.constant(0xffff));
const call = (high: number, low: fc.Arbitrary<number>) => low.map((al) => (high << 8) | al);

const modeSet = fc.oneof(
  fc.nat(0x14).map((mode) => `video ${mode}`),
  fc.tuple(fc.nat(0x1b), fc.constantFrom(0x100, 0x4100, 0x8100)).map(([n, base]) =>
    `video 4F02h, ${base + n}`
  ),
);

const biosCall = fc.tuple(
  fc.oneof(
    fc.tuple(fc.constantFrom(5, 6, 7, 8, 0x0b, 0x0c, 0x0d, 0x12, 0x1b), byte).map(([ah, al]) =>
      (ah << 8) | al
    ),
    call(0x10, fc.nat(0x1b)),
    call(0x11, fc.nat(0x24)),
    call(0x1c, fc.nat(2)),
    call(0x4f, fc.integer({ min: 3, max: 9 })),
  ),
  word,
  word,
  word,
).map((registers) => `window 5000h\n video ${registers}`);

const portWrite = fc.tuple(
  fc.constantFrom(0x3c0, 0x3c2, 0x3c4, 0x3c8, 0x3ce, 0x3d4, 0x3b4),
  fc.nat(0x19),
  byte,
)
  .map(([port, index, value]) => `indexed ${port}, ${index}, ${value}`);

const memoryAccess = fc.tuple(fc.constantFrom(0xa000, 0xaff0, 0xb000), fc.nat(0xf000), fc.nat(600))
  .map(([segment, at, count]) =>
    `window ${segment}\n mov di, ${at}\n add eax, [es:di]\n mov cx, ${count}\n rep stosd`
  );

const characters = fc.tuple(byte, word).map(([character, colour]) =>
  `video ${0x0900 + character}, ${colour}, 3`
);

Deno.test("no sequence of register writes and BIOS calls keeps the card from giving a picture", () => {
  const steps = fc.array(
    fc.oneof(modeSet, biosCall, biosCall, portWrite, portWrite, memoryAccess, characters),
    {
      minLength: 60,
      maxLength: 60,
    },
  );
  checkProperty(
    fc.property(steps, (lines) => {
      const { picture } = draw(lines.join("\n"));
      assert.equal(picture.rgb.length + 1, picture.pitch * picture.height);
    }),
    8,
  );
});

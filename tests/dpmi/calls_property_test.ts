import fc from "fast-check";
import { doesNotMatch, match, ok } from "node:assert/strict";
import { checkProperty } from "../support/property.ts";
import { Workspace } from "../support/workspace.ts";

const range = (first: number, count: number) => Array.from({ length: count }, (_, i) => first + i);

/** All but the calls that run code or redirect interrupts, after which any behaviour is right. */
const HOST_CALLS = [
  ...range(0x0000, 17),
  ...range(0x0100, 3),
  ...[0x0200, 0x0202, 0x0204, 0x0210, 0x0303, 0x0304, 0x0305, 0x0306, 0x0400, 0x0401],
  ...range(0x0500, 13),
  ...range(0x0d00, 4),
  ...[0x0800, 0x0a00, 0x0b00, 0x0b01, 0x0b02, 0x0e00],
];
const DOS_CALLS = [0x1a, 0x29, 0x2f, 0x35, 0x38, 0x3d, 0x40, 0x43, 0x47, 0x48, 0x4a, 0x4e, 0x4f, 0x60, 0x65];

/** The low numbers include the selectors and handles that earlier calls have made. */
const value = fc.oneof(fc.nat(4), fc.integer({ min: 0xb0, max: 0xe0 }), fc.nat(0xffff), fc.nat(0xffff_ffff));
const call = fc.record({
  entry: fc.oneof(
    fc.constantFrom(...HOST_CALLS).map((ax) => `mov ax, ${ax}\nint 31h`),
    fc.constantFrom(...DOS_CALLS).map((ah) => `mov ax, ${ah << 8}\nint 21h`),
  ),
  ebx: value,
  ecx: value,
  edx: value,
  esi: value,
  edi: value,
});

/** DS, and before each call ES, span a scratch block, and a fault in a call goes on with the next one. */
const PROLOGUE = `
%include "dpmi/client.inc"
resume: retf
main: set_handler 0203h, 0Dh, resume
  mov xbx, 1000h
  dos 4800h
  mov ds, ax
`;

Deno.test("random DPMI calls end in errors or in a message about the program, never in a fault of dosd", () => {
  const workspace = new Workspace();
  const calls = fc.array(call, { minLength: 150, maxLength: 150 });
  checkProperty(
    fc.property(fc.constantFrom(16, 32), fc.noShrink(calls), (width, calls) => {
      const code = calls.map(({ entry, ...values }) =>
        [
          ...Object.entries(values).map(([name, value]) => `mov ${name}, ${value}`),
          "push ds",
          "pop es",
          entry,
        ].join("\n")
      );
      workspace.assemble("t.com", `%define WIDTH ${width}${PROLOGUE}${code.join("\n")}\njmp passed`);
      const { status, stderr } = workspace.dos(["--sandbox", "--timeout", "60", "t.com"]);
      ok(status === 0 || status === 125, `status ${status}: ${stderr}`);
      if (status === 125) match(stderr, /^dos: /);
      doesNotMatch(stderr, / failed: /);
    }),
    25,
  );
});

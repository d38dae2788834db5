import { deepEqual, ok } from "node:assert/strict";
import fc from "fast-check";
import { RangeSet } from "../../daemon/common/range_set.ts";
import { checkProperty } from "../support/property.ts";

const range = fc.record({ start: fc.nat(30), length: fc.nat(10) });

function members(ranges: { start: number; length: number }[]): number[] {
  return ranges.flatMap(({ start, length }) => Array.from({ length }, (_, i) => start + i));
}

Deno.test("a set of ranges holds what a set of numbers would, in as few ranges as can be", () => {
  const changes = fc.array(fc.tuple(fc.constantFrom("add", "remove"), range));
  checkProperty(
    fc.property(changes, range, (steps, window) => {
      const set = new RangeSet([]), model = new Set<number>();
      for (const [change, part] of steps) {
        set[change](part);
        for (const member of members([part])) model[change === "add" ? "add" : "delete"](member);
      }
      deepEqual(members(set.within(window)), members([window]).filter((member) => model.has(member)));
      deepEqual(members(set.missingFrom(window)), members([window]).filter((member) => !model.has(member)));
      ok(set.ranges.every(({ start, length }) => length > 0 && !model.has(start - 1)));
    }),
    300,
  );
});

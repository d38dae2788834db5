import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { timeZone } from "../../../daemon/host/time_zone.ts";

const ZONES = [
  "Europe/Berlin",
  ":America/St_Johns",
  "Australia/Lord_Howe",
  "JST-9",
  "<+0545>-5:45",
  "CET-1CEST,M3.5.0,M10.5.0/3",
  "NZST-12NZDT,M9.5.0,M4.1.0/3",
  "AAA3BBB1,J60/-1,300",
  "",
];
/** Every 97 hours from 1980 to 2045, and each half hour around two of Europe's changes. */
const TIMES = [
  ...Array.from({ length: 5900 }, (_, i) => 315_532_800 + i * 97 * 3600),
  ...[1_711_846_800, 1_729_990_800].flatMap((change) => [-1800, -1, 0, 1800].map((by) => change + by)),
];

Deno.test("local times agree with the C library's", () => {
  for (const TZ of ZONES) {
    const input = TIMES.map((time) => `@${time}`).join("\n");
    const expected =
      spawnSync("date", ["-f", "-", "+%FT%T"], { input, env: { TZ }, encoding: "utf8" }).stdout;
    const actual = TIMES.map((time) =>
      new Date(timeZone(TZ).toLocal(time * 1000)).toISOString().slice(0, 19)
    );
    assert.deepEqual(actual, expected.trim().split("\n"), TZ);
  }
});

Deno.test("a local time leads back to a moment that shows it", () => {
  for (const zone of ZONES.map(timeZone)) {
    const locals = TIMES.map((time) => zone.toLocal(time * 1000));
    assert.deepEqual(locals.map((local) => zone.toLocal(zone.toEpoch(local))), locals);
  }
});

Deno.test("an unknown zone, or a file that is no zone, is UTC", () => {
  for (const name of ["No/Where", "/dev/null", "/"]) assert.equal(timeZone(name).toLocal(1e12), 1e12);
});

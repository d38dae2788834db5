/**
 * Time zones by the value of TZ. The C library has one zone for the whole process, while each caller has
 * its own, so the zone files (RFC 8536) and POSIX rules are read here.
 */

/** Local times are milliseconds whose UTC fields are the local clock's. */
export interface TimeZone {
  toLocal(epochMs: number): number;
  toEpoch(localMs: number): number;
}

/** Seconds east of UTC at a time in seconds. */
type Offsets = (time: number) => number;

const DAY = 86_400;
const RECHECK_MS = 5000;
const MAX_CACHED = 64;
const MAX_FILE_BYTES = 1 << 20;

const NAME = "(?:<[^>]*>|[A-Za-z]{3,})";
const CLOCK = "[-+]?\\d+(?::\\d+){0,2}";
const CHANGE = `,(M\\d+\\.\\d\\.\\d|J?\\d+)(?:/(${CLOCK}))?`;
const POSIX_RULE = new RegExp(`^${NAME}(${CLOCK})(?:(${NAME})(${CLOCK})?(?:${CHANGE}${CHANGE})?)?$`);

function seconds(clock: string): number {
  const [hours, minutes = 0, rest = 0] = clock.split(":").map((part) => Math.abs(Number(part)));
  return (clock.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + rest);
}

/** The midnight that starts a rule's day: `Mmonth.week.weekday`, `Jn` without leap days, or `n` from 0. */
function dayOf(rule: string, year: number): number {
  if (rule[0] === "J") {
    const date = new Date(Date.UTC(1970, 0, Number(rule.slice(1))));
    return date.setUTCFullYear(year) / 1000;
  }
  if (rule[0] !== "M") return Date.UTC(year, 0, Number(rule) + 1) / 1000;
  const [month, week, weekday] = rule.slice(1).split(".").map(Number);
  const first = new Date(Date.UTC(year, month - 1, 1));
  const day = first.getTime() / 1000 + ((weekday - first.getUTCDay() + 7) % 7 + (week - 1) * 7) * DAY;
  return day < Date.UTC(year, month, 1) / 1000 ? day : day - 7 * DAY;
}

function parseRule(text: string): Offsets | undefined {
  const match = POSIX_RULE.exec(text);
  if (!match) return undefined;
  const [, west, summerName, summerWest, from = "M3.2.0", fromAt = "2", to = "M11.1.0", toAt = "2"] = match;
  const winter = -seconds(west);
  if (!summerName) return () => winter;
  const summer = summerWest ? -seconds(summerWest) : winter + 3600;
  return (time) => {
    const year = new Date((time + winter) * 1000).getUTCFullYear();
    const start = dayOf(from, year) + seconds(fromAt) - winter;
    const end = dayOf(to, year) + seconds(toAt) - summer;
    return (start < end ? time >= start && time < end : time >= start || time < end) ? summer : winter;
  };
}

/** A header's counts, and where its block of data starts and ends. */
function readHeader(view: DataView, at: number, timeBytes: number) {
  const [universal, standard, leaps, times, types, chars] = [20, 24, 28, 32, 36, 40].map((field) =>
    view.getUint32(at + field)
  );
  const size = times * (timeBytes + 1) + types * 6 + chars + leaps * (timeBytes + 4) + standard + universal;
  return { times, start: at + 44, end: at + 44 + size };
}

function parseZoneFile(bytes: Uint8Array): Offsets | undefined {
  const decoder = new TextDecoder();
  if (!/^TZif[2-9]/.test(decoder.decode(bytes.subarray(0, 5)))) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const { times, start, end } = readHeader(view, readHeader(view, 0, 4).end, 8);
  const offsetOfType = (type: number) => view.getInt32(start + times * 9 + type * 6);
  const changes: number[] = [], offsets = [offsetOfType(0)];
  for (let i = 0; i < times; i++) {
    changes.push(Number(view.getBigInt64(start + i * 8)));
    offsets.push(offsetOfType(bytes[start + times * 8 + i]));
  }
  const future = parseRule(decoder.decode(bytes.subarray(end)).trim());
  return (time) => {
    let passed = times;
    while (passed > 0 && changes[passed - 1] > time) passed--;
    return passed === times && future ? future(time) : offsets[passed];
  };
}

function readZoneFile(name: string, directory: string): Offsets | undefined {
  const path = name.startsWith("/") ? name : `${directory}/${name}`;
  try {
    const { isFile, size } = Deno.statSync(path);
    return isFile && size < MAX_FILE_BYTES ? parseZoneFile(Deno.readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}

function loadZone(name: string, directory: string): TimeZone {
  const offsetAt = readZoneFile(name, directory) ?? parseRule(name) ?? (() => 0);
  const offsetMs = (ms: number) => offsetAt(Math.floor(ms / 1000)) * 1000;
  return {
    toLocal: (epochMs) => epochMs + offsetMs(epochMs),
    toEpoch: (localMs) => localMs - offsetMs(localMs - offsetMs(localMs)),
  };
}

const cache = new Map<string, { zone: TimeZone; loadedAt: number }>();

/** The zone that a value of TZ means: the system's if unset, and UTC if unknown, as in the C library. */
export function timeZone(tz: string | undefined, tzdir?: string): TimeZone {
  const name = tz === undefined ? "/etc/localtime" : tz.startsWith(":") ? tz.slice(1) : tz;
  const now = performance.now();
  const key = tzdir ? `${tzdir}\0${name}` : name;
  let entry = cache.get(key);
  if (!entry || now - entry.loadedAt > RECHECK_MS) {
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(key, entry = { zone: loadZone(name, tzdir || "/usr/share/zoneinfo"), loadedAt: now });
  }
  return entry.zone;
}

/** The zone that a caller's TZ and TZDIR name. */
export function callerTimeZone(host: { env(name: string): string | undefined }): TimeZone {
  const tz = host.env("TZ");
  return timeZone(tz, tz && host.env("TZDIR"));
}

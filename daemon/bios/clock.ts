/** INT 1Ah: the tick count, and the real-time clock's time, date and alarm. */
import { fromBcd, toBcd } from "../common/bcd.ts";
import { DAY_MS } from "../common/time.ts";
import { Cmos, Control } from "../devices/board/cmos.ts";
import { CallTable } from "../guest/call_table.ts";
import type { Vdm } from "../vdd/vdd.ts";
import { biosData } from "./data_area.ts";
import { type Ticks } from "./ticks.ts";

const Call = { READ_TICKS: 0x00, READ_TIME: 0x02 } as const;

interface Context {
  vdm: Vdm;
  ticks: Ticks;
}

function readTicks({ vdm: { regs, memory }, ticks }: Context): void {
  ticks.catchUp();
  const data = biosData(memory);
  regs.cx = data.ticks >>> 16;
  regs.dx = data.ticks;
  regs.al = data.midnight;
  data.midnight = 0;
}

function setTicks({ vdm: { regs }, ticks }: Context): void {
  ticks.set(regs.cx * 0x10000 + regs.dx);
}

function readTime({ vdm }: Context): void {
  const { regs } = vdm, date = new Date(vdm.service("realTimeClock").localMs);
  regs.cx = toBcd(date.getUTCHours() * 100 + date.getUTCMinutes());
  regs.dx = toBcd(date.getUTCSeconds()) << 8;
}

function setTime({ vdm }: Context): void {
  const { ch, cl, dh } = vdm.regs, clock = vdm.service("realTimeClock");
  clock.localMs = new Date(clock.localMs).setUTCHours(fromBcd(ch), fromBcd(cl), fromBcd(dh), 0);
}

function readDate({ vdm }: Context): void {
  const { regs } = vdm, date = new Date(vdm.service("realTimeClock").localMs);
  regs.cx = toBcd(date.getUTCFullYear());
  regs.dx = toBcd((date.getUTCMonth() + 1) * 100 + date.getUTCDate());
}

function setDate({ vdm }: Context): void {
  const { cx, dh, dl } = vdm.regs, clock = vdm.service("realTimeClock");
  clock.localMs = Date.UTC(fromBcd(cx), fromBcd(dh) - 1, fromBcd(dl)) + clock.localMs % DAY_MS;
}

function setAlarm({ vdm }: Context): void {
  const { regs } = vdm, clock = vdm.service("realTimeClock"), control = clock.read(Cmos.CONTROL);
  regs.carry = (control & Control.ALARM) !== 0;
  if (regs.carry) return;
  clock.write(Cmos.ALARM_HOUR, regs.ch);
  clock.write(Cmos.ALARM_MINUTE, regs.cl);
  clock.write(Cmos.ALARM_SECOND, regs.dh);
  clock.write(Cmos.CONTROL, control | Control.ALARM);
}

function cancelAlarm({ vdm }: Context): void {
  const clock = vdm.service("realTimeClock");
  clock.write(Cmos.CONTROL, clock.read(Cmos.CONTROL) & ~Control.ALARM);
}

const CALLS = new CallTable<Context>("bios", "1A", [
  [Call.READ_TICKS, "read_ticks", readTicks, "-> al cx dx"],
  [0x01, "set_ticks", setTicks, "cx dx"],
  [Call.READ_TIME, "read_time", readTime, "-> cx dh"],
  [0x03, "set_time", setTime, "cx dh"],
  [0x04, "read_date", readDate, "-> cx dx"],
  [0x05, "set_date", setDate, "cx dx"],
  [0x06, "set_alarm", setAlarm, "cx dh ->"],
  [0x07, "cancel_alarm", cancelAlarm],
]);

export function readsTime(call: number): boolean {
  return call === Call.READ_TICKS || call === Call.READ_TIME;
}

export function clockInterrupt(vdm: Vdm, ticks: Ticks): void {
  vdm.regs.carry = false;
  if (!CALLS.dispatch(vdm, vdm.regs.ah, { vdm, ticks })) vdm.regs.carry = true;
}

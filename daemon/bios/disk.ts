/** INT 13h. The machine has files but no disks, so it answers as a controller with no drives. */
import { CallTable } from "../guest/call_table.ts";
import type { Vdm } from "../vdd/vdd.ts";
import { biosData } from "./data_area.ts";

const DiskStatus = { OK: 0, BAD_COMMAND: 1, NO_PARAMETERS: 7, NOT_READY: 0x80 } as const;

const isHardDisk = (vdm: Vdm) => vdm.regs.dl >= 0x80;
const statusField = (vdm: Vdm) => isHardDisk(vdm) ? "diskStatus" : "disketteStatus";

function finish(vdm: Vdm, status: number): void {
  vdm.regs.ah = biosData(vdm.memory)[statusField(vdm)] = status;
  vdm.regs.carry = status !== DiskStatus.OK;
}

function transfer(vdm: Vdm): void {
  vdm.regs.al = 0;
  finish(vdm, DiskStatus.NOT_READY);
}

function driveParameters(vdm: Vdm): void {
  finish(vdm, isHardDisk(vdm) ? DiskStatus.NO_PARAMETERS : DiskStatus.BAD_COMMAND);
  vdm.regs.cx = vdm.regs.dx = 0;
}

const CALLS = new CallTable<Vdm>("bios", "13", [
  [0x00, "reset_controller", (vdm) => finish(vdm, DiskStatus.OK), "dl -> ah"],
  [0x01, "last_status", (vdm) => finish(vdm, biosData(vdm.memory)[statusField(vdm)]), "dl -> ah"],
  [0x02, "read_sectors", transfer, "al cx dx -> ah"],
  [0x03, "write_sectors", transfer, "al cx dx -> ah"],
  [0x04, "verify_sectors", transfer, "al cx dx -> ah"],
  [0x05, "format_track", transfer, "cx dx -> ah"],
  [0x08, "drive_parameters", driveParameters, "dl -> ah dl"],
  // Type 0 is "no such drive".
  [0x15, "drive_type", (vdm) => finish(vdm, DiskStatus.OK), "dl -> ah"],
]);

export function diskInterrupt(vdm: Vdm): void {
  if (!CALLS.dispatch(vdm, vdm.regs.ah, vdm)) finish(vdm, DiskStatus.BAD_COMMAND);
}

import { findDevice } from "../devices/chain.ts";
import type { Kernel } from "../kernel.ts";
import type { NameStyle } from "./paths.ts";

/** A name alone, or in the directory \DEV, which need not exist. */
export const BARE_DEVICE = /^(?:.:)?(?:[\\/]dev[\\/])?([^\\/]*)$/i;

/** The device that a path names; as in DOS, only in a directory that exists or in \DEV. */
export function deviceNamed(kernel: Kernel, path: string, style: NameStyle): number | undefined {
  const device = findDevice(kernel.memory, path.endsWith(".") ? path.replace(/(?:[\\/]\.)+$/, "") : path);
  if (device === undefined || BARE_DEVICE.test(path)) return device;
  const { drive, names } = kernel.paths.parse(path);
  kernel.paths.directory({ drive, names: names.slice(0, -1) }, style);
  return device;
}

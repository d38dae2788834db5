import type { Vdm } from "../../../vdd/vdd.ts";

/** What the SHARE command can change. It lasts as long as the VDM. */
export interface ShareSettings {
  /** The most record locks that one open file can have. */
  lockLimit: number;
}

export const MAX_LOCKS = 4096;

declare module "../../../vdd/services.ts" {
  interface Services {
    shareSettings: ShareSettings;
  }
}

export function provideShareSettings(vdm: Vdm): void {
  vdm.provide("shareSettings", () => vdm.state(() => ({ lockLimit: MAX_LOCKS }), "share"));
}

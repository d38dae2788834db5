/** The BIOS's PS/2 mouse. */
export interface PointingDevice {
  /** Whether a program is listening. */
  readonly enabled: boolean;
  /** Movement in mickeys, rightwards and downwards, and the buttons: 1 left, 2 right, 4 middle. */
  report(dx: number, dy: number, buttons: number): void;
}

declare module "../vdd/services.ts" {
  interface Services {
    pointingDevice: PointingDevice;
  }
}

/** Where the bytes for LPT1 or COM1 go: the configured file or command. */
export interface PortOutput {
  readonly configured: boolean;
  /** False where there is no target or it has failed. */
  write(data: Uint8Array): boolean;
}

/** The BIOS's PS/2 mouse. */
export interface PointingDevice {
  /** Whether a program is listening. */
  readonly enabled: boolean;
  /** Movement in mickeys, rightwards and downwards, and the buttons: 1 left, 2 right, 4 middle. */
  report(dx: number, dy: number, buttons: number): void;
}

declare module "../vdd/services.ts" {
  interface Services {
    printer: PortOutput;
    serial: PortOutput;
    pointingDevice: PointingDevice;
  }
}

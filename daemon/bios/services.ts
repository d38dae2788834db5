/** Where the bytes for LPT1 or COM1 go: the configured file or command. */
export interface PortOutput {
  readonly configured: boolean;
  /** False where there is no target or it has failed. */
  write(data: Uint8Array): boolean;
}

declare module "../vdd/services.ts" {
  interface Services {
    printer: PortOutput;
    serial: PortOutput;
  }
}

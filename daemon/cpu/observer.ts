/** Hears what the compiling tiers do. Each call is made with CS:IP at the code concerned. */
export interface CodeObserver {
  /** Whether it keeps the addresses of native code. */
  readonly namesCode: boolean;
  /** Guest code has become native code, at an address of the host. */
  translated(guestBytes: number, address: number, length: number): void;
  /** Earlier translations of so many guest bytes are in use again. */
  reused(guestBytes: number): void;
  /** Translated code is about to be overwritten. */
  wrote(address: number, length: number): void;
  /** The store of translations was full, and starts afresh. */
  cleared(): void;
  /** Native code loses here, and makes way for the WebAssembly tier. */
  rested(instructions: number): void;
  /** A region of so many instructions has become WebAssembly. */
  compiled(instructions: number): void;
}
